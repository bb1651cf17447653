"""`shaftline diagram`: the engine's load diagram, and a working point in it."""

from typing import Annotated

import typer

from shaftline.advice.load_diagram import EnginePoint, LoadDiagram, shaft_diagram
from shaftline.cli.advice_options import MisfireOption, advice_settings, cell
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table


def command(
    config: ConfigOption,
    shaft: Annotated[str | None, typer.Option(help="Whose engine; by default the first shaft's.")] = None,
    engine_rpm: Annotated[float | None, typer.Option(help="A working point's engine speed.")] = None,
    engine_power_kw: Annotated[
        float | None, typer.Option(help="That point's power, with any shaft generator's.")
    ] = None,
    misfire: MisfireOption = False,
    as_json: JsonOption = False,
) -> None:
    """Show the engine's load diagram, with a given working point or the last one recorded."""
    diagram = shaft_diagram(advice_settings(config, misfire), shaft, engine_rpm, engine_power_kw)
    if as_json:
        print_json(diagram)
        return
    _show_lines(diagram)
    if diagram.working_point:
        _show_point(diagram.working_point)


def _show_lines(diagram: LoadDiagram) -> None:
    speeds, lines = diagram.engine_rpm, diagram.lines
    drawn = {"Propeller\nkW": lines["propeller"], "Overload\nkW": lines.get("overload")}
    curves = {header: line.engine_power_kw for header, line in drawn.items() if line}
    curves["Limit\nkW"] = diagram.power_limit_kw
    rows = [
        [
            cell(speeds[index], 1),
            *(cell(curve[index], 0) for curve in curves.values()),
            diagram.set_by[index],
        ]
        for index in sorted({*range(0, len(speeds), 10), len(speeds) - 1})
    ]
    title = f'Engine of "{diagram.shaft}": {diagram.rated_power_kw:g} kW at {diagram.rated_rpm:g} rpm'
    print_table(title, ["Engine\nrpm", *curves, "Set by"], rows)
    print_table(
        "Lines: y = (a1 + a2·x + a3·x²)·x, relative to the rating",
        ["Line", "a1", "a2", "a3"],
        ([line.label, *(cell(term, 4) for term in line.coefficients)] for line in lines.values()),
    )
    for line in lines.values():
        if fit := line.fit:
            console.print(
                f"{line.label}: fitted to {len(fit.points)} points. F is {fit.f:.3g}, where 99 % "
                f"needs {fit.f_critical:.4g}. No point is further off than "
                f"{fit.largest_residual_pct:.2f} % of the rated power."
            )
    barred = ", ".join(f"{low:g}–{high:g} rpm" for low, high in diagram.barred_rpm) or "none"
    console.print(f"Speed limit: {diagram.speed_limit_rpm:.5g} rpm.")
    console.print(f"Barred{', with a cylinder misfiring' if diagram.misfiring else ''}: {barred}.")
    if sfoc := diagram.sfoc:
        least = sfoc.least
        console.print(f"Least SFOC: {least.sfoc_g_kwh:.1f} g/kWh, at {least.pct:.0f} % {sfoc.against}.")


def _show_point(point: EnginePoint) -> None:
    when = f", {'simulated' if point.simulated else 'recorded'} at {point.time}" if point.time else ""
    console.print(f"\nWorking point{when}", style="bold")
    console.print(f"  {point.engine_power_kw:.0f} kW at {point.engine_rpm:.1f} rpm")
    if drive_kw := point.generator_drive_kw:
        console.print(f"  {drive_kw:.0f} kW of that drives the shaft generator")
    if load := point.load_pct:
        verdict = ": OVERLOAD" if load > 100 else ""
        console.print(f"  {load:.1f} % of the {point.limit} of {point.power_limit_kw:.0f} kW{verdict}")
    if point.barred or point.overspeed:
        console.print("  IN A BARRED RANGE" if point.barred else "  ABOVE THE SPEED LIMIT")
    if (margin := point.light_running_pct) is not None:
        console.print(f"  Light-running margin {margin:+.1f} %{', so she runs heavy' if margin < 0 else ''}")
    if sfoc := point.maker_sfoc_g_kwh:
        console.print(f"  The maker's SFOC there is {sfoc:.1f} g/kWh")

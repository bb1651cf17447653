"""`shaftline advise`: the rpm and pitch that burn least fuel."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from shaftline.advice.best_setting import AdviceBasis, AdvisedSetting, BestSetting, CombinatorCurve, Optimiser
from shaftline.advice.characteristic import OUTPUTS
from shaftline.advice.learnt_characteristic import Learnt
from shaftline.advice.live import LiveAdvice
from shaftline.advice.sources import stored_optimiser, table_optimiser
from shaftline.cli.advice_options import MisfireOption, advice_settings, cell
from shaftline.cli.client import DaemonClient
from shaftline.cli.common import JsonOption, console, print_json, print_table
from shaftline.cli.model_options import GeneratorOption
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.errors import InputError
from shaftline.history.learnt_advice import learnt_optimiser
from shaftline.quantities import QUANTITIES
from shaftline.settings.root import Settings
from shaftline.ship_model.generators import with_load
from shaftline.ship_model.stated import ShipState
from shaftline.tables.options import TableOptions


@with_table_options
def command(
    table_options: TableOptions,
    speed_knots: Annotated[
        float | None, typer.Option(help="The speed wanted. Without it, the whole lever table.")
    ] = None,
    engine_rpm: Annotated[
        float | None, typer.Option(help="Hold this engine speed, as for a shaft generator.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option("--config", "-c", help="The ship: her engine's limits, trials and model.")
    ] = None,
    table: Annotated[Path | None, typer.Option(help="Advise from a table of points, as for `fit`.")] = None,
    trial: Annotated[str | None, typer.Option(metavar="ID", help="Advise from this stored trial.")] = None,
    model: Annotated[bool, typer.Option("--model", help="Advise from the hull and propeller.")] = False,
    learnt: Annotated[
        bool, typer.Option("--learnt", help="Advise from her own sailing, for today's draught and hull.")
    ] = False,
    draught_m: Annotated[
        float | None, typer.Option(min=0.1, max=35, help="With --learnt: another draught than today's.")
    ] = None,
    live: Annotated[
        bool, typer.Option("--live", help="Ask the daemon what the present setting costs.")
    ] = False,
    generator_power_kw: GeneratorOption = None,
    misfire: MisfireOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find the setting of least fuel: by default from the last trial, else her sailing, else her model."""
    if sum(map(bool, (table, trial, model, learnt, live))) > 1:
        raise InputError("give only one of --table, --trial, --model, --learnt and --live")
    if draught_m is not None and not (learnt and draught_m > 0):
        raise InputError("--draught-m takes a draught in metres, and goes with --learnt")
    if live and (misfire or (speed_knots, engine_rpm, generator_power_kw) != (None, None, None)):
        raise InputError(
            "--live tells of the ship as she runs now, so it takes no speed, rpm, load or --misfire"
        )
    if not config and (misfire or not table):
        raise InputError("give --config with the ship's configuration" + ("" if table else ", or --table"))
    settings = advice_settings(config, misfire) if config else None

    generator_kw = ShipState.from_options(generator_power_kw=generator_power_kw).generator_power_kw

    if table:
        optimiser = _from_table(table, settings, table_options, generator_kw)
    elif live:
        assert settings
        advice = LiveAdvice.model_validate(DaemonClient(settings).get("/api/advice"))
        (print_json if as_json else _show_live)(advice)
        return
    else:
        assert settings
        learn = partial(learnt_optimiser, settings, draught_m=draught_m)
        optimiser = stored_optimiser(
            settings, trial, from_model=model, learn=learn, from_learnt=learnt, generator_kw=generator_kw
        )
    optimiser = optimiser.at_fixed_rpm(engine_rpm)
    if speed_knots is None:
        (print_json if as_json else _show_curve)(optimiser.curve())
    else:
        (print_json if as_json else _show_setting)(optimiser.best(speed_knots))


def _from_table(
    table: Path, settings: Settings | None, options: TableOptions, generator_kw: float | None
) -> Optimiser:
    # Only a table needs SciPy, which takes a second to import.
    from shaftline.trial.table import analyse_table

    result = analyse_table(table, settings, options)
    print_notes(result.notes)
    return table_optimiser(result, table.name, settings, generator_kw)


def _show_setting(advice: BestSetting) -> None:
    console.print(f"Best setting for {advice.stw_knots:g} knots, from {advice.source}\n", style="bold")
    for name in ("engine_rpm", "pitch_pct", "stw_knots", "fuel_kg_h", "engine_power_kw"):
        if (value := getattr(advice, name)) is not None:
            label, unit, decimals, *_ = QUANTITIES[name]
            expanded = advice.expanded_uncertainty.get(name)
            interval = "" if expanded is None else f" ± {expanded:.{decimals}f} (95 %)"
            console.print(f"  {label:<20}{value:>9.{decimals}f} {unit}{interval}")
    if advice.load_pct is not None:
        console.print(f"  {'Load':<20}{advice.load_pct:>9.0f} % of the engine's limit")
    console.print()
    _print_lines([*(f"It is bound by the {limit}." for limit in advice.bound_by), *advice.notes])
    _show_further(advice)


def _show_curve(advice: CombinatorCurve) -> None:
    columns = {
        "stw_knots": ("Speed\nkn", 2),
        "engine_rpm": ("Engine\nrpm", 1),
        "pitch_pct": ("Pitch\n%", 1),
        "fuel_kg_h": ("Fuel\nkg/h", 1),
        "fuel_kg_nm": ("Fuel\nkg/nm", 1),
        "engine_power_kw": ("Power\nkW", 0),
        "load_pct": ("Load\n%", 0),
    }
    if not (curve := advice.curve):
        remedy = with_load(advice.generator) or ("; try --model" if advice.trial else "")
        raise InputError(f"no setting of {advice.source} lies within the engine's limits{remedy}")
    shown = {name: column for name, column in columns.items() if getattr(curve[0], name) is not None}
    rows = [
        [*(cell(getattr(row, name), decimals) for name, (_, decimals) in shown.items()), _bound(row.bound_by)]
        for row in curve
    ]
    headers = [header for header, _ in shown.values()] + ["Bound by"] * any(row[-1] for row in rows)
    print_table(f"Lever table, from {advice.source}", headers, (row[: len(headers)] for row in rows))
    reach = " and ".join(f"{low:.2f} to {high:.2f}" for low, high in advice.reach_knots)
    _print_lines([f"Within reach: {reach} knots.", *_widest_intervals(curve), *advice.notes])
    _show_further(advice)


def _show_further(advice: AdviceBasis) -> None:
    if not (settings := advice.further_settings):
        return
    if advice.source == Learnt.source:
        console.print("\nBetter settings may lie beyond those sailed. Half a day at each would teach most:")
    else:
        console.print("\nBetter settings may lie beyond the measured region. Add to the trial:")
    for each in settings:
        load = "" if each.load_pct is None else f" and {each.load_pct:.0f} % load"
        console.print(
            f"  {each.engine_rpm:g} rpm and {each.pitch_pct:g} % pitch: "
            f"about {each.stw_knots:.1f} knots{load}. It could save {each.saving_pct:.1f} %."
        )
    if advice.trial:
        orders = ",".join(f"{each.engine_rpm:g}/{each.pitch_pct:g}" for each in settings)
        console.print(
            f"To sail them: shaftline trial extend {advice.trial} --config FILE --settings {orders}",
            soft_wrap=True,
        )


def _widest_intervals(curve: Sequence[AdvisedSetting]) -> list[str]:
    widest = []
    for name in OUTPUTS:
        if known := [value for row in curve if (value := row.expanded_uncertainty[name]) is not None]:
            widest.append(f"± {max(known):.{QUANTITIES[name].decimals}f} {QUANTITIES[name].unit}")
    return [f"The widest 95 % intervals are {', '.join(widest)}."] if widest else []


def _bound(limits: Sequence[str]) -> str:
    """Short enough for a column. A limit of the engine goes before the edge of what is known."""
    name = limits[-1] if limits else ""
    for long, short in (
        ("edge of the measured", "trial's"),
        ("edge of the settings sailed", "those sailed"),
        ("end of the ", ""),
        ("mean effective pressure", "MEP"),
    ):
        name = name.replace(long, short)
    return name


def _show_live(advice: LiveAdvice) -> None:
    for name in ("shaft_power_kw", "fuel_kg_h"):
        if (own := getattr(advice.expected, name)) and own.verdict:
            label, unit, decimals, *_ = QUANTITIES[name]
            console.print(f"{label} is {own.verdict}: {own.measured:.{decimals}f} against {own.text} {unit}.")
    saving, present, best = advice.saving, advice.present, advice.best
    if not (saving and present and best):
        console.print(f"No advice. {advice.reason}")
        return
    _print_lines(
        [
            f"Now:  {present.engine_rpm:.0f} rpm and {present.pitch_pct:.1f} % pitch.",
            f"Best: {best.engine_rpm:.0f} rpm and {best.pitch_pct:.1f} % pitch, for the same speed.",
            f"That saves {saving.kg_h:.1f} kg/h ({saving.low_kg_h:.1f} to {saving.high_kg_h:.1f}), "
            f"or {saving.t_day:.2f} t a day ({saving.low_t_day:.2f} to {saving.high_t_day:.2f}).",
            f"The intervals hold 95 %. From {advice.source}.",
        ]
    )


def _print_lines(lines: Sequence[str]) -> None:
    for line in lines:
        console.print(line)

"""`shaftline advise`: the rpm and pitch that burn least fuel."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.characteristic import OUTPUTS
from shaftline.advice.combinator import latest_advising_trial, trial_optimiser
from shaftline.cli.advice_options import MisfireOption, advice_settings, cell
from shaftline.cli.client import DaemonClient
from shaftline.cli.common import JsonOption, console, print_json, print_table
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.errors import InputError, NotFoundError
from shaftline.quantities import QUANTITIES
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import load_model
from shaftline.storage.ship_journal import journal_if_any
from shaftline.tables.options import TableOptions
from shaftline.trial.store import load_trial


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
    live: Annotated[
        bool, typer.Option("--live", help="Ask the daemon what the present setting costs.")
    ] = False,
    misfire: MisfireOption = False,
    as_json: JsonOption = False,
) -> None:
    """Find the rpm and pitch that burn least fuel: by default from the last trial, or else the model."""
    if sum(map(bool, (table, trial, model, live))) > 1:
        raise InputError("give only one of --table, --trial, --model and --live")
    if live and (misfire or speed_knots is not None or engine_rpm is not None):
        raise InputError("--live tells of the ship as she runs now, so it takes no speed, rpm or --misfire")
    if not config and (misfire or not table):
        raise InputError("give --config with the ship's configuration" + ("" if table else ", or --table"))
    settings = advice_settings(config, misfire) if config else None

    if live and settings:
        answer, show = DaemonClient(settings).get("/api/advice"), _show_live
    else:
        optimiser = _from_table(table, settings, table_options) if table else _stored(settings, trial, model)
        optimiser = optimiser.at_fixed_rpm(engine_rpm)
        if speed_knots is None:
            answer, show = optimiser.curve(), _show_curve
        else:
            answer, show = optimiser.best(speed_knots), _show_setting
    (print_json if as_json else show)(answer)


def _from_table(table: Path, settings: Settings | None, options: TableOptions) -> Optimiser:
    # Only a table needs SciPy, which takes a second to import.
    from shaftline.trial.table import analyse_table

    result = analyse_table(table, settings, options)
    print_notes(result.notes)
    return Optimiser.of_result(result, table.name, settings.shafts if settings else ())


def _stored(settings: Settings | None, trial_id: str | None, from_model: bool) -> Optimiser:
    assert settings
    with journal_if_any(settings) as journal:
        if trial_id and not journal:
            raise NotFoundError(f"there is no trial yet, as {settings.storage.directory} holds no journal")
        if journal and not from_model:
            last = latest_advising_trial(journal) if trial_id in (None, "latest") else None
            if trial := last or (trial_id and load_trial(journal, trial_id)):
                return trial_optimiser(trial, settings.shafts)
        try:
            return Optimiser.of_model(load_model(settings, journal))
        except InputError as error:
            if from_model:
                raise
            raise InputError(f"no full trial has been completed, and {error}; or give --table") from None


def _show_setting(advice: dict[str, Any]) -> None:
    console.print(f"Best setting for {advice['stw_knots']:g} knots, from {advice['source']}\n", style="bold")
    for name in ("engine_rpm", "pitch_pct", "stw_knots", "fuel_kg_h", "engine_power_kw"):
        if advice[name] is not None:
            label, unit, decimals, *_ = QUANTITIES[name]
            expanded = advice["expanded_uncertainty"].get(name)
            interval = "" if expanded is None else f" ± {expanded:.{decimals}f} (95 %)"
            console.print(f"  {label:<20}{advice[name]:>9.{decimals}f} {unit}{interval}")
    if advice["load_pct"] is not None:
        console.print(f"  {'Load':<20}{advice['load_pct']:>9.0f} % of the engine's limit")
    console.print()
    _print_lines([*(f"It is bound by the {limit}." for limit in advice["bound_by"]), *advice["notes"]])


def _show_curve(advice: dict[str, Any]) -> None:
    columns = {
        "stw_knots": ("Speed\nkn", 2),
        "engine_rpm": ("Engine\nrpm", 1),
        "pitch_pct": ("Pitch\n%", 1),
        "fuel_kg_h": ("Fuel\nkg/h", 1),
        "fuel_kg_nm": ("Fuel\nkg/nm", 1),
        "engine_power_kw": ("Power\nkW", 0),
        "load_pct": ("Load\n%", 0),
    }
    if not (curve := advice["curve"]):
        raise InputError(f"no setting of {advice['source']} lies within the engine's limits; try --model")
    shown = {name: column for name, column in columns.items() if curve[0][name] is not None}
    rows = [
        [*(cell(row[name], decimals) for name, (_, decimals) in shown.items()), _bound(row["bound_by"])]
        for row in curve
    ]
    headers = [header for header, _ in shown.values()] + ["Bound by"] * any(row[-1] for row in rows)
    print_table(f"Lever table, from {advice['source']}", headers, (row[: len(headers)] for row in rows))
    reach = " and ".join(f"{low:.2f} to {high:.2f}" for low, high in advice["reach_knots"])
    _print_lines([f"Within reach: {reach} knots.", *_widest_intervals(curve), *advice["notes"]])


def _widest_intervals(curve: Sequence[dict[str, Any]]) -> list[str]:
    widest = []
    for name in OUTPUTS:
        if known := [value for row in curve if (value := row["expanded_uncertainty"][name]) is not None]:
            widest.append(f"± {max(known):.{QUANTITIES[name].decimals}f} {QUANTITIES[name].unit}")
    return [f"The widest 95 % intervals are {', '.join(widest)}."] if widest else []


def _bound(limits: Sequence[str]) -> str:
    """Short enough for a column. A limit of the engine goes before the edge of what is known."""
    name = limits[-1] if limits else ""
    for long, short in (
        ("edge of the measured", "trial's"),
        ("end of the ", ""),
        ("mean effective pressure", "MEP"),
    ):
        name = name.replace(long, short)
    return name


def _show_live(advice: dict[str, Any]) -> None:
    if not (saving := advice["saving"]):
        console.print(f"No advice. {advice['reason']}")
        return
    present, best = advice["present"], advice["best"]
    _print_lines(
        [
            f"Now:  {present['engine_rpm']:.0f} rpm and {present['pitch_pct']:.1f} % pitch.",
            f"Best: {best['engine_rpm']:.0f} rpm and {best['pitch_pct']:.1f} % pitch, for the same speed.",
            f"That saves {saving['kg_h']:.1f} kg/h ({saving['low_kg_h']:.1f} to {saving['high_kg_h']:.1f}), "
            f"or {saving['t_day']:.2f} t a day ({saving['low_t_day']:.2f} to {saving['high_t_day']:.2f}).",
            f"The intervals hold 95 %. From trial {advice['trial']}.",
        ]
    )


def _print_lines(lines: Sequence[str]) -> None:
    for line in lines:
        console.print(line)

"""`shaftline plan`."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.advice.readiness import plan_overview
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import journal_if_any
from shaftline.tables.blank_sheet import write_blank_sheet
from shaftline.times import duration


def command(
    config: ConfigOption,
    sheet: Annotated[Path | None, typer.Option(help="Write a blank .csv or .xlsx sheet, for `fit`.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the trial's points in sailing order."""
    settings = load_settings(config)
    with journal_if_any(settings) as journal:
        plan = plan_overview(settings, journal, None)
    if sheet:
        write_blank_sheet(sheet, plan.points, settings.trial.repetitions)
    if as_json:
        print_json(plan)
        return
    columns = {
        "number": "Point",
        "engine_rpm": "Engine, rpm",
        "pitch_pct": "Pitch, %",
        "load_pct": "Load, %",
        "role": "Place",
    }
    shown = [key for key in columns if any(getattr(point, key) is not None for point in plan.points)]
    rows = [[_cell(key, getattr(point, key)) for key in shown] for point in plan.points]
    print_table(f"Trial plan for {settings.ship.name}", [columns[key] for key in shown], rows)
    if plan.load_source:
        console.print(f"Load is against the engine's limit, as foreseen from {plan.load_source}.")
    console.print(f"It will take about {duration(plan.duration_s or 0)}.")
    for warning in plan.warnings:
        console.print(f"Warning: {warning}")
    if sheet:
        console.print(f"Wrote {sheet}. Fill it in, then run: shaftline fit {sheet} --config {config}")


def _cell(key: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "–"
    return f"{value:.0f}" if key == "load_pct" else f"{value:g}"

"""`shaftline predict`: speed, power and fuel at the settings in a table."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.errors import InputError
from shaftline.reports.result_tables import heading
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.options import TableOptions
from shaftline.trial.prediction import PREDICTED, with_current_analysis
from shaftline.trial.prediction_table import TablePrediction, predict_table
from shaftline.trial.store import load_trial
from shaftline.wording import amount, plus_minus


@with_table_options
def command(
    table: Annotated[Path, typer.Argument(help="Columns engine_rpm and, unless it is fixed, pitch_pct.")],
    config: ConfigOption,
    table_options: TableOptions,
    trial: Annotated[str | None, typer.Option(help='The trial\'s id, or "latest".', metavar="ID")] = None,
    as_sailed: Annotated[
        bool, typer.Option("--as-sailed", help="For the trial's mean weather, and not for calm water.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Give speed, power and fuel in calm water for each row of rpm and pitch, from a trial."""
    if trial is None:
        raise InputError(
            "a prediction needs a trial: give --trial latest, or --trial ID from `shaftline trial list`"
        )
    settings = load_settings(config)
    with open_journal(settings) as journal:
        found = load_trial(journal, trial)
    prediction = predict_table(with_current_analysis(found, settings), table, table_options, as_sailed)
    if as_json:
        print_json(prediction)
    else:
        _show(prediction)
    print_notes(prediction.notes)


def _show(prediction: TablePrediction) -> None:
    rows, revision = prediction.rows, f", revision {prediction.revision}" * (prediction.revision > 1)
    console.print(f"{'SIMULATED. ' * prediction.simulated}From trial {prediction.trial}{revision}.\n")
    levers = ["engine_rpm", *["pitch_pct"] * any(row.pitch_pct is not None for row in rows)]
    outputs = [name for name in PREDICTED if any(getattr(row, name) is not None for row in rows)]
    reasons = list(dict.fromkeys(row.reason for row in rows if row.reason))
    marks = {reason: f"[{number}]" for number, reason in enumerate(reasons, 1)}
    cells = [
        [
            *(amount(getattr(row, name), name) for name in levers),
            *(plus_minus(getattr(row, name), getattr(row, f"{name}_u95"), name) for name in outputs),
            *[marks.get(row.reason or "", "")] * bool(marks),
        ]
        for row in rows
    ]
    conditions = "As sailed, in the trial's mean weather" if prediction.as_sailed else "In calm water"
    headers = [*map(heading, (*levers, *outputs)), *[""] * bool(marks)]
    print_table(f"{conditions}, with 95 % intervals", headers, cells)
    for reason, mark in marks.items():
        console.print(f"{mark} {reason[0].upper()}{reason[1:]}.")
    for warning in prediction.warnings:
        console.print(f"Warning: {warning}")

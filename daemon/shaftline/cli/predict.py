"""`shaftline predict`: speed, power and fuel for the rows of a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.history.blocks import up_to_date
from shaftline.history.prediction import LearntPrediction, predict_from_service
from shaftline.quantities import QUANTITIES
from shaftline.reports.result_tables import heading
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.options import TableOptions
from shaftline.trial.prediction import PREDICTED, PredictedRow, with_current_analysis
from shaftline.trial.prediction_table import TablePrediction, predict_table
from shaftline.trial.store import load_trial
from shaftline.wording import fixed, moment, plus_minus


@with_table_options
def command(
    table: Annotated[
        Path, typer.Argument(help="Any of speed, rpm with pitch, power and fuel; and draught, weather, time.")
    ],
    config: ConfigOption,
    table_options: TableOptions,
    trial: Annotated[
        str | None, typer.Option(help='From this trial alone, by rpm and pitch. Or "latest".', metavar="ID")
    ] = None,
    as_sailed: Annotated[
        bool, typer.Option("--as-sailed", help="For her usual weather, or the trial's, and not calm water.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Fill in speed, power and fuel for each row of a table, from all of her record or from one trial."""
    settings = load_settings(config)
    prediction: TablePrediction | LearntPrediction
    if trial is None:
        with up_to_date(settings) as journal:
            prediction = predict_from_service(journal, settings, table, table_options, as_sailed)
    else:
        with open_journal(settings) as journal:
            found = load_trial(journal, trial)
        prediction = predict_table(with_current_analysis(found, settings), table, table_options, as_sailed)
    if as_json:
        print_json(prediction)
    else:
        console.print("SIMULATED. " * prediction.simulated, end="")
        if isinstance(prediction, LearntPrediction):
            _show_learnt(prediction)
        else:
            _show_trial(prediction)
        for warning in prediction.warnings:
            console.print(f"Warning: {warning}")
    print_notes(prediction.notes)


def _show_trial(prediction: TablePrediction) -> None:
    revision = f", revision {prediction.revision}" * (prediction.revision > 1)
    console.print(f"From trial {prediction.trial}{revision}.\n")
    _show_rows(
        "As sailed, in the trial's mean weather" if prediction.as_sailed else "In calm water", prediction.rows
    )


def _show_learnt(prediction: LearntPrediction) -> None:
    basis = f"{prediction.days:,} days at sea" if prediction.days else "her trials"
    console.print(f"Learnt from {basis}, up to {moment(prediction.as_of)}.\n")
    _show_rows(
        "In the weather given, or else her usual" if prediction.as_sailed else "In calm water",
        prediction.rows,
    )
    if not (held := prediction.held_out):
        console.print("Her record is too short to test these predictions on its last days.")
        return
    rows = [
        (
            QUANTITIES[name].label,
            str(error.days),
            fixed(error.mean_error_pct, 1),
            fixed(error.bias_pct, 1, "+"),
            fixed(error.within_interval_pct, 0),
        )
        for name, error in held.errors.items()
    ]
    headers = ["Quantity", "Days", "Mean error, %", "Bias, %", "Within a day's interval, %"]
    print_table(f"Its own error since {moment(held.start)[:10]}, with those days held out", headers, rows)


def _show_rows(conditions: str, rows: Sequence[PredictedRow]) -> None:
    quantities = ("engine_rpm", "pitch_pct", *PREDICTED)
    names = [name for name in quantities if any(getattr(row, name) is not None for row in rows)]
    reasons = list(dict.fromkeys(row.reason for row in rows if row.reason))
    marks = {reason: f"[{number}]" for number, reason in enumerate(reasons, 1)}
    cells = [
        [
            *(plus_minus(getattr(row, name), getattr(row, f"{name}_u95", None), name) for name in names),
            *[marks.get(row.reason or "", "")] * bool(marks),
        ]
        for row in rows
    ]
    print_table(f"{conditions}, with 95 % intervals", [*map(heading, names), *[""] * bool(marks)], cells)
    for reason, mark in marks.items():
        sentence = reason if "_" in reason.split()[0] else reason[0].upper() + reason[1:]
        console.print(f"{mark} {sentence}.")

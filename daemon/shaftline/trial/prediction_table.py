"""A trial's prediction for the settings in a user's table."""

from pathlib import Path

from shaftline.tables.columns import quantity_columns
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import read_table
from shaftline.trial.prediction import TrialPrediction, calm_water_of, predict_trial
from shaftline.trial.record import Trial

MAX_ROWS = 20_000


class TablePrediction(TrialPrediction):
    """Speed, power and fuel for each row of a table, from one trial."""

    notes: list[str]
    """How the table was read."""


def predict_table(
    trial: Trial, path: Path, options: TableOptions, as_sailed: bool = False
) -> TablePrediction:
    """A missing column is an InputError. An empty cell only leaves its own row unanswered."""
    region = calm_water_of(trial, "used to predict").surfaces["stw_knots"].region
    levers = ("engine_rpm",) if region.fixed_pitch else ("engine_rpm", "pitch_pct")
    table = read_table(path, quantity_columns(*levers), options, max_rows=MAX_ROWS)
    table.require(*levers)
    settings = [(row.numbers.get("engine_rpm"), row.numbers.get("pitch_pct")) for row in table]
    return TablePrediction(**dict(predict_trial(trial, settings, as_sailed)), notes=table.notes)

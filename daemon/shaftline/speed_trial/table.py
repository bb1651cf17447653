"""A speed trial that was written down in a table, with a row for each run."""

from pathlib import Path

from shaftline.errors import InputError
from shaftline.quantities import QUANTITIES
from shaftline.speed_trial.results import MeasuredRun
from shaftline.tables.columns import TIME, Column, quantity_columns
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import read_table

MOST_RUNS = 60
REQUIRED = ("heading_deg", "sog_knots", "shaft_rpm", "shaft_power_kw")
_NAMES = ("stw_knots", *(name for name in MeasuredRun.model_fields if name in QUANTITIES))
_COLUMNS = [
    TIME,
    *quantity_columns(*_NAMES, required=REQUIRED),
    Column("displacement_t", unit="t", spellings=("displacement",)),
    Column("duration_s", unit="s", spellings=("duration",)),
]
_AHEAD = (*REQUIRED[1:], "stw_knots", "displacement_t", "duration_s", "depth_m", "draught_m")


def read_runs(path: Path, options: TableOptions) -> tuple[list[MeasuredRun], list[str]]:
    """The runs, and how the table was read."""
    table, runs = read_table(path, _COLUMNS, options, max_rows=MOST_RUNS), []
    for row in table:
        values = dict(row.numbers)
        for name, value in values.items():
            known = QUANTITIES.get(name)
            is_possible = not known or (-360 if known.unit == "°" else known.low) <= value <= known.high
            if not is_possible or (name in _AHEAD and value <= 0):
                raise table.error(
                    row.line, f'column "{table.headers[name]}": {value:g} cannot be; check it and its unit'
                )
        runs.append(MeasuredRun.model_validate({"log_knots": values.pop("stw_knots", None)} | values))
    if not runs:
        raise InputError(f"{path}: there is no run in it")
    return runs, table.notes

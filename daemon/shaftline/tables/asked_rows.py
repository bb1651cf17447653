"""A table of situations to predict for. It is read as an import is, but needs no time and stores nothing."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from shaftline.frame import combine_shafts
from shaftline.physics.torque import shaft_power_kw
from shaftline.quantities import GENERATOR, PERIOD, QUANTITIES
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.tables.import_columns import DISTANCES
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.import_units import holds_reports, read_as_instants, read_as_reports
from shaftline.tables.misleading_columns import count_fuel_once
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import UserTable, file_grids
from shaftline.tables.row_values import RowSorter, RowValues

MAX_ROWS = 20_000
DRIVE = "generator_drive_kw"
NEVER_ZERO = ("draught_m", "depth_m")
"""In any table, 0 stands for unknown."""
NOT_ZERO_IN_REPORTS = ("water_temperature_c",)


class AskedRow(NamedTuple):
    time: float | None
    """As the table states it. A report's is the end of its period."""
    period_h: float
    """Zero for an instant."""
    values: dict[str, float]
    """Of the ship and of her plant as a whole, with `DRIVE` where a generator's load is given."""


def read_asked(path: Path, options: TableOptions, settings: Settings) -> tuple[list[AskedRow], UserTable]:
    """One row for each of the table's, in order."""
    headers, notes = ImportHeaders(settings, options), list[str]()
    headers.columns["time"] = replace(headers.columns["time"], required=False)
    table = UserTable(str(path), file_grids(path, options, notes), headers, options, notes, max_rows=MAX_ROWS)
    for match in table.matches:
        if match.column.required:
            table.reread(match, headers.columns["time"], match.unit)
    is_dated = all("time" in row.numbers for row in table.head())
    has_reports = holds_reports(table, headers, options.period_h) if is_dated else PERIOD in table.names
    (read_as_reports if has_reports else read_as_instants)(table, headers)
    count_fuel_once(table, headers)
    sorter = RowSorter(table, headers, settings, settings.fuel.grade)
    rows = (sorter.sort(row._replace(numbers={"time": math.nan} | row.numbers)) for row in table)
    return [_asked(row, has_reports, settings) for row in rows], table


def _asked(row: RowValues, is_report: bool, settings: Settings) -> AskedRow:
    row.period_h = (row.period_h if row.period_h and row.period_h > 0 else 24) if is_report else None
    row.settle_fuel()
    unknown = (*NEVER_ZERO, *NOT_ZERO_IN_REPORTS * is_report)
    ship = {name: value for name, value in row.values[None].items() if value or name not in unknown}
    for miles, knots in DISTANCES.items():
        if miles in ship and row.period_h:
            ship.setdefault(knots, ship[miles] / row.period_h)
    shafts = {shaft.name: _completed(row.values.get(shaft.name, {}), shaft) for shaft in settings.shafts}
    values = {
        name: value
        for name, value in (ship | combine_shafts([*shafts.values()])).items()
        if name in QUANTITIES
    }
    if GENERATOR in values:
        values[DRIVE] = sum(
            shaft.generator_drive_kw(shafts[shaft.name].get(GENERATOR, 0)) for shaft in settings.shafts
        )
    time = row.time + (43_200 if is_report and row.day else 0)
    return AskedRow(None if math.isnan(time) else time, row.period_h or 0, values)


def _completed(given: dict[str, float], shaft: Shaft) -> dict[str, float]:
    values = dict(given)
    if "shaft_rpm" in values:
        values.setdefault("engine_rpm", values["shaft_rpm"] * shaft.gear_ratio)
    if "engine_rpm" in values and "torque_knm" in values:
        power_kw = shaft_power_kw(values["torque_knm"], values["engine_rpm"] / shaft.gear_ratio)
        values.setdefault("shaft_power_kw", power_kw)
    return values

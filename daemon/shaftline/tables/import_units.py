"""Settles what an import's headers leave open: whether rows are reports, and the units of their columns."""

from itertools import pairwise

import numpy as np

from shaftline.quantities import LONGEST_PERIOD_H, PERIOD
from shaftline.tables.cells import quoted
from shaftline.tables.header import Certainty, Match, column_option
from shaftline.tables.import_columns import (
    DAY,
    DISTANCES,
    PERIOD_START,
)
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.misleading_columns import leave_out_fixed_pitch, leave_out_running_totals
from shaftline.tables.reader import Row, UserTable
from shaftline.tables.unit_names import conversion

DAILY_PACE_H = (20, 28)
CLOCK_UNIT = "hh.mm"
_IN_REPORTS = {"wind_angle_deg": "true_wind_direction_deg", "stw_knots": "sog_knots"}
"""What a plain "wind direction" and "speed" mean in a report."""


def _steps_h(rows: list[Row]) -> list[float]:
    times = sorted({row.numbers["time"] for row in rows})
    return [(later - earlier) / 3600 for earlier, later in pairwise(times)]


def row_pace_s(table: UserTable) -> float:
    """The usual time between the first rows; 0 where there is only one."""
    return 3600 * float(np.median(_steps_h(table.head()) or [0]))


def holds_reports(table: UserTable, headers: ImportHeaders, period_h: float | None) -> bool:
    """Whether the rows hold for periods. A column of hours that cannot be a period is left out."""
    rows = table.head()
    steps_h = _steps_h(rows)
    for match in table.matches:
        if match.column.name == PERIOD and match.certainty < Certainty.NAME:
            hours = np.median([row.numbers[PERIOD] for row in rows if PERIOD in row.numbers] or [0])
            if period_h == 0 or hours > min(4 * np.median(steps_h or [np.inf]), LONGEST_PERIOD_H):
                table.reread(match, None)
                text = f"{quoted(match.header)} was left out: it does not look like the hours of each row."
                headers.doubt(match, f"{text} If it is, give {column_option(match.header, PERIOD)}.")
    if period_h or {PERIOD, PERIOD_START} & set(table.names):
        return True
    has_amounts = any(headers.meaning(match.column).is_amount for match in table.matches)
    has_bare_dates = bool(rows) and all(DAY in row.numbers for row in rows)
    is_daily = len(steps_h) > 1 and DAILY_PACE_H[0] <= np.percentile(steps_h, 25) <= DAILY_PACE_H[1]
    if period_h is None and "missing" not in table.names and (is_daily or (has_bare_dates and has_amounts)):
        headers.doubt(
            None,
            "The rows were read as daily reports, though no column gives their hours. Name that column with "
            f"{column_option('HEADER', PERIOD)}; or give --period-h, which is 0 for readings of an instant.",
        )
        return True
    return False


def read_as_instants(table: UserTable, headers: ImportHeaders) -> None:
    for match in table.matches:
        meaning, header = headers.meaning(match.column), quoted(match.header)
        if meaning.grade and match.certainty == Certainty.GUESS and len(match.words) == 1:
            table.reread(match, None)  # In a log, a column named after a grade may only mark its use.
        elif meaning.is_amount or (meaning.consumer and not meaning.is_of_shaft):
            table.reread(match, None)
            if meaning.is_of_shaft or match.certainty == Certainty.CHOSEN:
                remedy = (
                    f"give --period-h, or name the column of hours with {column_option('HEADER', PERIOD)}"
                )
                headers.doubt(
                    match, f"{header} was left out, as only a row with a period can use it: {remedy}."
                )
        elif meaning.quantity in ("wind_speed_m_s", "true_wind_m_s") and match.lacks_unit:
            _doubt_wind(headers, match, match.column.name, "m/s")


def read_as_reports(table: UserTable, headers: ImportHeaders) -> None:
    """In a report, fuel is an amount in tonnes, the wind is the true wind, and speed is over ground."""
    rows = table.survey()
    for match in table.matches:
        meaning, name, is_loose = (
            headers.meaning(match.column),
            match.column.name,
            match.certainty == Certainty.LOOSE,
        )
        if meaning.consumer and match.lacks_unit and match.certainty < Certainty.NAME:
            table.reread(match, headers.column_for(meaning, "t"))
        elif name in ("wind_speed_m_s", "true_wind_m_s") and match.certainty < Certainty.NAME:
            column = headers.columns["true_wind_m_s"] if is_loose else match.column
            if column != match.column and column.name in table.names:
                table.reread(match, None)
            elif match.unit:
                table.reread(match, column, match.unit)
            else:
                values = [row.numbers[name] for row in rows if name in row.numbers]
                is_force = sum(value <= 12 and (2 * value).is_integer() for value in values) >= 0.8 * len(
                    values
                )
                unit = "Bft" if is_force and column.name == "true_wind_m_s" else "kn"
                table.reread(match, column, unit)
                _doubt_wind(headers, match, column.name, unit)
        elif is_loose and (other := _IN_REPORTS.get(name)) and other not in table.names:
            table.reread(match, headers.columns[other], match.unit)
            text = f"{quoted(match.header)} was read as {other}. If it is {name}, give "
            headers.doubt(match, f"{text}{column_option(match.header, name)}.")
    _settle_hours(table, headers)
    leave_out_running_totals(table, headers)
    leave_out_fixed_pitch(table, headers)


def _settle_hours(table: UserTable, headers: ImportHeaders) -> None:
    """Some write 23.30 for 23½ hours. Distance over speed shows whether these reports do."""
    match = next((match for match in table.matches if match.column.name == PERIOD), None)
    as_clock = conversion(CLOCK_UNIT, "h")
    if not match or match.certainty >= Certainty.NAME or conversion(match.unit or "h", "h") is not float:
        return
    assert as_clock
    broken = [row.numbers for row in table.survey() if row.numbers.get(PERIOD, 0) % 1]
    if not broken or any(round(row[PERIOD] % 1, 6) >= 0.6 for row in broken):
        return
    gains = [
        abs(row[PERIOD] - row[miles] / row[knots]) - abs(as_clock(row[PERIOD]) - row[miles] / row[knots])
        for row in broken
        for miles, knots in DISTANCES.items()
        if row.get(miles) and row.get(knots)
    ]
    if len(gains) >= 3 and np.percentile(gains, 20) > 0:
        table.reread(match, match.column, CLOCK_UNIT)
        text = f"{quoted(match.header)} was read as hours and minutes, which suits the distances and speeds."
        headers.doubt(match, f"{text} If 6.30 is 6.3 h, give {column_option(match.header, f'{PERIOD}:h')}.")
    elif not gains and len({round(row[PERIOD] % 1, 6) for row in broken}) >= 4:
        option = column_option(match.header, f"{PERIOD}:{CLOCK_UNIT}")
        headers.doubt(
            match, f"{quoted(match.header)} was read as decimal hours. If 6.30 is 6½ h, give {option}."
        )


def _doubt_wind(headers: ImportHeaders, match: Match, name: str, unit: str) -> None:
    if match.certainty != Certainty.CHOSEN:
        other = column_option(match.header, f"{name}:{'m/s' if unit == 'kn' else 'kn'}")
        text = f"{quoted(match.header)} has no unit, and was read as {name} in {unit}."
        headers.doubt(match, f"{text} For another, give such as {other}.")

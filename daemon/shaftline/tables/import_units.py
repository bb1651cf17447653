"""Settles what an import's headers leave open: whether rows are reports, and the units of their columns."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from shaftline.quantities import LONGEST_PERIOD_H, PERIOD
from shaftline.settings.root import Settings
from shaftline.tables.cells import quoted
from shaftline.tables.header import Certainty, Match, column_option
from shaftline.tables.import_columns import (
    ALL_SHAFTS,
    DAY,
    DRAUGHT_ENDS,
    MAIN,
    PERIOD_START,
    SUPPLY,
)
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.plausibility import CHECKS, Misfit, SampledRows
from shaftline.tables.reader import UserTable
from shaftline.tables.row_values import FUEL
from shaftline.tables.unit_names import conversion

DAILY_PACE_H = (20, 28)
_IN_REPORTS = {"wind_angle_deg": "true_wind_direction_deg", "stw_knots": "sog_knots"}
"""What a plain "wind direction" and "speed" mean in a report."""


def holds_reports(table: UserTable, headers: ImportHeaders, period_h: float | None) -> bool:
    """Whether the rows hold for periods. A column of hours that cannot be a period is left out."""
    rows = table.head()
    times = sorted({row.numbers["time"] for row in rows})
    steps_h = [(later - earlier) / 3600 for earlier, later in pairwise(times)]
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
        if meaning.is_amount or (meaning.consumer and not meaning.is_of_shaft):
            table.reread(match, None)
            if meaning.is_of_shaft or match.certainty == Certainty.CHOSEN:
                remedy = (
                    f"give --period-h, or name the column of hours with {column_option('HEADER', PERIOD)}"
                )
                headers.doubt(
                    match, f"{header} was left out, as only a row with a period can use it: {remedy}."
                )
        elif meaning.quantity in ("wind_speed_m_s", "true_wind_m_s") and _lacks_unit(match):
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
        if meaning.consumer and _lacks_unit(match) and match.certainty < Certainty.NAME:
            table.reread(match, headers.column_for(meaning, "t"))
        elif name in ("wind_speed_m_s", "true_wind_m_s") and match.certainty < Certainty.NAME:
            column = headers.columns["true_wind_m_s"] if is_loose else match.column
            if column != match.column and column.name in table.names:
                table.reread(match, None)
            elif match.unit:
                table.reread(match, column, match.unit)
            else:
                values = [row.numbers[name] for row in rows if name in row.numbers]
                is_force = sum(value <= 12 and (2 * value).is_integer() for value in values) >= 0.95 * len(
                    values
                )
                unit = "Bft" if is_force and column.name == "true_wind_m_s" else "kn"
                table.reread(match, column, unit)
                _doubt_wind(headers, match, column.name, unit)
        elif is_loose and (other := _IN_REPORTS.get(name)) and other not in table.names:
            table.reread(match, headers.columns[other], match.unit)
            text = f"{quoted(match.header)} was read as {other}. If it is {name}, give "
            headers.doubt(match, f"{text}{column_option(match.header, name)}.")


def _lacks_unit(match: Match) -> bool:
    return not match.unit and match.certainty != Certainty.NAME


def _doubt_wind(headers: ImportHeaders, match: Match, name: str, unit: str) -> None:
    if match.certainty != Certainty.CHOSEN:
        other = column_option(match.header, f"{name}:{'m/s' if unit == 'kn' else 'kn'}")
        text = f"{quoted(match.header)} has no unit, and was read as {name} in {unit}."
        headers.doubt(match, f"{text} For another, give such as {other}.")


def check_numbers(
    table: UserTable, headers: ImportHeaders, settings: Settings, survey: Callable[[], SampledRows]
) -> list[str]:
    """Put right the units that were only assumed. Returns why stated units cannot be right."""
    objections, rows = [], survey()
    for check in CHECKS:
        done: set[int] = set()
        for misfit in list(check(rows, settings)):
            matches = [m for m in table.matches if _gives(misfit, m, headers) and m.index not in done]
            if not matches:
                continue
            done.update(match.index for match in matches)
            first, named = matches[0], " and ".join(quoted(match.header) for match in matches)
            if not (unit := _better_unit(misfit, first)):
                headers.doubt(first, f"Check {named}: {misfit.why}{'' if misfit.why.endswith('?') else '.'}")
            elif all(_lacks_unit(match) and match.certainty != Certainty.CHOSEN for match in matches):
                for match in matches:
                    table.reread(match, match.column, unit)
                option = column_option(first.header, f"{first.column.name}:UNIT")
                text = f"{named}: no unit is given, and {misfit.why}, so it was read in {unit}."
                headers.doubt(first, f"{text} {option} gives another.")
            else:
                option = column_option(first.header, f"{first.column.name}:{unit}")
                objections.append(f"column {named}: {misfit.why}. It would fit in {unit}: give {option}")
                headers.doubt(first, f"C{objections[-1][1:]}.")
        rows = survey() if done else rows
    return objections


def _gives(misfit: Misfit, match: Match, headers: ImportHeaders) -> bool:
    meaning = headers.meaning(match.column)
    quantity = FUEL if meaning.consumer in (MAIN, SUPPLY) else meaning.quantity
    quantity = "draught_m" if quantity in DRAUGHT_ENDS else quantity
    return quantity == misfit.quantity and meaning.shaft in (None, ALL_SHAFTS, misfit.owner)


def _better_unit(misfit: Misfit, match: Match) -> str | None:
    """The first of the usual units that would fit."""
    wanted = match.column.unit
    if now := conversion(match.unit or wanted, wanted):
        for unit in misfit.units:
            other = conversion(unit, wanted)
            if other and misfit.low <= misfit.ratio * other(1) / now(1) <= misfit.high:
                return unit
    return None

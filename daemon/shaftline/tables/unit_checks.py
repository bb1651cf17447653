"""Turns the numbers that do not suit the ship into corrected units, doubts and objections."""

from collections.abc import Callable

from shaftline.settings.root import Settings
from shaftline.tables.cells import quoted
from shaftline.tables.header import Certainty, Match, column_option
from shaftline.tables.import_columns import (
    ALL_SHAFTS,
    DRAUGHT_ENDS,
    MAIN,
    SUPPLY,
)
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.plausibility import CHECKS, Misfit, SampledRows
from shaftline.tables.reader import UserTable
from shaftline.tables.row_values import FUEL
from shaftline.tables.unit_names import conversion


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
            elif all(match.lacks_unit and match.certainty != Certainty.CHOSEN for match in matches):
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

"""Leaves out columns whose headers suit a quantity, but whose numbers would falsify it."""

import numpy as np

from shaftline.quantities import PERIOD
from shaftline.tables.cells import quoted
from shaftline.tables.header import Certainty, Match, column_option
from shaftline.tables.import_columns import (
    DISTANCES,
    MAIN,
    SUPPLY,
)
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.reader import UserTable

_MEASURES = ("t", "kg_h", "l", "l_h")
"""Of fuel, the most direct first."""


def _leave_out(table: UserTable, headers: ImportHeaders, match: Match, why: str) -> None:
    table.reread(match, None)
    option = column_option(match.header, match.column.name)
    headers.doubt(match, f"{quoted(match.header)} was left out: {why}. To use it, give {option}.")


def leave_out_running_totals(table: UserTable, headers: ImportHeaders) -> None:
    """A distance that grows from report to report, and is far more than speed and hours give."""
    rows = sorted((row.numbers for row in table.survey()), key=lambda row: row.get("time", 0))
    for match in table.matches:
        name = match.column.name
        if name in DISTANCES and match.certainty < Certainty.NAME:
            miles = [row[name] for row in rows if row.get(name)]
            ratios = [
                row[name] / (knots * (row.get(PERIOD) or 24))
                for row in rows
                if row.get(name) and (knots := row.get("sog_knots") or row.get("stw_knots"))
            ]
            if len(ratios) > 2 and np.median(ratios) > 1.8 and np.mean(np.diff(miles) > 0) > 0.7:
                _leave_out(table, headers, match, "it looks like a running total")


def leave_out_fixed_pitch(table: UserTable, headers: ImportHeaders) -> None:
    """Reports carry a fixed propeller's pitch in metres, to work out the slip."""
    for match in table.matches:
        if match.column.name == "pitch_pct" and match.lacks_unit and match.certainty != Certainty.CHOSEN:
            pitches = {row.numbers.get("pitch_pct", 0) for row in table.survey()} - {0}
            if len(pitches) == 1 and 1.2 < min(pitches) < 12:
                _leave_out(table, headers, match, "it looks like a fixed pitch in metres")


def count_fuel_once(table: UserTable, headers: ImportHeaders) -> None:
    """A consumer's columns are added up, so leave out any that gives the same fuel in another way."""

    def rank(match: Match) -> tuple[bool, bool, bool, int]:
        own = headers.meaning(match.column)
        measure = _MEASURES.index(own.quantity.partition("fuel_")[2])
        return (
            match.certainty != Certainty.CHOSEN,
            match.certainty == Certainty.GUESS,
            own.consumer == SUPPLY,
            measure,
        )

    def repeats(match: Match, better: Match) -> bool:
        own, its = headers.meaning(match.column), headers.meaning(better.column)
        consumers = {MAIN if each.consumer == SUPPLY else each.consumer for each in (own, its)}
        if (
            len(consumers) > 1
            or own.shaft != its.shaft
            or (own.grade and its.grade and own.grade != its.grade)
        ):
            return False
        is_vague = match.certainty == Certainty.GUESS != better.certainty and not own.grade
        return own.quantity != its.quantity or is_vague

    kept: list[Match] = []
    for match in sorted((m for m in table.matches if headers.meaning(m.column).consumer), key=rank):
        better = next((own for own in kept if repeats(match, own)), None)
        if better and match.certainty != Certainty.CHOSEN:
            _leave_out(table, headers, match, f"{quoted(better.header)} already gives this consumer's fuel")
        else:
            kept.append(match)

"""Decides which wanted column, in which unit, each header stands for."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

from shaftline.errors import InputError
from shaftline.tables.cells import quoted
from shaftline.tables.columns import LOOSE_SPELLINGS, Column
from shaftline.tables.dates import parse_zone
from shaftline.tables.unit_names import conversion, is_unit, key

_MAX_HEADER_CHARACTERS = 120


class Certainty(IntEnum):
    WRONG_UNIT = 0
    LOOSE = 1
    SPELLING = 2
    NAME = 3
    CHOSEN = 4


@dataclass(frozen=True)
class Match:
    index: int
    header: str
    column: Column
    unit: str
    """As the header gives it. For a time, this is its zone or its date format."""
    certainty: Certainty


def column_option(header: str, name: str = "NAME") -> str:
    """The option that settles a header, ready to paste."""
    return f'--column "{quoted(header)[1:-1]}={name}"'


class Vocabulary:
    """The headers that are understood: those of the wanted columns, and those the user has explained."""

    def __init__(self, columns: Sequence[Column], choices: Sequence[str]) -> None:
        self.columns = {column.name: column for column in columns}
        self._spellings = {key(text): column for column in columns for text in _spellings(column)}
        self._spellings |= {key(column.name): column for column in columns}
        self.chosen = dict(map(self._choice, choices))

    def _choice(self, choice: str) -> tuple[str, tuple[Column, str] | None]:
        header, equals, meaning = choice.rpartition("=")
        if not equals or not key(header):
            raise InputError(f"--column {quoted(choice)}: write it as HEADER=name or HEADER=name:unit")
        name, _, unit = (part.strip() for part in meaning.partition(":"))
        if not name:
            return key(header), None
        if not (column := self.columns.get(name.lower())):
            close = difflib.get_close_matches(name, self.columns, 3)
            raise InputError(f"--column {quoted(choice)}: the name can be {', '.join(close or self.columns)}")
        if unit and not _suits(unit, column):
            raise InputError(f"--column {quoted(choice)}: {quoted(unit)} is not a unit of {column.name}")
        return key(header), (column, unit)

    def is_dismissed(self, header: str) -> bool:
        return self.chosen.get(key(header), True) is None

    def match(self, index: int, header: str) -> Match | None:
        if len(header) > _MAX_HEADER_CHARACTERS or self.is_dismissed(header):
            return None
        splits = list(_splits(header))
        for name in (header, *(name for name, _, bracketed in splits if bracketed)):
            if choice := self.chosen.get(key(name)):
                column, unit = choice
                unit = unit or next(
                    (unit for _, unit, _ in reversed(splits) if _is_any_unit(unit, column)), ""
                )
                certainty = Certainty.CHOSEN if not unit or _suits(unit, column) else Certainty.WRONG_UNIT
                return Match(index, header, column, unit, certainty)
        found = []
        for name, unit, bracketed in [(header, "", False), *splits]:
            if not (known := self._spellings.get(key(name))):
                continue
            if not unit or _suits(unit, known) or (bracketed and known.kind != "number"):
                found.append(Match(index, header, known, unit, _certainty(name, unit, known)))
            elif known.kind == "number" and (bracketed or is_unit(unit)):
                found.append(Match(index, header, known, unit, Certainty.WRONG_UNIT))
        return max(found, key=lambda match: match.certainty, default=None)

    def nearest(self, header: str) -> Column | None:
        close = difflib.get_close_matches(key(header[:_MAX_HEADER_CHARACTERS]), self._spellings, 1, 0.8)
        return self._spellings[close[0]] if close else None


def _certainty(name: str, unit: str, column: Column) -> Certainty:
    if key(unit) in ("ps", "hp"):  # There are two horsepowers, and PS is also the port side.
        return Certainty.LOOSE
    if key(name) == key(column.name):
        return Certainty.NAME
    return Certainty.LOOSE if key(name) in LOOSE_SPELLINGS and column.unit else Certainty.SPELLING


def _spellings(column: Column) -> Iterator[str]:
    yield from column.spellings
    # Without its unit, shaft_rpm would be any column headed "shaft".
    if column.unit not in ("", "rpm"):
        yield from (name for name, unit, _ in _splits(column.name) if _suits(unit, column))


def _splits(header: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to read a header as a name and a unit, and whether brackets set that unit apart."""
    for gap in re.finditer(r"[\s_,/:.-]+(?:in\s+(?=\S))?|(?<=\w)(?=[%°])", header):
        if (unit := header[gap.end() :]) and unit[0] not in "([{":
            yield header[: gap.start()], unit, False
    if brackets := re.fullmatch(r"(.+)[(\[{]([^(\[{]*)[)\]}][\s:*]*", header, re.DOTALL):
        yield brackets[1], brackets[2].strip(), True


def _suits(unit: str, column: Column) -> bool:
    if column.kind == "time":
        return key(unit) in ("lt", "local") or parse_zone(unit) is not None
    return column.kind == "number" and conversion(unit, column.unit) is not None


def _is_any_unit(text: str, column: Column) -> bool:
    return _suits(text, column) or (column.kind == "number" and is_unit(text))

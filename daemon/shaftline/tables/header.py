"""Decides which wanted column, in which unit, each header stands for."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from shaftline.errors import InputError
from shaftline.results import Result
from shaftline.tables.cells import Cell, quoted
from shaftline.tables.columns import LOOSE_SPELLINGS, Column
from shaftline.tables.dates import parse_zone
from shaftline.tables.header_words import FILLERS, header_words, spaced
from shaftline.tables.unit_names import conversion, is_unit, key
from shaftline.tables.word_rules import word_matches

_MAX_HEADER_CHARACTERS = 120
_UNIT_WORDS = {
    "beaufort": "Bft",
    "douglas": "Douglas",
    "state": "Douglas",
    "bhp": "hp",
    "shp": "hp",
    "kw": "kW",
}
"""Words of a header that give its unit as well as its meaning."""


class Certainty(IntEnum):
    WRONG_UNIT = 0
    GUESS = 1
    """Some of the header's words are unknown."""
    LOOSE = 2
    WORDS = 3
    SPELLING = 4
    NAME = 5
    CHOSEN = 6


class Doubt(Result):
    """A reading of the table that may be wrong."""

    column: str | None
    """The header that it concerns."""
    text: str
    """What is in doubt, and the option that settles it."""


@dataclass(frozen=True)
class Match:
    index: int
    header: str
    column: Column
    unit: str
    """As the header gives it. For a time, this is its zone or its date format."""
    certainty: Certainty
    words: tuple[str, ...] = ()
    """The header's standard words, without its unit."""
    part: str = ""
    """The side or number of one of several columns that are combined."""

    @property
    def lacks_unit(self) -> bool:
        """Whether neither the header nor a quantity's own name gives the unit."""
        return not self.unit and self.certainty != Certainty.NAME

    @property
    def rank(self) -> tuple[int, bool, bool, int]:
        """Of two headers for one column, the one of higher rank is read."""
        telling = set(self.words) - FILLERS
        return (
            self.certainty,
            "local" not in telling and key(self.unit) != "lt",
            bool(self.unit),
            -len(telling),
        )


def column_option(header: str, name: str = "NAME") -> str:
    """The option that settles a header, ready to paste."""
    return f'--column "{quoted(header, _MAX_HEADER_CHARACTERS)[1:-1]}={name}"'


class Vocabulary:
    """The headers that are understood: those of the wanted columns, and those the user has explained."""

    def __init__(self, columns: Sequence[Column], choices: Sequence[str], saved: Sequence[str] = ()) -> None:
        """`saved` are choices from a mapping, whose headers a table need not have."""
        self.columns = {column.name: column for column in columns}
        self._spellings = {key(text): column for column in columns for text in _spellings(column)}
        self._spellings |= {key(column.name): column for column in columns}
        given = dict(map(self._choice, choices))
        self.demanded = list(given)
        self.chosen = dict(map(self._choice, saved)) | given
        self.doubts: list[Doubt] = []

    def column(self, name: str, unit: str) -> Column | None:
        """The column that a user means by this name and unit."""
        return self.columns.get(name.lower())

    def refine(
        self, matches: list[Match], headers: list[str], sample: Sequence[Sequence[Cell]]
    ) -> list[Match]:
        """Reconsider the matches now that all headers and some rows are known."""
        read = {match.column.name for match in matches if match.certainty > Certainty.WRONG_UNIT}
        return [
            match
            for match in matches
            if match.certainty > Certainty.WRONG_UNIT or match.column.name not in read
        ]

    def takes_first(self, match: Match) -> bool:
        """Whether to read the first of two equally likely headers, with a doubt, and not refuse the table."""
        return False

    def _choice(self, choice: str) -> tuple[str, tuple[Column, str] | None]:
        header, equals, meaning = choice.rpartition("=")
        if not equals or not key(header):
            raise InputError(f"--column {quoted(choice)}: write it as HEADER=name or HEADER=name:unit")
        name, _, unit = (part.strip() for part in meaning.partition(":"))
        if not name:
            return key(header), None
        if not (column := self.column(name, unit)):
            close = difflib.get_close_matches(name, self.columns, 3)
            raise InputError(f"--column {quoted(choice)}: the name can be {', '.join(close or self.columns)}")
        if unit and not suits(unit, column):
            raise InputError(f"--column {quoted(choice)}: {quoted(unit)} is not a unit of {column.name}")
        return key(header), (column, unit)

    def is_chosen(self, header: str) -> bool:
        return (
            bool(self.chosen) and len(header) <= _MAX_HEADER_CHARACTERS and bool(self._chosen_names(header))
        )

    def is_dismissed(self, header: str) -> bool:
        return any(self.chosen.get(key(name), True) is None for name in self._chosen_names(header))

    def _chosen_names(self, header: str) -> list[str]:
        """A choice may name the header with or without its bracketed unit."""
        names = (header, *(name for name, _, bracketed in splits(header) if bracketed))
        return [name for name in names if key(name) in self.chosen][:1]

    def match(self, index: int, header: str) -> Match | None:
        if len(header) > _MAX_HEADER_CHARACTERS:
            return None
        for name in self._chosen_names(header):
            choice = self.chosen[key(name)]
            return choice and self._chosen_match(index, header, *choice)
        found = []
        for name, unit, bracketed in [(header, "", False), *splits(spaced(header))]:
            for match in self._readings(index, header, name, unit):
                if not match.unit or suits(match.unit, match.column):
                    found.append(match)
                elif match.column.kind != "number":
                    found += [match] * bracketed
                elif match.certainty > Certainty.GUESS and (bracketed or is_unit(unit)):
                    found.append(replace(match, certainty=Certainty.WRONG_UNIT))
        if any(match.certainty == Certainty.WRONG_UNIT and _is_symbol(match.unit) for match in found):
            # The letters of an unknown unit must not pass for unknown words.
            found = [match for match in found if match.certainty != Certainty.GUESS]
        return max(
            found, key=lambda match: (match.certainty, bool(match.unit), -len(match.words)), default=None
        )

    def _chosen_match(self, index: int, header: str, column: Column, unit: str) -> Match:
        stated = [own for _, own, _ in splits(header)]
        unit = unit or next((own for own in stated if suits(own, column)), "")
        if not unit and column.kind == "number":
            unit = next(filter(is_unit, reversed(stated)), "") or _unit_in_words(header_words(header), column)
            column = self.column(column.name, unit) or column
        certainty = Certainty.CHOSEN if not unit or suits(unit, column) else Certainty.WRONG_UNIT
        return Match(index, header, column, unit, certainty, part=f"column {index}")

    def _readings(self, index: int, header: str, name: str, unit: str) -> Iterator[Match]:
        """The columns that `name` can stand for, whether or not `unit` suits them."""
        words = header_words(name)
        if known := self._spellings.get(key(name)):
            yield Match(index, header, known, unit, _certainty(name, unit, known), words)
        # "ME1" is the only main engine. Any other number marks one of several.
        plain = [word for word in words if word != "1" or "main" not in words]
        yield from (
            match for match in self._by_words(index, header, plain, unit) if match.certainty > Certainty.GUESS
        )

    def _by_words(self, index: int, header: str, words: Sequence[str], unit: str) -> Iterator[Match]:
        for name, is_loose, unknown in word_matches(words):
            if column := self.columns.get(name):
                own_unit = unit or _unit_in_words(words, column)
                is_loose = is_loose or key(own_unit) in ("ps", "hp")
                certainty = Certainty.GUESS if unknown else Certainty.LOOSE if is_loose else Certainty.WORDS
                yield Match(index, header, column, own_unit, certainty, tuple(words))

    def nearest(self, header: str) -> Column | None:
        close = difflib.get_close_matches(key(header[:_MAX_HEADER_CHARACTERS]), self._spellings, 1, 0.8)
        return self._spellings[close[0]] if close else None


def _is_symbol(text: str) -> bool:
    """Whether bracketed text looks like a unit, and not like a maker's name or a remark."""
    return bool(re.search(r"[a-z] ?[-/·*] ?[a-z]", text, re.IGNORECASE)) and len(text) <= 8


def _unit_in_words(words: Sequence[str], column: Column) -> str:
    units = (_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS)
    return next((unit for unit in units if suits(unit, column)), "")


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
        yield from (name for name, unit, _ in splits(column.name) if suits(unit, column))


def splits(header: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to read a header as a name and a unit, and whether brackets set that unit apart."""
    for gap in re.finditer(r"[\s_,/:.-]+(?:in\s+(?=\S))?|(?<=\w)(?=[%°])", header):
        if (
            (unit := header[gap.end() :])
            and unit[0] not in "([{"
            and not re.fullmatch(r"[^(\[{]*[)\]}]", unit)
        ):
            yield header[: gap.start()], unit, False
    if brackets := re.fullmatch(r"(.+)[(\[{]([^(\[{]*)[)\]}][\s:*]*", header, re.DOTALL):
        yield brackets[1], brackets[2].strip(), True


def suits(unit: str, column: Column) -> bool:
    if column.kind == "time":
        return key(unit) in ("lt", "local") or parse_zone(unit) is not None
    return column.kind == "number" and conversion(unit, column.unit) is not None

"""Reads a route: the situations that a ship meets on it, each with its probability.

A table either lists whole situations, or gives each of Szelangiewicz and Żelazny's factors in rows of its
own, which are multiplied out here.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shaftline.advice.routes.request import example_routes
from shaftline.errors import InputError
from shaftline.physics.waves import PERIODS_S
from shaftline.stats.arrays import Floats, floats
from shaftline.tables.columns import Column
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import MAX_ROWS, Row, UserTable, read_table
from shaftline.text import name_key

ROUNDING = 0.005
"""A sum this near to 1 is put down to rounding. It is used, and still reported."""
MOST_SITUATIONS = 5 * MAX_ROWS

_COLUMNS = [
    Column("area", "text", spellings=("sea area", "zone", "leg")),
    Column("season", "text"),
    Column("course_deg", unit="°", spellings=("heading",)),
    Column("speed_knots", unit="kn", spellings=("ordered speed", "ship speed", "service speed")),
    Column("wave_from_deg", unit="°", spellings=("wave direction", "waves from")),
    Column("wave_height_m", unit="m", spellings=("hs", "significant wave height")),
    Column("wave_period_s", unit="s", spellings=("t1", "mean wave period", "period")),
    Column("wind_m_s", unit="m/s", spellings=("wind speed", "true wind")),
    Column("probability", spellings=("p", "share", "frequency"), required=True),
]
_BOUNDS = {
    "course_deg": (0, 360),
    "speed_knots": (1, 70),
    "wave_from_deg": (0, 360),
    "wave_height_m": (0, 20),
    "wave_period_s": PERIODS_S,
    "wind_m_s": (0, 60),
    "probability": (0, 1),
}
_FACTORS = {
    "wave_height_m": "sea states",
    "wave_from_deg": "wave directions",
    "course_deg": "courses",
    "speed_knots": "speeds",
}
"""A row belongs to the first of these factors that it has a value for."""
_SEA_STATE = {"wave_height_m", "wave_period_s", "wind_m_s", "wave_from_deg"}

Columns = dict[str, Floats]


@dataclass(frozen=True)
class Route:
    name: str
    columns: Columns
    """One entry a situation, by column name; NaN where the table says nothing."""
    notes: list[str]
    illustrative: bool


def read_route(path: Path, options: TableOptions) -> Route:
    table = read_table(path, _COLUMNS, options)
    rows = list(table)
    columns = _as_columns(rows)
    for name, (low, high) in _BOUNDS.items():
        if (outside := np.flatnonzero((columns[name] < low) | (columns[name] > high))).size:
            row, header = rows[outside[0]], table.headers[name]
            remedy = '; for percentages, put "%" in its header' if name == "probability" else ""
            text = f'column "{header}": {row.numbers[name]:g} is outside {low:g} to {high:g}{remedy}'
            raise table.error(row.line, text)
    sums = _Sums(table)
    if np.isfinite(columns["course_deg"] + columns["wave_height_m"]).any():
        _check_whole(rows, columns, table)
        sums.check("situations", rows)
    else:
        columns = _Factors(rows, table, sums, path).multiplied()
    notes = sums.report()
    met = columns["probability"] > 0
    illustrative = path.resolve() in {example.resolve() for example in example_routes().values()}
    return Route(
        path.stem, {name: each[met] for name, each in columns.items()}, table.notes + notes, illustrative
    )


def _as_columns(rows: list[Row]) -> Columns:
    return {name: floats([row.numbers.get(name, math.nan) for row in rows]) for name in _BOUNDS}


def _check_whole(rows: list[Row], columns: Columns, table: UserTable) -> None:
    for name in ("course_deg", "wave_height_m", "wave_from_deg"):
        if (empty := np.flatnonzero(np.isnan(columns[name]))).size:
            raise table.error(
                rows[empty[0]].line,
                f"there is no {name}. Some rows have both a course and a wave height, so each is read as a "
                "whole situation; fill it in, or give each factor rows of its own",
            )


class _Sums:
    """Collects every group of probabilities that does not add up to 1, so that all are reported at once."""

    def __init__(self, table: UserTable) -> None:
        self._table = table
        self._off: dict[int, tuple[str, float]] = {}

    def check(self, what: str, rows: list[Row]) -> None:
        total = math.fsum(row.numbers["probability"] for row in rows)
        if abs(total - 1) > 1e-6:
            self._off[rows[0].line] = what, total

    def report(self) -> list[str]:
        """Raises for sums that are wrong, and returns notes on those that are only rounded."""
        faults, notes = [], []
        for line, (what, total) in sorted(self._off.items()):
            text = f"the probabilities of the {what} add up to {total:.6g}, not 1"
            if abs(total - 1) > ROUNDING + 1e-9:
                faults.append(str(self._table.error(line, text)))
            else:
                notes.append(
                    f"From line {line}, {text}. That is taken for rounding; shares are of the total."
                )
        if faults:
            raise InputError(
                "\n".join([*faults[:20], "Correct them: Shaftline does not scale probabilities."])
            )
        return notes


class _Scope(NamedTuple):
    """The area, season and wave direction that a row applies to. An empty part is the default for all."""

    area: str = ""
    season: str = ""
    wave_from_deg: float | None = None

    def __str__(self) -> str:
        direction = "" if self.wave_from_deg is None else f"waves from {self.wave_from_deg:g}°"
        return f" for {named}" if (named := ", ".join(filter(None, (*self[:2], direction)))) else ""

    def widening(self) -> Iterator["_Scope"]:
        for area, season in ((self.area, self.season), (self.area, ""), ("", self.season), ("", "")):
            yield from (_Scope(area, season, self.wave_from_deg), _Scope(area, season))


class _Factors:
    def __init__(self, rows: list[Row], table: UserTable, sums: _Sums, path: Path) -> None:
        self._table, self._path = table, path
        self._groups: dict[tuple[str, _Scope], list[Row]] = defaultdict(list)
        self._used: set[tuple[str, _Scope]] = set()
        for row in rows:
            self._groups[self._group_of(row)].append(row)
        for (factor, scope), group in self._groups.items():
            sums.check(f"{factor}{scope}", group)

    def _group_of(self, row: Row) -> tuple[str, _Scope]:
        area, season, given = _name(row, "area"), _name(row, "season"), row.numbers.keys() - {"probability"}
        column = next((name for name in _FACTORS if name in given), None)
        if strays := given - (_SEA_STATE if column == "wave_height_m" else {column}):
            remedy = (
                f"give it a row apart from {column}"
                if strays <= _FACTORS.keys()
                else "it needs a wave height"
            )
            raise self._table.error(row.line, f"{min(strays)} is out of place; {remedy}")
        if column:
            direction = row.numbers.get("wave_from_deg") if column == "wave_height_m" else None
            return _FACTORS[column], _Scope(area, season, direction)
        if not (area or season):
            raise self._table.error(row.line, "this row has only a probability; fill in what it belongs to")
        return ("seasons", _Scope(area)) if season else ("areas", _Scope())

    def _rows(self, factor: str, scope: _Scope, needed: bool = True) -> list[Row]:
        for wider in scope.widening():
            if (factor, wider) in self._groups:
                self._used.add((factor, wider))
                return self._groups[factor, wider]
        if needed:
            raise InputError(f"{self._path}: there are no {factor}{scope}; add rows for them")
        return [Row(0, {"probability": 1}, {})]

    def _seas(self) -> Iterator[tuple[_Scope, float]]:
        """Each area, season and wave direction, with the probability of the three together."""
        for area in self._rows("areas", _Scope(), needed=False):
            for season in self._rows("seasons", _Scope(_name(area, "area")), needed=False):
                scope = _Scope(_name(area, "area"), _name(season, "season"))
                for direction in self._rows("wave directions", scope):
                    probability = math.prod(row.numbers["probability"] for row in (area, season, direction))
                    yield scope._replace(wave_from_deg=direction.numbers["wave_from_deg"]), probability

    def multiplied(self) -> Columns:
        pieces, count = [], 0
        for scope, probability in self._seas():
            factors = [
                self._rows(name, scope, name != "speeds") for name in ("sea states", "courses", "speeds")
            ]
            if (count := count + math.prod(map(len, factors))) > MOST_SITUATIONS:
                raise InputError(
                    f"{self._path}: this makes over {MOST_SITUATIONS:,} situations; use wider classes"
                )
            picks = np.indices([len(rows) for rows in factors]).reshape(3, -1)
            sea, course, speed = (
                {name: each[pick] for name, each in _as_columns(rows).items()}
                for rows, pick in zip(factors, picks, strict=True)
            )
            pieces.append(
                sea
                | {
                    "course_deg": course["course_deg"],
                    "speed_knots": speed["speed_knots"],
                    "wave_from_deg": np.full(picks.shape[1], scope.wave_from_deg),
                    "probability": probability
                    * sea["probability"]
                    * course["probability"]
                    * speed["probability"],
                }
            )
        for (factor, scope), group in self._groups.items():
            if (factor, scope) not in self._used:
                remedy = "check the spelling, and that its area, season and direction have a probability"
                raise self._table.error(group[0].line, f"the {factor}{scope} are never met; {remedy}")
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in _BOUNDS}


def _name(row: Row, column: str) -> str:
    return name_key(row.texts.get(column, ""))

"""Frames from the rows of a user's table."""

import math
import pickle
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import date
from itertools import groupby, zip_longest
from pathlib import Path

from shaftline.errors import ShaftlineError
from shaftline.frame import Frame, Section
from shaftline.quantities import FUEL_STATES, GENERATOR, PERIOD, QUANTITIES, WEATHER
from shaftline.settings.root import Settings
from shaftline.tables.cells import Grid, quoted
from shaftline.tables.header import Doubt, column_option
from shaftline.tables.import_columns import ALL_SHAFTS, DISTANCES
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.import_units import (
    holds_reports,
    read_as_instants,
    read_as_reports,
    row_pace_s,
)
from shaftline.tables.misleading_columns import count_fuel_once
from shaftline.tables.options import TableOptions
from shaftline.tables.plausibility import SampledRows
from shaftline.tables.reader import UserTable, file_grids
from shaftline.tables.report_rows import Instant, ReportPlacer
from shaftline.tables.row_values import Owner, RowSorter, RowValues
from shaftline.tables.split_times import with_joined_time
from shaftline.tables.tag_files import files_in, grid_by_tag, has_no_header, merged_grid
from shaftline.tables.unit_checks import check_numbers
from shaftline.tables.value_screen import ValueScreen

EMPTY = "empty in the table"
OUT_OF_RANGE = "out of range"
ALWAYS_ZERO = "always 0, so not measured"
MOST_KNOTS = QUANTITIES["sog_knots"].high

_AMBIENT = ("air_temperature_c", "air_pressure_kpa", "air_humidity_pct", "water_temperature_c")
MOST_NOISE_KG_H = 90
"""A net flow further below zero is a code for no value, such as -99."""
_WRAPPED = {
    "wind_angle_deg": (-180, 0, 360),
    "rudder_deg": (270, 360.001, -360),
    "longitude_deg": (180.001, 360, -360),
}
"""Angles that are also written in another range: its start and end, and what to add."""


class FrameTable:
    """Gives a table's frames, and meanwhile counts what was kept and what was not."""

    def __init__(
        self,
        paths: Sequence[Path],
        options: TableOptions,
        settings: Settings,
        grade: str | None = None,
        noon_of: Callable[[date], float] | None = None,
        trusts_numbers: bool = False,
    ) -> None:
        """`grade` is the fuel in use, and `noon_of` gives ship's noon on a date.

        With `trusts_numbers`, a value is kept even if it is far above the ship's rating.
        """
        self._options, self._settings, self._noon_of = options, settings, noon_of
        self._grade, self._shafts = grade or settings.fuel.grade, [shaft.name for shaft in settings.shafts]
        self.headers = headers = ImportHeaders(settings, options)
        self.table = table = _open(paths, options, headers)
        # An export states what is missing. Its other empty cells are channels that a shaft does not have.
        self._is_export = "missing" in table.names
        self.has_reports = holds_reports(table, headers, options.period_h)
        (read_as_reports if self.has_reports else read_as_instants)(table, headers)
        if not self._is_export:
            count_fuel_once(table, headers)
        self._check_columns()
        self.objections = [] if self._is_export else check_numbers(table, headers, settings, self._survey)
        """Why the numbers cannot be in the units that the table states."""
        self._sorter = RowSorter(table, headers, settings, self._grade)
        self._expected = {owner: self._sorter.expected(owner) for owner in (None, *self._shafts)}
        self._always_zero = self._find_always_zero()
        self._screen = (
            None
            if self._is_export
            else ValueScreen(self._survey(), row_pace_s(table), settings, trusts_numbers)
        )
        self._placer = ReportPlacer(options.period_h)
        self.rows = self.rows_without_values = self.reports = self.bare_dates = 0
        self.kept: Counter[str] = Counter()
        self.missing: Counter[tuple[str, str]] = Counter()
        self.first_lines: dict[tuple[str, str], int] = {}

    @property
    def doubts(self) -> list[Doubt]:
        """Complete once the frames have been read."""
        return self.table.doubts + self._placer.doubts

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out, with the doubts. Complete once the frames have been read."""
        notes = self.table.notes + [doubt.text for doubt in self._placer.doubts]
        if self.bare_dates == self.rows:
            notes = [note for note in notes if not note.startswith("Times without a zone")]
        if self.bare_dates:
            notes.append("A date with no time was read as ship's noon, by --time-zone or else the logbook.")
        return notes

    def frames(self, complete: Callable[[Frame], None]) -> Iterator[Frame]:
        """`complete` fills in whatever follows from a frame's values."""
        for rows in self._instants():
            frame = Frame(rows[0].time, Section(), {name: Section() for name in self._shafts})
            blanks = [blank for row in rows for blank in self._fill(frame, row)]
            sections = [frame.ship, *frame.shafts.values()]
            if not any(section.values or (self._is_export and section.missing) for section in sections):
                self.rows_without_values += len(rows)
                continue
            # An empty cell is missing only if its value does not follow from the others. A lone shaft's
            # generator is marked first, or engine power would be derived from shaft power alone.
            for section, name, reason, line in blanks:
                if name == GENERATOR and len(self._shafts) == 1:
                    self._set_missing(section, name, reason, line)
            complete(frame)
            if blanks := [blank for blank in blanks if blank[1] not in blank[0].values]:
                for blank in blanks:
                    self._set_missing(*blank)
                complete(frame)
            if rows[0].period_h:
                frame.ship.values[PERIOD] = rows[0].period_h
                self.reports += 1
            yield frame

    def _check_columns(self) -> None:
        table, shafts = self.table, self._shafts
        numbers = [m for m in table.matches if m.column.kind == "number" and m.column.name != PERIOD]
        if not numbers:
            raise table.error(0, f"no column holds a known quantity. {' '.join(table.notes)}")
        meanings = {match: self.headers.meaning(match.column) for match in numbers}
        unplaced = [match for match, own in meanings.items() if own.is_of_shaft and not own.shaft]
        if not unplaced or len(shafts) == 1 or (shafts and "shaft" in table.names):
            return
        first = unplaced[0]
        if not shafts:
            raise table.error(0, f"column {quoted(first.header)} is of a shaft; add a [[shaft]] table")
        option = column_option(first.header, f"{shafts[0]}.{first.column.name}")
        if not self.has_reports and not any(own.shaft for own in meanings.values()):
            raise table.error(
                0,
                f"it is not clear which of the configuration's shafts is meant; add a column shaft that says "
                f"{' or '.join(shafts)}, or give {option}, with {ALL_SHAFTS} for the plant's total",
            )
        named = " and ".join(quoted(match.header) for match in unplaced)
        self.headers.doubt(
            None, f"{named}: the shafts share this equally. For one alone, give such as {option}."
        )

    def _survey(self) -> SampledRows:
        sorter = RowSorter(self.table, self.headers, self._settings, self._grade)
        rows = [sorter.sort(row) for row in self.table.survey()]
        for row in rows:
            if self.has_reports and row.period_h is None:
                row.period_h = self._options.period_h or 24
            row.settle_fuel()
        return SampledRows([row for row in rows if row.period_h != 0])

    def _find_always_zero(self) -> set[str]:
        """Loggers write 0 for a sensor that they lack. Under Shaftline's own header, 0 °C is a real value."""
        headers = self.table.headers
        unused = (*WEATHER, "heading_deg", "course_deg") if self.has_reports else (*WEATHER[2:], *_AMBIENT)
        suspects = {name for name in unused if name in headers and not self._is_export}
        filled: set[str] = set()
        for row in self.table:
            if not (suspects := {name for name in suspects if not row.numbers.get(name)}):
                break
            filled.update(row.numbers)
        if "air_pressure_kpa" in suspects & filled:
            return suspects
        return {name for name in suspects if headers[name] != name}

    def _instants(self) -> Iterator[Instant]:
        """The rows of each frame: at most one for each shaft."""
        if self.has_reports and not self._is_export:
            times = [row.numbers["time"] for row in self.table.survey()]
            is_newest_first = bool(times) and times[0] > times[-1]
            yield from self._placer.placed(_by_time(self._sorted_rows(), is_newest_first))
        elif len(self._shafts) > 1 and "shaft" in self.table.names:
            yield from (instant for together in _by_time(self._sorted_rows()) for instant in together)
        else:
            yield from ([row] for row in self._sorted_rows())

    def _sorted_rows(self) -> Iterator[RowValues]:
        is_simulated = self._settings.ship.simulated
        for row in self.table:
            self.rows += 1
            if not is_simulated and row.texts.get("simulated", "no").lower() not in ("no", "false", "0"):
                raise self.table.error(
                    row.line, "this is simulated data; import it only for a ship with simulated = true"
                )
            values = self._sorter.sort(row)
            if values.day and self.has_reports:
                self.bare_dates += 1
                has_zone = self._options.time_zone or values.time % 86_400
                by_logbook = None if has_zone else self._noon_of
                values.time = by_logbook(date.fromordinal(values.day)) if by_logbook else values.time + 43_200
            yield values

    def _fill(self, frame: Frame, row: RowValues) -> Iterator[tuple[Section, str, str, int]]:
        """Put the row's values into the frame, and yield its empty cells with their reasons."""
        if row.fuel:
            row.settle_fuel()
        if self._screen:
            self._screen.apply(row)
        for owner, values in row.values.items():
            section = frame.ship if owner is None else frame.shafts[owner]
            section.labels |= row.labels.get(owner, {})
            for name, value in values.items():
                if name not in section.values:
                    self._set(section, name, value, row, _is_noise_at_rest(name, values))
            for name in () if self._is_export else self._expected[owner]:
                if name not in values:
                    yield section, name, row.reasons.get((owner, name), EMPTY), row.line
        for (owner, name), reason in row.reasons.items():
            section = frame.ship if owner is None else frame.shafts[owner]
            if name in FUEL_STATES:
                section.missing[name] = reason
            elif name in QUANTITIES and name not in section.values and not self._may_follow(owner, name):
                self._set_missing(section, name, reason, row.line)

    def _may_follow(self, owner: Owner, name: str) -> bool:
        return not self._is_export and name in self._expected[owner]

    def _set(self, section: Section, name: str, value: float, row: RowValues, is_noise: bool = False) -> None:
        if (wrap := _WRAPPED.get(name)) and wrap[0] <= value < wrap[1]:
            value = round(value + wrap[2], 9)
        if known := QUANTITIES.get(name):
            is_possible = is_noise or known.low <= value <= known.high
        else:
            is_possible = name not in DISTANCES or 0 <= value <= MOST_KNOTS * max(row.period_h or 0, 24)
        if name in self._always_zero:
            self._set_missing(section, name, ALWAYS_ZERO, row.line)
        elif is_possible:
            section.values[name] = value
            section.missing.pop(name, None)
            self.kept[name] += 1
        else:
            self._set_missing(section, name, OUT_OF_RANGE, row.line)

    def _set_missing(self, section: Section, name: str, reason: str, line: int) -> None:
        if name not in section.missing:
            section.missing[name] = reason
            self.missing[name, reason] += 1
            self.first_lines.setdefault((name, reason), line)


def _is_noise_at_rest(name: str, values: Mapping[str, float]) -> bool:
    """A stopped engine's net flow swings about 0. With its negative half dropped, it would burn fuel."""
    if name != "fuel_kg_h" or not -MOST_NOISE_KG_H < values[name] < 0:
        return False
    return abs(values.get("engine_rpm", values.get("shaft_rpm", math.inf))) < 1


def import_grids(paths: Sequence[Path], options: TableOptions, notes: list[str]) -> list[Grid]:
    """The ways to see one table as rows, or else the merged files of one tag each."""
    files = files_in(paths)
    grids = file_grids(files[0], options, notes) if len(files) == 1 else []
    if grids and not has_no_header(grids):
        by_tag = grid_by_tag(str(files[0]), grids, options, notes)
        return [by_tag] if by_tag else [with_joined_time(grid) for grid in grids]
    notes.clear()
    return [merged_grid(files, options, notes)]


def _open(paths: Sequence[Path], options: TableOptions, headers: ImportHeaders) -> UserTable:
    notes: list[str] = []
    grids = import_grids(paths, options, notes)
    place = str(paths[0]) + " and others" * (len(paths) > 1)
    return UserTable(place, grids, headers, options, notes, max_rows=None)


def _by_time(rows: Iterable[RowValues], is_newest_first: bool = False) -> Iterator[list[Instant]]:
    """The instants of each time. Sorted on disk: a table may list all of one shaft, then the other."""
    try:
        with closing(sqlite3.connect("")) as scratch:
            scratch.execute("CREATE TABLE rows (time, row)")
            scratch.executemany("INSERT INTO rows VALUES (?, ?)", ((r.time, pickle.dumps(r)) for r in rows))
            stored = scratch.execute(f"SELECT * FROM rows ORDER BY time, rowid {'DESC' * is_newest_first}")
            for _, together in groupby(stored, key=lambda pair: pair[0]):
                by_shaft: dict[tuple[Owner, ...], list[RowValues]] = {}
                for row in (pickle.loads(pickled) for _, pickled in together):
                    by_shaft.setdefault(tuple(row.values), []).append(row)
                yield [list(filter(None, instant)) for instant in zip_longest(*by_shaft.values())]
    except sqlite3.Error as error:
        raise ShaftlineError(f"the table could not be sorted in the temporary folder: {error}") from error

"""Frames from the rows of a user's table."""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import groupby, zip_longest
from pathlib import Path

from shaftline.errors import InputError, ShaftlineError
from shaftline.frame import Frame, Section
from shaftline.quantities import GENERATOR, PERIOD, QUANTITIES, SHAFT_QUANTITIES
from shaftline.tables.cells import printable, quoted
from shaftline.tables.columns import TIME, Column, quantity_columns
from shaftline.tables.frames_out import LABELS, parse_reasons
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import Row, read_table
from shaftline.tables.unit_names import key

EMPTY = "empty in the table"
OUT_OF_RANGE = "out of range"
ALWAYS_ZERO = "always 0, so not measured"

_DRAUGHT_ENDS = ("draught_fore_m", "draught_aft_m")
_AMBIENT = ("air_temperature_c", "air_pressure_kpa", "air_humidity_pct", "water_temperature_c")
_COLUMNS = [
    TIME,
    *quantity_columns(),
    Column(PERIOD, unit="h"),
    Column(_DRAUGHT_ENDS[0], unit="m", spellings=("draft fore", "draft fwd", "draught fwd", "fore draft")),
    Column(_DRAUGHT_ENDS[1], unit="m", spellings=("draft aft", "aft draft")),
    *(Column(name, "text") for name in ("shaft", *LABELS, "missing", "simulated")),
]


class FrameTable:
    """Gives a table's frames, and meanwhile counts what was kept and what was not."""

    def __init__(self, path: Path, options: TableOptions, shafts: Sequence[str], simulated: bool) -> None:
        self.table = table = read_table(path, _COLUMNS, options, max_rows=None)
        self._shafts, self._simulated = shafts, simulated
        self._quantities = [name for name in table.names if name in QUANTITIES]
        if "draught_m" not in table.names and set(_DRAUGHT_ENDS) <= set(table.names):
            self._quantities.append("draught_m")
        if not self._quantities:
            raise InputError(f"{path}: no column holds a known quantity. {' '.join(table.notes)}")
        if len(shafts) != 1 and "shaft" not in table.names and SHAFT_QUANTITIES.keys() & self._quantities:
            remedy = (
                f"add a column shaft that says {' or '.join(shafts)}" if shafts else "add a [[shaft]] table"
            )
            raise InputError(
                f"{path}: it is not clear which of the configuration's shafts is meant; {remedy}"
            )
        # An export states what is missing. Its other empty cells are channels that a shaft does not have.
        self._is_export = "missing" in table.names
        self._always_zero = self._find_always_zero()
        self.rows = self.rows_without_values = 0
        self.kept: Counter[str] = Counter()
        self.missing: Counter[tuple[str, str]] = Counter()
        self.first_lines: dict[tuple[str, str], int] = {}

    def frames(self, complete: Callable[[Frame], None]) -> Iterator[Frame]:
        """`complete` fills in whatever follows from a frame's values."""
        for rows in self._instants():
            frame = Frame(rows[0].numbers["time"], Section(), {name: Section() for name in self._shafts})
            blanks = [blank for row in rows for blank in self._fill(frame, row)]
            sections = [frame.ship, *frame.shafts.values()]
            if not any(section.values or (self._is_export and section.missing) for section in sections):
                self.rows_without_values += len(rows)
                continue
            # An empty cell is missing only if its value does not follow from the others. A lone shaft's
            # generator is marked first, or engine power would be derived from shaft power alone.
            for section, name, line in blanks:
                if name == GENERATOR and len(self._shafts) == 1:
                    self._set_missing(section, name, EMPTY, line)
            complete(frame)
            if blanks := [
                (section, name, line) for section, name, line in blanks if name not in section.values
            ]:
                for section, name, line in blanks:
                    self._set_missing(section, name, EMPTY, line)
                complete(frame)
            yield frame

    def _find_always_zero(self) -> set[str]:
        """Loggers write 0 for a sensor that they lack. Under Shaftline's own header, 0 °C is a real value."""
        headers = self.table.headers
        suspects = {name for name in _AMBIENT if name in headers and not self._is_export}
        filled: set[str] = set()
        for row in self.table:
            if not (suspects := {name for name in suspects if not row.numbers.get(name)}):
                break
            filled.update(row.numbers)
        if "air_pressure_kpa" in suspects & filled:
            return suspects
        return {name for name in suspects if headers[name] != name}

    def _instants(self) -> Iterator[Sequence[Row]]:
        """The rows of each frame: at most one for each shaft."""
        if len(self._shafts) < 2:
            yield from ([row] for row in self._checked_rows())
            return
        for _, rows in groupby(_by_time(self._checked_rows()), key=lambda row: row.numbers["time"]):
            by_shaft: dict[str | None, list[Row]] = {}
            for row in rows:
                by_shaft.setdefault(row.texts.get("shaft"), []).append(row)
            yield from (list(filter(None, together)) for together in zip_longest(*by_shaft.values()))

    def _checked_rows(self) -> Iterator[Row]:
        known = {key(name): name for name in self._shafts} | {name: name for name in self._shafts}
        for row in self.table:
            self.rows += 1
            if not self._simulated and row.texts.get("simulated", "no").lower() not in ("no", "false", "0"):
                raise self.table.error(
                    row.line, "this is simulated data; import it only for a ship with simulated = true"
                )
            if given := row.texts.get("shaft"):
                if not (name := known.get(given) or known.get(key(given))):
                    names = ", ".join(map(quoted, self._shafts)) or "none"
                    raise self.table.error(
                        row.line, f"there is no shaft {quoted(given)}; this ship has {names}"
                    )
                row.texts["shaft"] = name
            elif len(self._shafts) == 1:
                row.texts["shaft"] = self._shafts[0]
            elif not SHAFT_QUANTITIES.keys().isdisjoint(row.numbers):
                raise self.table.error(row.line, "the shaft is not named; fill it in")
            yield row

    def _fill(self, frame: Frame, row: Row) -> Iterator[tuple[Section, str, int]]:
        """Put the row's values into the frame, and yield its empty cells."""
        shaft = frame.shafts.get(row.texts.get("shaft", ""))
        numbers = row.numbers
        if all(numbers.get(end, 0) > 0 for end in _DRAUGHT_ENDS):
            numbers.setdefault("draught_m", sum(numbers[end] for end in _DRAUGHT_ENDS) / 2)
        if numbers.get(PERIOD, 0) > 0:
            frame.ship.values[PERIOD] = numbers[PERIOD]
        if shaft:
            shaft.labels |= {name: printable(row.texts[name][:200]) for name in LABELS if name in row.texts}
        reasons = parse_reasons(printable(row.texts.get("missing", "")))
        for name in dict.fromkeys([*self._quantities, *reasons]) if reasons else self._quantities:
            section = shaft if name in SHAFT_QUANTITIES else frame.ship
            if section is None or name in section.values:
                continue
            if name in numbers:
                self._set(section, name, numbers[name], row.line)
            elif name in reasons:
                self._set_missing(section, name, reasons[name], row.line)
            elif not self._is_export:
                yield section, name, row.line

    def _set(self, section: Section, name: str, value: float, line: int) -> None:
        if name == "wind_angle_deg" and -180 <= value < 0:  # To port.
            value += 360
        if name in self._always_zero:
            self._set_missing(section, name, ALWAYS_ZERO, line)
        elif QUANTITIES[name].low <= value <= QUANTITIES[name].high:
            section.values[name] = value
            section.missing.pop(name, None)
            self.kept[name] += 1
        else:
            self._set_missing(section, name, OUT_OF_RANGE, line)

    def _set_missing(self, section: Section, name: str, reason: str, line: int) -> None:
        if name not in section.missing:
            section.missing[name] = reason
            self.missing[name, reason] += 1
            self.first_lines.setdefault((name, reason), line)


def _by_time(rows: Iterable[Row]) -> Iterator[Row]:
    """Sorted on disk: a table may list all of one shaft and then all of the other."""
    try:
        with closing(sqlite3.connect("")) as scratch:
            scratch.execute("CREATE TABLE rows (time, row)")
            scratch.executemany(
                "INSERT INTO rows VALUES (?, ?)", ((r.numbers["time"], pickle.dumps(r)) for r in rows)
            )
            for (row,) in scratch.execute("SELECT row FROM rows ORDER BY time, rowid"):
                yield pickle.loads(row)
    except sqlite3.Error as error:
        raise ShaftlineError(f"the table could not be sorted in the temporary folder: {error}") from error

"""The one reader of users' tables."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, tzinfo
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError
from shaftline.tables import notations
from shaftline.tables.cells import Cell, CellError, Grid, Line, NotANumberError, as_text, is_empty, quoted
from shaftline.tables.columns import Column
from shaftline.tables.dates import Dates, parse_zone
from shaftline.tables.header import Certainty, Doubt, Match, Vocabulary, column_option
from shaftline.tables.layout import find_layout
from shaftline.tables.numbers import Numbers, looks_like_number, shown_decimal_mark
from shaftline.tables.options import DateOrder, TableOptions
from shaftline.tables.rivals import RivalHeaders
from shaftline.tables.structured_files import structured_grid
from shaftline.tables.text_file import text_grids
from shaftline.tables.unit_names import conversion, key, words
from shaftline.tables.workbook import is_workbook, workbook_grids
from shaftline.tables.writer import unguard_text
from shaftline.text import clean_name

MAX_ROWS = 200_000

_SAMPLE_ROWS = 200
_SURVEY_ROWS = 1000
_SCALES = {"douglas": notations.sea_state} | dict.fromkeys(("bft", "bf", "beaufort"), notations.force)
_NOTATIONS = {"h": notations.hours, "deg": notations.degrees} | _SCALES
_NO_OPTIONS = TableOptions()

_ValueReader = Callable[[Sequence[Cell]], float]


class Row(NamedTuple):
    """An empty cell is in neither dictionary. A time is among the numbers, as UTC seconds."""

    line: int
    numbers: dict[str, float]
    texts: dict[str, str]


def read_table(
    path: Path,
    columns: Sequence[Column],
    options: TableOptions = _NO_OPTIONS,
    *,
    keep_others: bool = False,
    max_rows: int | None = MAX_ROWS,
) -> "UserTable":
    """Open a table and understand its header. `keep_others` keeps unknown numbers too."""
    vocabulary, notes = Vocabulary(columns, options.columns, options.saved_columns), list[str]()
    grids = file_grids(path, options, notes)
    return UserTable(str(path), grids, vocabulary, options, notes, keep_others=keep_others, max_rows=max_rows)


def file_grids(path: Path, options: TableOptions, notes: list[str]) -> list[Grid]:
    """The ways to see a file as rows. Its kind is judged by its content."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}")
        if is_workbook(path):
            return workbook_grids(path, options.sheet)
        grid = structured_grid(path)
        return [grid] if grid else text_grids(path, options.encoding, notes)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


class UserTable:
    """The rows of a table, read afresh each time that they are iterated."""

    def __init__(
        self,
        place: str,
        grids: Sequence[Grid],
        vocabulary: Vocabulary,
        options: TableOptions,
        notes: Sequence[str] = (),
        *,
        keep_others: bool = False,
        max_rows: int | None = MAX_ROWS,
    ) -> None:
        self._vocabulary, self._options, self._max_rows = vocabulary, options, max_rows
        self._missing = {text.strip().casefold() for text in options.missing}
        self._missing_numbers = {
            float(text) for text in self._missing if re.fullmatch(r"-?\d+(\.\d*)?", text)
        }
        self._dates: dict[int, Dates] = {}
        self._layout = layout = find_layout(place, grids, vocabulary)
        self._place = f"{place}: sheet {quoted(layout.grid.sheet or '')}" if layout.grid.sheet else place
        self._sample = [cells for _, cells in islice(layout.body(), _SAMPLE_ROWS)]
        rivals = RivalHeaders(
            self._refined_matches(), vocabulary, self._sample, partial(self.error, layout.line)
        )
        self._matches, self._clocks, self._notes = rivals.winners, rivals.clocks, [*notes, *rivals.notes]
        self._check_header()
        if keep_others:
            self._keep_other_numbers()
        self._numbers = Numbers(
            options.decimal or shown_decimal_mark(self._number_cells()), layout.grid.separator == ","
        )
        self._readers = {m.index: self._value_reader(m) for m in self._matches if m.column.kind != "text"}

    @property
    def names(self) -> list[str]:
        return list(self.headers)

    @property
    def headers(self) -> dict[str, str]:
        """The header that each column was found under; several are joined by " + "."""
        found: dict[str, list[str]] = {}
        for match in self._matches:
            found.setdefault(match.column.name, []).append(match.header)
        return {name: " + ".join(headers) for name, headers in found.items()}

    def header_of(self, name: str) -> str:
        """The first header that is read as this column."""
        return next(match.header for match in self._matches if match.column.name == name)

    @property
    def matches(self) -> list[Match]:
        return list(self._matches)

    def columns(self) -> Iterator[tuple[str, Match | None, list[Cell]]]:
        """Each header, how it is read, and its first cells."""
        by_index = {match.index: match for match in self._matches}
        by_index |= {self._clocks[m.column.name]: m for m in self._matches if m.column.name in self._clocks}
        for index, header in enumerate(self._layout.headers):
            if header:
                yield header, by_index.get(index), [row[index] for row in self._sample]

    @property
    def settled_options(self) -> TableOptions:
        """The options, with the date order and decimal mark that the table has shown."""
        order = next((dates.order for dates in self._dates.values() if dates.order), self._options.date_order)
        return replace(self._options, date_order=order, decimal=self._numbers.mark)

    def reread(self, match: Match, column: Column | None, unit: str = "") -> None:
        """From now on read a header as another column or in another unit, or leave it out."""
        place = [own.index for own in self._matches].index(match.index)
        if column:
            self._matches[place] = replace(match, column=column, unit=unit)
            self._readers[match.index] = self._value_reader(self._matches[place])
        else:
            del self._matches[place]

    def head(self) -> list[Row]:
        """The first rows, without any that cannot be read."""
        return self._readable(enumerate(self._sample))

    def survey(self) -> list[Row]:
        """Up to a thousand rows from all over the table, without any that cannot be read."""
        return self._readable(self._spread_lines)

    def spread_numbers(self, most: int) -> Iterator[tuple[float, dict[int, float]]]:
        """Rows from all over the table: each one's time, and its numbers by their columns' places."""
        place = next(match.index for match in self._matches if match.column.name == "time")
        lines = self._spread_lines
        for _, cells in lines[:: math.ceil(len(lines) / most) or 1]:
            numbers = {}
            for index, read in self._readers.items():
                if not is_empty(cells[index]) and not self._is_marked(cells[index]):
                    with suppress(CellError):
                        numbers[index] = read(cells)
            if place in numbers:
                yield numbers[place], numbers

    @cached_property
    def _spread_lines(self) -> list[Line]:
        lines, stride = [], 1
        for count, line in enumerate(self._layout.body()):
            if count % stride == 0:
                lines.append(line)
                if len(lines) == _SURVEY_ROWS:
                    lines, stride = lines[::2], 2 * stride
        return lines

    def _readable(self, lines: Iterable[Line]) -> list[Row]:
        rows = []
        for line in lines:
            with suppress(InputError):
                rows.append(self._row(*line))
        return rows

    @property
    def doubts(self) -> list[Doubt]:
        doubts = []
        for match in self._matches:
            if match.certainty in (Certainty.LOOSE, Certainty.GUESS):
                meaning = match.column.name + (match.unit.strip("|") and f" from {match.unit}")
                text = f"{quoted(match.header)} was read as {meaning}; --column changes that."
                doubts.append(Doubt(column=match.header, text=text))
        for match in filter(self._looks_like_fractions, self._matches):
            option = column_option(match.header, f"{match.column.name}:fraction")
            text = f"{quoted(match.header)} was read as per cent. If 0.8 means 80 %, give {option}."
            doubts.append(Doubt(column=match.header, text=text))
        # A particular doubt about a column says more than the general one.
        explained = {doubt.column for doubt in self._vocabulary.doubts}
        return [doubt for doubt in doubts if doubt.column not in explained] + self._vocabulary.doubts

    @property
    def left_out(self) -> list[str]:
        return [header for _, header in self._unused()]

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out. Complete once the rows have been read."""
        notes = [*self._notes, *(doubt.text for doubt in self.doubts)]
        if unstated := [f"{quoted(m.header)} in {m.column.unit}" for m in self._matches if _lacks_unit(m)]:
            notes.append(
                f'Units were assumed: {", ".join(unstated)}. --column "HEADER=NAME:UNIT" gives another.'
            )
        if unknown := self.left_out:
            notes.append(f"Columns left out: {', '.join(map(quoted, unknown))}. {self._advice(unknown)}")
        notes += dict.fromkeys(note for dates in self._dates.values() for note in dates.assumptions.values())
        if passed := [f"{line} ({quoted(text)})" for line, text in self._layout.passed_over.items()]:
            more = " and more" if len(passed) > 5 else ""
            notes.append(f"Lines left out as remarks or totals: {', '.join(passed[:5])}{more}.")
        return notes

    def error(self, line: int, text: str) -> InputError:
        return InputError(f"{self._place}: line {line}: {text}" if line else f"{self._place}: {text}")

    def require(self, *names: str) -> None:
        """Refuse a table that lacks one of these columns. Their cells may still be empty."""
        for name in names:
            if name not in self.headers:
                column = self._vocabulary.columns[name]
                near = [header for header in self.left_out if self._vocabulary.nearest(header) == column]
                option = column_option(near[0] if near else "HEADER", name)
                raise self.error(
                    self._layout.line,
                    f"there is no column {name} among {self._found()}; name it with {option}",
                )

    def __iter__(self) -> Iterator[Row]:
        count, width, spaced = 0, len(self._layout.headers), self._layout.grid.separator == " "
        for count, (line, cells) in enumerate(self._layout.body(), 1):
            if self._max_rows and count > self._max_rows:
                raise self.error(line, f"this kind of table can have up to {self._max_rows:,} rows")
            if spaced and sum(map(bool, cells)) != sum(map(bool, self._layout.headers)):
                raise self.error(
                    line, "spaces do not cut this row as they cut the header; save the table as CSV"
                )
            if len(cells) > width and not all(map(is_empty, cells[width:])):
                raise self.error(
                    line,
                    f"{len(cells)} cells stand under {width} headers; put quotation marks around a cell "
                    "that holds the separator, such as a decimal comma",
                )
            if not self._is_unused_row(cells):
                yield self._row(line, cells)
        if not count:
            raise self.error(self._layout.line, "there are no rows below this header")

    def _is_unused_row(self, cells: Sequence[Cell]) -> bool:
        """A form's spare rows have no date, and their formulas show 0."""
        times = (m.index for m in self._matches if m.column.required and m.column.kind == "time")
        return any(is_empty(cells[index]) for index in times) and all(
            is_empty(cells[index]) or not as_text(cells[index]).strip("0.,:") for index in self._readers
        )

    def _row(self, line: int, cells: Sequence[Cell]) -> Row:
        row = Row(line, {}, {})
        parts: dict[Column, list[float]] = {}
        for match in self._matches:
            column, cell = match.column, cells[match.index]
            try:
                if column.kind == "text" and (text := clean_name(as_text(cell))):
                    row.texts[column.name] = unguard_text(text)
                elif column.kind == "text" or is_empty(cell) or (self._missing and self._is_marked(cell)):
                    if column.required:
                        raise CellError("there is no value; fill it in, or take the row out")
                elif match.part:
                    number = self._readers[match.index](cells)
                    parts.setdefault(column, []).append(number)
                else:
                    row.numbers[column.name] = self._readers[match.index](cells)
                    if column.day_as and (day := self._bare_date(match, cells)):
                        row.numbers[column.day_as] = day.toordinal()
            except CellError as error:
                if column.required or not self._means_no_value(error, column, cell):
                    raise self.error(line, f"column {quoted(match.header)}: {error}") from None
        for column, values in parts.items():
            if column.combined == "mean":
                # A stopped engine and a dead draught gauge read 0, and have no part in the mean.
                counted = len(values) if column.unit == "°" else sum(map(bool, values))
                row.numbers[column.name] = sum(values) / max(counted, 1)
            # A sum that lacks a part is unknown, but a report leaves the cell of an idle consumer empty.
            elif column.unit in ("t", "l") or len(values) == sum(m.column == column for m in self._matches):
                row.numbers[column.name] = sum(values)
        return row

    def _means_no_value(self, error: CellError, column: Column, cell: Cell) -> bool:
        if column.unit == "°" and notations.is_no_direction(cell):
            return True
        return isinstance(error, NotANumberError) and "*" in self._missing

    def _is_marked(self, cell: Cell) -> bool:
        """Whether `--missing` names this cell."""
        text = as_text(cell).casefold()
        with suppress(ValueError):
            if float(text.replace(",", ".")) in self._missing_numbers:
                return True
        return text in self._missing

    def _clock(self, match: Match, cells: Sequence[Cell]) -> Cell | None:
        """The time of day beside a date. Where a bare date has a meaning, it may be empty."""
        index = self._clocks.get(match.column.name)
        return None if index is None or (match.column.day_as and is_empty(cells[index])) else cells[index]

    def _bare_date(self, match: Match, cells: Sequence[Cell]) -> date | None:
        return (
            self._dates[match.index].bare_date(cells[match.index])
            if self._clock(match, cells) is None
            else None
        )

    def _refined_matches(self) -> Iterable[Match]:
        # A column may be empty at first, and filled later on.
        later = self._spread_lines if len(self._sample) == _SAMPLE_ROWS else []
        sample = [*self._sample, *(cells for _, cells in later)]
        return self._vocabulary.refine(self._layout.matches, self._layout.headers, sample)

    def _check_header(self) -> None:
        line, headers = self._layout.line, self._layout.headers
        for match in self._matches:
            if match.certainty == Certainty.WRONG_UNIT:
                name, unit = match.column.name, match.column.unit
                raise self.error(
                    line,
                    f"column {quoted(match.header)}: {quoted(match.unit)} cannot be converted to "
                    f"{unit or 'a plain number'}; say what it holds with "
                    f"{column_option(match.header, f'{name}:UNIT')}, "
                    f"or leave it out with {column_option(match.header, '')}",
                )
        present = {key(text) for text in (*headers, *self._layout.titles)}
        present |= {key(re.split(r"[(\[{]", header)[0]) for header in headers}
        if absent := [header for header in self._vocabulary.demanded if header not in present]:
            raise self.error(line, f"--column names {quoted(absent[0])}, but the headers are {self._found()}")
        self.require(*(name for name, column in self._vocabulary.columns.items() if column.required))

    def _found(self) -> str:
        return ", ".join(quoted(header) for header in self._layout.headers[:30] if header)

    def _looks_like_fractions(self, match: Match) -> bool:
        if match.column.unit != "%" or match.certainty == Certainty.CHOSEN:
            return False
        try:
            values = [
                self._readers[match.index](row) for row in self._sample if not is_empty(row[match.index])
            ]
        except CellError:
            return False
        return 0.3 < max(values, default=0) <= 1.2

    def _advice(self, unknown: list[str]) -> str:
        for header in unknown:
            if (column := self._vocabulary.nearest(header)) and column.name not in self.headers:
                return f"Did you mean {column_option(header, column.name)}?"
        return f"To use one, say what it holds with {column_option('HEADER')}."

    def _unused(self) -> Iterator[tuple[int, str]]:
        used = {match.index for match in self._matches} | set(self._clocks.values())
        for index, header in enumerate(self._layout.headers):
            if header and index not in used and not self._vocabulary.is_dismissed(header):
                yield index, header

    def _keep_other_numbers(self) -> None:
        for index, header in list(self._unused()):
            cells = [row[index] for row in self._sample if not is_empty(row[index])]
            name = "_".join(words(header.replace("°C", " c")))
            taken = name in self.headers or name in self._vocabulary.columns
            if name and not taken and 2 * sum(map(looks_like_number, cells)) > len(cells):
                column = Column(name, unit="%" if name.endswith("pct") else "")
                self._matches.append(Match(index, header, column, "", Certainty.NAME))
        self._matches.sort(key=lambda match: match.index)

    def _number_cells(self) -> Iterator[Cell]:
        indices = [match.index for match in self._matches if match.column.kind == "number"]
        return (cells[index] for _, cells in islice(self._layout.body(), self._max_rows) for index in indices)

    def _value_reader(self, match: Match) -> _ValueReader:
        index, unit = match.index, match.column.unit
        if match.column.kind == "number":
            convert, read = conversion(match.unit or unit, unit), self._numbers.read
            assert convert, "the header was checked"
            if not (notation := _NOTATIONS.get(key(match.unit)) or _NOTATIONS.get(key(unit))):
                return lambda cells: read(cells[index], convert, unit)
            from_notation = convert if key(match.unit) in _SCALES else float

            def read_either(cells: Sequence[Cell]) -> float:
                try:
                    return read(cells[index], convert, unit)
                except CellError:
                    if (number := notation(cells[index])) is None:
                        raise
                    return from_notation(number)

            return read_either
        dates = Dates(
            self._options.date_order or _stated_order(match),
            self._zone(match),
            lambda: (as_text(cells[index]) for _, cells in self._layout.body()),
        )
        self._dates[index] = dates
        return lambda cells: dates.seconds(cells[index], self._clock(match, cells))

    def _zone(self, match: Match) -> tzinfo | None:
        for stated in filter(None, match.unit.split("|")):
            if zone := parse_zone(stated):
                return zone
        if given := self._options.time_zone:
            if zone := parse_zone(given):
                return zone
            raise InputError(
                f"--time-zone: {quoted(given)} is unknown; give one such as +02:00 or Europe/Oslo"
            )
        if re.search(r"local|\blt\b", f"{match.header} {match.unit}", re.IGNORECASE):
            raise self.error(
                self._layout.line, f"column {quoted(match.header)} is local time; give --time-zone"
            )
        return None


def _stated_order(match: Match) -> DateOrder | None:
    """From a header such as "Date (dd/mm/yyyy)"."""
    orders: dict[str, DateOrder] = {"ddmm": "dmy", "mmdd": "mdy", "yymm": "ymd"}
    return orders.get(key(match.unit)[:4])


def _lacks_unit(match: Match) -> bool:
    """Where another unit is likely enough to be worth a note."""
    column = match.column
    doubtful = column.unit not in ("", "rpm", "%", "°", "h", "s")
    return doubtful and not match.unit and key(match.header) != key(column.name)

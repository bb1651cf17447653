"""The one reader of users' tables."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import tzinfo
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError
from shaftline.tables.cells import Cell, CellError, as_text, is_empty, quoted
from shaftline.tables.columns import Column
from shaftline.tables.dates import Dates, is_time_of_day, parse_zone
from shaftline.tables.header import Certainty, Match, Vocabulary, column_option
from shaftline.tables.layout import find_layout
from shaftline.tables.numbers import Numbers, looks_like_number, shown_decimal_mark
from shaftline.tables.options import DateOrder, TableOptions
from shaftline.tables.text_file import text_grids
from shaftline.tables.unit_names import conversion, key, words
from shaftline.tables.workbook import is_workbook, workbook_grids
from shaftline.tables.writer import unguard_text
from shaftline.text import clean_name

MAX_ROWS = 200_000

_SAMPLE_ROWS = 200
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
    """Open a text table or a workbook and understand its header. `keep_others` keeps unknown numbers too."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}")
        return UserTable(path, Vocabulary(columns, options.columns), options, keep_others, max_rows)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


class UserTable:
    """The rows of a table, read afresh each time that they are iterated."""

    def __init__(
        self,
        path: Path,
        vocabulary: Vocabulary,
        options: TableOptions,
        keep_others: bool,
        max_rows: int | None,
    ) -> None:
        self._vocabulary, self._options, self._max_rows = vocabulary, options, max_rows
        self._notes: list[str] = []
        self._dates: list[Dates] = []
        self._clocks: dict[str, int] = {}
        if is_workbook(path):
            grids = workbook_grids(path, options.sheet)
        else:
            grids = text_grids(path, options.encoding, self._notes)
        self._layout = layout = find_layout(path, grids, vocabulary)
        self._place = f"{path}: sheet {quoted(layout.grid.sheet or '')}" if layout.grid.sheet else str(path)
        self._sample = [cells for _, cells in islice(layout.body(), _SAMPLE_ROWS)]
        self._matches = self._settle_rivals()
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
        """The header that each column was found under."""
        return {match.column.name: match.header for match in self._matches}

    @property
    def left_out(self) -> list[str]:
        return [header for _, header in self._unused()]

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out. Complete once the rows have been read."""
        notes = list(self._notes)
        for match in self._matches:
            if match.certainty == Certainty.LOOSE:
                meaning = match.column.name + (match.unit and f" from {match.unit}")
                notes.append(f"{quoted(match.header)} was read as {meaning}; --column changes that.")
        if unstated := [f"{quoted(m.header)} in {m.column.unit}" for m in self._matches if _lacks_unit(m)]:
            notes.append(
                f'Units were assumed: {", ".join(unstated)}. --column "HEADER=NAME:UNIT" gives another.'
            )
        for match in filter(self._looks_like_fractions, self._matches):
            option = column_option(match.header, f"{match.column.name}:fraction")
            notes.append(f"{quoted(match.header)} was read as per cent. If 0.8 means 80 %, give {option}.")
        if unknown := self.left_out:
            notes.append(f"Columns left out: {', '.join(map(quoted, unknown))}. {self._advice(unknown)}")
        notes += dict.fromkeys(note for dates in self._dates for note in dates.assumptions.values())
        if passed := [f"{line} ({quoted(text)})" for line, text in self._layout.passed_over.items()]:
            more = " and more" if len(passed) > 5 else ""
            notes.append(f"Lines left out as remarks or totals: {', '.join(passed[:5])}{more}.")
        return notes

    def error(self, line: int, text: str) -> InputError:
        return InputError(f"{self._place}: line {line}: {text}")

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
            yield self._row(line, cells)
        if not count:
            raise self.error(self._layout.line, "there are no rows below this header")

    def _row(self, line: int, cells: Sequence[Cell]) -> Row:
        row = Row(line, {}, {})
        for match in self._matches:
            column, cell = match.column, cells[match.index]
            try:
                if column.kind == "text" and (text := clean_name(as_text(cell))):
                    row.texts[column.name] = unguard_text(text)
                elif not is_empty(cell):
                    row.numbers[column.name] = self._readers[match.index](cells)
                elif column.required:
                    raise CellError("there is no value; fill it in, or take the row out")
            except CellError as error:
                raise self.error(line, f"column {quoted(match.header)}: {error}") from None
        return row

    def _settle_rivals(self) -> list[Match]:
        """One header for each column: the most certain. A date and the time of day beside it are one."""
        by_name: dict[str, list[Match]] = {}
        for match in self._layout.matches:
            by_name.setdefault(match.column.name, []).append(match)
        winners = []
        for name, rivals in by_name.items():
            if rivals[0].column.kind == "time" and self._sample:
                clocks = [match for match in rivals if is_time_of_day(self._sample[0][match.index])]
                if 0 < len(clocks) < len(rivals):
                    clock = self._most_certain(clocks)
                    self._clocks[name] = clock.index
                    dates = [match for match in rivals if match not in clocks]
                    rivals = [replace(match, unit=f"{match.unit}|{clock.unit}") for match in dates]
            winners.append(self._most_certain(rivals))
        return sorted(winners, key=lambda match: match.index)

    def _most_certain(self, rivals: list[Match]) -> Match:
        best, *others = sorted(rivals, key=lambda match: match.certainty, reverse=True)
        if others and others[0].certainty == best.certainty:
            same = key(best.header) == key(others[0].header)
            remedy = "rename one" if same else f"leave one out, as with {column_option(others[0].header, '')}"
            both = f"{quoted(best.header)} and {quoted(others[0].header)}"
            raise self.error(self._layout.line, f"columns {both} both look like {best.column.name}; {remedy}")
        return best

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
        if absent := [header for header in self._vocabulary.chosen if header not in present]:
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
            return lambda cells: read(cells[index], convert, unit)
        dates = Dates(
            self._options.date_order or _stated_order(match),
            self._zone(match),
            lambda: (as_text(cells[index]) for _, cells in self._layout.body()),
        )
        self._dates.append(dates)
        clock = self._clocks.get(match.column.name)
        return lambda cells: dates.seconds(cells[index], None if clock is None else cells[clock])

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
    doubtful = column.unit not in ("", "rpm", "%", "°")
    return doubtful and not match.unit and key(match.header) != key(column.name)

"""Finds the table in a file: its sheet or separator, its header, and the rows that hold data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest

from shaftline.errors import InputError
from shaftline.tables.cells import MAX_COLUMNS, Cell, Grid, Line, as_text, is_empty, quoted
from shaftline.tables.header import Match, Vocabulary
from shaftline.tables.numbers import looks_like_number
from shaftline.tables.unit_names import is_unit

MAX_LINES_ABOVE_HEADER = 100

_TOTAL = re.compile(r"((grand |sub)?totals?|sum)[:.]?", re.I)
_STATISTIC = re.compile(r"(average|avg|mean|min(imum)?|max(imum)?|std ?dev)[:.]?", re.I)


@dataclass
class TableLayout:
    grid: Grid
    line: int
    """The header's line; that of the units, where they have a row of their own."""
    titles: list[str]
    """The header's cells as they stand."""
    headers: list[str]
    """The same, with their units from the row below."""
    matches: list[Match]
    passed_over: dict[int, str] = field(default_factory=dict)
    """The first few rows below the header that hold text and no data."""

    def body(self) -> Iterator[Line]:
        """The rows of data, each at least as wide as the header."""
        width = len(self.headers)
        for line, cells in self.grid.lines():
            if line > self.line and self._holds_data(line, cells):
                yield line, cells if len(cells) >= width else [*cells, *[""] * (width - len(cells))]

    def _holds_data(self, line: int, cells: Sequence[Cell]) -> bool:
        first = next(filter(None, map(as_text, cells)), "")
        if not first or self.grid.is_regular or first[0].isdigit():
            return bool(first)
        texts = [as_text(cell) for cell in cells]
        filled = list(filter(None, texts))
        if texts == self.titles or _is_units_row(cells):
            return False
        is_remark = len(filled) == 1 < len(self.titles) and not looks_like_number(first)
        is_comment = first.startswith("#") and not re.fullmatch(r"#(\d+|[A-Z/0]+[!?]?)", first)
        # In a column of names, "average" can be a season.
        is_name = any(
            match.column.kind == "text" and match.index == texts.index(first) for match in self.matches
        )
        if (
            is_remark
            or is_comment
            or _TOTAL.fullmatch(first)
            or (_STATISTIC.fullmatch(first) and not is_name)
        ):
            if len(self.passed_over) < 100:
                self.passed_over[line] = first
            return False
        return True


def _is_units_row(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_empty(cell)]
    if any(not isinstance(cell, str) or looks_like_number(cell) for cell in filled):
        return False
    return 2 * sum(is_unit(as_text(cell)) for cell in filled) >= len(filled) > 0


def find_layout(place: str, grids: Sequence[Grid], vocabulary: Vocabulary) -> TableLayout:
    """The header is the row with the most recognised column names."""
    required = {name for name, column in vocabulary.columns.items() if column.required}

    def score(layout: TableLayout) -> tuple[int, int, bool]:
        names = {match.column.name for match in layout.matches}
        return len(names & required), len(names), sum(map(bool, layout.titles)) > 1

    layouts: list[TableLayout] = []
    failures = []
    for grid in grids:
        # Spaces also cut titles and headers into words, so they separate only where nothing else does.
        if grid.separator == " " and any(layout.matches for layout in layouts):
            continue
        try:
            if best := max(_candidates(place, grid, vocabulary), key=score, default=None):
                layouts.append(best)
        except InputError as failure:
            failures.append(failure)
    best = max(layouts, key=score, default=None)
    if failures and not (best and best.matches):
        raise failures[0]
    if not best:
        raise InputError(f"{place}: there is no table in this file")
    rivals = [
        layout.grid.sheet
        for layout in layouts
        if layout.grid.sheet and layout.matches and score(layout)[0] == len(required) and any(layout.body())
    ]
    if len(rivals) > 1:
        raise InputError(
            f"{place}: {' and '.join(map(quoted, rivals))} each hold a table; choose with --sheet"
        )
    return next((layout for layout in layouts if layout.grid.sheet in rivals), best)


def _candidates(place: str, grid: Grid, vocabulary: Vocabulary) -> Iterator[TableLayout]:
    top = list(islice(grid.lines(), 1 if grid.is_regular else MAX_LINES_ABOVE_HEADER + 1))
    texts = []
    for line, cells in top:
        if any(map(as_text, cells[MAX_COLUMNS:])):
            raise InputError(f"{place}: line {line}: a table can have up to {MAX_COLUMNS} columns")
        texts.append([as_text(cell) for cell in cells[:MAX_COLUMNS]])

    def layout(last: int, headers: list[str]) -> TableLayout:
        """`last` is the place of the header's last row, not counting one of units."""
        line, (next_line, below) = top[last][0], top[last + 1] if last + 1 < len(top) else (0, ())
        if _is_units_row(below):
            units = [as_text(cell).strip("()[] -") for cell in below] + [""] * len(headers)
            headers = [
                f"{text} [{unit}]" if unit else text for text, unit in zip(headers, units, strict=False)
            ]
            line = next_line
        matches = [
            match
            for index, header in enumerate(headers)
            if not _is_data(header) or vocabulary.is_chosen(header)
            if (match := vocabulary.match(index, header))
        ]
        return TableLayout(grid, line, texts[last], headers, matches)

    yield from (layout(last, titles) for last, titles in enumerate(texts) if any(titles))
    # These come last, so that a header of one row wins a tie.
    for last, (upper, lower) in enumerate(pairwise(texts), 1):
        if _are_grouped(upper, lower):
            yield layout(last, _joined_headers(upper, lower))


def _is_data(text: str) -> bool:
    """A number, a date, or a row of them that was cut at the wrong separator. Matching these is slow."""
    digits = sum(map(str.isdigit, text))
    return looks_like_number(text) or digits > max(sum(map(str.isalpha, text)), 5)


def _are_grouped(upper: list[str], lower: list[str]) -> bool:
    """Whether two rows can be one header, as with "Main engine" in a merged cell above "HFO" and "MGO"."""
    has_data = any(text[:1].isdigit() or looks_like_number(text) for text in (*upper, *lower))
    is_filled = min(sum(map(bool, upper)), sum(map(bool, lower))) > 1
    return is_filled and not has_data and not _is_units_row(lower)


def _joined_headers(upper: list[str], lower: list[str]) -> list[str]:
    headers, group = [], ""
    for title, subtitle in zip_longest(upper, lower, fillvalue=""):
        group = (title or group) if subtitle else ""
        headers.append(f"{group} {subtitle}".strip() if subtitle else title)
    return headers

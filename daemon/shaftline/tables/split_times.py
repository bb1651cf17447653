"""Joins a time that is spread over columns: year, month and day, or a date and the hour of the day."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from shaftline.errors import InputError
from shaftline.tables.cells import Cell, Grid, Line, as_text
from shaftline.tables.layout import MAX_LINES_ABOVE_HEADER
from shaftline.tables.unit_names import key

_DATE, _CLOCK = ("year", "month", "day"), ("hour", "minute", "second")
_WHOLE_TIMES = ("time", "timestamp", "datetime")


def with_joined_time(grid: Grid) -> Grid:
    """The grid, with one column in place of the parts. Any other grid is returned as it is."""
    try:
        top = list(islice(grid.lines(), MAX_LINES_ABOVE_HEADER + 2))
    except InputError:
        return grid
    for index, (header_line, cells) in enumerate(top):
        if places := _parts(cells, [row for _, row in top[index + 1 :]]):
            return _joined(grid, header_line, places)
    return grid


def _parts(header: Sequence[Cell], rows: list[Sequence[Cell]]) -> dict[str, int]:
    names = [key(as_text(cell)[:20]) for cell in header]
    places = {name: names.index(name) for name in ("date", *_DATE, *_CLOCK) if name in names}
    if "date" not in places:
        has_other = any(name in _WHOLE_TIMES or "date" in name for name in names)
        return places if places.keys() >= {*_DATE} and not has_other else {}
    if "hour" not in places or any(name in _WHOLE_TIMES for name in names):
        return {}
    # In a report, "Hour" can be the hours steamed. An hour of the day counts up within a date.
    stamps = [(_text(row, places["date"]), _text(row, places["hour"])) for row in rows]
    steps = [
        int(later) - int(earlier)
        for (day, earlier), (next_day, later) in pairwise(stamps)
        if day == next_day and earlier.isdecimal() and later.isdecimal() and len(earlier + later) <= 4
    ]
    counts_up = 2 * len(steps) > len(stamps) and min(steps) >= 0 and (max(steps) > 0 or "minute" in places)
    return {name: place for name, place in places.items() if name not in _DATE} if counts_up else {}


def _text(cells: Sequence[Cell], place: int | None) -> str:
    return as_text(cells[place]) if place is not None and place < len(cells) else ""


def _joined(grid: Grid, header_line: int, places: dict[str, int]) -> Grid:
    def time_in(cells: Sequence[Cell]) -> str:
        date, *parts = (_text(cells, places.get(name)) for name in ("date", *_DATE, *_CLOCK))
        day = date.removesuffix(" 00:00:00") or "-".join(filter(None, parts[:3]))
        return f"{day} {':'.join(part.zfill(2) for part in parts[3:])}" if day and parts[3] else day

    def lines() -> Iterator[Line]:
        for line, cells in grid.lines():
            if line >= header_line:
                others = [cell for place, cell in enumerate(cells) if place not in places.values()]
                yield line, ["time" if line == header_line else time_in(cells), *others]

    return grid._replace(lines=lines)

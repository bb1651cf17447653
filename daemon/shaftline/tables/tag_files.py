"""Merges tags that were logged apart into one table: files of one tag each, or a file with a row a sample."""

import math
import os
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shaftline.errors import InputError
from shaftline.stats.arrays import Floats
from shaftline.tables.cells import MAX_COLUMNS, Cell, Grid, Line, as_text, is_empty
from shaftline.tables.columns import TIME, Column
from shaftline.tables.dates import looks_like_date
from shaftline.tables.header import Vocabulary
from shaftline.tables.layout import MAX_LINES_ABOVE_HEADER
from shaftline.tables.numbers import looks_like_number
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import UserTable, file_grids
from shaftline.tables.unit_names import key

HEARTBEAT_S = 65
"""Loggers that send a value only when it changes usually repeat it once a minute."""
_CHUNK_ROWS = 4096
_TOP_ROWS = 20
_TAG_HEADERS = ("tag", "tag name", "tag id", "signal", "channel", "parameter", "variable", "topic")
_LISTED_COLUMNS = [
    TIME,
    Column("tag", "text", spellings=_TAG_HEADERS, required=True),
    Column("value"),
    Column("unit", "text", spellings=("units", "uom")),
]


class _TagLayout(NamedTuple):
    grid: Grid
    lines_above: int
    has_header: bool
    unit: str


class _Tag(NamedTuple):
    header: str
    times: Floats
    values: Floats

    @property
    def pace_s(self) -> float:
        return float(np.median(np.diff(self.times))) if len(self.times) > 1 else math.inf

    def holds_s(self, step_s: float) -> Floats:
        """How long each value holds: until the next, or for one usual step where a gap follows."""
        pace_s = self.pace_s if len(self.times) > 1 else step_s
        gaps = np.diff(self.times, append=math.inf)
        return np.where(gaps <= max(HEARTBEAT_S, 1.5 * pace_s), gaps, pace_s)


def files_in(paths: Sequence[Path]) -> list[Path]:
    """The files named, and those at any depth in the folders named. Hidden ones are passed over."""
    files = []
    for path in paths:
        inside = (own for own in sorted(path.rglob("*")) if own.is_file())
        found = [own for own in inside if not any(part[0] == "." for part in own.relative_to(path).parts)]
        if path.is_dir() and not found:
            raise InputError(f"{path}: this folder holds no files")
        files += found or [path]
    return list(dict.fromkeys(files))


def has_no_header(grids: Sequence[Grid]) -> bool:
    """Whether a file has rows of a time and a value, with at most a title above them."""
    found = _tag_grid(grids)
    return bool(found and not found.has_header)


def merged_grid(files: Sequence[Path], options: TableOptions, notes: list[str]) -> Grid:
    """A column for each file, headed by its path and unit, at the pace of the fastest tag or 1 s."""
    if len(files) >= MAX_COLUMNS:
        raise InputError(f"a table can have up to {MAX_COLUMNS} columns, and these are {len(files)} files")
    folder = Path(os.path.commonpath([file.absolute().parent for file in files]))
    tags = [
        _read_tag(file, file.absolute().relative_to(folder).with_suffix("").as_posix(), options, notes)
        for file in files
    ]
    return _merged(str(files[0]), tags, notes)


def grid_by_tag(place: str, grids: Sequence[Grid], options: TableOptions, notes: list[str]) -> Grid | None:
    """A column for each tag, from a historian's export with rows of a time, a tag and a value."""
    if not (listed := [grid for grid in grids if _lists_tags(grid)]):
        return None
    own = replace(options, columns=(), saved_columns=(), missing=("*", *options.missing))
    table = UserTable(place, listed, Vocabulary(_LISTED_COLUMNS, ()), own, max_rows=None)
    samples: dict[str, array[float]] = {}
    for row in table:
        name, unit = row.texts["tag"], row.texts.get("unit")
        header = f"{name} [{unit}]" if unit else name
        samples.setdefault(header, array("d")).extend(
            (row.numbers["time"], row.numbers.get("value", math.nan))
        )
        if len(samples) >= MAX_COLUMNS:
            raise table.error(row.line, f"a table can have up to {MAX_COLUMNS} columns, and each tag is one")
    notes += table.notes
    return _merged(
        place, [_tag(header, np.reshape(pairs, (-1, 2))) for header, pairs in samples.items()], notes
    )


def _lists_tags(grid: Grid) -> bool:
    with suppress(InputError):
        for _, cells in islice(grid.lines(), MAX_LINES_ABOVE_HEADER):
            names = {key(cell[:20]) for cell in cells if isinstance(cell, str)}
            if "value" in names and not names.isdisjoint(map(key, _TAG_HEADERS)):
                return True
    return False


def _tag(header: str, samples: Floats) -> _Tag:
    """From rows of a time and a value. Of several at one time, the first counts."""
    times, first = np.unique(samples[:, 0], return_index=True)
    return _Tag(header, times, samples[first, 1])


def _merged(place: str, tags: Sequence[_Tag], notes: list[str]) -> Grid:
    if not (filled := [tag for tag in tags if len(tag.times)]):
        raise InputError(f"{place}: there are no numbers to merge")
    fastest = min(filled, key=lambda tag: tag.pace_s)
    step_s = max(round(fastest.pace_s), 1) if len(fastest.times) > 1 else 1
    origin = float(fastest.times[0])
    held = [_on_steps(tag, origin, step_s) for tag in tags]
    steps = np.unique(np.concatenate([own for own, _ in held]))
    if len(tags) > 1:
        notes.append(
            f"{len(tags)} tags were merged at steps of {step_s} s. A value holds until the next of its tag, "
            f"if that comes within {HEARTBEAT_S} s or at the tag's usual pace."
        )

    def lines() -> Iterator[Line]:
        yield 0, ["time", *(tag.header for tag in tags)]
        for first in range(0, len(steps), _CHUNK_ROWS):
            chunk = steps[first : first + _CHUNK_ROWS]
            rows = np.full((len(chunk), len(tags) + 1), np.nan)
            rows[:, 0] = origin + chunk * step_s
            for index, (own, values) in enumerate(held, 1):
                inside = slice(*np.searchsorted(own, [chunk[0], chunk[-1] + 1]))
                rows[np.searchsorted(chunk, own[inside]), index] = values[inside]
            for number, row in enumerate(rows.tolist(), first + 1):
                yield number, [value if value == value else "" for value in row]

    return Grid(lines, separator=",", is_regular=True)


def _on_steps(tag: _Tag, origin: float, step_s: float) -> tuple[Floats, Floats]:
    """The steps that the tag covers, and its value in each: the last, since angles have no plain mean."""
    first = np.rint((tag.times - origin) / step_s)
    after = np.rint((tag.times + tag.holds_s(step_s) - origin) / step_s)
    is_last = np.diff(first, append=math.inf) > 0
    counts = np.maximum(after - first, 1).astype(np.intp) * is_last
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(first, counts) + within, np.repeat(tag.values, counts)


def _tag_grid(grids: Sequence[Grid]) -> _TagLayout | None:
    """The grid that has rows of a time and a value."""
    for grid in grids:
        try:
            top = list(islice((cells for _, cells in grid.lines() if any(map(as_text, cells))), _TOP_ROWS))
        except InputError:
            continue
        above = next((count for count, cells in enumerate(top) if looks_like_date(cells[0])), len(top))
        if first := next(filter(_is_sample, top[above : above + 2]), None):
            # A title is narrower than the rows, and a header is not.
            width = len([cell for cell in first if as_text(cell)])
            is_header = (
                len([*filter(as_text, cells)]) >= width or not as_text(cells[0]) for cells in top[:above]
            )
            return _TagLayout(grid, above, any(is_header), as_text((*first, "")[2]))
    return None


def _is_sample(cells: Sequence[Cell]) -> bool:
    time, value, unit, *more = (*cells, "", "", "")
    ends_there = not looks_like_number(unit) and all(map(is_empty, more))
    return (
        len(cells) > 1
        and ends_there
        and looks_like_date(time)
        and (is_empty(value) or looks_like_number(value))
    )


def _read_tag(file: Path, name: str, options: TableOptions, notes: list[str]) -> _Tag:
    if not (found := _tag_grid(file_grids(file, options, notes))):
        raise InputError(
            f"{file}: only files of one tag each are merged, with rows of a time, a number and perhaps a "
            "unit; import other tables one at a time"
        )
    grid, above, _, unit = found

    def lines() -> Iterator[Line]:
        yield 0, ["time", "value", "unit"]
        yield from islice((line for line in grid.lines() if any(map(as_text, line[1]))), above, None)

    vocabulary = Vocabulary([TIME, Column("value"), Column("unit", "text")], ())
    own = replace(options, columns=(), saved_columns=())
    table = UserTable(
        str(file), [grid._replace(lines=lines, is_regular=True)], vocabulary, own, max_rows=None
    )

    def samples() -> Iterator[tuple[float, float]]:
        for row in table:
            if row.texts.get("unit", unit) != unit:
                raise table.error(row.line, f'the unit is no longer "{unit}"; split the file there')
            yield row.numbers["time"], row.numbers.get("value", math.nan)

    tag = _tag(f"{name} [{unit}]" if unit else name, np.fromiter(samples(), np.dtype((np.float64, 2))))
    notes += [note for note in table.notes if note not in notes]
    return tag

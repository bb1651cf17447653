"""Imports many frames in one transaction, and skips those that are already stored.

Frames gather in a temporary table, which takes no lock on the journal however slowly they come. Only the
final copy holds the write lock, and the recorder keeps live frames in memory meanwhile.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from shaftline.frame import Frame
from shaftline.storage.backlog import Backlog
from shaftline.storage.journal_file import JournalError, JournalFile
from shaftline.storage.packing import pack, unpack
from shaftline.storage.series import CHUNK_ROWS, PackedTables

SPAN_MS = 3_600_000
"""New frames join the backlog in spans of an hour, so that old ones between them are seldom sent again."""
TIMES_ROWS = 50_000
SAME_WITHIN = 1e-5
"""Values worked out again from exported ones differ in their last digits."""


class Imported(NamedTuple):
    added: int
    duplicates: int
    """There already, with the same values."""
    conflicts: int
    """There already, with other values. The stored frame stays."""
    start: float | None
    end: float | None


class ImportHooks(NamedTuple):
    """What else happens in the transaction that stores the frames."""

    make_room: Callable[[], None] | None = None
    """Deletes the frames that these replace."""
    note_added: Callable[[int, float, float, Iterator[list[int]]], None] | None = None
    """If frames were added, gets their count, first and last time, and all their times in milliseconds."""


def import_frames(
    file: JournalFile, tables: PackedTables, backlog: Backlog, frames: Iterable[Frame], hooks: ImportHooks
) -> Imported:
    file.follow_replacement()
    file.query("PRAGMA temp.cache_size = 64")  # Pages. They are written and read in order.
    file.query("CREATE TEMP TABLE staged (time_ms INTEGER PRIMARY KEY, layout INTEGER, data BLOB)")
    file.query("CREATE TEMP TABLE repeated (time_ms INTEGER, layout INTEGER, data BLOB)")
    try:
        offered = _stage(file, tables, frames)
        start, end = _staged_period(file)
        if not hooks.make_room:
            with file.transaction(lock=False):
                _set_known_apart(file)
        with file.transaction():
            if hooks.make_room:
                hooks.make_room()
            # Again, now that no live frame can come between the check and the copy.
            _set_known_apart(file)
            added = file.change("INSERT INTO frames SELECT * FROM staged")
            _announce(file, backlog)
            if added and hooks.note_added:
                hooks.note_added(added, *_staged_period(file), _staged_times(file))
        conflicts = _count_conflicts(file, tables)
        return Imported(added, offered - added - conflicts, conflicts, start, end)
    finally:
        with suppress(JournalError):
            file.query("DROP TABLE temp.staged")
            file.query("DROP TABLE temp.repeated")


def _stage(file: JournalFile, tables: PackedTables, frames: Iterable[Frame]) -> int:
    offered, packed = 0, map(pack, frames)
    while rows := tables.to_stored(islice(packed, CHUNK_ROWS)):
        offered += len(rows)
        with file.transaction(lock=False):
            if file.change_many("INSERT OR IGNORE INTO staged VALUES (?, ?, ?)", rows) < len(rows):
                file.change_many(
                    """INSERT INTO repeated SELECT ?1, ?2, ?3 FROM staged
                    WHERE time_ms = ?1 AND (layout, data) != (?2, ?3)""",
                    rows,
                )
    return offered


def _staged_period(file: JournalFile) -> tuple[Any, Any]:
    first, last = (file.value(f"SELECT {end}(time_ms) / 1000.0 FROM staged") for end in ("min", "max"))
    return first, last


def _staged_times(file: JournalFile) -> Iterator[list[int]]:
    sql, after = "SELECT time_ms FROM staged WHERE time_ms > ? ORDER BY time_ms LIMIT ?", -math.inf
    while rows := file.query(sql, after, TIMES_ROWS):
        yield [time_ms for (time_ms,) in rows]
        after = rows[-1][0]


def _set_known_apart(file: JournalFile) -> None:
    known = """SELECT staged.time_ms FROM frames CROSS JOIN staged USING (time_ms) WHERE frames.time_ms
        BETWEEN (SELECT min(time_ms) FROM staged) AND (SELECT max(time_ms) FROM staged)"""
    file.change(f"INSERT INTO repeated SELECT * FROM staged WHERE time_ms IN ({known})")
    file.change(f"DELETE FROM staged WHERE time_ms IN ({known})")


def _announce(file: JournalFile, backlog: Backlog) -> None:
    first = file.value("SELECT min(time_ms) FROM staged")
    while first is not None:
        last = file.value("SELECT max(time_ms) FROM staged WHERE time_ms < ?", first + SPAN_MS)
        backlog.announce("frames", first, last, backlog.count("frames", first, last))
        first = file.value("SELECT min(time_ms) FROM staged WHERE time_ms > ?", last)


def _count_conflicts(file: JournalFile, tables: PackedTables) -> int:
    conflicts = after = 0
    while rows := file.query(
        """SELECT new.rowid, new.*, old.* FROM repeated AS new CROSS JOIN frames AS old USING (time_ms)
        WHERE new.rowid > ? AND (new.layout, new.data) != (old.layout, old.data)
        ORDER BY new.rowid LIMIT ?""",
        *(after, CHUNK_ROWS),
    ):
        after = rows[-1][0]
        offered = unpack(tables.from_stored(row[1:4] for row in rows))
        stored = unpack(tables.from_stored(row[4:] for row in rows))
        conflicts += sum(not _holds(old, new) for old, new in zip(stored, offered, strict=True))
    return conflicts


def _holds(stored: Frame, offered: Frame) -> bool:
    """Whether the stored frame has every value of the offered one."""
    known = _values(stored)
    return all(
        math.isclose(value, known.get(place, math.nan), rel_tol=SAME_WITHIN)
        for place, value in _values(offered).items()
    )


def _values(frame: Frame) -> dict[tuple[str | None, str], float]:
    sections = ((None, frame.ship), *frame.shafts.items())
    return {(shaft, name): value for shaft, section in sections for name, value in section.values.items()}

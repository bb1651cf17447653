"""Sets a damaged journal aside, and builds a new one from all that can still be read."""

import json
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from shaftline.records import event
from shaftline.storage.backlog import BLOCK_MAKER
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.journal_file import FILE_NAME, JournalError, JournalFile, uri
from shaftline.storage.packing import Layout
from shaftline.storage.replacement import REPLACEMENT, finish_replacement, swap, unused_aside
from shaftline.storage.series import CHUNK_ROWS

RESERVE_BYTES = 50_000_000
"""Old frames are carried over only while they leave this much room for new ones."""

Row = tuple[Any, ...]


def look_for_damage(journal: Journal) -> None:
    """Check the small tables that start-up needs. Damage in the large ones is found when they are read."""
    for table in ("documents", "layouts", "readers", "backlog"):
        if (verdict := journal.file.value(f"PRAGMA quick_check({table})")) != "ok":
            raise journal.file.damaged(verdict.splitlines()[-1])
    journal.last_frame()


def repair(directory: Path, *, simulated: bool, now: float) -> None:
    """The old file stays in place until the new one is whole, so a power cut loses neither."""
    aside = unused_aside(directory, "damaged", now)
    try:
        aside.mkdir()
        with (
            Journal(JournalFile(aside / REPLACEMENT, simulated=simulated, create=True)) as new,
            closing(sqlite3.connect(uri(directory / FILE_NAME), uri=True, isolation_level=None)) as old,
        ):
            carried = (rescue := _Rescue(old, new)).run()
            summary = ", ".join(f"{rows:,} {table}" for table, rows in carried.items())
            text = f"The journal was damaged and is set aside in {aside.name}. Carried over: {summary}."
            if rescue.left_behind:
                text += f" For lack of room, the oldest {rescue.left_behind:,} frames were not."
            new.record(event(now, "journal_damaged", text, "alarm", **carried))
        swap(aside)
    except (OSError, sqlite3.Error) as error:
        raise JournalError(f"{directory}: cannot set the damaged journal aside: {error}") from error
    finally:
        finish_replacement(directory)


class _Rescue:
    def __init__(self, old: sqlite3.Connection, new: Journal) -> None:
        self._old, self._new = old, new
        self._row_bytes: dict[int, int] = {}
        self._holed: set[str] = set()
        self.left_behind = 0

    def run(self) -> dict[str, int]:
        self._old.text_factory = lambda raw: raw.decode(errors="replace")
        # The first lets SQLite read a file that is cut short; the second holds other writers off.
        for statement in ("PRAGMA writable_schema = ON", "BEGIN IMMEDIATE"):
            with suppress(sqlite3.Error):
                self._old.execute(statement)
        self._copy("layouts", self._learn_layout)
        carried = {
            "documents": self._copy("documents", lambda row: _are_tables(row[2:])),
            "blocks": self._copy("blocks", self._fits_layout),
            "records": self._copy("records", lambda row: type(row[2]) is int and _are_tables(row[3:])),
            "frames": self._copy("frames", self._fits_layout),
        }
        self._copy("readers", lambda row: True)
        self._copy("backlog", lambda row: all(type(number) is int for number in row[3:]))
        if self._holed & {"readers", "backlog"}:
            # A reader whose backlog is lost reads everything again.
            for reader, stream in self._new.backlog.readers():
                self._new.backlog.dismiss(reader, stream)
            self._new.backlog.enrol(BLOCK_MAKER, "frames")
        return carried

    def _copy(self, table: str, is_sound: Callable[[Row], bool]) -> int:
        copied, file = 0, self._new.file
        width = len(file.query(f"PRAGMA table_info({table})"))
        insert = f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * width)})"
        for rows in self._newest_that_fit(table) if table == "frames" else self._readable(table):
            sound = [row[1:] for row in rows if len(row) == width + 1 and is_sound(row[1:])]
            if len(sound) < len(rows):
                self._holed.add(table)
            with file.transaction():
                copied += file.change_many(insert, sound)
        return copied

    def _newest_that_fit(self, table: str) -> Iterator[list[Row]]:
        """The readable chunks, newest first, for as long as the disk has room."""
        chunks = [(rows[0][0], len(rows)) for rows in self._readable(table)]
        while chunks and shutil.disk_usage(self._new.file.path.parent).free >= RESERVE_BYTES:
            yield self._read(table, *chunks.pop()) or []
        self.left_behind += sum(size for _, size in chunks)

    def _readable(self, table: str) -> Iterator[list[Row]]:
        """The rows in rising order, which fills the new pages, stepping over what cannot be read."""
        position, limit = -FOR_EVER_MS, CHUNK_ROWS
        while (rows := self._read(table, position, limit)) != []:
            if rows and rows[-1][0] >= position:
                yield rows
                position = rows[-1][0] + 1
                limit = min(2 * limit, CHUNK_ROWS)
            elif limit > 1:
                limit //= 2
            else:
                self._holed.add(table)
                if (beyond := self._past_hole(table, position)) is None:
                    return
                position = beyond

    def _past_hole(self, table: str, bad: int) -> int | None:
        """Probe ahead in growing strides, then close in on the first row that can be read."""

        def readable(position: int) -> bool:
            rows = self._read(table, position, 1)
            return rows is not None and all(row[0] >= position for row in rows)

        stride = 1
        while not readable(good := bad + stride):
            if good > FOR_EVER_MS:
                return None
            bad, stride = good, 2 * stride
        while good - bad > 1:
            middle = (bad + good) // 2
            bad, good = (bad, middle) if readable(middle) else (middle, good)
        return good

    def _read(self, table: str, position: int, limit: int) -> list[Row] | None:
        sql = f"SELECT rowid, * FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT ?"
        try:
            return self._old.execute(sql, (position, limit)).fetchall()
        except (sqlite3.Error, OverflowError, UnicodeDecodeError):
            return None

    def _learn_layout(self, row: Row) -> bool:
        with suppress(TypeError, ValueError):
            self._row_bytes[row[0]] = Layout.from_text(row[1]).codec.size
        return row[0] in self._row_bytes

    def _fits_layout(self, row: Row) -> bool:
        return type(row[2]) is bytes and len(row[2]) == self._row_bytes.get(row[1])


def _are_tables(texts: Row) -> bool:
    try:
        return all(isinstance(json.loads(text), dict) for text in texts)
    except (TypeError, ValueError):
        return False

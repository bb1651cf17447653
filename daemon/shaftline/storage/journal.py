"""The journal: the ship's own record of frames, blocks, records and documents.

Each thread opens its own. Commands read and write it while the daemon runs. A range of time includes its
start and not its end.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Self

from shaftline.errors import NotFoundError
from shaftline.frame import Frame
from shaftline.records import Record
from shaftline.storage import bulk_import
from shaftline.storage.backlog import BLOCK_MAKER, Backlog, Span
from shaftline.storage.columns import Columns, to_columns
from shaftline.storage.journal_file import FILE_NAME, PATIENCE_S, JournalError, JournalFile
from shaftline.storage.packing import Packed, pack, unpack
from shaftline.storage.record_rows import RecordRow, to_json
from shaftline.storage.series import PackedTables, Series
from shaftline.text import mended_json

FOR_EVER_MS = 10**17


def _bounds(start: float | None, end: float | None) -> tuple[int, int]:
    """The first and last millisecond of a range."""
    first = -FOR_EVER_MS if start is None else round(max(-FOR_EVER_MS, min(start * 1000, FOR_EVER_MS)))
    after = FOR_EVER_MS if end is None else round(max(-FOR_EVER_MS, min(end * 1000, FOR_EVER_MS)))
    return first, after - 1


class Journal:
    def __init__(self, file: JournalFile) -> None:
        self.file = file
        self.tables = PackedTables(file)
        self.backlog = Backlog(file)

    @classmethod
    def open(
        cls, directory: Path, *, simulated: bool, create: bool = False, patience_s: float = PATIENCE_S
    ) -> Self:
        path = directory / FILE_NAME
        try:
            if create:
                directory.mkdir(parents=True, exist_ok=True)
            elif not path.exists():
                raise NotFoundError(
                    f"{directory}: there is no journal here yet; run the daemon, or import some data"
                )
        except OSError as error:
            raise JournalError(f"{directory}: cannot keep a journal here: {error.strerror}") from error
        return cls(JournalFile(path, simulated=simulated, create=create, patience_s=patience_s))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.file.close()

    def transaction(self) -> AbstractContextManager[None]:
        """Groups changes atomically. The recorder waits meanwhile, so keep it short."""
        return self.file.transaction()

    # Frames

    def add_frames(self, frames: Iterable[Frame | Packed]) -> None:
        """Add live frames. Where the clock has stepped back, a frame takes the next free millisecond."""
        with self.transaction():
            for time_ms, layout, data in self.tables.to_stored(map(_packed, frames)):
                while not self.file.change(
                    "INSERT OR IGNORE INTO frames VALUES (?, ?, ?)", time_ms, layout, data
                ):
                    time_ms += 1
                self.backlog.announce("frames", time_ms, time_ms, 1)

    def import_frames(
        self, frames: Iterable[Frame], hooks: bulk_import.ImportHooks | None = None
    ) -> bulk_import.Imported:
        """Add past frames, in any order: all or none, and none whose time is there already."""
        return bulk_import.import_frames(
            self.file, self.tables, self.backlog, frames, hooks or bulk_import.ImportHooks()
        )

    def frames(self, start: float | None = None, end: float | None = None) -> Iterator[Frame]:
        return self._stream("frames", start, end)

    def frame_columns(self, start: float | None = None, end: float | None = None) -> Columns:
        return self._columns("frames", start, end)

    def frame_range(self) -> tuple[float, float] | None:
        """The times of the first and the last frame."""
        return self._range("frames")

    def frame_count(self, start: float | None = None, end: float | None = None) -> int:
        return self.backlog.count("frames", *_bounds(start, end))

    def last_frame(self) -> Frame | None:
        rows = self.tables.read("frames", *_bounds(None, None), 1, newest_first=True)
        return unpack(rows)[0] if rows else None

    def frame_quantities(
        self, start: float | None = None, end: float | None = None
    ) -> tuple[list[str], dict[str, list[str]]]:
        """The names that have a value in any frame: the ship's, and each shaft's."""
        found: dict[str | None, dict[str, None]] = {None: {}}
        for layout in self.tables.layouts("frames", *_bounds(start, end)):
            for shaft, names, _, _ in layout.sections:
                found.setdefault(shaft, {}).update(dict.fromkeys(names))
        return list(found[None]), {shaft: list(names) for shaft, names in found.items() if shaft is not None}

    # Blocks

    def put_blocks(self, blocks: Iterable[Frame | Packed]) -> None:
        """Store blocks, each in place of any that has its time."""
        with self.transaction():
            for row in self.tables.to_stored(map(_packed, blocks)):
                if self.file.query("SELECT * FROM blocks WHERE time_ms = ?", row[0]) != [row]:
                    self.file.change("INSERT OR REPLACE INTO blocks VALUES (?, ?, ?)", *row)
                    self.backlog.announce("blocks", row[0], row[0], 1)

    def blocks(self, start: float | None = None, end: float | None = None) -> Iterator[Frame]:
        return self._stream("blocks", start, end)

    def block_columns(self, start: float | None = None, end: float | None = None) -> Columns:
        return self._columns("blocks", start, end)

    def block_range(self) -> tuple[float, float] | None:
        if self.tables.last_block_ms is None:
            return self._range("blocks")
        first, last = (
            self.tables.read("blocks", *_bounds(None, None), 1, newest_first=way) for way in (False, True)
        )
        return (first[0].time_ms / 1000, last[0].time_ms / 1000) if first and last else None

    def unblocked(self) -> list[Span]:
        """The spans of frames that are in no block yet, oldest first. Retention spares them."""
        return sorted(self.backlog.spans(BLOCK_MAKER, "frames"), key=lambda span: span.first)

    def mark_blocked(self, span: Span, before: float | None = None) -> None:
        """Note that the span's frames are in blocks: all, or those before a time."""
        last = min(span.last, _bounds(None, before)[1])
        self.backlog.settle(span._replace(last=last, size=0))

    # Records

    def record(self, *records: Record | RecordRow) -> None:
        """Add records. InfluxDB keeps one row for a measurement, tags and time, so a second one moves on
        by a millisecond, unless it is the first one again."""
        with self.transaction():
            for record in records:
                self._add_record(record if isinstance(record, RecordRow) else RecordRow.of(record))

    def records(
        self,
        measurement: str,
        start: float | None = None,
        end: float | None = None,
        *,
        newest_first: bool = False,
        limit: int | None = None,
    ) -> list[Record]:
        self.file.follow_replacement()
        order = "DESC" if newest_first else "ASC"
        rows = self.file.query(
            f"""SELECT measurement, time_ms, tags, fields FROM records
            WHERE measurement = ? AND time_ms BETWEEN ? AND ? ORDER BY time_ms {order}, id {order} LIMIT ?""",
            *(measurement, *_bounds(start, end), -1 if limit is None else limit),
        )
        return [self.decode_record(RecordRow(*row)) for row in rows]

    def decode_record(self, row: RecordRow) -> Record:
        return Record(row.measurement, row.time_ms / 1000, self._decode(row.tags), self._decode(row.fields))

    def _add_record(self, row: RecordRow) -> None:
        rival = "SELECT fields FROM records WHERE measurement = ? AND time_ms = ? AND tags = ?"
        while (fields := self.file.value(rival, *row[:3])) is not None:
            if self._decode(fields) == self._decode(row.fields):
                return
            row = row._replace(time_ms=row.time_ms + 1)
        self.file.change("INSERT INTO records VALUES (NULL, ?, ?, ?, ?)", *row)
        added = self.file.value("SELECT last_insert_rowid()")
        self.backlog.announce("records", added, added, 1)

    # Documents

    def document(self, kind: str, key: str, body: dict[str, Any], records: Iterable[Record] = ()) -> None:
        """Store or replace a JSON document, in one transaction with its records."""
        with self.transaction():
            self.put_document_text(kind, key, to_json(body))
            self.record(*records)

    def put_document_text(self, kind: str, key: str, text: str) -> None:
        self.file.change("INSERT OR REPLACE INTO documents VALUES (?, ?, ?)", kind, key, text)

    def remove_document(self, kind: str, key: str) -> None:
        self.file.change("DELETE FROM documents WHERE kind = ? AND key = ?", kind, key)

    def read_document(self, kind: str, key: str) -> dict[str, Any] | None:
        self.file.follow_replacement()
        text = self.file.value("SELECT body FROM documents WHERE kind = ? AND key = ?", kind, key)
        return None if text is None else self._decode(text)

    def document_bytes(self, kind: str, key: str) -> bytes:
        """As it is stored, to tell cheaply whether it has changed. Empty if there is none."""
        sql = "SELECT CAST(body AS BLOB) FROM documents WHERE kind = ? AND key = ?"
        return self.file.value(sql, kind, key) or b""

    def read_documents(self, kind: str) -> dict[str, dict[str, Any]]:
        """All of one kind, in the order of their keys."""
        self.file.follow_replacement()
        rows = self.file.query("SELECT key, body FROM documents WHERE kind = ? ORDER BY key", kind)
        return {key: self._decode(text) for key, text in rows}

    def document_keys(self, kind: str) -> list[str]:
        self.file.follow_replacement()
        return [
            key for (key,) in self.file.query("SELECT key FROM documents WHERE kind = ? ORDER BY 1", kind)
        ]

    def _decode(self, text: str) -> dict[str, Any]:
        try:
            return dict(json.loads(mended_json(text)))
        except (TypeError, ValueError):
            raise self.file.damaged("a stored text is not JSON") from None

    def _stream(self, series: Series, start: float | None, end: float | None) -> Iterator[Frame]:
        for rows in self.tables.chunks(series, *_bounds(start, end)):
            yield from unpack(rows)

    def _columns(self, series: Series, start: float | None, end: float | None) -> Columns:
        return to_columns([row for rows in self.tables.chunks(series, *_bounds(start, end)) for row in rows])

    def _range(self, series: Series) -> tuple[float, float] | None:
        self.file.follow_replacement()
        extent = self.backlog.extent(series)
        return extent and (extent[0] / 1000, extent[1] / 1000)


def _packed(frame: Frame | Packed) -> Packed:
    return frame if isinstance(frame, Packed) else pack(frame)

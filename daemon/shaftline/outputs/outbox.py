"""One output's backlog in the journal, and the lines that it rejected."""

import logging
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from shaftline.outputs.destination import Destination
from shaftline.records import event
from shaftline.settings.storage import Output
from shaftline.storage import erasures
from shaftline.storage.backlog import Span, reader_name, streams_of
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError
from shaftline.storage.record_rows import PASSING_MEASUREMENTS, RecordRow
from shaftline.storage.timeline import present_time
from shaftline.times import iso

log = logging.getLogger(__name__)

REJECTED_FILE_BYTES = 10_000_000
REJECTED_COUNTS = "rejected_lines"

Rejection = tuple[str, list[bytes]]
"""A reason, and the lines that it was given for."""


class Batch(NamedTuple):
    lines: list[bytes]
    taken: list[Span]
    rows: int
    full: bool
    """More may be waiting."""


class Outbox:
    def __init__(self, journal: Journal, output: Output, destination: Destination) -> None:
        self._journal, self._output = journal, output
        self._reader = reader_name(output)
        self._destination = destination
        self.rejected_file = journal.file.path.parent / "rejected" / f"{quote(output.name, safe='')}.txt"

    def take(self, limit: int) -> Batch:
        """The newest rows of each stream, up to `limit`. They stay in the backlog until `settle`."""
        lines: list[bytes] = []
        taken, rows, full = [], 0, False
        self._journal.file.follow_replacement()
        for stream in streams_of(self._output):
            self._journal.backlog.enrol(self._reader, stream)
            room = limit
            for span in self._journal.backlog.spans(self._reader, stream, limit):
                keys, span_lines = self._read(span, room)
                lines += span_lines
                rows += len(keys)
                room -= max(len(keys), 1)
                cut = room == 0 and keys
                taken.append(span._replace(first=keys[0], size=len(keys)) if cut else span)
                if room == 0:
                    full = True
                    break
        return Batch(lines, taken, rows, full)

    def settle(self, batch: Batch, rejections: list[Rejection]) -> None:
        """Move the cursor past a batch that the destination has answered for, line by line."""
        if not batch.taken:
            return
        with self._journal.transaction():
            if rejections:
                self._keep(rejections)
            for span in batch.taken:
                self._journal.backlog.settle(span)

    def erase_next(self) -> bool:
        """Have the destination delete the next range that is due, and say whether there was one."""
        for key, erasure in erasures.pending_erasures(self._journal, self._reader).items():
            reason = self._destination.erase(erasure)
            with self._journal.transaction():
                self._journal.remove_document(erasures.KIND, key)
                if reason:
                    self._note_not_erased(erasure, reason)
            return True
        return False

    def waiting(self) -> tuple[int, float | None]:
        """How many rows wait, and the time of the oldest."""
        total, times_ms = 0, []
        for stream in streams_of(self._output):
            size, first = self._journal.backlog.waiting(self._reader, stream)
            total += size
            times_ms.append(
                self._journal.file.value(
                    f"SELECT time_ms FROM {stream} WHERE rowid >= ? ORDER BY rowid LIMIT 1", first
                )
            )
        return total, min((time_ms / 1000 for time_ms in times_ms if time_ms is not None), default=None)

    def rejected(self) -> int:
        counted = self._journal.read_document(REJECTED_COUNTS, self._output.name)
        return int(counted["count"]) if counted else 0

    def _note_not_erased(self, erasure: erasures.Erasure, reason: str) -> None:
        text = (
            f'Database "{self._output.name}" may still hold {erasure.stream} that the journal has moved or '
            f"removed, from {iso(erasure.first_ms / 1000)} to {iso(erasure.last_ms / 1000)}. "
            f"It would not delete them ({reason}); have its administrator do so."
        )
        log.warning("%s", text)
        self._journal.record(event(present_time(self._journal), "database", text, "warning"))

    def _read(self, span: Span, limit: int) -> tuple[list[int], list[bytes]]:
        """The keys and lines of a span's newest rows, oldest first."""
        if span.stream != "records":
            rows = self._journal.tables.read(span.stream, span.first, span.last, limit, newest_first=True)
            rows.reverse()
            return [row.time_ms for row in rows], self._destination.packed_lines(span.stream, rows)
        sql = "SELECT * FROM records WHERE id BETWEEN ? AND ? ORDER BY id DESC LIMIT ?"
        found = self._journal.file.query(sql, span.first, span.last, limit)[::-1]
        left_out = PASSING_MEASUREMENTS if self._output.send == "summary" else ()
        records = [
            self._journal.decode_record(RecordRow(*row[1:])) for row in found if row[1] not in left_out
        ]
        return [row[0] for row in found], self._destination.record_lines(records)

    def _keep(self, rejections: list[Rejection]) -> None:
        """Save rejected lines with their reasons as comments, so that the file can be posted as it is."""
        text = b"".join(
            b"\n".join([f"# {iso(time.time())} {reason}".encode(errors="replace"), *lines, b""])
            for reason, lines in rejections
        )
        try:
            _append(self.rejected_file, text)
        except OSError as error:
            raise JournalError(
                f"{self.rejected_file}: cannot keep rejected lines: {error.strerror}"
            ) from error
        count = self.rejected() + sum(len(lines) for _, lines in rejections)
        self._journal.document(REJECTED_COUNTS, self._output.name, {"count": count})


def _append(path: Path, text: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    if path.exists() and path.stat().st_size > REJECTED_FILE_BYTES:
        path.replace(path.with_suffix(".old"))
    with path.open("ab") as file:
        file.write(text)

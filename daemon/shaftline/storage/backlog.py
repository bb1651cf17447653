"""Tracks the rows of the journal that each reader has not yet read.

A reader is an output, or the maker of blocks. Its cursor is a list of spans and not one position, because
imports arrive out of time order and an output is sent the newest rows first. Spans are written in the
transaction that adds their rows, so neither can exist without the other.
"""

from typing import Literal, NamedTuple

from shaftline.settings.storage import Output
from shaftline.storage.journal_file import JournalFile

Stream = Literal["frames", "blocks", "records"]
BLOCK_MAKER = "blocks"


def reader_name(output: Output) -> str:
    return f"{output.kind}:{output.name}"


def streams_of(output: Output) -> tuple[Stream, ...]:
    if output.send == "live":
        return ()
    return ("records", "blocks", "frames") if output.send == "all" else ("records", "blocks")


class Span(NamedTuple):
    """Rows of one stream, both ends included: by time in milliseconds, or for records by id."""

    id: int
    stream: Stream
    first: int
    last: int
    size: int

    @property
    def start(self) -> float:
        return self.first / 1000

    @property
    def end(self) -> float:
        return self.last / 1000


class Backlog:
    def __init__(self, file: JournalFile) -> None:
        self._file = file

    def enrol(self, reader: str, stream: Stream) -> None:
        """Register a reader. A new one starts with the whole stream as backlog; a known one is unchanged."""
        if self._file.query("SELECT 1 FROM readers WHERE reader = ? AND stream = ?", reader, stream):
            return
        # Counting reads the whole stream, so it is done before the write lock is taken.
        size = self._file.value(f"SELECT count(*) FROM {stream}")
        with self._file.transaction():
            first_to_enrol = self._file.change("INSERT OR IGNORE INTO readers VALUES (?, ?)", reader, stream)
            if first_to_enrol and (extent := self.extent(stream)):
                self._insert(reader, stream, *extent, size)

    def dismiss(self, reader: str, stream: Stream) -> None:
        with self._file.transaction():
            for table in ("readers", "backlog"):
                self._file.change(f"DELETE FROM {table} WHERE reader = ? AND stream = ?", reader, stream)

    def readers(self) -> list[tuple[str, Stream]]:
        return self._file.query("SELECT reader, stream FROM readers")

    def extent(self, stream: Stream) -> tuple[int, int] | None:
        first, last = (self._file.value(f"SELECT {end}(rowid) FROM {stream}") for end in ("min", "max"))
        return None if first is None else (first, last)

    def announce(self, stream: Stream, first: int, last: int, size: int) -> None:
        """Add newly written rows to the backlog of every reader of their stream."""
        previous = self._file.value(f"SELECT max(rowid) FROM {stream} WHERE rowid < ?", first)
        for (reader,) in self._file.query("SELECT reader FROM readers WHERE stream = ?", stream):
            extended = self._file.change(
                """UPDATE backlog SET last = ?, size = size + ?
                WHERE id = (SELECT id FROM backlog WHERE reader = ? AND stream = ? AND last = ?)""",
                *(last, size, reader, stream, previous),
            )
            if not extended:
                self._insert(reader, stream, first, last, size)

    def announce_again(self, stream: Stream, first: int, last: int) -> None:
        """After rows in a range were moved or deleted: every reader gets those that are there now, once."""
        overlapping = (
            "SELECT id, reader, first, last FROM backlog WHERE stream = ? AND last >= ? AND first <= ?"
        )
        for number, reader, its_first, its_last in self._file.query(overlapping, stream, first, last):
            # The parts get new ids, so that an acknowledgement of the old rows covers none of the new.
            self._file.change("DELETE FROM backlog WHERE id = ?", number)
            self._insert_rows(reader, stream, its_first, first - 1)
            self._insert_rows(reader, stream, last + 1, its_last)
        for (reader,) in self._file.query("SELECT reader FROM readers WHERE stream = ?", stream):
            self._insert_rows(reader, stream, first, last)

    def spans(self, reader: str, stream: Stream, limit: int = -1) -> list[Span]:
        """Newest first."""
        self._file.follow_replacement()
        rows = self._file.query(
            """SELECT id, stream, first, last, size FROM backlog
            WHERE reader = ? AND stream = ? ORDER BY last DESC LIMIT ?""",
            *(reader, stream, limit),
        )
        return [Span(*row) for row in rows]

    def waiting(self, reader: str, stream: Stream) -> tuple[int, int | None]:
        """How many rows wait, and the first of them."""
        sql = "SELECT total(size), min(first) FROM backlog WHERE reader = ? AND stream = ?"
        size, first = self._file.query(sql, reader, stream)[0]
        return int(size), first

    def settle(self, taken: Span) -> None:
        """Remove a span, or a part of it, from the backlog. `taken` is the span as it was when read.

        The span may have grown since, but only past its end. What is left below gets a new id, so the end
        under one id never moves back, and a late acknowledgement cannot cover rows that came after it.
        """
        with self._file.transaction():
            found = self._file.query("SELECT reader, first, last, size FROM backlog WHERE id = ?", taken.id)
            if not found or taken.last < found[0][1]:
                return
            reader, first, last, size = found[0]
            left = size - taken.size
            if first < taken.first:
                above = self.count(taken.stream, taken.last + 1, last)
                self._insert(reader, taken.stream, first, taken.first - 1, left - above)
                left = above
            if taken.last < last:
                following = f"SELECT min(rowid) FROM {taken.stream} WHERE rowid BETWEEN ? AND ?"
                if (first := self._file.value(following, taken.last + 1, last)) is not None:
                    sql = "UPDATE backlog SET first = ?, size = ? WHERE id = ?"
                    self._file.change(sql, first, max(left, 1), taken.id)
                    return
            self._file.change("DELETE FROM backlog WHERE id = ?", taken.id)

    def count(self, stream: Stream, first: int, last: int) -> int:
        return int(
            self._file.value(f"SELECT count(*) FROM {stream} WHERE rowid BETWEEN ? AND ?", first, last)
        )

    def _insert_rows(self, reader: str, stream: Stream, first: int, last: int) -> None:
        sql = f"SELECT min(rowid), max(rowid), count(*) FROM {stream} WHERE rowid BETWEEN ? AND ?"
        first, last, size = self._file.query(sql, first, last)[0]
        if size:
            self._insert(reader, stream, first, last, size)

    def _insert(self, reader: str, stream: Stream, first: int, last: int, size: int) -> None:
        self._file.change(
            "INSERT INTO backlog VALUES (NULL, ?, ?, ?, ?, ?)", reader, stream, first, last, max(size, 1)
        )

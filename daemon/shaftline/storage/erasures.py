"""Ranges of time that each output must delete, because the journal has moved or removed its rows there."""

from collections.abc import Sequence
from typing import NamedTuple

from shaftline.storage.backlog import BLOCK_MAKER, Stream
from shaftline.storage.journal import Journal

KIND = "erasure"


class Erasure(NamedTuple):
    stream: Stream
    first_ms: int
    last_ms: int
    """Both ends are included."""
    measurements: Sequence[str] = ()
    """Which records. Frames and blocks have none."""


def erase(
    journal: Journal, stream: Stream, first_ms: int, last_ms: int, measurements: Sequence[str] = ()
) -> None:
    """Have every output delete a range, and then get again whatever the journal holds there.

    Call it in the transaction that changed the rows, after the change.
    """
    erasure = Erasure(stream, first_ms, last_ms, list(measurements))
    with journal.transaction():
        for reader, its_stream in journal.backlog.readers():
            if its_stream == stream and reader != BLOCK_MAKER:
                numbers = (int(key.rpartition("/")[2]) for key in pending_erasures(journal, reader))
                journal.document(KIND, f"{reader}/{max(numbers, default=0) + 1:08}", erasure._asdict())
        if stream != "records":
            journal.backlog.announce_again(stream, first_ms, last_ms)
        for measurement in measurements:
            kept = "SELECT id FROM records WHERE measurement = ? AND time_ms BETWEEN ? AND ? ORDER BY id"
            for (number,) in journal.file.query(kept, measurement, first_ms, last_ms):
                journal.backlog.announce("records", number, number, 1)


def pending_erasures(journal: Journal, reader: str) -> dict[str, Erasure]:
    """By key, oldest first."""
    stored = journal.read_documents(KIND).items()
    return {key: Erasure(**body) for key, body in stored if key.rpartition("/")[0] == reader}

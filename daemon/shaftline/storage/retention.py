"""Deletes old frames and records: by their age, and to keep the journal under its size cap."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from shaftline.records import Outlet, event
from shaftline.settings.storage import Output, Storage
from shaftline.storage.backlog import BLOCK_MAKER, Span, reader_name, streams_of
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.packing import milliseconds
from shaftline.storage.record_rows import PASSING_MEASUREMENTS

KEPT_FRAMES = "kept_frames"
PASSING_DAYS = 7
DAY_MS = 86_400_000
STEP_ROWS = 2000
"""Dropped in one transaction."""
STEP_PAUSE_S = 0.005
"""Lets the recorder in between two steps."""


class Retained(NamedTuple):
    expired: int
    """Frames dropped for their age."""
    forced: int
    """Frames dropped early, for the size cap."""
    unsent: int
    """Those of `forced` that a database will now never get."""
    alarm: str | None


def keep_frames(outlet: Outlet, key: str, start: float, end: float) -> None:
    """Keep the frames from `start` to `end`, both included, for ever. The same key again replaces them."""
    outlet.document(KEPT_FRAMES, key, {"start": start, "end": end})


def apply_retention(
    journal: Journal,
    storage: Storage,
    outputs: Sequence[Output],
    now: float,
    stop: threading.Event | None = None,
) -> Retained:
    """Drop what has expired, then what the size cap demands. Safe while the daemon records.

    After `stop` the rest is left for the next time.
    """
    stop = stop or threading.Event()
    _update_readers(journal, outputs)
    readers = [reader_name(output) for output in outputs if output.send == "all"]
    now_ms = milliseconds(now)
    cutoff = _cutoff(journal, "frames WHERE true", now_ms, storage.keep_days)
    expired = sum(_drop_frames(journal, cutoff, readers, stop))
    _drop_passing_records(journal, now_ms, storage.keep_days, readers, stop)
    retained = Retained(expired, 0, 0, None)
    if storage.max_size_mb:
        retained = _enforce_cap(journal, storage.max_size_mb, readers, now_ms, stop)._replace(expired=expired)
    if retained.alarm:
        journal.record(event(now, "journal_cap", retained.alarm, "alarm", frames=retained.unsent))
    while journal.file.value("PRAGMA freelist_count") and journal.file.value("PRAGMA auto_vacuum"):
        if stop.wait(STEP_PAUSE_S):
            break
        journal.file.shrink(pages=1000)
    return retained


def _update_readers(journal: Journal, outputs: Sequence[Output]) -> None:
    """Register the configured outputs, even before their first contact, and forget removed ones."""
    wanted = {(reader_name(output), stream) for output in outputs for stream in streams_of(output)}
    for reader, stream in wanted:
        journal.backlog.enrol(reader, stream)
    for reader, stream in journal.backlog.readers():
        if reader != BLOCK_MAKER and (reader, stream) not in wanted:
            journal.backlog.dismiss(reader, stream)


def _cutoff(journal: Journal, rows: str, now_ms: int, days: float) -> int:
    """Rows before this time are `days` old by the clock, and that many later days hold rows too.

    By the clock alone, one that jumped years ahead would expire everything.
    """
    latest = f"SELECT max(time_ms) FROM {rows} AND time_ms < ?"
    edge = now_ms + 1
    for _ in range(int(days)):
        if (found := journal.file.value(latest, edge)) is None:
            return -FOR_EVER_MS
        edge = found - found % DAY_MS
    return min(edge, now_ms - round(days * DAY_MS))


def _drop_frames(
    journal: Journal,
    cutoff: int,
    readers: list[str],
    stop: threading.Event,
    before_drop: Callable[[int, int], None] | None = None,
) -> Iterator[int]:
    """Oldest first, a step at a time. Spares a trial's frames, and those that blocks or `readers` lack."""
    position = -FOR_EVER_MS
    while not stop.wait(STEP_PAUSE_S):
        with journal.transaction():
            # Read again for each step: an import may have added old frames since the last.
            if not (step := _next_step(journal, position, cutoff, _spared(journal, readers))):
                return
            if before_drop:
                before_drop(*step)
            dropped = journal.file.change("DELETE FROM frames WHERE time_ms BETWEEN ? AND ?", *step)
        yield dropped
        position = step[1] + 1


def _spared(journal: Journal, readers: list[str]) -> list[tuple[int, int]]:
    kept = journal.read_documents(KEPT_FRAMES).values()
    spans = [span for reader in (BLOCK_MAKER, *readers) for span in journal.backlog.spans(reader, "frames")]
    return sorted(
        [(milliseconds(keep["start"]), milliseconds(keep["end"])) for keep in kept]
        + [(span.first, span.last) for span in spans]
    )


def _next_step(
    journal: Journal, position: int, cutoff: int, spared: list[tuple[int, int]]
) -> tuple[int, int] | None:
    """The first and last time of the next frames that lie between spared ranges."""
    for first, last in (*spared, (cutoff, FOR_EVER_MS)):
        step = journal.file.query(
            """SELECT min(time_ms), max(time_ms)
            FROM (SELECT time_ms FROM frames WHERE time_ms >= ? AND time_ms < ? ORDER BY time_ms LIMIT ?)""",
            *(position, min(first, cutoff), STEP_ROWS),
        )[0]
        if step[0] is not None:
            return step[0], step[1]
        position = max(position, last + 1)
    return None


def _drop_passing_records(
    journal: Journal, now_ms: int, keep_days: float, readers: list[str], stop: threading.Event
) -> None:
    """After a week; or, while a database lacks them, after as long as frames are kept."""
    firsts = [journal.backlog.waiting(reader, "records")[1] for reader in readers]
    unsent_from = min((first for first in firsts if first is not None), default=FOR_EVER_MS)
    for measurement in PASSING_MEASUREMENTS:
        rows = f"records WHERE measurement = '{measurement}'"
        for days, below_id in ((PASSING_DAYS, unsent_from), (max(keep_days, PASSING_DAYS), FOR_EVER_MS)):
            cutoff = _cutoff(journal, rows, now_ms, days)
            sql = (
                f"DELETE FROM records WHERE id IN (SELECT id FROM {rows} AND time_ms < ? AND id < ? LIMIT ?)"
            )
            while journal.file.change(sql, cutoff, below_id, STEP_ROWS):
                if stop.wait(STEP_PAUSE_S):
                    return


def _enforce_cap(
    journal: Journal, cap_mb: float, readers: list[str], now_ms: int, stop: threading.Event
) -> Retained:
    forced = 0
    unsent = dict.fromkeys(readers, 0)

    def give_up(first: int, last: int) -> None:
        for reader in readers:
            for span in journal.backlog.spans(reader, "frames"):
                unsent[reader] += _strike_off(journal, span, first, last)

    def over_cap() -> bool:
        return journal.file.used_bytes() > cap_mb * 1e6

    # First what every database has, but for the last day, which the console shows.
    for steps in (
        _drop_frames(journal, now_ms - DAY_MS, readers, stop),
        _drop_frames(journal, FOR_EVER_MS, [], stop, give_up),
    ):
        while over_cap() and (dropped := next(steps, 0)):
            forced += dropped
    lost = max(unsent.values(), default=0)
    troubles = [f"{lost:,} frames were dropped before every database had them"] if lost else []
    if over_cap() and not stop.is_set():
        troubles.append("what is left cannot be dropped")
    alarm = f"The journal reached its cap of {cap_mb:g} MB: {', and '.join(troubles)}. Raise max_size_mb."
    return Retained(0, forced, lost, alarm if troubles else None)


def _strike_off(journal: Journal, span: Span, first: int, last: int) -> int:
    """Take frames that are about to go out of a span, and count them."""
    first, last = max(first, span.first), min(last, span.last)
    size = journal.backlog.count("frames", first, last)
    if size:
        journal.backlog.settle(span._replace(first=first, last=last, size=size))
    return size

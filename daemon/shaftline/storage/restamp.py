"""Gives frames, blocks, records and documents another time, in the journal and in each database."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from pydantic import JsonValue

from shaftline.storage.erasures import erase
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.packing import milliseconds
from shaftline.storage.record_rows import RecordRow, to_json
from shaftline.times import duration, iso, parse_time

RESTAMPINGS = ("time", "restampings")
CLOSED_DAY = ("monitoring", "closed-day")
BLOCK_MS, DAY_MS = 600_000, 86_400_000
PARKED_MS = 10**14
"""Frames wait beyond every real time while they move, so that ranges may overlap or swap."""
STEP_ROWS = 10_000

_TIMES_IN = {
    "trial": {"started_at", "ended_at", "start", "end", "time"},
    "alarm": {"began_at", "cleared_at", "acknowledged_at"},
    "kept_frames": {"start", "end"},
    "taken_saving": {"start"},
}
"""The names under which each kind of document holds times that a clock gave. Other kinds have `time`."""
_NOT_STAMPED = ("settings", "time", "erasure")
_BY_DAY = ("daily_report", "service_trend")
"""Results that the noon job publishes again for every day. Other `service_` results are as of one noon."""

NewTime = Callable[[float], float]


class Move(NamedTuple):
    """All that is stamped from `first` to `last`, both included, is to be `by_s` later."""

    first: float
    last: float
    by_s: float
    frames_ms: Sequence[int] | None = None
    """Only these frames, where two clocks have stamped the same times."""
    record_ids: tuple[int, int] = (0, FOR_EVER_MS)
    """Likewise, only the records with ids in this range."""
    spared_ms: Sequence[int] = ()
    """Frames in the range that no clock stamped: they were imported."""

    @property
    def told(self) -> str:
        return (
            f"What was recorded from {iso(round(self.first))} to {iso(round(self.last))} had a wrong time, "
            f"and is moved {duration(abs(self.by_s))} {'later' if self.by_s > 0 else 'earlier'}"
        )

    def holds(self, time: float) -> bool:
        return milliseconds(self.first) <= milliseconds(time) <= milliseconds(self.last)


def moved_time(moves: Sequence[Move], time: float) -> float:
    return next((round(time + move.by_s, 3) for move in moves if move.holds(time)), time)


def restamped(kind: str, body: JsonValue, new_time: NewTime) -> JsonValue:
    """A document of this kind, with its times changed."""
    if isinstance(body, list):
        return [restamped(kind, item, new_time) for item in body]
    if not isinstance(body, dict):
        return body
    names = _TIMES_IN.get(kind, {"time"})
    return {
        name: new_time(value)
        if name in names and isinstance(value, float | int)
        else restamped(kind, value, new_time)
        for name, value in body.items()
    }


def restampings(journal: Journal) -> int:
    """How often times have been changed. Results worked out across a change are void."""
    return int((journal.read_document(*RESTAMPINGS) or {}).get("count", 0))


def restamp(
    journal: Journal,
    moves: Sequence[Move],
    now: float,
    new_time_in: Callable[[str, str], NewTime] | None = None,
) -> None:
    """Make all the moves at once, or none. Blocks and daily results are dropped, to be made again.

    `new_time_in` takes a document's kind and key. By default a time moves with the range that holds it.
    """
    new_time_in = new_time_in or (lambda kind, key: partial(moved_time, moves))
    with journal.transaction():
        _move_blocks(journal, moves)
        for move in moves:
            _drop_results(journal, move.first, move.last, now)
        _move_frames(journal, moves)
        _move_records(journal, moves, new_time_in)
        _move_documents(journal, new_time_in)


def _drop_results(journal: Journal, first: float, last: float, now: float) -> None:
    """Delete what the noon job made of the frames in a range, and have it publish again."""
    # A clock that was ahead has also closed days that are not over yet.
    from_ms = milliseconds(min(first, now))
    for name in filter(_is_result, _measurements(journal)):
        # A day's results bear the noon that ends it.
        last_ms = milliseconds(last) + 2 * DAY_MS * (name in _BY_DAY)
        rows = "records WHERE measurement = ? AND time_ms BETWEEN ? AND ?"
        if name == "daily_report":
            for (day,) in journal.file.query(f"SELECT tags FROM {rows}", name, from_ms, last_ms):
                _remove_report_files(journal, day)
        if journal.file.change(f"DELETE FROM {rows}", name, from_ms, last_ms):
            erase(journal, "records", from_ms, last_ms, [name])
    journal.remove_document(*CLOSED_DAY)
    journal.document(*RESTAMPINGS, {"count": restampings(journal) + 1})


def _remove_report_files(journal: Journal, tags: str) -> None:
    day = json.loads(tags).get("day")
    for form in ("html", "csv"):
        with suppress(OSError):
            (journal.file.path.parent / "reports" / f"daily-{day}.{form}").unlink()


def _is_result(measurement: str) -> bool:
    return measurement in _BY_DAY or measurement.startswith(("service_", "carbon_"))


def _measurements(journal: Journal) -> list[str]:
    names, following = [""], "SELECT min(measurement) FROM records WHERE measurement > ?"
    while name := journal.file.value(following, names[-1]):
        names.append(name)
    return names[1:]


def _move_blocks(journal: Journal, moves: Sequence[Move]) -> None:
    """Blocks are dropped, to be made again. One whose frames have expired moves by whole blocks instead."""
    file, outlived, emptied = journal.file, [], []
    for move in moves:
        first_ms, last_ms = milliseconds(move.first) // BLOCK_MS * BLOCK_MS, milliseconds(move.last)
        # The blocks of imported reports lie off the ten minutes.
        touched = f"blocks WHERE time_ms BETWEEN {first_ms} AND {last_ms} AND time_ms % {BLOCK_MS} = 0"
        frames = (
            f"SELECT 1 FROM frames WHERE time_ms BETWEEN blocks.time_ms AND blocks.time_ms + {BLOCK_MS - 1}"
        )
        dropped = file.change(f"DELETE FROM {touched} AND EXISTS ({frames})")
        by_ms = round(milliseconds(move.by_s) / BLOCK_MS) * BLOCK_MS
        if by_ms and move.frames_ms is None and not move.spared_ms:
            outlived += [
                (time_ms + by_ms, *rest) for time_ms, *rest in file.query(f"SELECT * FROM {touched}")
            ]
            dropped += file.change(f"DELETE FROM {touched}")
        if dropped:
            emptied.append((first_ms, last_ms))
        journal.backlog.announce_again("frames", first_ms, last_ms // BLOCK_MS * BLOCK_MS + BLOCK_MS - 1)
    for first_ms, last_ms in emptied:
        erase(journal, "blocks", first_ms, last_ms)
    for row in outlived:
        if file.change("INSERT OR IGNORE INTO blocks VALUES (?, ?, ?)", *row):
            journal.backlog.announce("blocks", row[0], row[0], 1)


def _move_frames(journal: Journal, moves: Sequence[Move]) -> None:
    file, parked = journal.file, []
    for number, move in enumerate(moves, 1):
        aside_ms = number * PARKED_MS
        sql = "UPDATE frames SET time_ms = ? WHERE time_ms = ?"
        if move.frames_ms is None:
            _shift(journal, milliseconds(move.first), milliseconds(move.last), aside_ms)
            file.change_many(sql, ((time_ms, time_ms + aside_ms) for time_ms in move.spared_ms))
        else:
            file.change_many(sql, ((time_ms + aside_ms, time_ms) for time_ms in move.frames_ms))
        extent = "SELECT min(time_ms), max(time_ms) FROM frames WHERE time_ms > ?"
        first_ms, last_ms = file.query(extent, aside_ms - PARKED_MS // 2)[0]
        if first_ms is not None:
            parked.append((first_ms - aside_ms, last_ms - aside_ms, aside_ms, milliseconds(move.by_s)))
    arrived = []
    for first_ms, last_ms, aside_ms, by_ms in parked:
        # A frame whose new time is taken, as by an imported one, gets the next free millisecond.
        late_ms = 0
        while _shift(journal, first_ms + aside_ms, last_ms + aside_ms, by_ms + late_ms - aside_ms):
            late_ms += 1
        arrived.append((first_ms + by_ms, last_ms + by_ms + late_ms))
    for first_ms, last_ms, _, _ in parked:
        erase(journal, "frames", first_ms, last_ms)
    for first_ms, last_ms in arrived:
        journal.backlog.announce_again("frames", first_ms, last_ms)


def _shift(journal: Journal, first_ms: int, last_ms: int, by_ms: int) -> int:
    """Move frames out of a range, in steps to bound SQLite's memory. Returns how many found no room."""
    position = first_ms
    step = """SELECT max(time_ms)
        FROM (SELECT time_ms FROM frames WHERE time_ms BETWEEN ? AND ? ORDER BY 1 LIMIT ?)"""
    while (until := journal.file.value(step, position, last_ms, STEP_ROWS)) is not None:
        sql = "UPDATE OR IGNORE frames SET time_ms = time_ms + ? WHERE time_ms BETWEEN ? AND ?"
        journal.file.change(sql, by_ms, position, until)
        position = until + 1
    return journal.backlog.count("frames", first_ms, last_ms)


def _move_records(
    journal: Journal, moves: Sequence[Move], new_time_in: Callable[[str, str], NewTime]
) -> None:
    """Each is stored anew, so that every database gets it again."""
    names = [name for name in _measurements(journal) if not _is_result(name)]
    rows = "records WHERE measurement = ? AND time_ms BETWEEN ? AND ? AND "
    # A trial's results are stored long after the times that they bear, and move as the trial's do.
    rows += "(id BETWEEN ? AND ? OR json_extract(tags, '$.trial') NOT NULL)"
    moved, emptied = [], []
    for move in moves:
        first_ms, last_ms, held = milliseconds(move.first), milliseconds(move.last), []
        for name in names:
            chosen = (name, first_ms, last_ms, *move.record_ids)
            if found := journal.file.query(f"SELECT * FROM {rows}", *chosen):
                journal.file.change(f"DELETE FROM {rows}", *chosen)
                held.append(name)
            for number, _, time_ms, tags, fields in found:
                trial, time = json.loads(tags).get("trial"), time_ms / 1000
                time = new_time_in("trial", trial)(time) if trial else time + move.by_s
                moved.append((number, RecordRow(name, milliseconds(time), tags, fields)))
        if held:
            emptied.append((first_ms, last_ms, held))
    for first_ms, last_ms, held in emptied:
        erase(journal, "records", first_ms, last_ms, held)
    journal.record(*(row for _, row in sorted(moved)))


def _move_documents(journal: Journal, new_time_in: Callable[[str, str], NewTime]) -> None:
    changed = []
    for (kind,) in journal.file.query("SELECT DISTINCT kind FROM documents"):
        for key in journal.document_keys(kind) if kind not in _NOT_STAMPED else ():
            old, new_time = journal.read_document(kind, key), new_time_in(kind, key)
            new = restamped(kind, old, new_time)
            if (new_key := _key(kind, key, new, new_time)) != key or new != old:
                journal.remove_document(kind, key)
                changed.append((kind, new_key, to_json(new)))
    for document in changed:
        journal.put_document_text(*document)


def _key(kind: str, key: str, new: JsonValue, new_time: NewTime) -> str:
    """Two kinds have a time in their key. Trials and calibrations keep the names that people know."""
    if kind == "alarm" and isinstance(new, dict):
        return f"{key.partition('/')[0]}/{new['began_at']:.0f}"
    return iso(new_time(parse_time(key))) if kind == "speed_change" else key

"""Takes an import back: its frames, their blocks, the results made of them, and the databases' copies."""

from collections.abc import Iterator

import numpy as np

from shaftline.history.averaging import BLOCK_S
from shaftline.history.blocks import CONTEXT, update_blocks
from shaftline.history.import_log import (
    Times,
    forget_times,
    list_imports,
    read_times,
    save_import,
    standing_import,
)
from shaftline.history.periods import LONGEST_REPORT_S, is_report
from shaftline.history.ship_time import DAY_S
from shaftline.history.validity import column
from shaftline.history.weights import frame_seconds
from shaftline.performance.store import forget_model
from shaftline.records import event
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.backlog import BLOCK_MAKER
from shaftline.storage.erasures import erase
from shaftline.storage.journal import Journal
from shaftline.storage.restamp import CLOSED_DAY
from shaftline.storage.timeline import present_time

BLOCK_MS = 1000 * BLOCK_S
DAILY_RESULTS = ("daily_report", "service_trend")
"""Records with a row for each day. The daemon publishes them again from what is left."""


class UndoneImport(Result):
    """What undoing an import removed."""

    number: int
    frames: int
    """Fewer than it added, where the journal had dropped some for their age."""
    blocks: int
    """Those that other frames share are made again."""
    notes: list[str]


def undo_import(journal: Journal, settings: Settings, number: int) -> UndoneImport:
    with journal.transaction():
        undone = remove_import(journal, settings, number)
    update_blocks(journal, settings)
    return undone


def remove_import(
    journal: Journal, settings: Settings, number: int, successor: int | None = None
) -> UndoneImport:
    """The caller holds a transaction, and updates the blocks after it."""
    entry, now = standing_import(journal, number), present_time(journal)
    lone_s = 1 / settings.acquisition.frame_hz
    chunks = list(_own_times(journal, number, entry.start, entry.end))
    doomed = {
        key: is_whole for times in chunks for key, is_whole in _blocks_of(journal, times, lone_s, chunks)
    }
    keys = sorted(key for key, is_whole in doomed.items() if is_whole)
    frames = sum(_delete(journal, "frames", times.tolist()) for times in chunks)
    blocks = _delete(journal, "blocks", keys)

    # Other frames in the first and the last block must make those blocks again.
    first_ms, last_ms = round(entry.start * 1000) // BLOCK_MS * BLOCK_MS, round(entry.end * 1000)
    erase(journal, "frames", first_ms, max([last_ms, *keys]) + BLOCK_MS - 1)
    if keys:
        erase(journal, "blocks", keys[0], keys[-1])
    for side, limit in (("<", first_ms), (">", last_ms)):
        nearest = f"SELECT {'max' if side == '<' else 'min'}(time_ms) FROM frames WHERE time_ms {side} ?"
        if (neighbour := journal.file.value(nearest, limit)) is not None:
            journal.backlog.announce_again("frames", neighbour, neighbour)
    _withdraw_results(
        journal, first_ms - 1000 * (LONGEST_REPORT_S if entry.reports else DAY_S), last_ms + 2000 * DAY_S
    )

    forget_times(journal, number)
    save_import(journal, entry.model_copy(update={"undone_at": now, "replaced_by": successor}))
    journal.record(event(now, "import", f"Import {number} was undone: {', '.join(entry.files[:3])}"))
    notes = []
    if kept := len(doomed) - len(keys):
        notes.append(f"Blocks that stay, as they also hold frames that the journal no longer has: {kept:,}.")
    if any(reader != BLOCK_MAKER for reader, _ in journal.backlog.readers()):
        notes.append(
            "The daemon deletes the databases' copies when it next reaches them. Where a server cannot "
            "delete, the rows stay, and a warning among the events gives their period."
        )
    return UndoneImport(number=number, frames=frames, blocks=blocks, notes=notes)


def _own_times(journal: Journal, number: int, start: float, end: float) -> Iterator[Times]:
    """The import's times, without those that a later one filled again after the frames had expired."""
    later = [
        each.number
        for each in list_imports(journal).imports
        if each.number > number and each.undone_at is None and each.start <= end and each.end >= start
    ]
    for times in read_times(journal, number):
        for others in (others for other in later for others in read_times(journal, other)):
            times = np.setdiff1d(times, others, assume_unique=True)
        if len(times):
            yield times


def _blocks_of(
    journal: Journal, times: Times, lone_s: float, chunks: list[Times]
) -> Iterator[tuple[int, bool]]:
    """The key of each block that these frames are in, and whether it can be made again without them."""
    first, last = int(times[0]), int(times[-1])
    stored = journal.block_columns(first / 1000 - BLOCK_S, last / 1000 + 2 * 3600)
    keys, reports = np.rint(stored.time * 1000).astype(np.int64), is_report(stored)
    yield from ((key, True) for key in np.intersect1d(keys[reports], times - 1).tolist())

    low, high = first - 12 * BLOCK_MS, last + 12 * BLOCK_MS
    present = journal.file.query(
        """SELECT time_ms FROM frames WHERE time_ms BETWEEN ?1 AND ?2
        UNION ALL SELECT * FROM (SELECT time_ms FROM frames WHERE time_ms < ?1 ORDER BY 1 DESC LIMIT ?3)
        UNION ALL SELECT * FROM (SELECT time_ms FROM frames WHERE time_ms > ?2 ORDER BY 1 LIMIT ?3)""",
        *(low, high, CONTEXT),
    )
    near = [own[(own >= low) & (own <= high)] for own in chunks]
    every = np.unique(np.concatenate([np.array(present, np.int64).ravel(), *near]))
    if not len(every := np.setdiff1d(every, keys[reports] + 1, assume_unique=True)):
        return
    ends = every + np.rint(1000 * frame_seconds(every / 1000, lone_s)).astype(np.int64)

    def count(chosen: slice | np.ndarray) -> Times:
        """How many of the chosen frames reach into each block."""
        begun = np.searchsorted(every[chosen], keys + BLOCK_MS)
        return np.asarray(begun - np.searchsorted(np.sort(ends[chosen]), keys, side="right"))

    touched = ~reports & (count(np.isin(every, times)) > 0)
    # One frame of slack: how far a slow frame reaches depends on neighbours that may have expired.
    is_whole = ~(column(stored, "frames") > count(slice(None)) + 1)
    yield from zip(keys[touched].tolist(), is_whole[touched].tolist(), strict=True)


def _delete(journal: Journal, table: str, keys: list[int]) -> int:
    return journal.file.change_many(f"DELETE FROM {table} WHERE time_ms = ?", [(key,) for key in keys])


def _withdraw_results(journal: Journal, first_ms: int, last_ms: int) -> None:
    for measurement in DAILY_RESULTS:
        sql = "DELETE FROM records WHERE measurement = ? AND time_ms BETWEEN ? AND ?"
        if journal.file.change(sql, measurement, first_ms, last_ms):
            erase(journal, "records", first_ms, last_ms, [measurement])
    journal.remove_document(*CLOSED_DAY)
    forget_model(journal)

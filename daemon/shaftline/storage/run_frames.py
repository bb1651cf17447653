"""Finds which run made each frame, also where two clocks stamped the same times.

A frame whose time was taken got the next free millisecond. So each tick holds one frame for every run that
passed it, in the order of the runs.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.packing import milliseconds
from shaftline.storage.restamp import BLOCK_MS
from shaftline.storage.runs import RunPart

LEAD_S = 2
"""A run's first frame may be this much older than the event of its start."""
SILENCE_S = 30
"""A run that makes no frame for this long after its last sign of life has ended."""
READ_ROWS = 100_000


def share_out_frames(journal: Journal, parts: Sequence[RunPart], imported_ms: NDArray[np.int64]) -> None:
    """Give each part its frames, and its true end. `parts` are in the order in which they were recorded."""
    times = _frame_times(journal)
    times = times[~np.isin(times, imported_ms)]
    firsts = np.flatnonzero(np.diff(times, prepend=-FOR_EVER_MS) > 1)
    ticks_ms, depths = times[firsts], np.diff(firsts, append=len(times))

    begins = np.array([part.start - LEAD_S * (not part.after_step) for part in parts])
    ends = np.array([part.end for part in parts])
    open_ended = np.array([part.open_ended for part in parts], bool)
    starts = np.array([part.start for part in parts]) - 0.0005  # A frame at the very start is after it.
    seen = starts.copy()
    # Between two of these edges, the same parts share every tick.
    changes = np.flatnonzero((np.diff(depths) != 0) | (np.diff(ticks_ms) > 1000 * SILENCE_S)) + 1
    borders = np.searchsorted(ticks_ms, 1000 * np.concatenate([begins, starts, ends]), side="right")
    for first, after in pairwise(np.unique([0, *changes, *borders, len(ticks_ms)]).tolist()):
        tick_ms, depth = int(ticks_ms[first]), int(depths[first])
        begun = begins < tick_ms / 1000
        certain = begun & (tick_ms / 1000 <= ends)
        alive = begun & (tick_ms / 1000 - seen <= SILENCE_S)
        rivals = np.flatnonzero(certain | (alive & open_ended)).tolist()
        if len(rivals) > depth:
            unlike = _unlikeness(journal, [parts[index] for index in rivals], tick_ms, depth)
            # First a run that has just started, then one that made the last frames.
            unlikely = ~alive | (tick_ms / 1000 < starts)
            ranks = [
                (unlikely[index], bool(parts[index].frames_ms), not certain[index], -seen[index], own)
                for index, own in zip(rivals, unlike, strict=True)
            ]
            rivals = sorted(index for _, index in sorted(zip(ranks, rivals, strict=True))[:depth])
        for late_ms, index in enumerate(rivals, depth - len(rivals)):
            parts[index].frames_ms.append(ticks_ms[first:after] + late_ms)
            seen[index] = ticks_ms[after - 1] / 1000

    starts = np.sort([*starts, np.inf])
    for part in filter(lambda part: part.open_ended, parts):
        if part.frames_ms:
            part.end = max(part.end, int(part.frames_ms[-1][-1]) / 1000)
        else:
            _follow_blocks(journal, part, starts[np.searchsorted(starts, part.start)])


def _frame_times(journal: Journal) -> NDArray[np.int64]:
    chunks, position = [np.empty(0, np.int64)], -FOR_EVER_MS
    sql = "SELECT time_ms FROM frames WHERE time_ms > ? ORDER BY 1 LIMIT ?"
    while rows := journal.file.query(sql, position, READ_ROWS):
        chunks.append(np.array(rows, np.int64).ravel())
        position = rows[-1][0]
    return np.concatenate(chunks)


def _unlikeness(journal: Journal, parts: Sequence[RunPart], tick_ms: int, depth: int) -> list[float]:
    """How badly a tick's frames go on from each part's last. Position, rpm and the rest change slowly."""

    def values(time_ms: int) -> dict[str, float]:
        return next(journal.frames(time_ms / 1000, (time_ms + 1) / 1000)).plant()

    present = [values(tick_ms + late_ms) for late_ms in range(depth)]
    lasts = [values(int(part.frames_ms[-1][-1])) if part.frames_ms else {} for part in parts]
    scores = np.zeros(len(parts))
    for name in set.intersection(*(set(each) for each in (*present, *filter(None, lasts)))):
        jumps = [min(abs(each[name] - last[name]) for each in present) if last else 0 for last in lasts]
        scores += np.array(jumps) / (sum(jumps) or 1)
    return [float(score) for score in scores]


def _follow_blocks(journal: Journal, part: RunPart, next_start: float) -> None:
    """Its frames have expired, and it lasted for as long as its blocks follow each other."""
    block_ms = (milliseconds(part.end) // BLOCK_MS + 1) * BLOCK_MS
    stored = "SELECT 1 FROM blocks WHERE time_ms = ?"
    while block_ms + BLOCK_MS <= 1000 * next_start and journal.file.value(stored, block_ms):
        part.end, block_ms = block_ms / 1000, block_ms + BLOCK_MS

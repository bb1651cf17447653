"""Several logs as one stream in time order. A log is open only while its time lasts."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from operator import itemgetter

from shaftline_drivers.nmea.talkers import TalkerChoice
from shaftline_drivers.recorded.log import Batch, Log, LogCounts

_JITTER_S = 1.0
_time = itemgetter(0)

Block = tuple[LogCounts, list[Batch]]


def _in_order(log: Log) -> Iterator[Block]:
    """The log's blocks, none empty, with times that never go back."""
    latest, held = -math.inf, list[Batch]()
    for counts, block in log.blocks():
        # The last waits for the next block, since only its successor shows whether its time is a stray.
        batches, held = held + block[:-1], block[-1:]
        if not block:
            held = batches
            continue
        times = [latest, *map(_time, batches), held[0][0]]
        if times != sorted(times):
            batches = _mended(batches, times, counts)
        if batches:
            latest = batches[-1][0]
            yield counts, batches
    if held and (batches := _mended(held, [latest, held[0][0], math.inf], counts)):
        yield counts, batches


def _mended(batches: list[Batch], times: list[float], counts: LogCounts) -> list[Batch]:
    latest, kept = times[0], []
    for (time, device, readings), following in zip(batches, times[2:], strict=True):
        if time < latest - _JITTER_S:
            counts.take_back("time stamp goes back")
        elif -math.inf < latest <= following < time - _JITTER_S:
            counts.take_back("time stamp leaps ahead")
        else:
            latest = max(time, latest)
            kept.append((latest, device, readings))
    return kept


class _Cursor:
    def __init__(self, log: Log) -> None:
        self.log = log
        self._blocks = _in_order(log)
        self.counts = log.counts[0]
        self.batches: list[Batch] = []

    def filled(self) -> bool:
        if not self.batches:
            self.counts, self.batches = next(self._blocks, (self.counts, []))
        return bool(self.batches)

    def take(self, until: float) -> list[Batch]:
        cut = bisect_right(self.batches, until, key=_time)
        taken, self.batches = self.batches[:cut], self.batches[cut:]
        return taken


def first_time(log: Log) -> float | None:
    """Reads no further than it must. A log that gives nothing is read whole, and so is counted."""
    return next((block[0][0] for _, block in log.blocks() if block), None)


def merged(starts: Sequence[tuple[float, Log]]) -> Iterator[list[Batch]]:
    waiting = sorted(starts, key=_time)[::-1]
    active: list[_Cursor] = []
    choices: dict[str, TalkerChoice] = {}
    while (active := [cursor for cursor in active if cursor.filled()]) or waiting:
        until = min((cursor.batches[-1][0] for cursor in active), default=math.inf)
        if waiting and waiting[-1][0] <= until:
            active.append(_Cursor(waiting.pop()[1]))
        elif len(active) == 1:
            yield active[0].take(until)
        elif any(one.log.gives & other.log.gives for one, other in combinations(active, 2)):
            yield _one_source_each(active, until, choices)
        else:
            yield sorted(chain.from_iterable(cursor.take(until) for cursor in active), key=_time)


def _one_source_each(active: list[_Cursor], until: float, choices: dict[str, TalkerChoice]) -> list[Batch]:
    """Two logs of one field are two talkers, and are not mixed."""
    offered = [(*batch, cursor) for cursor in active for batch in cursor.take(until)]
    kept: list[Batch] = []
    for time, device, readings, cursor in sorted(offered, key=_time):
        choice = choices.setdefault(device, TalkerChoice())
        if admitted := choice.admitted(time, bytes(cursor.counts.path), b"any", list(readings)):
            kept.append((time, device, admitted))
        else:
            cursor.counts.take_back("another log gives the same fields")
    return kept

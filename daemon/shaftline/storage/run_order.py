"""Decides which clock was right in each run of the daemon.

Runs follow each other, never overlap, and are over by now. Of the readings of the clock that allow this, the
choice is the one that leaves most of the record where it is.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from shaftline.errors import ConflictError
from shaftline.storage.runs import Run
from shaftline.storage.timeline import DRIFT, EARLIEST, LEAP_S, TOLERANCE_S

DAY_S = 86_400
SET_FOR_S = 60
"""A clock that ran this long at the end of a run was most likely set right, and counts for a day more."""
STATED_WEIGHT = 1e12
LOOK_BACK = 1000


class Placing(NamedTuple):
    start: float
    """When the run truly began."""
    exact: bool
    """If not, no clock was right in it, and it only keeps its place among the others."""


class _Option(NamedTuple):
    run: int
    start: float
    weight: float


def length_s(run: Run) -> float:
    """By the monotonic clock."""
    return run[-1].end - run[-1].stepped_s - (run[0].start - run[0].stepped_s)


def without_drift(run: Run) -> Iterator[Run]:
    """Cut a run where a clock that had served for over a day was adjusted. That does not prove it wrong."""
    first = 0
    for index, (part, following) in enumerate(pairwise(run)):
        step_s = following.stepped_s - part.stepped_s
        if part.length_s > DAY_S and -TOLERANCE_S - DRIFT * part.length_s < step_s < LEAP_S:
            undone = any(
                abs(later.stepped_s - part.stepped_s) < abs(step_s) / 2 for later in run[index + 2 :]
            )
            if not undone:
                yield run[first : index + 1]
                first = index + 1
    yield run[first:]


def place_runs(
    runs: Sequence[Run], now: float, period_s: float, stated: Mapping[int, float], pc_error_s: float = 0
) -> list[Placing]:
    """`stated` has the true start of some runs, by index. `pc_error_s` is the PC's lead on the last run."""
    lengths_s = [length_s(run) + period_s for run in runs]
    options = _options(runs, now, stated, pc_error_s)
    chosen = {option.run: option.start for option in _best_chain(options, lengths_s, now)}
    if unfit := [index + 1 for index in stated if index not in chosen]:
        raise ConflictError(
            f"run {unfit[0]} cannot have begun then: the runs around it would not be over by now"
        )
    if not chosen:
        raise ConflictError(
            "no run has a time that can be right; check the PC's clock, or give --run and --began"
        )
    first = min(chosen)
    placings, free_from = [], chosen[first] - sum(lengths_s[:first])
    for index, length in enumerate(lengths_s):
        start = chosen.get(index, free_from)
        # A long run is not moved for the few seconds that it overlaps the one before.
        if start < free_from - period_s and length < DAY_S:
            start = free_from
        placings.append(Placing(start, index in chosen))
        free_from = start + length
    return placings


def _options(
    runs: Sequence[Run], now: float, stated: Mapping[int, float], pc_error_s: float
) -> list[_Option]:
    options: list[_Option] = []
    earliest = float(EARLIEST)
    for index, run in enumerate(runs):
        weights: dict[float, float] = {}
        for part in run:
            start = run[0].start + part.stepped_s - run[0].stepped_s
            # Readings within a second of each other are one clock that left and came back.
            start = next((known for known in weights if abs(known - start) < 1), start)
            was_set = part is run[-1] and len(run) > 1 and part.length_s >= SET_FOR_S
            weights[start] = weights.get(start, 1) + part.length_s + DAY_S * was_set
        if run is runs[-1] and abs(pc_error_s) > TOLERANCE_S:
            weights[start + pc_error_s] = length_s(run) + DAY_S
        if index in stated:
            weights = {stated[index]: STATED_WEIGHT}
        latest = now + TOLERANCE_S - length_s(run)
        floor = EARLIEST if stated else earliest
        own = [_Option(index, *each) for each in weights.items() if floor <= each[0] <= latest]
        if own and not options:
            # A flat battery gives a date long before the journal began, for however long the run lasts.
            earliest = max(earliest, min(option.start for option in own) - LEAP_S)
            own = [option._replace(weight=option.weight + DAY_S) for option in own]
        options += own
    return options


def _best_chain(options: Sequence[_Option], lengths_s: Sequence[float], now: float) -> list[_Option]:
    """The heaviest series of options that leaves room between them for the runs that it leaves out."""
    before_s = [0.0, *accumulate(lengths_s)]

    def has_room(option: _Option, run: int, start: float) -> bool:
        slack_s = TOLERANCE_S + DRIFT * lengths_s[option.run]
        return option.start + before_s[run] - before_s[option.run] <= start + slack_s

    best: list[tuple[float, int]] = []
    for place, option in enumerate(options):
        earlier = [
            (best[other][0], other)
            for other in range(max(place - LOOK_BACK, 0), place)
            if options[other].run < option.run and has_room(options[other], option.run, option.start)
        ]
        weight, other = max(earlier, default=(0, -1))
        best.append((weight + option.weight, other))
    endings = [(best[place][0], place) for place, each in enumerate(options) if has_room(each, -1, now)]
    chain, (_, place) = [], max(endings, default=(-math.inf, -1))
    while place >= 0:
        chain.append(options[place])
        place = best[place][1]
    return chain[::-1]

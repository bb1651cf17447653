"""The rate of a pulse counter or a totaliser, which may wrap, be reset, glitch or be refreshed seldom."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

STARTING, RESET, LEAPT = "counter is starting", "counter was reset", "counter leapt"

LONGEST_REFRESH_S = 65
"""A total that stands for longer than this is at rest."""
LEAP = 20
"""A step of this many times the expected one is a fault: no engine gains load so fast."""
OVERDUE = 2.2
"""A rate holds for this many intervals between changes, so that one refresh may be missed."""
LEAST_INTERVALS = 3
"""A poll sees a change up to one period late. Several intervals dilute that error."""
WANDER = 2
"""The counts by which a net total at rest may step back. Without those steps it would only ever gain."""


class _Total(NamedTuple):
    stamp: float
    counts: float


def _slope(first: _Total, last: _Total) -> float:
    return (last.counts - first.counts) / (last.stamp - first.stamp) if last.stamp > first.stamp else 0.0


class _Run:
    """An unbroken series of counts."""

    def __init__(self, stamp: float, count: float, window_s: float, patience_s: float) -> None:
        self.count, self.stamp = count, stamp
        self._window_s, self._patience_s = window_s, patience_s
        self._began = self._changed = stamp
        self._polls = deque([_Total(stamp, 0)], maxlen=100_000)
        self._changes: deque[_Total] = deque(maxlen=100_000)
        """The polls at which the count had changed, since it last stood still."""
        self._trickling = False
        self._before: tuple[float, float, float] | None = None
        """The count, the stamp and the time of the last change, as they were before the last poll."""

    @property
    def is_moving(self) -> bool:
        return len(self._changes) > 1

    def wanders_to(self, count: float) -> bool:
        if not 0 < self.count - count <= min(WANDER, self.count / 100):
            return False
        advances = all(early.counts < late.counts for early, late in pairwise(self._changes))
        return not (advances and len(self._changes) > 2 * LEAST_INTERVALS)

    def drop_overshoot(self, count: float) -> None:
        """Forgets the last poll if this count, which lies between that and the one before, shows it wrong."""
        if self._before and self._before[0] <= count < self.count:
            (self.count, self.stamp, self._changed), self._before = self._before, None
            self._polls.pop()
            self._changes.pop()

    def expected(self, stamp: float) -> float:
        """The step that the recent rate would give by now."""
        recent = self._changes if self.is_moving else self._polls
        return abs(_slope(recent[0], recent[-1])) * (stamp - self._changed)

    def add(self, stamp: float, count: float, step: float) -> None:
        polls, changes = self._polls, self._changes
        self._before = (self.count, self.stamp, self._changed) if step > 0 else None
        total = _Total(stamp, polls[-1].counts + step)
        polls.append(total)
        while stamp - polls[1].stamp >= self._window_s:
            polls.popleft()
        if changes and self.stamp - self._changed > self._hold_s():
            self._trickling = len(changes) == 1
            changes.clear()
        self.count, self.stamp = count, stamp
        if step:
            self._changed = stamp
            changes.append(total)
            while len(changes) > LEAST_INTERVALS + 1 and stamp - changes[1].stamp >= self._window_s:
                changes.popleft()

    def rate(self) -> float | str:
        """Between changes where they span the window, and else over the window."""
        polls, changes, quiet_s = self._polls, self._changes, self.stamp - self._changed
        if self.is_moving:
            if changes[-1].stamp - changes[0].stamp >= self._window_s and quiet_s <= self._hold_s():
                return _slope(changes[0], changes[-1])
            if quiet_s <= self._hold_s() and changes[-2].stamp < polls[-2].stamp and self._patience_s:
                return _slope(changes[0], changes[-1]) if len(changes) > 2 else STARTING
        elif quiet_s < self._patience_s and (
            self._changed == self._began or (changes and not self._trickling)
        ):
            return STARTING  # It may be at rest, or waiting for its next refresh.
        return _slope(polls[0], polls[-1]) if self.stamp - polls[0].stamp >= self._window_s else STARTING

    def _hold_s(self) -> float:
        if not self.is_moving:
            return LONGEST_REFRESH_S
        return OVERDUE * (self._changes[-1].stamp - self._changes[0].stamp) / (len(self._changes) - 1)


class Counter:
    """Counts a second. After a break the old series is kept for a while, in case the count returns to it."""

    def __init__(self, window_s: float, wrap: float | None, may_be_slow: bool) -> None:
        """`may_be_slow` is for a total that its instrument may refresh less often than it is polled."""
        self._window_s, self._wrap = window_s, wrap
        self._patience_s = LONGEST_REFRESH_S if may_be_slow else 0
        self._run: _Run | None = None
        self._broken: _Run | None = None

    def restart(self) -> None:
        self._run = self._broken = None

    def rate(self, stamp: float, count: float) -> float | str:
        """The rate, or the reason why there is none."""
        count = count % self._wrap if self._wrap else count
        run, broken = self._recent(self._run, stamp), self._recent(self._broken, stamp)
        if run and not self._wanders(run, count):
            run.drop_overshoot(count)
        if broken and run and abs(count - broken.count) < abs(count - run.count):
            step = self._step(broken, stamp, count)
            if step is not None and step <= 3 * broken.expected(stamp) + 2:
                run, broken = broken, None
        if run and (step := self._step(run, stamp, count)) is not None:
            run.add(stamp, count, step)
            self._run, self._broken = run, broken
            return run.rate()
        self._run, self._broken = _Run(stamp, count, self._window_s, self._patience_s), broken or run
        if not run or not run.count:
            return STARTING
        return RESET if count < run.count else LEAPT

    def _wanders(self, run: _Run, count: float) -> bool:
        return bool(self._patience_s) and run.wanders_to(count)

    def _recent(self, run: _Run | None, stamp: float) -> _Run | None:
        """Over a long gap the counter may have wrapped or been reset unseen."""
        return run if run and 0 <= stamp - run.stamp <= max(3 * self._window_s, 60) else None

    def _step(self, run: _Run, stamp: float, count: float) -> float | None:
        """None where the count cannot belong to this series."""
        step, expected = count - run.count, run.expected(stamp)
        if step < 0 and not self._wanders(run, count):
            # A wrap carries on at about the recent rate. A reset would look like a leap.
            return step + self._wrap if self._wrap and step + self._wrap <= 3 * expected + 2 else None
        # A meter that is booting shows 0, and then its total.
        if (run.is_moving or not run.count) and step > LEAP * expected + 2:
            return None
        return step

"""Learns how often a source sends, and from that how long its last reading stays valid."""

from collections import deque

LONGEST_INTERVAL_S = 120
ON_CHANGE_HOLD_S = 65
"""Automation that sends a value only when it changes has been seen to leave 60 s between two."""
ON_CHANGE_MEMORY, ON_CHANGE_PAUSES = 32, 3


class Cadence:
    """Tells a periodic source from one that sends only on change.

    The latter never repeats a value promptly, and its long pauses end with a step of about its resolution.
    A periodic source on a bad link either repeats values, or comes back from a gap with any value.
    """

    def __init__(self, stale_s: float, period_s: float | None) -> None:
        self.on_change = False
        self.last_stamp: float | None = None
        self._stale_s, self._period_s = stale_s, period_s
        self._last_value = 0.0
        self._intervals = (0.0, 0.0, 0.0)
        self._changes: deque[tuple[float, float]] = deque(maxlen=ON_CHANGE_MEMORY)
        """The interval and the step of each reading since the last prompt repeat."""

    def note(self, stamp: float, value: float) -> None:
        """Takes the last reading of each frame that has any."""
        if self.last_stamp is not None:
            interval_s, step = stamp - self.last_stamp, abs(value - self._last_value)
            self._intervals = (self._intervals[1], self._intervals[2], interval_s)
            if not step and interval_s <= self._stale_s:
                self.on_change = False
                self._changes.clear()
            else:
                self._changes.append((interval_s, step))
                if interval_s > self._stale_s and not self.on_change:
                    self.on_change = self._quiet_pauses() >= ON_CHANGE_PAUSES
        self.last_stamp, self._last_value = stamp, value

    def is_overdue(self, now: float) -> bool:
        assert self.last_stamp is not None
        if (age_s := now - self.last_stamp) <= self._stale_s or (
            self.on_change and age_s <= ON_CHANGE_HOLD_S
        ):
            return False
        # The median, so that one outage does not lengthen the wait for the next.
        return age_s > 3 * (self._period_s or min(sorted(self._intervals)[1], LONGEST_INTERVAL_S))

    def _quiet_pauses(self) -> int:
        shortest_s = min(interval_s for interval_s, _ in self._changes)
        resolution = min((step for _, step in self._changes if step), default=0)
        return sum(
            interval_s > max(self._stale_s, 3 * shortest_s) and step < 1.5 * resolution
            for interval_s, step in self._changes
        )

"""From a raw number to a reading: sentinels, limits, scale, current loops and counters."""

import math
from collections import deque
from collections.abc import Sequence

from shaftline_drivers.fields import ScaledField
from shaftline_drivers.reading import Reading, many_readings
from shaftline_drivers.units import rate_of

EMPTY = "empty field"
GARBLED = "not a number"
FLAGGED = "flagged invalid by the instrument"
UNKNOWN_UNIT = "unknown unit"
STARTING = "counter is starting"

_NUMERALS = b"0123456789.+-"


def strict_number(text: bytes) -> float | None:
    """A plain decimal. `float` alone would also take "nan", "1e5", "1_0" and blanks."""
    if text.strip(_NUMERALS):
        return None
    try:
        return float(text)
    except ValueError:
        return None


class Counter:
    """The rate of a running total, in counts a second over a sliding window."""

    def __init__(self, window_s: float, wrap: float | None) -> None:
        self._window_s = window_s
        self._wrap = wrap
        self._last = 0.0
        self._totals: deque[tuple[float, float]] = deque(maxlen=100_000)

    def restart(self) -> None:
        self._totals.clear()

    def rate(self, stamp: float, count: float) -> float | str:
        """The rate, or the reason why there is none yet."""
        totals = self._totals
        count = count % self._wrap if self._wrap else count
        step, self._last = count - self._last, count
        # Over a long gap the counter may have wrapped or been reset unseen.
        if not totals or not 0 <= stamp - totals[-1][0] <= max(3 * self._window_s, 60):
            totals.clear()
            totals.append((stamp, 0))
            return STARTING
        if step < 0:
            if not self._wrap or not self._plausible(stamp, step + self._wrap):
                totals.clear()
                totals.append((stamp, 0))
                return "counter was reset"
            step += self._wrap
        totals.append((stamp, totals[-1][1] + step))
        while stamp - totals[1][0] >= self._window_s:
            totals.popleft()
        span_s = stamp - totals[0][0]
        return (totals[-1][1] - totals[0][1]) / span_s if span_s >= self._window_s else STARTING

    def _plausible(self, stamp: float, step: float) -> bool:
        """A wrap carries on at about the recent rate. A reset would look like a leap."""
        (first_s, first), (last_s, last) = self._totals[0], self._totals[-1]
        recent = (last - first) / (last_s - first_s) if last_s > first_s else 0
        return step <= 3 * recent * (stamp - last_s) + 2


class Scaler:
    """Makes one field's readings."""

    def __init__(self, name: str, field: ScaledField, wrap: float | None = None) -> None:
        self.name = name
        self._field = field
        self._unit = field.describe(None).unit or ""
        self._counter = Counter(field.window_s, field.wrap or wrap) if field.counter else None
        self._counted_in: tuple[float, str] | None = None

    def missing(self, reason: str) -> Reading:
        return Reading(self.name, None, self._unit, reason)

    def reading(self, stamp: float, raw: float, factor: float = 1, unit: str | None = None) -> Reading:
        """`factor` and `unit` are for an instrument that reports its own decimals, sign or unit."""
        field = self._field
        if raw in field.invalid:
            return self.missing("the instrument's code for no value")
        if field.limits and not field.limits[0] < raw < field.limits[1]:
            return self.missing("beyond the instrument's range")
        value = raw * factor * field.scale + field.offset
        if not math.isfinite(value):
            return self.missing(GARBLED)
        if self._counter:
            return self._rate(self._counter, stamp, raw, factor * field.scale, unit or field.unit)
        if field.ne43:
            return self._from_current(value, *field.ne43)
        return Reading(self.name, float(value), unit or self._unit)

    def readings(self, raws: Sequence[float]) -> list[Reading]:
        """The same as `reading` for each. Not for a counter, which needs their times."""
        field = self._field
        scale, offset = field.scale, field.offset
        values = [raw * scale + offset for raw in raws]
        if field.invalid or field.limits or field.ne43 or not all(map(math.isfinite, values)):
            return [self.reading(0, raw) for raw in raws]
        return many_readings(self.name, values, self._unit)

    def _from_current(self, milliamps: float, low: float, high: float) -> Reading:
        """NAMUR NE43: 3.8 to 20.5 mA is a measurement; up to 3.6 and from 21 mA is a failure signal."""
        milliamps = round(milliamps, 9)
        if milliamps <= 3.6 or milliamps >= 21:
            return self.missing("current loop signals a failure")
        if not 3.8 <= milliamps <= 20.5:
            return self.missing("current loop is out of range")
        return Reading(self.name, low + (milliamps - 4) / 16 * (high - low), self._unit)

    def _rate(self, counter: Counter, stamp: float, raw: float, amount: float, unit: str) -> Reading:
        if self._counted_in != (amount, unit):
            self._counted_in = (amount, unit)
            counter.restart()
        rate = counter.rate(stamp, raw)
        if isinstance(rate, str):
            return self.missing(rate)
        rate_unit, seconds = rate_of(unit)
        value = rate * amount * seconds
        return Reading(self.name, value, rate_unit) if math.isfinite(value) else self.missing(GARBLED)

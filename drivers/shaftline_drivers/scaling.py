"""From a raw number to a reading: sentinels, limits, scale, current loops and counters."""

import math
from collections.abc import Sequence

from shaftline_drivers.counter import Counter
from shaftline_drivers.fields import ScaledField
from shaftline_drivers.reading import Reading, many_readings
from shaftline_drivers.units import rate_of

EMPTY = "empty field"
GARBLED = "not a number"
FLAGGED = "flagged invalid by the instrument"
UNKNOWN_UNIT = "unknown unit"

_NUMERALS = b"0123456789.+-"


def strict_number(text: bytes) -> float | None:
    """A plain decimal. `float` alone would also take "nan", "1e5", "1_0" and blanks."""
    if text.strip(_NUMERALS):
        return None
    try:
        return float(text)
    except ValueError:
        return None


class Scaler:
    """Makes one field's readings."""

    def __init__(self, name: str, field: ScaledField, wrap: float | None = None) -> None:
        self.name = name
        self._field = field
        self._unit = field.describe(None).unit or ""
        is_total = self._unit != "rpm"
        self._counter = Counter(field.window_s, field.wrap or wrap, is_total) if field.counter else None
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

"""A channel: one quantity, averaged over a frame from the first of its sources that is sound."""

import math
from collections.abc import Mapping, Sequence

from shaftline.acquisition.cadence import Cadence
from shaftline.acquisition.stuck import StuckWatch
from shaftline.quantities import ANGLES
from shaftline.settings.signals import Signal
from shaftline_drivers.reading import Reading
from shaftline_drivers.units import conversion, convertible

NO_READING, STALE, STUCK = "no reading yet", "stale", "stuck"
OUT_OF_RANGE, WRONG_UNIT = "out of range", "wrong unit"

SMALLEST_REAL = 1e-20
"""No instrument resolves less. A float read in the wrong word order often does."""
RETURN_AFTER_S = 10
"""How long a preferred source must be sound again before the channel goes back to it."""


class Source:
    """One field of one device."""

    def __init__(self, name: str, signal: Signal, cadence: Cadence, watch: StuckWatch | None) -> None:
        self.name = name
        self.value: float | None = None
        """Its value in the latest frame, or None with a `reason`."""
        self.reason = NO_READING
        self.measured: float | None = None
        """The same, before it is judged stale or stuck."""
        self.unit = signal.units[0]
        self.sound_since: float | None = None
        self.has_failed = False
        self.stamps: list[float] = []
        self.values: list[float] = []
        """The readings of the frame being gathered."""
        self.siblings: Sequence[Source] = ()
        """All sources on the same device."""
        self._signal, self._cadence, self._watch = signal, cadence, watch
        self._low, self._high = signal.low, signal.high
        self._is_angle = signal.quantity in ANGLES
        self._fault: str | None = None
        self._reading_unit: str | None = None
        self._conversion: tuple[float, float] | None = None

    def add(self, stamp: float, reading: Reading) -> None:
        if (raw := reading.value) is None:
            self._fault = reading.reason or NO_READING
            return
        if reading.unit != self._reading_unit:
            self._learn(reading.unit)
        if not self._conversion:
            self._fault = WRONG_UNIT
            return
        factor, offset = self._conversion
        value = raw * factor + offset
        if self._low <= value <= self._high and (raw >= SMALLEST_REAL or not 0 < abs(raw) < SMALLEST_REAL):
            self.stamps.append(stamp)
            self.values.append(value)
        else:
            self._fault = OUT_OF_RANGE

    def close(self, now: float, plant: Mapping[str, float]) -> None:
        """End the frame. One bad reading spoils it, as the mean of the rest would be biased."""
        cadence = self._cadence
        if self._fault:
            self._lose(self._fault)
            self._fault = self.measured = None
            return
        if values := self.values:
            cadence.note(self.stamps[-1], values[-1])
            # Readings sent on change are not evenly spaced, and the last one is what still holds.
            self.measured = self._mean(values[-1:] if cadence.on_change else values)
        elif self.measured is None:
            return
        elif cadence.is_overdue(now) or (cadence.on_change and self._device_is_silent(now)):
            self._lose(STALE)
            return
        if self._watch and self._watch.is_stuck(self.measured, now, plant):
            self._lose(STUCK)
        else:
            self.value = self.measured
            if self.sound_since is None:
                self.sound_since = now

    def clear(self) -> None:
        self.stamps.clear()
        self.values.clear()

    def _device_is_silent(self, now: float) -> bool:
        """Whether the device has periodic sources, and all of them are overdue."""
        periodic = [
            each for each in self.siblings if each.measured is not None and not each._cadence.on_change
        ]
        return bool(periodic) and all(not each.values and each._cadence.is_overdue(now) for each in periodic)

    def _lose(self, reason: str) -> None:
        self.has_failed = self.has_failed or self.value is not None
        self.value, self.reason, self.sound_since = None, reason, None

    def _learn(self, unit: str) -> None:
        self._reading_unit = unit
        target = next((ours for ours in self._signal.units if convertible(unit, ours)), None)
        self._conversion = conversion(unit, target) if target else None
        if target and target != self.unit:
            self.unit, self.measured, self.value = target, None, None
            self.clear()

    def _mean(self, values: list[float]) -> float:
        if not self._is_angle:
            # Rounding would make a frozen sensor's mean depend on how many readings there were.
            frozen = values[0] == values[-1] and values.count(values[0]) == len(values)
            return values[0] if frozen else sum(values) / len(values)
        direction = values[0]
        if len(values) > 1:
            radians = [math.radians(value) for value in values]
            direction = math.degrees(math.atan2(sum(map(math.sin, radians)), sum(map(math.cos, radians))))
        return direction if self._signal.quantity == "longitude_deg" else direction % 360


class Channel:
    def __init__(self, signal: Signal, sources: Sequence[Source]) -> None:
        self.quantity = signal.quantity
        self.sources = sources
        self.source = sources[0]
        """The one in use."""

    def close(self, now: float, plant: Mapping[str, float]) -> Source:
        """`plant` holds the values of the frame before, against which a source is judged stuck."""
        for source in self.sources:
            source.close(now, plant)
        if len(self.sources) > 1:
            self.source = self._choose(now)
        return self.source

    def _choose(self, now: float) -> Source:
        for source in self.sources:
            if source.sound_since is None:
                continue
            proven = not source.has_failed or now - source.sound_since >= RETURN_AFTER_S
            if proven or source is self.source or self.source.value is None:
                return source
        return self.source

"""What a trial says of power or fuel at a given ship speed, and how two such values differ."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from shaftline.stats.arrays import last_true
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.log_surface import LogSurface
from shaftline.stats.surface import Uncertainty


class ValueAtSpeed(NamedTuple):
    engine_rpm: float
    value: float
    random: float
    common: dict[str, float]
    """By source, the signed effect of one standard uncertainty."""


class EqualSpeed:
    """One quantity against ship speed, with the pitch held and the rpm free."""

    def __init__(self, speed: LogSurface, output: LogSurface, pitch: float | None) -> None:
        self._speed, self._output, self._pitch = speed, output, pitch
        rpm = np.linspace(*speed.region.bounds[0], 401)
        self._rpm = rpm[speed.region.contains(rpm, pitch) & (speed.gradient(rpm, pitch)[0] > 0)]

    @property
    def speed_range(self) -> tuple[float, float]:
        """In knots, where the surfaces hold and speed rises with rpm. Reversed if that is nowhere."""
        speeds = self._speed.value(self._rpm, self._pitch)
        return float(speeds.min(initial=math.inf)), float(speeds.max(initial=-math.inf))

    def at(self, knots: float) -> ValueAtSpeed:
        """The speed must lie within `speed_range`."""
        rpm = last_true(lambda n: self._speed.value(n, self._pitch) <= knots, self._rpm[0], self._rpm[-1])
        return self.at_rpm(float(rpm))

    def at_rpm(self, rpm: float) -> ValueAtSpeed:
        """At the speed that this rpm gives."""
        speed, output, setting = self._speed, self._output, (rpm, self._pitch)
        # An error in speed moves the setting, and so counts as an error of the output.
        per_knot = output.gradient(*setting)[0] / speed.gradient(*setting)[0]
        own, by_speed = output.sensitivities(*setting), per_knot * speed.sensitivities(*setting)
        variance = own @ output.covariance @ own + by_speed @ speed.covariance @ by_speed
        variance -= 2 * own @ output.speed_covariance @ by_speed
        common = output.common_errors(*setting)
        for source, shift in speed.common_errors(*setting).items():
            common[source] = common.get(source, 0) - per_knot * shift
        return ValueAtSpeed(rpm, float(output.value(*setting)), math.sqrt(max(float(variance), 0)), common)


def change_u(first: ValueAtSpeed, second: ValueAtSpeed, shared: Collection[str]) -> Uncertainty:
    """Of the second value less the first. A source in `shared` is the same error in both."""
    random = math.hypot(first.random, second.random)
    common = 0.0
    for source in sorted(first.common.keys() | second.common.keys()):
        before, after = first.common.get(source, 0), second.common.get(source, 0)
        common += (after - before) ** 2 if source in shared else before**2 + after**2
    return Uncertainty.of(random, NORMAL_95, math.sqrt(common))

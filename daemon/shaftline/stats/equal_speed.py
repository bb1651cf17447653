"""What a trial says of power or fuel at a given ship speed, and how two such values differ."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from shaftline.stats.distributions import NORMAL_95, student_t95
from shaftline.stats.surface import Surface, Uncertainty
from shaftline.stats.surface_fit import SurfaceFit


class Estimate(NamedTuple):
    engine_rpm: float
    value: float
    random: float
    degrees_of_freedom: int
    common: dict[str, float]
    """By source, the signed effect of one standard uncertainty."""


class EqualSpeed:
    """One quantity against ship speed, with the pitch held and the rpm free."""

    def __init__(self, speed: SurfaceFit, output: SurfaceFit, pitch: float | None) -> None:
        self._speed, self._output, self._pitch = Surface.of(speed), Surface.of(output), pitch
        self._freedom = min(speed.degrees_of_freedom, output.degrees_of_freedom)
        self._correlation = _residual_correlation(speed, output)
        rpm = np.linspace(*self._speed.region.bounds[0], 401)
        holds = self._speed.region.contains(rpm, pitch) & self._output.region.contains(rpm, pitch)
        self._rpm = rpm[holds & (self._speed.gradient(rpm, pitch)[0] > 0)]

    @property
    def speed_range(self) -> tuple[float, float]:
        """In knots, where both surfaces hold and speed rises with rpm. Reversed if that is nowhere."""
        speeds = self._speed.value(self._rpm, self._pitch)
        return float(speeds.min(initial=math.inf)), float(speeds.max(initial=-math.inf))

    def at(self, knots: float) -> Estimate:
        """The speed must lie within `speed_range`."""
        speed, output = self._speed, self._output
        rpm = brentq(lambda n: speed.value(n, self._pitch) - knots, self._rpm[0], self._rpm[-1])
        setting = rpm, self._pitch
        # An error in speed moves the setting, and so counts as an error of the output.
        per_knot = output.gradient(*setting)[0] / speed.gradient(*setting)[0]
        own, by_speed = output.uncertainty(*setting).random, per_knot * speed.uncertainty(*setting).random
        variance = own**2 + by_speed**2 - 2 * self._correlation * own * by_speed
        common = output.common_errors(*setting)
        for source, shift in speed.common_errors(*setting).items():
            common[source] = common.get(source, 0) - per_knot * shift
        return Estimate(
            rpm, float(output.value(*setting)), math.sqrt(max(variance, 0)), self._freedom, common
        )


def change_u(first: Estimate, second: Estimate, shared: Collection[str]) -> Uncertainty:
    """Of the second value less the first. A source in `shared` is the same error in both."""
    random = math.hypot(first.random, second.random)
    common = 0.0
    for source in sorted(first.common.keys() | second.common.keys()):
        before, after = first.common.get(source, 0), second.common.get(source, 0)
        common += (after - before) ** 2 if source in shared else before**2 + after**2
    if not random:
        return Uncertainty.of(0.0, NORMAL_95, math.sqrt(common))
    # Welch and Satterthwaite's effective degrees of freedom.
    freedom = 1 / sum((one.random / random) ** 4 / one.degrees_of_freedom for one in (first, second))
    return Uncertainty.of(random, student_t95(freedom), math.sqrt(common))


def _residual_correlation(speed: SurfaceFit, output: SurfaceFit) -> float:
    """A gust that slows the ship also loads the engine, so the two surfaces do not err independently."""
    of_speed = {row.number: row.residual for row in speed.residuals}
    pairs = [(of_speed[row.number], row.residual) for row in output.residuals if row.number in of_speed]
    size = math.hypot(*(a for a, _ in pairs)) * math.hypot(*(b for _, b in pairs))
    return sum(a * b for a, b in pairs) / size if size else 0.0

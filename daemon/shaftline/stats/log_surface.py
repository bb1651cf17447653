"""A surface whose logarithm is a cubic in u = ln(n/n0) and v = ln(H/H0), about the region's centre.

A propeller's power goes nearly as n³ and a ship's speed nearly as n, so in logarithms both are nearly
planes. It needs numpy alone, so the daemon can use one that a worker has fitted.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from shaftline.results import Result
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.region import Region
from shaftline.stats.surface import Setting, Uncertainty, quadratic_gradient, terms

POWERS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
"""Of u and of v, in each term."""


class LogSurfaceFit(Result):
    """ln z = Σ c·uⁱ·vʲ over the terms 1, u, v, u², u·v, v², u³, u²·v, u·v², v³.

    u and v are the logarithms of rpm and pitch over those of the region's centre. v is 0 for a fixed pitch.
    """

    region: Region
    coefficients: list[float]
    quadratic: list[float] | None = None
    """Coded coefficients, as in `surfaces`. Where given, z is this quadratic times the above.

    That form is taken for a ship whose power follows a quadratic plainly better than a propeller law.
    """
    covariance: list[list[float]]
    """Of the coefficients, from scatter and from what is unknown of the weather."""
    speed_covariance: list[list[float]]
    """Between these coefficients, in rows, and those of the speed through water."""
    common: dict[str, list[float]]
    """For each instrument error that all points share: how one standard uncertainty moves them."""
    residual_sd: float
    """The scatter of a point about the surface, as a share of its value."""


def cubic_terms(first: ArrayLike, second: ArrayLike) -> Floats:
    """Along the last axis."""
    u, v = np.broadcast_arrays(floats(first), floats(second))
    uu, vv = u * u, v * v
    return np.stack([np.ones_like(u), u, v, uu, u * v, vv, uu * u, uu * v, u * vv, vv * v], axis=-1)


def log_settings(region: Region, rpm: ArrayLike, pitch: ArrayLike | None = None) -> tuple[Floats, Floats]:
    """u and v. They are NaN for a setting that is not ahead."""

    def log_ratio(values: ArrayLike, centre: float) -> Floats:
        ratio = floats(values) / centre
        return np.log(np.where(ratio > 0, ratio, np.nan))

    u = log_ratio(rpm, region.centre[0])
    if region.fixed_pitch:
        return u, np.zeros_like(u)
    if pitch is None:
        raise ValueError("a controllable-pitch surface needs a pitch")
    return u, log_ratio(pitch, region.centre[1])


def cubic_slopes(coefficients: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The cubic's derivatives by its two variables."""
    _, a, b, aa, ab, bb, aaa, aab, abb, bbb = coefficients
    u, v = first, second
    return (
        a + 2 * aa * u + ab * v + 3 * aaa * u * u + 2 * aab * u * v + abb * v * v,
        b + 2 * bb * v + ab * u + 3 * bbb * v * v + 2 * abb * u * v + aab * u * u,
    )


@dataclass(frozen=True, slots=True, eq=False)
class LogSurface:
    region: Region
    coefficients: Floats
    covariance: Floats
    speed_covariance: Floats
    common: Mapping[str, Floats]
    residual_sd: float
    quadratic: Floats | None
    t95: float = NORMAL_95
    """The covariance already allows for a scatter that is itself uncertain."""

    @classmethod
    def of(cls, fit: LogSurfaceFit) -> Self:
        matrices = floats(fit.coefficients), floats(fit.covariance), floats(fit.speed_covariance)
        common = {source: floats(shift) for source, shift in fit.common.items()}
        return cls(
            fit.region, *matrices, common, fit.residual_sd, floats(fit.quadratic) if fit.quadratic else None
        )

    def value(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Any:
        with np.errstate(over="ignore"):
            value = np.exp(cubic_terms(*log_settings(self.region, rpm, pitch)) @ self.coefficients)
        return value if self.quadratic is None else value * (terms(self.region, rpm, pitch) @ self.quadratic)

    def gradient(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> tuple[Any, Any]:
        """The change for one rpm more, and for one per cent more pitch."""
        by_u, by_v = cubic_slopes(self.coefficients, *log_settings(self.region, rpm, pitch))
        value = self.value(rpm, pitch)
        by_pitch = 0 * value if pitch is None or self.region.fixed_pitch else value * by_v / floats(pitch)
        if self.quadratic is None:
            return value * by_u / floats(rpm), by_pitch
        factor = value / (terms(self.region, rpm, pitch) @ self.quadratic)
        slopes = quadratic_gradient(self.region, self.quadratic, rpm, pitch)
        return value * by_u / floats(rpm) + factor * slopes[0], by_pitch + factor * slopes[1]

    def sensitivities(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Floats:
        """The value's derivative by each coefficient, along the last axis."""
        return floats(self.value(rpm, pitch))[..., None] * cubic_terms(*log_settings(self.region, rpm, pitch))

    def uncertainty(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Uncertainty:
        return self._uncertainty_of(self.sensitivities(rpm, pitch))

    def difference_u(self, first: Setting, second: Setting) -> Uncertainty:
        """Of the value at one setting less that at another. What they share cancels."""
        return self._uncertainty_of(self.sensitivities(*first) - self.sensitivities(*second))

    def prediction_u(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Any:
        """Half the interval in which the same instruments will put a new run, 95 times in 100."""
        scatter = self.residual_sd * self.value(rpm, pitch)
        return self.t95 * np.hypot(self.uncertainty(rpm, pitch).random, scatter)

    def common_errors(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> dict[str, Any]:
        """By source, the signed change of the value when it errs by one standard uncertainty."""
        row = self.sensitivities(rpm, pitch)
        return {source: row @ shift for source, shift in self.common.items()}

    def _uncertainty_of(self, weights: Floats) -> Uncertainty:
        return Uncertainty.propagated(weights, self.covariance, self.t95, self.common.values())

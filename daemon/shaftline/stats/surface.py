"""A fitted response surface, z = a0 + a1·n + a2·H + a12·n·H + a11·n² + a22·H², and how sure it is.

It needs numpy alone, so the daemon can use one that a worker has fitted. Settings are numbers or arrays.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.region import Region
from shaftline.stats.surface_fit import SurfaceFit

TERMS = ("a0", "a1", "a2", "a12", "a11", "a22")
FIXED_PITCH_TERMS = ("a0", "a1", "a11")

Setting = tuple[ArrayLike, ArrayLike | None] | tuple[ArrayLike]


class Uncertainty(NamedTuple):
    random: Any
    """Standard uncertainty from scatter."""
    common: Any
    """Standard uncertainty from errors that all points share."""
    expanded: Any
    """Half the width of the 95 % interval, from both."""

    @classmethod
    def of(cls, random: Any, t95: float, common: Any) -> Self:
        """`t95` is Student's factor for the random part alone.

        By Welch and Satterthwaite, 1/ν falls with the fourth power of that part's share, and Student's
        factor is nearly linear in 1/ν. Knowing of a further error never narrows the interval.
        """
        combined = np.hypot(random, common)
        share = random / np.maximum(combined, np.finfo(float).tiny)
        factor = NORMAL_95 + (t95 - NORMAL_95) * share**4
        return cls(random, common, np.maximum(factor * combined, t95 * random))

    @classmethod
    def propagated(cls, weights: Floats, covariance: Floats, t95: float, shifts: Iterable[Floats]) -> Self:
        """Of a sum of coefficients with these weights. Each shared error moves them by one of `shifts`."""
        random = np.sqrt(np.maximum((weights @ covariance * weights).sum(axis=-1), 0))
        return cls.of(random, t95, np.sqrt(sum(((weights @ shift) ** 2 for shift in shifts), 0 * random)))


class ResponseSurface(Protocol):
    """One output as a function of rpm and pitch, whatever its form. Settings are numbers or arrays."""

    @property
    def region(self) -> Region: ...

    def value(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Any: ...

    def uncertainty(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Uncertainty: ...


def terms(region: Region, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Floats:
    """The six coded terms, along the last axis."""
    n, h = region.coded(rpm, pitch)
    return np.stack([np.ones_like(n), n, h, n * h, n * n, h * h], axis=-1)


def quadratic_gradient(
    region: Region, coded_coefficients: Floats, rpm: ArrayLike, pitch: ArrayLike | None
) -> tuple[Floats, Floats]:
    n, h = region.coded(rpm, pitch)
    _, a1, a2, a12, a11, a22 = coded_coefficients
    return (a1 + a12 * h + 2 * a11 * n) / region.step[0], (a2 + a12 * n + 2 * a22 * h) / region.step[-1]


@dataclass(frozen=True, slots=True, eq=False)
class Surface:
    region: Region
    coded_coefficients: Floats
    coded_covariance: Floats
    residual_sd: float
    t95: float
    """Student's factor for the residual's degrees of freedom."""
    common: Mapping[str, Floats]
    """By source, how the coded coefficients move when it errs by one standard uncertainty."""

    @classmethod
    def of(cls, fit: SurfaceFit) -> Self:
        return cls(
            fit.region,
            np.array([fit.coded_coefficients[term] for term in TERMS]),
            np.array(fit.coded_covariance),
            fit.residual_sd,
            fit.t95,
            {source: np.array(shift) for source, shift in fit.common.items()},
        )

    @classmethod
    def from_json(cls, document: object) -> Self:
        """From one of the `surfaces` in an answer of the API."""
        return cls.of(SurfaceFit.model_validate(document))

    def value(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Any:
        return terms(self.region, rpm, pitch) @ self.coded_coefficients

    def gradient(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> tuple[Any, Any]:
        """The change for one rpm more, and for one per cent more pitch."""
        return quadratic_gradient(self.region, self.coded_coefficients, rpm, pitch)

    def uncertainty(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Uncertainty:
        return self._uncertainty_of(terms(self.region, rpm, pitch))

    def difference_u(self, first: Setting, second: Setting) -> Uncertainty:
        """Of the value at one setting less that at another. What they share cancels."""
        return self._uncertainty_of(terms(self.region, *first) - terms(self.region, *second))

    def prediction_u(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Any:
        """Half the interval in which the same instruments will put a new run, 95 times in 100."""
        return self.t95 * np.hypot(self.uncertainty(rpm, pitch).random, self.residual_sd)

    def common_errors(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> dict[str, Any]:
        """By source, the signed change of the value when it errs by one standard uncertainty."""
        row = terms(self.region, rpm, pitch)
        return {source: row @ shift for source, shift in self.common.items()}

    def _uncertainty_of(self, weights: Floats) -> Uncertainty:
        return Uncertainty.propagated(weights, self.coded_covariance, self.t95, self.common.values())

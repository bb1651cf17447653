"""A value with its standard uncertainty, and ways to combine several."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats, floats


class Estimate(NamedTuple):
    value: float
    u: float
    """The standard uncertainty."""

    @classmethod
    def of_mixture(cls, weights: Floats, means: Floats, variances: ArrayLike) -> Self:
        """The mean and standard deviation of a mixture whose weights sum to 1."""
        mean = float(weights @ means)
        return cls(mean, math.sqrt(max(float(weights @ (floats(variances) + (means - mean) ** 2)), 0)))

    @classmethod
    def pooled(cls, estimates: Sequence["Estimate"], spread: float = 0) -> Self:
        """The mean of independent estimates, weighted by precision. The truths differ by `spread`."""
        weights = [1 / (each.u**2 + spread**2) for each in estimates]
        mean = sum(weight * each.value for weight, each in zip(weights, estimates, strict=True))
        return cls(mean / sum(weights), sum(weights) ** -0.5)

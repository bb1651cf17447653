"""What the vectorised formulas share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def listed(values: ArrayLike) -> list[float | None]:
    """For JSON, which has no NaN."""
    return [value if math.isfinite(value) else None for value in floats(values).ravel().tolist()]


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)


def last_true(
    holds: Callable[[Floats], NDArray[Any]], low: ArrayLike, high: ArrayLike, halvings: int = 28
) -> Floats:
    """Bisects many problems at once for the highest value that `holds`; `low` where none does.

    The answer is never beyond the boundary, so a limit that is found this way is never broken.
    """
    best, step = floats(low), floats(high) - floats(low)
    for _ in range(halvings):
        step = step / 2
        best = best + step * holds(best + step)
    return best


def robust_sd(errors: Floats) -> float:
    """The deviation of normal errors about zero, from their median size."""
    return 1.4826 * float(np.median(np.abs(errors)))

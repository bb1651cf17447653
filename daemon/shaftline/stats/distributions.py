"""Fisher's F and Student's t, both from the incomplete beta function.

SciPy has them, but the acquiring process needs them too and must not import it.
"""

import math
from functools import lru_cache

NORMAL_95 = 1.96
"""The 95 % coverage factor of a standard uncertainty that was not estimated from a few runs."""
_MOST_TERMS = 10_000
_NORMAL_BEYOND = 1e6
"""Degrees of freedom beyond which t no longer differs from the normal distribution."""


def fisher_p(f: float, model_dof: float, residual_dof: float) -> float:
    """The probability of a variance ratio above `f` by chance alone."""
    if f <= 0:
        return 1.0
    return _incomplete_beta(residual_dof / 2, model_dof / 2, residual_dof / (residual_dof + model_dof * f))


@lru_cache(maxsize=256)
def fisher_critical(model_dof: float, residual_dof: float, confidence: float = 0.99) -> float:
    """The variance ratio that chance exceeds with probability 1 − `confidence`."""
    low, high = -30.0, 60.0  # Bounds on ln F.
    for _ in range(48):
        middle = (low + high) / 2
        if fisher_p(math.exp(middle), model_dof, residual_dof) > 1 - confidence:
            low = middle
        else:
            high = middle
    return math.exp((low + high) / 2)


def student_t95(degrees_of_freedom: float) -> float:
    """The two-sided 95 % factor. The degrees of freedom may be fractional or infinite."""
    return math.sqrt(fisher_critical(1, min(degrees_of_freedom, _NORMAL_BEYOND), 0.95))


def _incomplete_beta(a: float, b: float, x: float) -> float:
    """The regularised I_x(a, b), by the continued fraction of NIST's DLMF 8.17.22."""
    if not 0 < x < 1:
        return float(x >= 1)
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(b, a, 1 - x)  # The fraction converges quickly only below the mean.
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    fraction, upper, lower = 1.0, 1.0, 0.0
    for index in range(1, _MOST_TERMS):
        m = index // 2
        numerator = -(a + m) * (a + b + m) if index % 2 else m * (b - m)
        term = numerator * x / ((a + index - 1) * (a + index))
        upper, lower = (1 + term / upper) or 1e-300, 1 / ((1 + term * lower) or 1e-300)
        fraction *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta) / (a * fraction)

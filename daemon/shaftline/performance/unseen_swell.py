"""How much swell there was that nothing measured, from the scatter of a ship's own speed.

Such a swell only ever slows her, and the more it does, the more it varies.
"""

import numpy as np

from shaftline.performance.relation_fit import FittedRelation
from shaftline.performance.terms import UNMEASURED
from shaftline.performance.usual import UsualState

MEAN_PER_SCATTER = 1.5
"""The most that a swell's mean effect can be of the scatter and seasons that it causes."""
MOST_OVER_USUAL = 3
STEADY_SWELL_DAYS = 30
"""A record much shorter than this may have had the same swell throughout."""


def with_swell_bounded(usual: UsualState, fit: FittedRelation) -> UsualState:
    """With as much unmeasured swell as her slow days show, and no more than her scatter leaves room for."""
    swell, served = fit.terms[fit.place(UNMEASURED)], fit.in_service
    if not (effect := abs(swell.mean) * float(np.median(swell.values[served]))):
        return usual
    seasons = sum(
        coefficient * term.values
        for coefficient, term in zip(fit.coefficients, fit.terms, strict=True)
        if term.role == "season"
    )
    slow, median, fast = np.quantile((fit.errors + seasons)[served], [0.1, 0.5, 0.9])
    scatter = (fast - slow) / 2.56 * np.hypot(1, STEADY_SWELL_DAYS / fit.is_service_day.sum())
    # Of an exponential distribution, this difference is the mean.
    one_sided = (median - slow) - (fast - median)
    factor = np.clip(1, min(one_sided / effect, MOST_OVER_USUAL), MEAN_PER_SCATTER * scatter / effect)
    if factor == 1:
        return usual
    return usual.model_copy(update={"unmeasured_swell_m2": float(factor * usual.unmeasured_swell_m2)})

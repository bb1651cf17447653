"""What the physical terms leave unexplained in the way that she is usually sailed.

A ship that always runs at full power when laden makes a low laden speed only in a bad sea, so her fuel at
that speed is more than her calm-water curve says. That helps to predict a day at sea. It is no property of
the hull, so it stays out of the trend, of advice and of calm-water answers.
"""

from typing import Self

import numpy as np

from shaftline.performance.observations import DAY_S
from shaftline.performance.relation_fit import FittedRelation
from shaftline.results import Result
from shaftline.stats.arrays import Floats, floats, robust_sd
from shaftline.stats.state_regression import MEMORIES, SPELL

REACH = floats([0.15, 0.1, 0.15, 0.15])
"""Over how much pace, draught, weather and slip a habit holds, each as a logarithm."""
CENTRES, FEWEST_DAYS = 48, 30
PARTS, SPELL_S = 10, MEMORIES[SPELL] * DAY_S
"""Each part of the record is predicted from the days that lie more than a spell of weather from it."""
SIZE = 0.8
"""Of a habit before any data, as a share of the days' scatter."""


class Habits(Result):
    """A robust kernel ridge regression of a relation's errors on `RelationDesign.places`."""

    centres: list[list[float]]
    weights: list[float]

    @classmethod
    def of(cls, fit: FittedRelation) -> Self:
        served = fit.in_service
        if (days := len(np.unique(fit.timeline.node[served]))) < FEWEST_DAYS:
            return cls(centres=[], weights=[])
        places, errors, loading = fit.places[served], fit.errors[served], fit.loading[served]
        centres = places[np.linspace(0, len(places) - 1, CENTRES).astype(int)]
        basis, hours = _kernel(places, centres), fit.rows["hours"][served]
        # The rows of one day err together, so each day counts as one.
        shares = np.minimum(hours / np.median(hours), 1) * days / len(hours) / loading**2
        ridge = (_kernel(centres, centres) + 1e-3 * np.eye(CENTRES)) / SIZE**2
        scatter, weights = robust_sd(errors) * loading + 1e-6, np.zeros(CENTRES)
        for _ in range(3):
            trust = shares / (1 + ((errors - basis @ weights) / (2 * scatter)) ** 2)
            weights = np.linalg.solve(basis.T * trust @ basis + ridge, basis.T @ (trust * errors))
        share = _share_that_holds(fit.rows["time"][served], basis, trust, ridge, errors)
        return cls(centres=centres.tolist(), weights=(share * weights).tolist())

    def at(self, places: Floats) -> Floats:
        """What to add to ln of the target. It fades to nothing away from where she has sailed."""
        return _kernel(places, floats(self.centres).reshape(-1, len(REACH))) @ floats(self.weights)


def _share_that_holds(times: Floats, basis: Floats, trust: Floats, ridge: Floats, errors: Floats) -> float:
    """How much of a habit shows in weeks that it was not learnt from. The rest was a voyage's chance."""
    weighted, foreseen = basis.T * trust, np.zeros(len(errors))
    gram, moments = weighted @ basis + ridge, weighted @ errors
    for part in np.array_split(np.arange(len(errors)), PARTS):
        near = slice(*np.searchsorted(times, [times[part[0]] - SPELL_S, times[part[-1]] + SPELL_S]))
        own = weighted[:, near]
        foreseen[part] = basis[part] @ np.linalg.solve(gram - own @ basis[near], moments - own @ errors[near])
    return float(np.clip(trust @ (foreseen * errors) / max(float(trust @ foreseen**2), 1e-12), 0, 1))


def _kernel(places: Floats, centres: Floats) -> Floats:
    squares = sum(((places[:, [axis]] - centres[:, axis]) / reach) ** 2 for axis, reach in enumerate(REACH))
    return floats(np.exp(-squares / 2))

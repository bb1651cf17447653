"""The iterative method: one fit of the speed–power curve and the tide to all runs.

    V_G = V(P) + s·V_C(t)        P = a + b·V^q        V_C = c1·cos ωt + c2·sin ωt + c3·t + c0

The standards alternate between the two fits; solving them together finds the same minimum. A log's readings
give a second equation, V_G = k·V_log + s·V_C(t). With it, a difference between the headings that the
corrections left is told from a steady current.
"""

from typing import NamedTuple

import numpy as np

from shaftline.physics.speed_trial import TIDE_PERIOD_H
from shaftline.stats.arrays import Floats, floats

# The curve as V0, its exponent there, and q; the four of the current; the headings' difference; k.
PRIOR = floats([0, 3.2, 3.2, 0, 0, 0, 0, 0, 1])
PRIOR_SD = floats([1e6, 0.7, 1.5, 1, 1, 0.1, 2, 0.5, 0.2])
"""They decide only what the runs cannot, as with fewer than eight, and then go into the uncertainty."""
CURVE_SD_KNOTS, LOG_SD_KNOTS = 0.01, 0.02
"""Only their ratio and their smallness against the priors matter."""
MOST_STEPS = 30


class CurrentFit(NamedTuple):
    parameters: Floats
    middle_kw: float
    current_knots: Floats
    """At each run, along the first heading."""
    errors_knots: Floats
    """Of each run from the curve."""

    def knots_at(self, power_kw: Floats) -> Floats:
        return _curve(self.parameters, power_kw / self.middle_kw)

    @property
    def log_error_pct(self) -> float:
        return float(100 * (1 / self.parameters[-1] - 1))


def _curve(parameters: Floats, relative_power: Floats) -> Floats:
    knots, exponent, q = parameters[0], max(parameters[1], 1), max(parameters[2], 0.5)
    return floats(knots * np.maximum(1 + q / exponent * (relative_power - 1), 1e-3) ** (1 / q))


def fit_current(
    hours: Floats,
    signs: Floats,
    ground_knots: Floats,
    power_kw: Floats,
    log_knots: Floats,
    prior: Floats = PRIOR,
) -> CurrentFit:
    """`log_knots` is NaN where a run has none. With `signs` of zero it fits the curve alone."""
    angle, has_log = 2 * np.pi * hours / TIDE_PERIOD_H, np.isfinite(log_knots)
    tide = np.column_stack([np.cos(angle), np.sin(angle), hours, np.ones(len(hours))])
    middle_kw = float(np.exp(np.log(power_kw).mean()))
    relative, lopsided = power_kw / middle_kw, signs * (has_log.sum() > 1)
    none, logged = np.zeros(len(hours)), np.nan_to_num(log_knots)
    of_log = np.column_stack([none, none, none, signs[:, None] * tide, none, logged])[has_log]

    found = np.append(ground_knots.mean(), prior[1:])
    for _ in range(MOST_STEPS):
        knots = _curve(found, relative)
        slopes = [(_curve(found + 1e-6 * unit, relative) - knots) / 1e-6 for unit in np.eye(len(found))[:3]]
        of_curve = np.column_stack([*slopes, signs[:, None] * tide, lopsided, none])
        errors = ground_knots - knots - of_curve[:, 3:] @ found[3:]
        design = np.vstack([of_curve / CURVE_SD_KNOTS, of_log / LOG_SD_KNOTS, np.diag(1 / PRIOR_SD)])
        misses = [
            errors / CURVE_SD_KNOTS,
            (ground_knots[has_log] - of_log @ found) / LOG_SD_KNOTS,
            (prior - found) / PRIOR_SD,
        ]
        step = np.linalg.lstsq(design, np.concatenate(misses), rcond=None)[0]
        found = found + step / max(np.abs(step[1:3]).max(), 1)
        if np.abs(step).max() < 1e-5:
            break
    return CurrentFit(found, middle_kw, tide @ found[3:7], errors)

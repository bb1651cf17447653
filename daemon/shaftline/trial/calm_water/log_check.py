"""Checks the speed log against speed over ground.

Their difference along the heading is the log's error times the speed, plus the current. The current is a
steady set and a tide. A reciprocal course separates the two well, and the range of speeds on one course
roughly.
"""

import math

import numpy as np

from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.least_squares import averaged_posterior
from shaftline.trial.calm_results import LogCheck
from shaftline.trial.calm_water.runs import Runs

TIDE_PERIOD_S = 12.42 * 3600
LOG_ERROR_U, SET_KNOTS, TIDE_KNOTS, OVERTIDE_KNOTS = 0.1, 1.0, 1.0, 0.15
"""Prior standard deviations. The overtide, of half the period, is what shallow seas add."""
DRIFT_ANGLE_DEG, SWAY_KNOTS = 2, 0.15
"""Across the heading: each leg's leeway and compass error, and each run's own scatter."""
SCATTERS_KNOTS = (0.03, 0.05, 0.08, 0.16, 0.32, 0.64)
LEEWAY_U = 0.002
"""Of the error itself: yaw and wind drift, which no tide explains."""
SURELY = 2.58
"""In standard uncertainties. A sound log must not be blamed, and real currents are not all tide."""


def check_log(runs: Runs, limit_pct: float) -> LogCheck | None:
    ground, heading = runs.means("sog_knots"), np.radians(runs.headings_deg())
    drift = np.radians(runs.means("course_deg") - runs.means("heading_deg"))
    along, across = np.isfinite(ground + heading), np.isfinite(ground + drift)
    if along.sum() < 5:
        return None
    log, phase = runs.means("stw_knots"), math.tau * (runs.times - runs.times[0]) / TIDE_PERIOD_S
    in_time = np.column_stack([phase**0, np.cos(phase), np.sin(phase), np.cos(2 * phase), np.sin(2 * phase)])
    by_leg = log[:, None] * (runs.legs[:, None] == np.unique(runs.legs))

    def current_towards(direction: Floats) -> Floats:
        return np.hstack([in_time * np.cos(direction)[:, None], in_time * np.sin(direction)[:, None]])

    # The set across her heading tells the current on legs that are not quite reciprocal.
    ahead = np.column_stack([log, -current_towards(heading), 0 * by_leg])[along]
    abeam = np.column_stack([0 * log, current_towards(heading + math.pi / 2), by_leg])[across]
    values = (log - ground * np.cos(np.nan_to_num(drift)))[along], (ground * np.sin(drift))[across]
    current_sds = [SET_KNOTS, TIDE_KNOTS, TIDE_KNOTS, OVERTIDE_KNOTS, OVERTIDE_KNOTS] * 2
    sds = floats([LOG_ERROR_U, *current_sds, *[math.radians(DRIFT_ANGLE_DEG)] * by_leg.shape[1]])
    sway = np.repeat([0, SWAY_KNOTS**2], [len(ahead), len(abeam)])
    mean, covariance, _ = averaged_posterior(
        np.vstack([ahead, abeam]),
        np.concatenate(values),
        floats([np.diag(scatter**2 + sway) for scatter in SCATTERS_KNOTS]),
        np.zeros(len(sds)),
        sds,
    )
    # The fit gives the error as a share of the reading, and the result as a share of the truth.
    error_pct, u_pct = 100 * float(mean[0] / (1 - mean[0])), 100 * math.sqrt(covariance[0, 0] + LEEWAY_U**2)
    return LogCheck(
        error_pct=error_pct,
        u95_pct=NORMAL_95 * u_pct,
        is_out=abs(error_pct) - SURELY * u_pct > limit_pct,
    )

"""Checks the speed log against speed over ground.

Their difference along the heading is the log's error times the speed, plus the current. The current is a
steady set and a tide. A reciprocal course separates the two well, and the range of speeds on one course
roughly.
"""

import math

import numpy as np

from shaftline.stats.arrays import floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.least_squares import averaged_posterior
from shaftline.trial.calm_results import LogCheck
from shaftline.trial.calm_water.runs import Runs

TIDE_PERIOD_S = 12.42 * 3600
LOG_ERROR_U, SET_KNOTS, TIDE_KNOTS, OVERTIDE_KNOTS = 0.1, 1.0, 1.0, 0.15
"""Prior standard deviations. The overtide, of half the period, is what shallow seas add."""
SCATTERS_KNOTS = (0.03, 0.05, 0.08, 0.16, 0.32, 0.64)
LEEWAY_U = 0.002
"""Of the error itself: leeway and yaw, which no current explains."""
SURELY = 2.58
"""In standard uncertainties. A sound log must not be blamed, and real currents are not all tide."""


def check_log(runs: Runs, limit_pct: float) -> LogCheck | None:
    ground, heading = runs.means("sog_knots"), np.radians(runs.means("heading_deg"))
    course = np.radians(runs.means("course_deg"))
    ground = ground * np.cos(np.nan_to_num(course - heading))
    heading = np.where(np.isnan(heading), course, heading)
    known = np.isfinite(ground + heading)
    if known.sum() < 5:
        return None
    log, heading = runs.means("stw_knots")[known], heading[known]
    phase = math.tau * (runs.times[known] - runs.times[0]) / TIDE_PERIOD_S
    in_time = [np.ones_like(phase), np.cos(phase), np.sin(phase), np.cos(2 * phase), np.sin(2 * phase)]
    currents = [each * along for along in (np.cos(heading), np.sin(heading)) for each in in_time]
    sds = floats([LOG_ERROR_U, *[SET_KNOTS, *[TIDE_KNOTS] * 2, *[OVERTIDE_KNOTS] * 2] * 2])
    mean, covariance, _ = averaged_posterior(
        np.column_stack([log, *currents]),
        log - ground[known],
        floats([scatter**2 * np.eye(len(log)) for scatter in SCATTERS_KNOTS]),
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

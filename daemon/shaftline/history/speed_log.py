"""Checks the speed log against speed over ground, as currents average out over months."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from shaftline.history.series import Daily, Estimate, Line
from shaftline.stats.arrays import Floats

LEAST_DRIFT_PCT = 1
"""A smaller one is not corrected, however sure: a route's currents need not cancel as well as that."""
FEWEST_BLOCKS = 36


@dataclass(frozen=True, slots=True)
class LogCheck:
    errors_pct: Daily
    lines: list[Line]
    drift: Estimate | None
    """Now, against the log as it was for the reference. None where the record cannot tell."""
    drifted: bool
    corrections_pct: Floats
    """For each block: how much too high the log reads, where that is beyond doubt."""

    def to_json(self) -> dict[str, Any]:
        return {
            "drift": self.drift and {"value_pct": self.drift.value, "u95_pct": self.drift.u95},
            "drifted": self.drifted,
            "days": self.errors_pct.to_json(),
            "lines": [line.to_json() for line in self.lines],
        }


def check_log(
    times: Floats,
    stw_knots: Floats,
    sog_knots: Floats,
    calibrations: list[float],
    reference_time: float | None,
) -> LogCheck:
    """Speeds are NaN where the ship was not under way. Each calibration of the log starts a new line."""
    # Currents add to the ground speed, so it is the one to divide: the mean of that ratio has no bias.
    ground = Daily.of(times, sog_knots / np.where(stw_knots > 0, stw_knots, np.nan), FEWEST_BLOCKS)
    ground = Daily(*(column[ground.values > 0.5] for column in (ground.times, ground.values)))
    errors = Daily(ground.times, 100 * (1 / ground.values - 1))
    stretches = {span: errors.between(*span).line() for span in pairwise([-np.inf, *calibrations, np.inf])}
    lines = [line for line in stretches.values() if line]

    def drift_at(line: Line, time: float) -> Estimate | None:
        if reference_time is None:
            return line.at(time)
        then = next(own for (start, end), own in stretches.items() if start <= reference_time < end)
        if then is line:
            return line.change(reference_time, time)
        return line.at(time).less(then.at(reference_time)) if then else None

    drift, drifted, corrections_pct = None, False, np.zeros(len(times))
    for (start, end), line in stretches.items():
        inside = (times >= start) & (times < end)
        if not inside.any():
            continue
        first, drift = (drift_at(line, time) if line else None for time in times[inside][[0, -1]])
        drifted = any(own and abs(own.value) > max(own.u95, LEAST_DRIFT_PCT) for own in (first, drift))
        if drifted and line and drift:
            corrections_pct[inside] = line.values(times[inside]) - line.at(line.end).value + drift.value
    return LogCheck(errors, lines, drift, drifted, corrections_pct)

"""Checks the speed log against speed over ground, as currents average out over months."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shaftline.history.fuel_cost import PercentChange
from shaftline.history.series import DailyMeans, DayValue, TrendLine, TrendPoint, TrendValue
from shaftline.results import Result
from shaftline.stats.arrays import Floats

LEAST_DRIFT_PCT = 1
"""A smaller drift is never corrected, because the currents on a route may not cancel that well."""
FEWEST_BLOCKS = 36
"""A day counts with six hours under way, which is half a tidal cycle."""


class LogTrend(Result):
    """The speed log's error against speed over ground, in per cent. Positive reads high."""

    drift: PercentChange | None
    """The change of that error since the reference was measured. Null where the record cannot tell."""
    drifted: bool
    """The drift is beyond its interval and beyond 1 %, and is taken out of the speed loss."""
    days: list[DayValue]
    """Each day's time in Unix seconds, and its error."""
    lines: list[list[TrendPoint]]
    """A fitted line for each period between calibrations of the log."""


@dataclass(frozen=True, slots=True)
class LogDrift:
    errors_pct: DailyMeans
    lines: list[TrendLine]
    drift: TrendValue | None
    """The present error less that at the time of the reference. None where the record cannot tell."""
    drifted: bool
    corrections_pct: Floats
    """For each block, how much too high the log reads. Zero unless the drift is significant."""

    def result(self) -> LogTrend:
        return LogTrend(
            drift=PercentChange(value_pct=self.drift.value, u95_pct=self.drift.u95) if self.drift else None,
            drifted=self.drifted,
            days=self.errors_pct.listed(),
            lines=[line.points() for line in self.lines],
        )


def check_log(
    times: Floats,
    stw_knots: Floats,
    sog_knots: Floats,
    calibrations: list[float],
    reference_time: float | None,
) -> LogDrift:
    """Speeds are NaN where the ship was not under way. Each calibration of the log starts a new line."""
    # Ground speed is the numerator: currents add to it, so the mean of this ratio is unbiased.
    ground = DailyMeans.of(times, sog_knots / np.where(stw_knots > 0, stw_knots, np.nan), FEWEST_BLOCKS)
    ground = DailyMeans(*(column[ground.values > 0.5] for column in (ground.times, ground.values)))
    errors = DailyMeans(ground.times, 100 * (1 / ground.values - 1))
    stretches = {span: errors.between(*span).line() for span in pairwise([-np.inf, *calibrations, np.inf])}
    lines = [line for line in stretches.values() if line]

    def drift_at(line: TrendLine, time: float) -> TrendValue | None:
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
    return LogDrift(errors, lines, drift, drifted, corrections_pct)

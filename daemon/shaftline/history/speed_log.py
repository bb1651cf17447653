"""Checks the speed log against speed over ground, as currents average out over months."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shaftline.history.fuel_cost import PercentChange
from shaftline.history.series import DailyMeans, DayValue, TrendLine, TrendPoint, TrendValue
from shaftline.performance.observations import SPEED, YEAR_S, Situations
from shaftline.results import Result
from shaftline.stats.arrays import Floats, floats

LEAST_DRIFT_PCT = 1
"""A smaller drift is never corrected, because the currents on a route may not cancel that well."""
DRIFTING_SHARE, DRIFTING_SD_PCT, STEADY_SD_PCT = 0.15, 3.0, 0.3
"""By judgement: the share of logs that drift, and how far those and the others move in a year."""
SURE = 0.8
"""The probability of a drift from which it is corrected. Currents alone would often make a false one."""
FEWEST_HOURS = 6
"""A day counts with six hours under way, which is half a tidal cycle."""


class LogTrend(Result):
    """The speed log's error against speed over ground, in per cent. Positive reads high."""

    drift: PercentChange | None
    """The change of that error since the reference was measured. Null where the record cannot tell."""
    drifted: bool
    """The drift is well beyond its interval and beyond 1 %, and is taken out of the speed loss."""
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
    years: float
    """From the reference to the end of the record."""
    is_used: bool = True
    """False where speed over ground stands in for the log."""

    def u95_pct(self, years: float | None = None) -> float:
        """What the log adds to the interval of a change over so many years, or else since the reference."""
        years = self.years if years is None else years
        if not self.is_used:
            return 0
        if not self.drift:
            return 2 * _belief(None, years)[1]
        whole = self.drift.u95 if self.drifted else 2 * _belief(self.drift, self.years)[1]
        return float(whole * min(years / max(self.years, 0.25), 1) ** 0.5) if years < self.years else whole

    def result(self) -> LogTrend:
        return LogTrend(
            drift=PercentChange(value_pct=self.drift.value, u95_pct=self.drift.u95) if self.drift else None,
            drifted=self.drifted,
            days=self.errors_pct.listed(),
            lines=[line.points() for line in self.lines],
        )


def check_log(service: Situations, calibrations: list[float], reference_time: float | None) -> LogDrift:
    """With no `reference_time` the drift is the log's whole error. Each calibration starts a new line."""
    times = service["time"]
    # Ground speed is the numerator: currents add to it, so the mean of this ratio is unbiased.
    ratio = service["sog_knots"] / np.where(service[SPEED] > 0, service[SPEED], np.nan)
    ground = DailyMeans.of(times, np.where(ratio > 0.5, ratio, np.nan), service["hours"], FEWEST_HOURS)
    errors = DailyMeans(ground.times, 100 * (1 / ground.values - 1)).without_outliers()
    years = 1.0 if reference_time is None or not len(times) else abs(times[-1] - reference_time) / YEAR_S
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
        drifted = any(
            own
            and abs(own.value) > max(own.u95, LEAST_DRIFT_PCT)
            and _belief(own, max(years, 0.25))[0] > SURE
            for own in (first, drift)
        )
        if drifted and line and drift:
            corrections_pct[inside] = line.values(times[inside]) - line.at(line.end).value + drift.value
    return LogDrift(errors, lines, drift, drifted, corrections_pct, float(years))


def _belief(drift: TrendValue | None, years: float) -> tuple[float, float]:
    """The probability that the log has drifted, and the root mean square of its drift, in per cent.

    Most logs are steady and a few drift far, so the prior is a mixture of two normal distributions.
    """
    prior = floats([1 - DRIFTING_SHARE, DRIFTING_SHARE])
    variances = floats([STEADY_SD_PCT, DRIFTING_SD_PCT]) ** 2 * np.clip(years, 0.02, 2)
    if not drift:
        return DRIFTING_SHARE, float(prior @ variances) ** 0.5
    noise = max(drift.u95 / 2, 0.01) ** 2
    logs = np.log(prior) - (np.log(variances + noise) + drift.value**2 / (variances + noise)) / 2
    shares, gain = np.exp(logs - np.logaddexp(*logs)), variances / (variances + noise)
    return float(shares[1]), float(shares @ ((gain * drift.value) ** 2 + gain * noise)) ** 0.5

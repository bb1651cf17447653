"""Means and straight lines through daily values, with intervals that allow for spells of weather."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shaftline.history.ship_time import DAY_S
from shaftline.results import Result
from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.least_squares import least_squares
from shaftline.stats.means import standard_error

FEWEST_FOR_MEAN, FEWEST_FOR_LINE = 5, 14
"""The fewest days with data that give a mean, and a line."""
OUTLIER_MEDIANS, LEAST_OUTLIER_PCT = 6, 5
"""Six median deviations are four standard ones."""


class TrendValue(NamedTuple):
    """A value with the half-width of its 95 % interval."""

    value: float
    u95: float

    def less(self, other: "TrendValue") -> "TrendValue":
        return TrendValue(self.value - other.value, math.hypot(self.u95, other.u95))

    def widened(self, u95: float) -> "TrendValue":
        return TrendValue(self.value, math.hypot(self.u95, u95))


class TrendPoint(Result):
    """A point on a fitted line, for drawing the line with its band."""

    time: float
    """Unix seconds."""
    value: float
    """In per cent."""
    u95: float
    """Half the 95 % interval."""


DayValue = tuple[int, float]
"""A day's mean time in Unix seconds, and its mean value."""


@dataclass(frozen=True, slots=True)
class TrendLine:
    """A straight line fitted to daily means. Times are Unix seconds."""

    start: float
    end: float
    centre: float
    level: TrendValue
    """The value at `centre`, where its error is independent of the slope's."""
    per_s: TrendValue

    def at(self, time: float) -> TrendValue:
        """The line is not extrapolated: beyond its ends it keeps the value at the end."""
        change = self.change(self.centre, time)
        return TrendValue(self.level.value + change.value, math.hypot(self.level.u95, change.u95))

    def change(self, start: float, end: float) -> TrendValue:
        seconds = float(np.diff(np.clip([start, end], self.start, self.end))[0])
        return TrendValue(self.per_s.value * seconds, self.per_s.u95 * abs(seconds))

    def values(self, times: Floats) -> Floats:
        return self.level.value + self.per_s.value * (np.clip(times, self.start, self.end) - self.centre)

    def points(self) -> list[TrendPoint]:
        """Enough points to draw the line with its band."""
        times = np.linspace(self.start, self.end, 9).tolist()
        return [TrendPoint(time=time, **self.at(time)._asdict()) for time in times]


@dataclass(frozen=True, slots=True)
class DailyMeans:
    """One value for each UTC day that has enough hours, at their mean time."""

    times: Floats
    values: Floats

    @classmethod
    def of(cls, times: Floats, values: Floats, hours: Floats, fewest_hours: float = 1) -> Self:
        known = np.isfinite(values) & (hours > 0)
        day = np.unique(times[known] // DAY_S, return_inverse=True)[1]
        total_h = np.bincount(day, hours[known])
        means = [np.bincount(day, (column * hours)[known]) / total_h for column in (times, values)]
        return cls(*(column[total_h >= fewest_hours - 1e-6] for column in means))

    def without_outliers(self) -> "DailyMeans":
        """Without the days that lie far from the median of the month around them."""
        if len(self) < FEWEST_FOR_LINE:
            return self
        around = sliding_window_view(np.pad(self.values, 15, mode="symmetric"), 31)
        away = np.abs(self.values - np.median(around, axis=1))
        kept = away <= max(OUTLIER_MEDIANS * float(np.median(away)), LEAST_OUTLIER_PCT)
        return DailyMeans(self.times[kept], self.values[kept])

    def __len__(self) -> int:
        return len(self.times)

    def between(self, start: float, end: float) -> "DailyMeans":
        inside = (self.times >= start) & (self.times < end)
        return DailyMeans(self.times[inside], self.values[inside])

    def line(self) -> TrendLine | None:
        if len(self) < FEWEST_FOR_LINE:
            return None
        centre = float(self.times.mean())
        fit = least_squares(np.column_stack([np.ones(len(self)), (self.times - centre) / DAY_S]), self.values)
        u95 = np.sqrt(np.diag(fit.covariance)) * _coverage_factor(fit.residuals, 2)
        level, per_s = (np.array([fit.coefficients, u95]) / [1, DAY_S]).T.tolist()
        return TrendLine(
            float(self.times[0]), float(self.times[-1]), centre, TrendValue(*level), TrendValue(*per_s)
        )

    def listed(self) -> list[DayValue]:
        return [
            (round(time), round(value, 3))
            for time, value in zip(self.times.tolist(), self.values.tolist(), strict=True)
        ]


def _coverage_factor(residuals: Floats, parameters: int) -> float:
    """The factor from a standard error that assumes independent days to a 95 % half-width.

    Spells of weather correlate neighbouring days, which enlarges the error and costs degrees of freedom.
    """
    count = len(residuals)
    independent = float(residuals.std(ddof=1)) / math.sqrt(count)
    inflation = (standard_error(residuals) or 0) / independent if independent > 1e-12 else 1
    return inflation * student_t95(max(count / inflation**2 / 2 - parameters, 3))


@dataclass(frozen=True, slots=True)
class Adjustment:
    """A linear regression of a value on operating conditions, with time as a separate term."""

    centre: Floats
    slopes: Floats
    level: float
    """The value at the mean conditions and the first time."""
    precision: Floats

    @classmethod
    def fit(cls, times: Floats, conditions: Floats, floors: Floats, values: Floats) -> Self:
        """Ridge regression: a condition that varied less than its floor has its slope shrunk towards zero."""
        design = np.column_stack([conditions, (times - times[0]) / DAY_S])
        centre = design.mean(axis=0)
        spread = (design - centre).T @ (design - centre) / len(times) + np.diag([*floors**2, 1])
        slopes = np.linalg.solve(spread, (design - centre).T @ (values - values.mean()) / len(times))
        level = float(values.mean() - slopes[-1] * centre[-1])
        return cls(centre[:-1], slopes[:-1], level, np.linalg.inv(spread[:-1, :-1]))

    def expected(self, conditions: Floats) -> Floats:
        """The fitted value; NaN for conditions over four standard deviations from the fitted ones."""
        away = conditions - self.centre
        alike = (away @ self.precision * away).sum(axis=1) <= 4**2
        return np.where(alike, self.level + away @ self.slopes, np.nan)

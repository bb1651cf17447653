"""Means and straight lines through daily values, with intervals that allow for spells of weather."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from shaftline.history.ship_time import DAY_S
from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.least_squares import least_squares
from shaftline.stats.means import standard_error

FEWEST_FOR_MEAN, FEWEST_FOR_LINE = 5, 14
"""Days with data."""


class Estimate(NamedTuple):
    value: float
    u95: float

    def less(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, math.hypot(self.u95, other.u95))

    def widened(self, u95: float) -> "Estimate":
        return Estimate(self.value, math.hypot(self.u95, u95))


@dataclass(frozen=True, slots=True)
class Line:
    start: float
    end: float
    centre: float
    level: Estimate
    """At the centre, where it is independent of the slope."""
    per_s: Estimate

    def at(self, time: float) -> Estimate:
        """Level beyond its ends: nothing is foretold."""
        change = self.change(self.centre, time)
        return Estimate(self.level.value + change.value, math.hypot(self.level.u95, change.u95))

    def change(self, start: float, end: float) -> Estimate:
        seconds = float(np.diff(np.clip([start, end], self.start, self.end))[0])
        return Estimate(self.per_s.value * seconds, self.per_s.u95 * abs(seconds))

    def values(self, times: Floats) -> Floats:
        return self.level.value + self.per_s.value * (np.clip(times, self.start, self.end) - self.centre)

    def to_json(self) -> list[dict[str, float]]:
        """Enough places to draw it with its band."""
        times = np.linspace(self.start, self.end, 9).tolist()
        return [{"time": time, **self.at(time)._asdict()} for time in times]


@dataclass(frozen=True, slots=True)
class Daily:
    """One value for each UTC day that has enough blocks, at their mean time."""

    times: Floats
    values: Floats

    @classmethod
    def of(cls, times: Floats, values: Floats, fewest_blocks: int = 6) -> Self:
        known = np.isfinite(values)
        _, day, counts = np.unique(times[known] // DAY_S, return_inverse=True, return_counts=True)
        means = [np.bincount(day, column[known]) / counts for column in (times, values)]
        return cls(*(column[counts >= fewest_blocks] for column in means))

    def __len__(self) -> int:
        return len(self.times)

    def between(self, start: float, end: float) -> "Daily":
        inside = (self.times >= start) & (self.times < end)
        return Daily(self.times[inside], self.values[inside])

    def mean(self) -> Estimate | None:
        if len(self) < FEWEST_FOR_MEAN:
            return None
        spread = float(self.values.std(ddof=1)) / math.sqrt(len(self))
        return Estimate(float(self.values.mean()), spread * _coverage_factor(self.values, 1))

    def line(self) -> Line | None:
        if len(self) < FEWEST_FOR_LINE:
            return None
        centre = float(self.times.mean())
        fit = least_squares(np.column_stack([np.ones(len(self)), (self.times - centre) / DAY_S]), self.values)
        u95 = np.sqrt(np.diag(fit.covariance)) * _coverage_factor(fit.residuals, 2)
        level, per_s = (np.array([fit.coefficients, u95]) / [1, DAY_S]).T.tolist()
        return Line(float(self.times[0]), float(self.times[-1]), centre, Estimate(*level), Estimate(*per_s))

    def to_json(self) -> list[list[float]]:
        return [
            [round(time), round(value, 3)]
            for time, value in zip(self.times.tolist(), self.values.tolist(), strict=True)
        ]


def _coverage_factor(residuals: Floats, parameters: int) -> float:
    """What turns a standard error for independent days into a 95 % half-width for these."""
    count = len(residuals)
    independent = float(residuals.std(ddof=1)) / math.sqrt(count)
    inflation = (standard_error(residuals) or 0) / independent if independent > 1e-12 else 1
    return inflation * student_t95(max(count / inflation**2 / 2 - parameters, 3))


@dataclass(frozen=True, slots=True)
class Adjustment:
    """How a value depends on working conditions, with its change over time kept apart."""

    centre: Floats
    slopes: Floats
    level: float
    """At the centre of the conditions, and at the first time."""
    precision: Floats

    @classmethod
    def fit(cls, times: Floats, conditions: Floats, floors: Floats, values: Floats) -> Self:
        """A condition that varied less than its floor gets hardly any slope, since noise would set it."""
        design = np.column_stack([conditions, (times - times[0]) / DAY_S])
        centre = design.mean(axis=0)
        spread = (design - centre).T @ (design - centre) / len(times) + np.diag([*floors**2, 1])
        slopes = np.linalg.solve(spread, (design - centre).T @ (values - values.mean()) / len(times))
        level = float(values.mean() - slopes[-1] * centre[-1])
        return cls(centre[:-1], slopes[:-1], level, np.linalg.inv(spread[:-1, :-1]))

    def expected(self, conditions: Floats) -> Floats:
        """NaN for conditions unlike those that were fitted: over four standard deviations from them."""
        away = conditions - self.centre
        alike = (away @ self.precision * away).sum(axis=1) <= 4**2
        return np.where(alike, self.level + away @ self.slopes, np.nan)

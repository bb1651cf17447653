"""The lines of a load diagram and the SFOC curve, relative to the engine's rating.

After Do Duc Luu, Luong Cong Nho and Tran Ngoc Tu: x is speed over rated speed, and y is power over rated
power. A fitted curve holds over the range of its points.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shaftline.stats.distributions import fisher_critical

Coefficients = tuple[float, float, float]
Points = Sequence[tuple[float, float]]


class LineFit(NamedTuple):
    """A line of the load diagram fitted to the maker's points, with Fisher's test."""

    coefficients: Coefficients
    f: float
    f_critical: float
    """At 99 %."""
    largest_residual: float

    @property
    def accepted(self) -> bool:
        return self.f > self.f_critical


def quadratic(coefficients: Coefficients, x: float) -> float:
    """c0 + c1·x + c2·x²."""
    constant, linear, square = coefficients
    return constant + (linear + square * x) * x


def line_power(coefficients: Coefficients, x: float) -> float:
    """y = (a1 + a2·x + a3·x²)·x, and never below zero, where a fitted line may dip near standstill."""
    return max(quadratic(coefficients, x) * x, 0.0)


def line_speed(coefficients: Coefficients, y: float) -> float | None:
    """The least x at which the line reaches the power y; None if it never does."""
    roots = np.roots([*reversed(coefficients), -y])
    return min((float(x.real) for x in roots if abs(x.imag) < 1e-9 and x.real > 0), default=None)


def fit_line(points: Points) -> LineFit:
    """Least squares through four or more points (x, y), with Fisher's test.

    F counts only what the line explains beyond the points' mean. Counted from zero, as is usual for a line
    through the origin, it would accept any cloud of positive numbers.
    """
    x, y = np.array(points).T
    terms = np.column_stack([x, x**2, x**3])
    a1, a2, a3 = np.linalg.lstsq(terms, y)[0].tolist()
    residuals = y - terms @ (a1, a2, a3)
    unexplained, dof = float(residuals @ residuals), len(x) - 3
    explained = max(float(np.sum((y - y.mean()) ** 2)) - unexplained, 0.0)
    f = explained / 3 / (unexplained / dof) if unexplained else math.inf
    return LineFit((a1, a2, a3), f, fisher_critical(3, dof), float(abs(residuals).max()))


def fit_quadratic(points: Points) -> Coefficients:
    """The parabola nearest to three or more points."""
    x, y = np.array(points).T
    square, linear, constant = np.polyfit(x, y, 2).tolist()
    return constant, linear, square


def light_running_margin(propeller_curve: Coefficients, x: float, y: float) -> float | None:
    """Speed over that of the nominal propeller curve at the same power, less 1. Negative is heavy running.

    It has a meaning only for a fixed pitch.
    """
    nominal = line_speed(propeller_curve, y) if y > 0 else None
    return x / nominal - 1 if nominal else None

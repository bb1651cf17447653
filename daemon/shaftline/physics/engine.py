"""The lines of a load diagram and the SFOC curve, relative to the engine's rating.

After Do Duc Luu, Luong Cong Nho and Tran Ngoc Tu: x is speed over rated speed, and y is power over rated
power. A fitted curve holds over the range of its points.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shaftline.stats.distributions import fisher_critical
from shaftline.stats.least_squares import fit_polynomial, least_squares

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
    fit = least_squares(np.column_stack([x, x**2, x**3]), y)
    a1, a2, a3 = fit.coefficients.tolist()
    f = fit.regression.against(fit.residual).f
    critical = fisher_critical(3, fit.residual.degrees_of_freedom)
    return LineFit((a1, a2, a3), math.inf if f is None else f, critical, float(abs(fit.residuals).max()))


def fit_quadratic(points: Points) -> Coefficients:
    """The parabola nearest to three or more points."""
    x, y = np.array(points).T
    constant, linear, square = fit_polynomial(x, y, 2).tolist()
    return constant, linear, square


def light_running_margin(propeller_curve: Coefficients, x: float, y: float) -> float | None:
    """Speed over that of the nominal propeller curve at the same power, less 1. Negative is heavy running.

    It has a meaning only for a fixed pitch.
    """
    nominal = line_speed(propeller_curve, y) if y > 0 else None
    return x / nominal - 1 if nominal else None

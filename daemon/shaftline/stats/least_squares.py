"""Linear least squares and its analysis of variance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import fisher_p
from shaftline.stats.surface_fit import AnovaRow

ROUNDING = 1e-11
"""Scatter below this share of the values is the arithmetic's own, and is taken as none."""


def sum_of_squares(deviations: Floats, values: Floats) -> float:
    """Exactly zero where the deviations are only the rounding of `values`."""
    total = float(deviations @ deviations)
    return total if total > ROUNDING**2 * float(values @ values) else 0.0


def solver(design: Floats) -> Floats:
    """The matrix that turns values into coefficients, by QR. The columns must be independent."""
    q, r = np.linalg.qr(design)
    return np.asarray(np.linalg.solve(r, q.T), dtype=float)


@dataclass(frozen=True, slots=True)
class Variation:
    """One row of an analysis of variance."""

    source: str
    degrees_of_freedom: int
    sum_of_squares: float

    @property
    def mean_square(self) -> float:
        return self.sum_of_squares / self.degrees_of_freedom

    def against(self, error: "Variation | None") -> AnovaRow:
        """The row with Fisher's test, which is null where there is no scatter to judge by."""
        f = p = None
        if error and error.sum_of_squares:
            f = self.mean_square / error.mean_square
            p = fisher_p(f, self.degrees_of_freedom, error.degrees_of_freedom)
        return AnovaRow(
            source=self.source,
            degrees_of_freedom=self.degrees_of_freedom,
            sum_of_squares=self.sum_of_squares,
            mean_square=self.mean_square,
            f=f,
            p=p,
        )


@dataclass(frozen=True, slots=True, eq=False)
class Fit:
    coefficients: Floats
    covariance: Floats
    residuals: Floats
    regression: Variation
    residual: Variation

    @property
    def r2(self) -> float | None:
        """None for values that do not vary."""
        total = self.regression.sum_of_squares + self.residual.sum_of_squares
        return self.regression.sum_of_squares / total if total else None


def least_squares(design: ArrayLike, values: ArrayLike) -> Fit:
    """`design` has a column of ones, and more rows than columns."""
    x, y = np.asarray(design, dtype=float), np.asarray(values, dtype=float)
    rows, columns = x.shape
    solve = solver(x)
    coefficients = solve @ y
    fitted = x @ coefficients
    residual = Variation("Residual", rows - columns, sum_of_squares(y - fitted, y))
    regression = Variation("Regression", columns - 1, sum_of_squares(fitted - y.mean(), y))
    residuals = y - fitted if residual.sum_of_squares else np.zeros(rows)
    return Fit(coefficients, residual.mean_square * solve @ solve.T, residuals, regression, residual)

"""Linear least squares and its analysis of variance. Every linear fit in Shaftline is solved here.

The model is y = X·b + e, with one row of the design matrix X for each observation, and errors e that are
independent and of equal variance. The tests check it against NIST's Statistical Reference Datasets.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import fisher_p
from shaftline.stats.surface_fit import AnovaRow

ROUNDING = 1e-11
"""Scatter below this share of the values is floating-point rounding, and counts as zero."""
COLLINEAR = 1e-9
"""Columns of unit length count as dependent if a singular value is below this share of the largest."""


def sum_of_squares(deviations: Floats, values: Floats) -> float:
    """Exactly zero where the deviations are only the rounding of `values`."""
    total = float(deviations @ deviations)
    return total if total > ROUNDING**2 * float(values @ values) else 0.0


def full_rank(design: ArrayLike) -> bool:
    """Whether the data can tell all the coefficients apart. The columns' units do not matter."""
    x = floats(design)
    lengths = np.linalg.norm(x, axis=0)
    if len(x) < len(lengths) or not lengths.all():
        return False
    singular = np.linalg.svd(x / lengths, compute_uv=False)
    return bool(singular[-1] > COLLINEAR * singular[0])


def solver(design: ArrayLike, penalty: ArrayLike | None = None) -> Floats:
    """The matrix S that gives the coefficients as b = S·y, by QR decomposition.

    `penalty` has a p for each column, and adds (p·b)² to the sum that is minimised: ridge regression.
    Where the columns are dependent, b is the shortest of the equally good solutions.
    """
    x = floats(design)
    rows = len(x)
    if penalty is not None:
        x = np.vstack([x, np.diag(floats(penalty))])
    if not full_rank(x):
        return floats(np.linalg.pinv(x, COLLINEAR))[:, :rows]
    q, r = np.linalg.qr(x)
    return floats(np.linalg.solve(r, q[:rows].T))


def fit_polynomial(x: ArrayLike, y: ArrayLike, degree: int) -> Floats:
    """The coefficients of the nearest polynomial, constant first."""
    return solver(np.vander(floats(x), degree + 1, increasing=True)) @ floats(y)


@dataclass(frozen=True, slots=True)
class Variation:
    """A sum of squares with its degrees of freedom."""

    source: str
    degrees_of_freedom: int
    sum_of_squares: float

    @property
    def mean_square(self) -> float:
        return self.sum_of_squares / self.degrees_of_freedom

    def against(self, error: "Variation | None") -> AnovaRow:
        """The row with Fisher's F test against `error`. F and p are null where that has no scatter."""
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
    """Of the coefficients: s²·(XᵀX)⁻¹, with s² the residual mean square. It needs `full_rank`."""
    residuals: Floats
    regression: Variation
    """What the fit explains beyond the mean of the values."""
    residual: Variation

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def r2(self) -> float | None:
        """The share of the variance that the fit explains. None for values that do not vary."""
        total = self.regression.sum_of_squares + self.residual.sum_of_squares
        return self.regression.sum_of_squares / total if total else None


def least_squares(design: ArrayLike, values: ArrayLike) -> Fit:
    """Ordinary least squares. `design` needs more rows than columns.

    A fit with no constant column is also judged against the mean. Judged against zero, as is usual for a
    line through the origin, it would seem to explain any cloud of positive numbers.
    """
    x, y = floats(design), floats(values)
    rows, columns = x.shape
    solve = solver(x)
    coefficients = solve @ y
    fitted = x @ coefficients
    residual = Variation("Residual", rows - columns, sum_of_squares(y - fitted, y))
    if (np.ptp(x, axis=0) == 0).any():
        regression = Variation("Regression", columns - 1, sum_of_squares(fitted - y.mean(), y))
    else:
        explained = sum_of_squares(y - y.mean(), y) - residual.sum_of_squares
        regression = Variation("Regression", columns, max(explained, 0.0))
    residuals = y - fitted if residual.sum_of_squares else np.zeros(rows)
    return Fit(coefficients, residual.mean_square * solve @ solve.T, residuals, regression, residual)


class Posterior(NamedTuple):
    """Of the coefficients. Where there are several designs, each field has one entry for each."""

    mean: Floats
    covariance: Floats
    log_evidence: Floats
    """ln p(y), less a constant. It includes the designs' and priors' Occam factor, but not the noise's."""


def posterior(design: Floats, values: Floats, prior_means: Floats, prior_sds: Floats) -> Posterior:
    """Bayesian least squares, for errors of unit variance and independent normal priors.

    `design` may be a stack of matrices.
    """
    scaled, misfit = design * prior_sds[..., None, :], values - design @ prior_means
    precision = scaled.mT @ scaled + np.eye(design.shape[-1])
    covariance = np.linalg.inv(precision)
    step = np.linalg.solve(precision, scaled.mT @ misfit[..., None])
    squares = np.sum((misfit - (scaled @ step)[..., 0]) ** 2, axis=-1) + np.sum(step**2, axis=(-1, -2))
    return Posterior(
        prior_means + prior_sds * step[..., 0],
        covariance * prior_sds[..., None, :] * prior_sds[..., None],
        -0.5 * (squares + np.linalg.slogdet(precision)[1]),
    )


def averaged_posterior(
    design: Floats,
    values: Floats,
    noises: Floats,
    prior_means: Floats,
    prior_sds: Floats,
    chances: ArrayLike = 1,
) -> Posterior:
    """The posterior, averaged over several assumptions by their evidence.

    Each assumption has a covariance matrix of the errors in `noises`, a prior chance, and may have its own
    row of `prior_sds`.
    """
    roots = np.linalg.cholesky(noises)
    whiten = np.linalg.inv(roots)
    fits = posterior(whiten @ design, whiten @ values, prior_means, prior_sds)
    log_noise = np.log(np.diagonal(roots, axis1=-1, axis2=-2)).sum(axis=-1)
    log_evidence = fits.log_evidence - log_noise + np.log(floats(chances))
    weights = normalised_weights(log_evidence)
    mean = weights @ fits.mean
    offsets = fits.mean - mean
    covariance = np.tensordot(weights, fits.covariance, 1) + (weights * offsets.T) @ offsets
    return Posterior(mean, covariance, floats(np.logaddexp.reduce(log_evidence)))


def normalised_weights(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return floats(weights / weights.sum())

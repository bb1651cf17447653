"""Bayesian linear regression whose errors last: a day's weather, a spell of weeks, and a slow drift.

    y = X·β + loading·day(t) + spell(t) + drift(t) + factor·swell(t) + noise

`day`, `spell` and `swell` are first-order autoregressions and `drift` is a random walk that may jump. All are
Markov, so their precision matrix is banded and the cost is linear in the length of the record (Rue and Held's
Gaussian Markov random fields). Times are in days.
"""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from shaftline.stats.arrays import Floats, Mask, floats

DAY, SPELL, DRIFT, SWELL = range(4)
MEMORIES, YEAR = floats([1, 10, np.inf, 3]), 365.25
"""In the order of the states."""
SHORTEST_GAP = 0.05
ANCHOR_VARIANCE = 1e-6
"""Of the drift at the first node. The level belongs to a constant column of X."""


class Spreads(NamedTuple):
    """Standard deviations, in the unit of y."""

    noise: float
    day: float
    spell: float
    drift: float
    """After one year."""


@dataclass(frozen=True, slots=True)
class Timeline:
    """Rows share the states of their node, which is about a day. Rows are sorted by node."""

    node: NDArray[np.intp]
    """For each row. Every node has a row."""
    days: Floats
    """For each node, its time."""
    jump_variance: Floats
    """For each node, that of a jump of the drift since the node before."""

    @property
    def starts(self) -> NDArray[np.intp]:
        """For each node, its first row."""
        return np.flatnonzero(np.diff(self.node, prepend=-1))

    def sums(self, values: Floats) -> Floats:
        return floats(np.add.reduceat(values, self.starts, axis=0))


@dataclass(frozen=True, slots=True)
class RegressionData:
    timeline: Timeline
    design: Floats
    values: Floats
    """Less what the prior means of β account for."""
    prior_sd: Floats
    loading: Floats
    """How strongly each row feels the day's weather and the noise."""
    noise_share: Floats
    """Each row's noise variance, over the square of `Spreads.noise` and of its loading."""
    extra_variance: Floats
    """Further noise, which takes the weight from an outlier."""
    restraint: Floats
    """For each coefficient, a precision that holds it near its prior mean although it may truly be far.

    It is for a coefficient that the data would bias. The covariance allows for the error that this causes.
    """
    felt: Floats | None = None
    """How strongly each row feels each state, `swell` included. By default there is no such state."""

    def holding(self, held: Mask, coefficients: Floats) -> Self:
        """With some of the coefficients fixed at these values."""
        return replace(
            self,
            design=self.design[:, ~held],
            values=self.values - self.design[:, held] @ coefficients[held],
            prior_sd=self.prior_sd[~held],
            restraint=self.restraint[~held],
        )


class StatePosterior:
    """The solution for given spreads. `coefficients` are departures from the prior means."""

    def __init__(self, data: RegressionData, spreads: Spreads) -> None:
        self.data, self.spreads, line = data, spreads, data.timeline
        weight = 1 / ((spreads.noise * data.loading) ** 2 * data.noise_share + data.extra_variance)
        felt = np.vstack([data.loading, np.ones((2, len(weight)))]) if data.felt is None else data.felt.T
        self._felt, count = felt, len(felt)
        band, log_prior_variance = _prior_precision(line, spreads, count)
        for first, second in combinations_with_replacement(range(count), 2):
            band[second - first, first::count] += line.sums(weight * felt[first] * felt[second])
        self._factor = _cholesky(band)

        columns = np.column_stack([data.design, data.values])
        weighted = columns * weight[:, None]
        by_state = np.stack([line.sums(weighted * own[:, None]) for own in felt], axis=1)
        self._whitened = _triangular(self._factor, by_state.reshape(-1, columns.shape[1]))
        gram = columns.T @ weighted - self._whitened.T @ self._whitened

        # In units of each prior's deviation, which keeps the matrix well conditioned.
        sd = data.prior_sd
        self._precision = gram[:-1, :-1] * np.outer(sd, sd) + np.eye(len(sd))
        self._restraint = data.restraint * sd**2
        self._restrained = self._precision + np.diag(self._restraint)
        scaled = np.linalg.solve(self._restrained, gram[:-1, -1] * sd)
        self.coefficients: Floats = scaled * sd
        self.deviance = float(
            gram[-1, -1]
            - gram[:-1, -1] @ self.coefficients
            + np.linalg.slogdet(self._restrained)[1]
            + 2 * np.log(self._factor[0]).sum()
            + log_prior_variance
            - np.log(weight).sum()
        )
        """−2 ln of the marginal likelihood, less a constant."""

    @property
    def covariance(self) -> Floats:
        """Of the coefficients' errors."""
        inverse, sd = np.linalg.inv(self._restrained), self.data.prior_sd
        return floats(inverse @ (self._precision + np.diag(self._restraint**2)) @ inverse * np.outer(sd, sd))

    def states(self) -> Floats:
        """A row for each node, with the columns `DAY`, `SPELL`, `DRIFT` and perhaps `SWELL`."""
        left = self._whitened @ np.append(-self.coefficients, 1)
        return _triangular(self._factor, left[:, None], transposed=True).reshape(-1, len(self._felt))

    def errors(self) -> Floats:
        """Each row's noise: what neither the coefficients nor the states account for."""
        data, states = self.data, self.states()[self.data.timeline.node]
        return floats(data.values - data.design @ self.coefficients - (self._felt * states.T).sum(axis=0))

    def combined(self, of_drift: Floats, of_coefficients: Floats) -> tuple[Floats, Floats]:
        """Means and covariance of weighted sums of drift and coefficients. Each row of weights is one sum."""
        weights = np.zeros((self._factor.shape[1], len(of_drift)))
        weights[DRIFT :: len(self._felt)] = of_drift.T
        whitened = _triangular(self._factor, weights)
        through_states = whitened.T @ self._whitened
        net = of_coefficients - through_states[:, :-1]
        means = through_states[:, -1] + net @ self.coefficients
        return means, whitened.T @ whitened + net @ self.covariance @ net.T


def likeliest_spreads(
    data: RegressionData, start: Spreads, usual: Spreads, log_sd: Spreads, steps: tuple[float, ...]
) -> Spreads:
    """The mode of the posterior under log-normal priors, by one parabolic search along each axis a step.

    A spread whose `log_sd` is zero keeps its start.
    """
    is_free = floats(log_sd) > 0

    def cost(logs: Floats) -> float:
        surprise = (logs - np.log(usual))[is_free] / floats(log_sd)[is_free]
        return StatePosterior(data, Spreads(*np.exp(logs))).deviance + float(surprise @ surprise)

    best = np.log(start)
    lowest, least = cost(best), np.log(usual) - 5
    for step in steps:
        for axis in np.eye(len(best))[is_free]:
            tried = {0.0: lowest} | {move: cost(best + move * axis) for move in (-step, step)}
            curvature, slope = tried[step] + tried[-step] - 2 * lowest, (tried[step] - tried[-step]) / 2
            vertex = step * float(np.clip(-slope / max(curvature, 1e-9), -3, 3))
            tried[vertex] = cost(best + vertex * axis)
            move = min((move for move in tried if (best + move * axis >= least).all()), key=tried.__getitem__)
            best, lowest = best + move * axis, tried[move]
    return Spreads(*np.exp(best).tolist())


def _prior_precision(line: Timeline, spreads: Spreads, count: int) -> tuple[Floats, float]:
    """In LAPACK's lower band form, with a node's states adjacent; and ln of its inverse's determinant."""
    gaps = np.maximum(np.diff(line.days), SHORTEST_GAP)
    kept = np.exp(-gaps[:, None] / MEMORIES[:count])
    first = floats([spreads.day**2, spreads.spell**2, ANCHOR_VARIANCE, 1])[:count]
    innovation = np.vstack([first, first * (1 - kept**2)])
    innovation[1:, DRIFT] = spreads.drift**2 * gaps / YEAR + line.jump_variance[1:]
    band = np.zeros((count + 1, innovation.size))
    band[0] = 1 / innovation.ravel()
    band[0, :-count] += (kept**2 / innovation[1:]).ravel()
    band[count, :-count] = -(kept / innovation[1:]).ravel()
    return band, float(np.log(innovation).sum())


def _cholesky(band: Floats) -> Floats:
    # Imported here because the daemon imports this module, and must not load SciPy.
    from scipy.linalg import cholesky_banded

    return floats(cholesky_banded(band, lower=True, check_finite=False))


def _triangular(factor: Floats, right: Floats, transposed: bool = False) -> Floats:
    from scipy.linalg.lapack import dtbtrs

    return floats(dtbtrs(factor, right, uplo="L", trans="T" if transposed else "N")[0])

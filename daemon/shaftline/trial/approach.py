"""How far the ship still is from her steady state, after the levers have come to rest.

Near steady running, m·dV/dt = −K·(V − V∞), so speed, torque and thrust all close on their final values as
exp(−t/τ) with one time constant τ = m/K. Each signal is fitted by Bayesian linear regression for every τ on a
grid, and the fits are averaged by how well their τ explains all the signals together. A quiet signal, such as
torque, so pins τ for a noisy log.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shaftline.stats.arrays import Floats
from shaftline.stats.estimate import Estimate
from shaftline.stats.least_squares import Posterior, normalised_weights, posterior

GRID = 32
SURPRISE, SURPRISE_ONCE_MEASURED, MEASURED_U = 0.03, 1e-4, 0.3
"""The prior chance that the expected time constant is simply wrong. Once it has been measured the chance is
slight, or every lull in the wind would pass for a sluggish hull."""
NOISE_FREEDOM = 4
"""A signal's expected noise counts as this many observations of it."""


class Nuisance(NamedTuple):
    """Something else that moves a signal: its values, and the prior of its coefficient."""

    values: Floats
    coefficient: Estimate


@dataclass(frozen=True, slots=True)
class Transient:
    """Means over short bins. Times are seconds since the levers came to rest."""

    times: Floats
    values: Floats
    noise: float
    """The standard deviation expected of one value."""
    memory_s: float
    """The time in which the noise's autocorrelation falls to 1/e."""
    final: Estimate | None = None
    """What is expected of the steady value."""
    nuisances: Sequence[Nuisance] = ()


class Approach:
    """`expected` is of ln τ. `lag_s` is the damping of the instruments, which adds a quick transient."""

    def __init__(
        self, signals: Mapping[str, Transient], expected: Estimate | None, slowest_s: float, lag_s: float
    ) -> None:
        self._log_taus = np.linspace(math.log(slowest_s / 150), math.log(slowest_s), GRID)
        taus = np.exp(self._log_taus)
        # The second term is the hull's nonlinearity: her resistance stiffens as she gains speed.
        self._decays_s = np.column_stack([taus, taus / 2, np.full(GRID, lag_s)])
        self._fits = {name: self._fit(signal) for name, signal in signals.items()}
        self._log_likelihood: Floats = sum((fit.log_evidence for fit in self._fits.values()), np.zeros(GRID))
        prior = (
            np.full(GRID, SURPRISE_ONCE_MEASURED if expected and expected.u < MEASURED_U else SURPRISE) / GRID
        )
        if expected:
            bell = np.exp(-0.5 * ((self._log_taus - expected.value) / expected.u) ** 2) / expected.u
            prior += bell * (self._log_taus[1] - self._log_taus[0]) / math.sqrt(math.tau)
        self._weights = normalised_weights(self._log_likelihood + np.log(prior))

    def __contains__(self, name: object) -> bool:
        return name in self._fits

    def gap(self, name: str, start_s: float, end_s: float) -> Estimate:
        """The signal's mean between two times, less its final value."""
        decays, span_s = self._decays_s, max(end_s - start_s, 1e-6)
        row = decays * (np.exp(-start_s / decays) - np.exp(-(start_s + span_s) / decays)) / span_s
        fit = self._fits[name]
        variances = np.einsum("gi,gij,gj->g", row, fit.covariance[:, 1:4, 1:4], row)
        return Estimate.of_mixture(self._weights, (row * fit.mean[:, 1:4]).sum(axis=1), variances)

    def final(self, name: str) -> float:
        return float(self._weights @ self._fits[name].mean[:, 0])

    @property
    def time_constant_s(self) -> float:
        return math.exp(self._weights @ self._log_taus)

    @property
    def measured_log_time_constant(self) -> Estimate:
        """ln τ from these signals alone, without what was expected of it."""
        half_cell = (self._log_taus[1] - self._log_taus[0]) / 2
        return Estimate.of_mixture(normalised_weights(self._log_likelihood), self._log_taus, half_cell**2)

    def _fit(self, signal: Transient) -> Posterior:
        times, values = signal.times, signal.values
        change, size = float(np.ptp(values)) + signal.noise, float(np.abs(values).max()) + signal.noise
        priors = [
            signal.final or Estimate(float(values[-1]), size),
            Estimate(0, change + 0.1 * size),
            Estimate(0, 0.2 * change),
            Estimate(0, 0.3 * change),
            *(nuisance.coefficient for nuisance in signal.nuisances),
        ]
        design = np.ones((GRID, len(times), len(priors)))
        design[:, :, 1:4] = np.exp(-times[:, None] / self._decays_s[:, None, :])
        for column, nuisance in enumerate(signal.nuisances, 4):
            design[:, :, column] = nuisance.values

        # Whiten first-order autoregressive noise, over bins that may have gaps between them.
        kept = np.exp(-np.diff(times, prepend=-np.inf) / signal.memory_s)
        fresh = np.sqrt(1 - kept**2)
        design = (design - kept[:, None] * np.roll(design, 1, axis=1)) / fresh[:, None]
        observed = (values - kept * np.roll(values, 1)) / fresh

        means, sds = np.array(priors).T
        first = posterior(design / signal.noise, observed / signal.noise, means, sds)
        best = int(first.log_evidence.argmax())
        squares = float(np.sum((observed - design[best] @ first.mean[best]) ** 2))
        noise = math.sqrt(
            (squares + NOISE_FREEDOM * signal.noise**2) / (max(len(times) - 3, 0) + NOISE_FREEDOM)
        )
        return posterior(design / noise, observed / noise, means, sds)

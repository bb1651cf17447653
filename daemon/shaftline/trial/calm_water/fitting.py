"""Fits the calm-water surfaces and the weather's terms together, by Bayesian linear regression.

Thirteen noisy points cannot fix twenty coefficients and the weather, but physics already knows much: the
priors hold that. How large the scatter is, and whether this ship is as regular as most, are not known. So the
fit is made for a grid of such assumptions, and the results are averaged by their evidence.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from shaftline.stats.arrays import Floats, floats
from shaftline.stats.estimate import Estimate
from shaftline.stats.least_squares import averaged_posterior, solver
from shaftline.stats.log_surface import POWERS, cubic_terms, log_settings
from shaftline.stats.region import Region
from shaftline.stats.surface import terms
from shaftline.trial.calm_water.effects import Effects
from shaftline.trial.calm_water.runs import Runs

TERMS = len(POWERS)
SPEED, POWER, WEATHER = slice(0, TERMS), slice(TERMS, 2 * TERMS), slice(2 * TERMS, -3)
"""Where each part lies among the coefficients. Then come the backlash, and two corrections to s."""

# Means and standard deviations of the terms after the constant, in the order of POWERS. By the propeller
# law, speed goes as n and power as n³; wave-making bends both a little.
SPEED_PRIOR = (0.95, 0.7, -0.1, 0, -0.1, 0, 0, 0, 0), (0.15, 0.25, 0.2, 0.2, 0.3, 0.3, 0.3, 0.3, 0.3)
POWER_PRIOR = (3.05, 2.1, 0.05, 0, 0.4, 0, 0, 0, 0), (0.2, 0.8, 0.3, 0.4, 1, 0.4, 0.4, 0.6, 1.2)
BY_PITCH = SPEED_PRIOR[0][1], POWER_PRIOR[0][1]
# About a quadratic that is already fitted, six terms are free and the cubic ones nearly nil.
QUADRATIC_PRIOR = (0,) * 9, (0.2, 0.8, 1, 1, 1, 0.05, 0.05, 0.05, 0.05)
ODDS_ON_LAW = 3
# In ln(engine power) and u. An SFOC map falls with load towards a minimum, and rises with rpm.
SFOC_PRIOR = (-0.1, 0.1, 0.05, 0, 0, 0, 0, 0, 0), (0.15, 0.3, 0.07, 0.25, 0.4, 0.03, 0.1, 0.2, 0.3)
IRREGULARITY = {1: 0.85, 4: 0.1, 16: 0.05}
"""Factors on those standard deviations, each with its prior chance."""

SCATTERS = (0.0002, 0.001, 0.003, 0.007, 0.02, 0.06)
"""Of one run, as a share, beyond what its own frames show."""
GUSTS, PITCH_ERRORS = (0, 0.004, 0.012), (0, 0.003)
"""Scatter that moves speed and power together: as a share of speed, and of pitch."""
BACKLASH_PCT = Estimate(-0.1, 0.2)
"""Blade pitch less that indicated, after a move upwards. It is zero if the indicator is on the blades."""
SLOPE_BY_PITCH_U = 1.0
"""Of ds/dv. At a fine pitch the propeller has little slip, and its torque answers more to speed."""
WEATHER_SCATTER = 0.12
"""The share of a run's weather loss that is its own: gusts, wave groups, and the hull's stiffness there."""
FUEL_SYSTEM_U = 0.005
"""What is metered but not burnt: leak-off, and a slow change of the mixing tank's level."""


class JointFit(NamedTuple):
    mean: Floats
    covariance: Floats
    residuals: Floats
    """Measured less fitted, in logarithms. For speed and power, a row for each."""
    log_evidence: float = 0
    quadratic: Floats | None = None
    """The coded coefficients of a quadratic that multiplies the power, where that form was taken."""


def fit_speed_and_power(runs: Runs, region: Region, effects: Effects) -> JointFit:
    """ln V = f(u, v) − loss, and ln P = g(u, v) − s·loss, where s is the torque's answer to speed.

    Power is fitted in two forms, about a propeller law and about a quadratic, and the likelier is kept.
    """
    by_law = _fit(runs, region, effects, None)
    design = terms(region, runs.means("engine_rpm"), runs.means("pitch_pct"))
    calm_kw = runs.propulsion_kw * np.exp(effects.torque_per_speed.value * effects.expected_losses)
    quadratic = solver(design / calm_kw[:, None]) @ np.ones(len(runs))
    if min(np.min(terms(region, *region.outline()) @ quadratic), np.min(design @ quadratic)) <= 0:
        return by_law
    by_quadratic = _fit(runs, region, effects, quadratic)
    return by_quadratic if by_quadratic.log_evidence - by_law.log_evidence > np.log(ODDS_ON_LAW) else by_law


def _fit(runs: Runs, region: Region, effects: Effects, quadratic: Floats | None) -> JointFit:
    count, setting = len(runs), (runs.means("engine_rpm"), runs.means("pitch_pct"))
    u, v = log_settings(region, *setting)
    cubic, losses, slope = cubic_terms(u, v), effects.losses, effects.torque_per_speed
    lag = runs.backlash_shares()[:, None]
    by_slope = -np.column_stack([effects.expected_losses * v, effects.expected_losses])
    design = np.block(
        [
            [cubic, 0 * cubic, -losses, BY_PITCH[0] * lag, 0 * by_slope],
            [0 * cubic, cubic, -slope.value * losses, BY_PITCH[1] * lag, by_slope],
        ]
    )
    log_speed, log_power = np.log(runs.means("stw_knots")), np.log(runs.propulsion_kw) - effects.log_density
    if quadratic is not None:
        log_power = log_power - np.log(terms(region, *setting) @ quadratic)
    power_prior = POWER_PRIOR if quadratic is None else QUADRATIC_PRIOR
    others = floats([*effects.factors, BACKLASH_PCT, (0, SLOPE_BY_PITCH_U), (0, slope.u)])
    means = [log_speed.mean(), *SPEED_PRIOR[0], log_power.mean(), *power_prior[0], *others[:, 0]]
    sds = [
        [1, *(factor * floats(SPEED_PRIOR[1])), 1, *(factor * floats(power_prior[1])), *others[:, 1]]
        for factor in IRREGULARITY
    ]
    noises, values = _noises(runs, effects, region.fixed_pitch), np.concatenate([log_speed, log_power])
    mean, covariance, log_evidence = averaged_posterior(
        design,
        values,
        np.tile(noises, (len(sds), 1, 1)),
        floats(means),
        np.repeat(sds, len(noises), axis=0),
        np.repeat(list(IRREGULARITY.values()), len(noises)),
    )
    residuals = (values - design @ mean).reshape(2, count)
    return JointFit(mean, covariance, residuals, float(log_evidence), quadratic)


def _noises(runs: Runs, effects: Effects, fixed_pitch: bool) -> Floats:
    """For each assumption, the covariance of the runs' errors in ln V and then ln P."""
    own = np.concatenate([runs.relative_errors("stw_knots"), runs.relative_errors("shaft_power_kw")])
    by_gust, alone = floats([1, effects.torque_per_speed.value]), np.eye(len(runs))
    of_weather = np.diag((WEATHER_SCATTER * effects.expected_losses) ** 2)
    gusts = np.outer(by_gust, by_gust)
    patterns = np.diag([1, 0]), np.diag([0, 1]), gusts, np.outer(BY_PITCH, BY_PITCH)
    sizes = floats(list(product(SCATTERS, SCATTERS, GUSTS, (0,) if fixed_pitch else PITCH_ERRORS)))
    assumed = np.tensordot(sizes**2, [np.kron(pattern, alone) for pattern in patterns], 1)
    return floats(np.diag(own**2) + np.kron(gusts, of_weather) + assumed)


def fit_sfoc(log_power: Floats, log_rpm: Floats, log_sfoc: Floats) -> JointFit:
    """ln SFOC as a cubic in the logarithms of engine power and rpm. Weather does not enter that map."""
    design, cases = cubic_terms(log_power, log_rpm), list(product(IRREGULARITY, (*SCATTERS, 0.012)))
    mean, covariance, _ = averaged_posterior(
        design,
        log_sfoc,
        floats([scatter**2 * np.eye(len(log_sfoc)) for _, scatter in cases]),
        floats([log_sfoc.mean(), *SFOC_PRIOR[0]]),
        floats([[1, *(irregularity * floats(SFOC_PRIOR[1]))] for irregularity, _ in cases]),
        [IRREGULARITY[irregularity] for irregularity, _ in cases],
    )
    covariance[0, 0] += FUEL_SYSTEM_U**2
    return JointFit(mean, covariance, log_sfoc - design @ mean)

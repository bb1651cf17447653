"""The approach fit, on a hull whose resistance is quadratic, so that her approach is no exponential."""

import math

import numpy as np
import pytest
from scipy.signal import lfilter

from shaftline.stats.estimate import Estimate
from shaftline.trial.approach import Approach, Transient
from shaftline.trial.settling import END_DOUBT
from tests.support.trials import wander

FINAL_KNOTS, TAU_S, TOLERANCE_KNOTS = 12, 200, 0.05


def speeds(start_knots, seconds):
    """The solution of dV/dt = (V∞² − V²) / (2·τ·V∞)."""
    offset = (FINAL_KNOTS - start_knots) / (FINAL_KNOTS + start_knots) * np.exp(-np.arange(seconds) / TAU_S)
    return FINAL_KNOTS * (1 - offset) / (1 + offset)


def damped(values):
    return values[0] + lfilter([1 / 15], [1, 1 / 15 - 1], values - values[0])


def transient(values, noise, memory_s):
    bins = values.reshape(-1, 10).mean(axis=1)
    return Transient(10 * np.arange(len(bins)) + 4.5, bins, noise, memory_s)


def fit(rng, start_knots, seconds, expected=None, with_torque=True):
    """Returns the fit, and the log's true gap over the last three minutes."""
    hull = speeds(start_knots, seconds)
    log = np.round(damped(hull) + wander(rng, 0.1, seconds, math.exp(-1 / 15)), 1)
    signals = {"log": transient(log, 0.07, 35)}
    if with_torque:
        torque = 1 - 0.8 * (hull / FINAL_KNOTS - 1) + wander(rng, 0.01, seconds, 0.7)
        signals["torque"] = transient(torque, 0.007, 15)
    return Approach(signals, expected, 960, 15), damped(hull)[-180:].mean() - FINAL_KNOTS


@pytest.mark.parametrize("start_knots", [9.5, 11.5, 14.5])
def test_the_interval_of_the_gap_holds_the_truth_though_the_expected_time_constant_errs(start_knots):
    rng, held, errors = np.random.default_rng(7), [], []
    for _ in range(200):
        approach, truth = fit(rng, start_knots, 750, Estimate(math.log(TAU_S) + rng.normal(0, 0.35), 0.35))
        gap = approach.gap("log", 570, 750)
        held.append(abs(gap.value - truth) <= 1.96 * gap.u)
        if gap.u <= END_DOUBT * TOLERANCE_KNOTS:
            errors.append(gap.value - truth)
    assert np.mean(held) >= 0.92
    assert len(errors) >= 20
    assert np.mean(np.abs(errors) <= TOLERANCE_KNOTS) >= 0.85


def test_torque_narrows_what_the_log_alone_can_tell():
    def doubt(with_torque):
        rng = np.random.default_rng(3)
        return np.median([fit(rng, 9.5, 500, None, with_torque)[0].gap("log", 320, 500).u for _ in range(30)])

    assert doubt(True) < 0.85 * doubt(False)


def test_a_time_constant_that_is_expected_five_times_too_short_is_overruled():
    approach, _ = fit(np.random.default_rng(1), 9.5, 700, Estimate(math.log(TAU_S / 5), 0.35))
    assert approach.time_constant_s == pytest.approx(TAU_S, rel=0.3)

import math

import numpy as np
import pytest

from shaftline.physics.acceleration import (
    KGF_S_PER_KNOT_KG,
    integrated_step_time_s,
    quadratic_law,
    step_time_s,
)

# Rosłanowski and Charchalis, table 2: speeds, thrusts, straight lines, upper bounds and times.
KNOTS = [9.16, 9.89, 10.31, 10.92, 11.40, 12.25, 12.61, 13.22, 13.88, 14.43, 14.91]
THRUST_KGF = [11674, 13645, 14878, 16709, 18269, 21141, 22447, 24685, 27299, 29507, 31568]
RPM = [74.5, 80.5, 84, 89, 93, 100, 103, 108, 113.5, 118, 122]
SLOPES = [2699.5, 2935.7, 3001.4, 3250.0, 3378.8, 3627.8, 3668.5, 3960.6, 4013.6, 4293.8]
INTERCEPTS = [-13067, -15391, -16063, -18784, -20249, -23301, -23807, -27680, -28424, -32455]
TIMES_S = [391.0, 388.4, 384.1, 364.9, 342.4, 299.5, 315.7, 290.9, 263.9, 277.6]
BOUNDS = [9.85, 10.29, 10.89, 11.38, 12.21, 12.59, 13.19, 13.85, 14.40, 14.89]
INERTIA = 7.21e6 * KGF_S_PER_KNOT_KG


def test_the_thrust_law_gives_the_papers_table():
    thrust = quadratic_law((4.327, -12.45, -45.83), np.array(RPM), np.array(KNOTS))
    assert thrust == pytest.approx(THRUST_KGF, rel=5e-4)


def test_the_papers_rounded_table_adds_up_to_its_total():
    slope = np.array(SLOPES)
    # The paper integrates up to its rounded bound, towards the speed at which its line meets the thrust.
    final = (np.array(THRUST_KGF[1:]) - INTERCEPTS) / slope
    times = step_time_s(INERTIA, slope) * np.log((final - KNOTS[:-1]) / (final - BOUNDS)) / math.log(20)
    assert times == pytest.approx(TIMES_S, rel=1e-2)
    assert times.sum() == pytest.approx(3318.4, rel=1e-3)


def test_integration_agrees_with_the_closed_form_for_a_quadratic_resistance():
    # m·dv/dt = k·(V² − v²) has the solution t = m/(k·V)·artanh(v/V).
    expected = 5000 / (2 * 10) * (math.atanh(0.98) - math.atanh(0.6))
    assert integrated_step_time_s(5000, lambda v: 2 * (100 - v**2), 6, 10) == pytest.approx(
        expected, rel=1e-4
    )

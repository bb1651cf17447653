"""Each formula against values that other implementations give, or that were computed apart from this code."""

import numpy as np
import pytest

from shaftline.physics import speed_trial as formulas
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.water import viscosity_m2_s
from shaftline.physics.waves import stawave_1
from shaftline.speed_trial.limits import highest_waves_m


def test_stawave_1():
    assert stawave_1(2, 32, 40) * 1025.9 / 1025 == pytest.approx(71_990, abs=10)


def test_the_highest_waves():
    assert highest_waves_m(180) == pytest.approx(2.01, abs=0.005)


def test_the_reference_air_and_water():
    assert formulas.air_density_kg_m3(101.325, 15) == pytest.approx(1.225, abs=5e-4)
    assert viscosity_m2_s(15) == pytest.approx(1.1904e-6, abs=5e-11)


@pytest.mark.parametrize(
    ("density", "viscosity", "newtons"), [(1023.2, 9.4252e-7, -3579), (1027.6, 1.5614e-6, 2683)]
)
def test_water(density, viscosity, newtons):
    found = formulas.water_resistance(861_540, 6.5, 180, 5500, density, (viscosity, 1.1883e-6))
    assert found == pytest.approx(newtons, abs=1)


def test_the_direct_power_method():
    assert formulas.ideal_power_kw(8000, 100e3, 7, 0.7, -0.1) == pytest.approx(6883.78, abs=0.005)
    assert formulas.ideal_power_kw(8000, 100e3, 7, 0.7, 0) == pytest.approx(7000)
    assert formulas.ideal_rpm(100, 8000, 6883.78, 0.2) == pytest.approx(96.859, abs=5e-4)
    assert np.isnan(formulas.ideal_power_kw(900, 100e3, 7, 0.7, 0))


def test_the_mean_of_means():
    signs = [1, -1, 1, -1]
    assert formulas.mean_of_means_weights(range(4), signs) @ [15.6, 14.2, 15.8, 14.4] == pytest.approx(15)
    hours = np.array([0, 0.7, 2.1, 2.9])
    ground = 15 + signs * (0.6 + 0.3 * hours - 0.1 * hours**2)
    assert formulas.mean_of_means_weights(hours, signs) @ ground == pytest.approx(15)


@pytest.mark.parametrize(
    ("apart_h", "of_two", "of_four"),
    [(0.5, 0.126, 0.002), (1, 0.250, 0.016), (1.5, 0.370, 0.051), (2, 0.485, 0.114)],
)
def test_the_worst_error_in_a_tide_of_one_knot(apart_h, of_two, of_four):
    for count, worst in ((2, of_two), (4, of_four)):
        hours, signs = apart_h * np.arange(count), (-1) ** np.arange(count)
        tide = signs * np.exp(2j * np.pi * hours / formulas.TIDE_PERIOD_H)
        assert abs(formulas.mean_of_means_weights(hours, signs) @ tide) == pytest.approx(worst, abs=6e-4)


def test_raven():
    speed = 12 * M_S_PER_KNOT
    viscous_n = formulas.raven_viscous_n(speed, 30, (180, 32, 11), 0.8, 7000, 1025.9, 1.1883e-6)
    sinkage = formulas.raven_sinkage_factor(speed, 30, 180, 0.8 * 180 * 32 * 11, 0.88 * 180 * 32)
    assert (viscous_n, sinkage) == (pytest.approx(28_970, abs=5), pytest.approx(1.00974, abs=5e-6))
    assert (5000 - viscous_n * speed / 700) / sinkage == pytest.approx(4698.7, abs=0.05)

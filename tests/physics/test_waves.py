import math

import numpy as np
import pytest
from scipy.integrate import quad

from shaftline.physics.hull_form import HullForm
from shaftline.physics.waves import Seaway, snnm, spectrum, stawave_1

# Its entrance and run are 40 m long.
HULL = HullForm(200, 32, 12, 0.8 * 200 * 32 * 12, 1, 0.88)
RHO_G = 1025 * 9.80665
SEAWAY = Seaway(HULL)


def test_the_spectrum_holds_the_variance_and_period_it_was_asked_for():
    m0, m1 = (quad(lambda w, n=n: w**n * spectrum(np.array(w), 8), 0.05, 50)[0] for n in (0, 1))
    assert 4 * math.sqrt(m0) == pytest.approx(1, rel=0.001)
    assert math.tau * m0 / m1 == pytest.approx(8, rel=0.002)


def test_very_short_head_waves_are_reflected_by_the_bows_two_sides():
    wedge = math.atan(0.495 * 32 / 40)
    expected = 2 * 2.25 / 4 * RHO_G * 32 * math.sin(wedge) ** 2 * 0.87 / 0.8
    assert snnm(HULL, 30, 0, 0) == pytest.approx(expected, rel=0.001)


def test_the_motion_part_peaks_as_in_the_2020_paper():
    """Its form of the formula, 4·ρ·g·(B²/L)·a1·a2, at resonance. The waves are too long to be reflected."""
    cb, froude = 0.8, 0.25
    tuning_per_root = (
        2.142 * 0.25 ** (1 / 3) * (cb / 0.65) ** 0.17 * (1 - 0.111 / cb * math.log(32 / 12 / 2.75))
    )
    wavelength_m = 200 * (tuning_per_root * (-1.377 * froude**2 + 1.157 * froude + 0.618)) ** 2
    frequency, speed = math.sqrt(math.tau * 9.80665 / wavelength_m), froude * math.sqrt(9.80665 * 200)
    a1 = 60.3 * cb**1.34 * (0.87 / cb) ** (1 + froude) / math.log(32 / 12)
    motion = 4 * RHO_G * 32**2 / 200 * a1 * froude**1.5 * math.exp(-3.5 * froude)
    sides = 2 * math.sin(math.atan(0.495 * 32 / 40)) ** 2 * (1 + 2 * frequency * speed / 9.80665)
    depth = 1 - math.exp(-4 * math.pi * 12 * (1 / wavelength_m - 1 / 500))
    reflection = 2.25 / 4 * RHO_G * 32 * depth * sides * (0.87 / cb) ** (1 + 4 * math.sqrt(froude))
    assert snnm(HULL, frequency, 0, speed) == pytest.approx(motion + reflection, rel=1e-6)


def test_stawave_1_lies_between_a_ship_at_rest_and_one_at_speed():
    """That method for short head seas knows no speed, so only its size can be compared."""
    stawave_n = 1025.9 * 9.80665 * 2**2 * 32 * math.sqrt(32 / 40) / 16
    assert stawave_n == pytest.approx(71_990, abs=5)
    assert SEAWAY.resistance(2, 5, 0, 0) < stawave_n < SEAWAY.resistance(2, 5, 0, 7)


@pytest.mark.parametrize(
    ("period_s", "angle_deg", "speed"), [(7.3, 0, 6.1), (9.1, 47, 4.3), (5.6, 312, 8), (8.2, 118, 7)]
)
def test_the_grid_agrees_with_the_integral(period_s, angle_deg, speed):
    frequency, off = np.linspace(0.1, 12, 3000)[:, None], np.linspace(-90, 90, 721)
    density = 2 * 3**2 * spectrum(frequency, period_s) * 2 / math.pi * np.cos(np.radians(off)) ** 2
    over_directions = np.trapezoid(density * snnm(HULL, frequency, angle_deg + off, speed), np.radians(off))
    expected = np.trapezoid(over_directions, frequency[:, 0])
    assert SEAWAY.resistance(3, period_s, angle_deg, speed) == pytest.approx(expected, rel=0.01)


def test_resistance_falls_as_the_sea_draws_aft():
    assert (np.diff(SEAWAY.resistance(3, 8, [30, 60, 90, 135, 180], 7)) < 0).all()


def test_stawave_1_gives_a_published_case():
    assert stawave_1(2, 32, 40) * 1025.9 / 1025 == pytest.approx(71_990, abs=10)

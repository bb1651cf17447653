"""Added resistance in waves from any heading, by Liu and Papanikolaou's SNNM formula, on an even keel.

The symbols are theirs, and units are SI. Angles are those that the waves come from: 0° is dead ahead. The
formula covers L 75–400 m, L/B 5–8, B/T 2–8, C_B 0.52–0.88 and Froude numbers 0.09–0.30. It is from several
open implementations; neither the paper nor the sources of the sea spectra were read in the original.
"""

import math
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from shaftline.physics.hull_form import HullForm
from shaftline.physics.validity import GRAVITY_M_S2, SEA_WATER_KG_M3
from shaftline.physics.wind import off_the_bow_deg
from shaftline.stats.arrays import Floats, floats

LENGTHS_M = (75.0, 400.0)
LENGTHS_PER_BEAM = (5.0, 8.0)
BEAMS_PER_DRAUGHT = (2.0, 8.0)
BLOCK_COEFFICIENTS = (0.52, 0.88)
FROUDE_NUMBERS = (0.09, 0.30)
PERIODS_S = (2.0, 20.0)

PITCH_GYRADIUS = 0.25
"""As a share of the length."""


def developed_period_s(height_m: ArrayLike) -> Floats:
    """The mean period of a fully developed sea: T1 = 3.86·√H, with the significant height H in m."""
    return floats(3.86 * np.sqrt(floats(height_m)))


def developed_wind_m_s(height_m: ArrayLike) -> Floats:
    """The wind that raises a fully developed sea, by Pierson and Moskowitz's H = 0.21·U²/g."""
    return floats(np.sqrt(GRAVITY_M_S2 * floats(height_m) / 0.21))


def developed_height_m(wind_m_s: ArrayLike) -> Floats:
    """The inverse of `developed_wind_m_s`."""
    return 0.21 * floats(wind_m_s) ** 2 / GRAVITY_M_S2


def stawave_1(height_m: ArrayLike, beam_m: float, bow_length_m: float) -> Floats:
    """R = ρ·g·H²·B·√(B/L_BWL)/16 in N, for head seas in which the ship hardly heaves or pitches.

    L_BWL runs from the stem to 95 % of the beam. This is the ITTC's STAWAVE-1, from open implementations.
    """
    return (
        SEA_WATER_KG_M3
        * GRAVITY_M_S2
        * floats(height_m) ** 2
        * beam_m
        * math.sqrt(beam_m / bow_length_m)
        / 16
    )


def share_by_heading(angle_deg: ArrayLike) -> Floats:
    """Our own spread of a head-sea resistance over the headings: half on the beam, and none from astern."""
    return floats((1 + np.cos(np.radians(floats(angle_deg)))) / 2)


def spectrum(frequency: Floats, period_s: ArrayLike) -> Floats:
    """Bretschneider's spectrum in m²·s at `frequency` rad/s, for a height of 1 m and mean period T1."""
    shape = 691.2 / (floats(period_s) * frequency) ** 4
    return floats(shape / (4 * frequency) * np.exp(-shape))


def snnm(hull: HullForm, frequency: ArrayLike, angle_deg: ArrayLike, speed_m_s: ArrayLike) -> Floats:
    """Mean added resistance in regular waves of `frequency` rad/s, over amplitude squared, in N/m²."""
    waves = floats(frequency), np.radians(off_the_bow_deg(angle_deg)), floats(speed_m_s)
    return SEA_WATER_KG_M3 * GRAVITY_M_S2 * (_motion(hull, *waves) + _reflection(hull, *waves))


def _speed_factor(froude: Floats) -> Floats:
    """a2."""
    return np.where(froude < 0.12, 0.0072 + 0.1676 * froude, np.abs(froude) ** 1.5 * np.exp(-3.5 * froude))


def _motion(hull: HullForm, frequency: Floats, angle: Floats, speed: Floats) -> Floats:
    """The part caused by the ship's heave and pitch, over ρ·g."""
    length, beam, cb = hull.length_m, hull.beam_m, hull.block_coefficient
    log_width, unit_m_s = math.log(beam / hull.draught_m), math.sqrt(GRAVITY_M_S2 * length)
    froude, group_m_s = speed / unit_m_s, GRAVITY_M_S2 / (2 * frequency)
    overtaking = (speed - group_m_s) / unit_m_s

    # Abaft the beam, a1 and a2 run straight from their values on the beam to those of a following sea.
    ahead, aft = np.maximum(np.cos(angle), 0), np.maximum(2 * angle / math.pi - 1, 0)
    a1_forward = (0.87 / cb) ** ((1 + froude) * ahead) * (1 + 2 * ahead) / 3
    a1_following = (0.87 / cb) ** (1 + np.where(overtaking >= 0.12, overtaking, 0))
    a2_following = np.where(overtaking <= 0, 0.0072 * (2 * speed / group_m_s - 1), _speed_factor(overtaking))
    a1 = ((1 - aft) * a1_forward + aft * a1_following) / log_width
    a2 = (1 - aft) * _speed_factor(froude) + aft * a2_following

    natural = 2.142 * math.cbrt(PITCH_GYRADIUS) * math.sqrt(length / (math.tau * GRAVITY_M_S2))
    natural *= (cb / 0.65) ** 0.17 * (1 - 0.111 / cb * (log_width - math.log(2.75)))
    encounter = (1.157 - 1.377 * froude) * froude * np.abs(np.cos(angle))
    tuning = natural * frequency * (encounter + 0.618 * (13 + np.cos(2 * angle)) / 14)
    b1 = np.where(tuning < 1, 11, -8.5)
    d1 = 566 * np.where(tuning < 1, (length * cb / beam) ** -2.66, -4 * (length / beam) ** -2.66)
    resonance = tuning**b1 * np.exp(b1 / d1 * (1 - tuning**d1))
    return floats(3859.2 * beam**2 / length * cb**1.34 * PITCH_GYRADIUS**2 * a1 * a2 * resonance)


def _reflection(hull: HullForm, frequency: Floats, angle: Floats, speed: Floats) -> Floats:
    """The part caused by waves reflected from the bow and stern, over ρ·g."""
    length, cb, cos = hull.length_m, hull.block_coefficient, np.cos(angle)
    e1, e2 = (math.atan(0.495 * hull.beam_m / wedge_m) for wedge_m in (hull.entrance_m, hull.run_m))
    per_wavelength = frequency**2 / (math.tau * GRAVITY_M_S2)

    def reflected(draught_m: ArrayLike) -> Floats:
        """Long waves pass under the keel."""
        return floats(
            1 - np.exp(-4 * math.pi * floats(draught_m) * np.maximum(per_wavelength - 0.4 / length, 0))
        )

    def side(wedge: float, incidence: Floats) -> Floats:
        headway = 2 * frequency * speed / GRAVITY_M_S2
        return floats(np.sin(incidence) ** 2 + headway * (cos - math.cos(wedge) * np.cos(incidence)))

    bow = side(e1, e1 + angle) * (angle <= math.pi - e1) + side(e1, e1 - angle) * (angle <= e1)
    stern = side(e2, e2 - angle) * (angle >= e2) + side(e2, e2 + angle) * (angle >= math.pi - e2)
    bluntness = (0.87 / cb) ** ((1 + 4 * (speed**2 / (GRAVITY_M_S2 * length)) ** 0.25) * cos * (angle <= e1))
    parts = 5 if cb <= 0.75 else 3
    stern_draught_m = hull.draught_m * (parts - 1 + np.sqrt(np.abs(cos))) / parts
    net = bow * bluntness * reflected(hull.draught_m) - stern * reflected(stern_draught_m)
    return floats(2.25 / 4 * hull.beam_m * net)


class Seaway:
    """Mean added resistance in a short-crested sea: Bretschneider's spectrum, spread as cos².

    The double integral is taken once, on a grid of period, heading and speed. A situation then costs one
    interpolation, which is what lets a route have a hundred thousand of them.
    """

    HIGHEST_FROUDE = 0.5

    def __init__(self, hull: HullForm) -> None:
        periods = np.linspace(*PERIODS_S, 73)
        headings = np.linspace(0, 180, 37)
        speeds = np.linspace(0, self.HIGHEST_FROUDE * math.sqrt(GRAVITY_M_S2 * hull.length_m), 26)
        frequencies, step = np.linspace(math.log(0.12), math.log(12), 80, retstep=True)
        frequencies = np.exp(frequencies)
        directions = np.arange(1.5, 180, 3)
        regular = snnm(hull, frequencies[:, None, None], directions[:, None], speeds)
        spread = sum(
            np.maximum(np.cos(np.radians(headings[:, None] + side * directions)), 0) ** 2 for side in (1, -1)
        )
        spread = spread / np.sum(spread, axis=1, keepdims=True)
        energy = 2 * spectrum(frequencies, periods[:, None]) * frequencies * step
        self._axes = periods, headings, speeds
        self._table = spread @ np.einsum("pf,fds->pds", energy, regular)

    def resistance(
        self, height_m: ArrayLike, period_s: ArrayLike, angle_deg: ArrayLike, speed_m_s: ArrayLike
    ) -> Floats:
        """In newtons, for a significant height and mean period. Inputs are clamped to the grid."""
        first_cell, shares = floats(0).astype(np.intp), []
        for axis, value in zip(self._axes, (period_s, off_the_bow_deg(angle_deg), speed_m_s), strict=True):
            position = np.clip((floats(value) - axis[0]) / (axis[1] - axis[0]), 0, len(axis) - 1.000001)
            cell = np.nan_to_num(position).astype(np.intp)
            first_cell = first_cell * len(axis) + cell
            shares.append((1 - (position - cell), position - cell))
        total = floats(0)
        for p, h, s in product((0, 1), repeat=3):
            corner = self._table.take(first_cell + np.ravel_multi_index((p, h, s), self._table.shape))
            total = total + corner * shares[0][p] * shares[1][h] * shares[2][s]
        return total * floats(height_m) ** 2

"""Calm-water resistance and propulsion factors by Holtrop and Mennen (1982). The symbols are theirs.

Units are SI: m, m/s and N. The regression covers C_P 0.55–0.85, L/B 3.9–9.5 and B/T 2.1–4.0, up to
`highest_froude_number`, in deep sea water at 15 °C. The formulas are from third parties' transcriptions; the
paper was not read in the original. The tests reproduce its worked example.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shaftline.physics.hull_form import HullForm
from shaftline.physics.validity import GRAVITY_M_S2, SEA_WATER_KG_M3
from shaftline.stats.arrays import Floats, floats

VISCOSITY_M2_S = 1.1883e-6
"""Of sea water at 15 °C."""
NEW_HULL_ROUGHNESS_UM = 150.0
CREEP_M_S = 0.01
"""The formulas divide by the speed, so below this speed their coefficients stay constant."""

PRISMATIC_COEFFICIENTS = (0.55, 0.85)
LENGTHS_PER_BEAM = (3.9, 9.5)
BEAMS_PER_DRAUGHT = (2.1, 4.0)


class Resistance(NamedTuple):
    """The parts of calm-water resistance, in newtons."""

    friction: Floats
    form: Floats
    appendages: Floats
    wave_making: Floats
    bulb: Floats
    transom: Floats
    correlation: Floats
    """Includes the roughness of a new hull, and still air."""

    @property
    def viscous(self) -> Floats:
        return self.friction + self.form + self.appendages + self.correlation

    @property
    def total(self) -> Floats:
        return self.viscous + self.wave_making + self.bulb + self.transom


def highest_froude_number(hull: HullForm) -> float:
    """The method's upper limit of V/√(g·L), which is lower for fuller hulls."""
    cp = hull.prismatic_coefficient
    return 0.24 if cp > 0.75 else 0.30 if cp > 0.67 else 0.38


def resistance(hull: HullForm, speed_m_s: ArrayLike) -> Resistance:
    """R = R_F·(1 + k1) + R_APP + R_W + R_B + R_TR + R_A."""
    speed = np.maximum(floats(speed_m_s), CREEP_M_S)
    pressure = 0.5 * SEA_WATER_KG_M3 * floats(speed_m_s) ** 2
    shear = pressure * _friction_coefficient(hull, speed)
    friction = shear * hull.wetted_area_m2
    return Resistance(
        friction=friction,
        form=friction * (form_factor(hull) - 1),
        appendages=shear * hull.appendage_area_m2 * hull.appendage_form_factor,
        wave_making=_wave_making(hull, speed),
        bulb=_bulb(hull, speed),
        transom=pressure * hull.transom_area_m2 * _transom_coefficient(hull, speed),
        correlation=pressure * hull.whole_wetted_area_m2 * _correlation_allowance(hull),
    )


def roughness_resistance(hull: HullForm, speed_m_s: ArrayLike, roughness_um: float) -> Floats:
    """The resistance above that of a new hull, in N, by Townsin's ΔC_F = 0.044·(k/L)^⅓ + f(Re).

    The Reynolds term cancels in the difference. It is for paint roughness, not for shell or weed. From the
    transcription in `pyseatrials`.
    """
    rough, new = (math.cbrt(k * 1e-6 / hull.length_m) for k in (roughness_um, NEW_HULL_ROUGHNESS_UM))
    return 0.044 * (rough - new) * 0.5 * SEA_WATER_KG_M3 * hull.wetted_area_m2 * floats(speed_m_s) ** 2


def form_factor(hull: HullForm) -> float:
    """1 + k1: the bare hull's viscous resistance over that of a flat plate."""
    cp, depth = hull.prismatic_coefficient, hull.draught_m / hull.length_m
    c12 = math.pow(depth, 0.2228446) if depth > 0.05 else 48.2 * max(depth - 0.02, 0) ** 2.078 + 0.479948
    shape = (
        math.pow(hull.beam_m / hull.run_m, 0.92497)
        * math.pow(0.95 - cp, -0.521448)
        * math.pow(1 - cp + 0.0225 * hull.lcb_pct, 0.6906)
    )
    return (1 + 0.003 * hull.stern_coefficient) * (0.93 + c12 * shape)


def wake_fraction(hull: HullForm, speed_m_s: ArrayLike, diameter_m: float, screws: int) -> Floats:
    """The effective wake fraction w = 1 − V_A/V, for one screw or for two."""
    length, beam, draught, area = hull.length_m, hull.beam_m, hull.draught_m, hull.whole_wetted_area_m2
    cb, cp, stern = hull.block_coefficient, hull.prismatic_coefficient, hull.stern_coefficient
    form = (
        form_factor(hull) + (hull.appendage_form_factor - form_factor(hull)) * hull.appendage_area_m2 / area
    )
    friction = _friction_coefficient(hull, np.maximum(floats(speed_m_s), CREEP_M_S))
    cv = form * friction + _correlation_allowance(hull)
    if screws > 1:
        return 0.3095 * cb + 10 * cv * cb - 0.23 * diameter_m / math.sqrt(beam * draught)
    width = beam / draught
    c8 = area / (length * diameter_m) * (width if width < 5 else (7 * width - 25) / (width - 3))
    c9 = c8 if c8 < 28 else 32 - 16 / (c8 - 24)
    immersion = draught / diameter_m
    c11 = immersion if immersion < 2 else 0.0833333 * immersion**3 + 1.33333
    return (
        c9 * cv * length / draught * (0.0661875 + 1.21756 * c11 * cv / (1 - _cp1(hull)))
        + 0.24558 * math.sqrt(beam / (length * (1 - _cp1(hull))))
        - 0.09726 / (0.95 - cp)
        + 0.11434 / (0.95 - cb)
        + stern * (0.75 * cv + 0.002)
    )


def thrust_deduction(hull: HullForm, diameter_m: float, screws: int) -> float:
    """t = 1 − R/T, for one screw or for two."""
    section_m2, fullness = hull.beam_m * hull.draught_m, hull.beam_m / hull.length_m
    if screws > 1:
        return 0.325 * hull.block_coefficient - 0.1885 * diameter_m / math.sqrt(section_m2)
    c10 = fullness if fullness < 1 / 5.2 else 0.25 - 0.003328402 / (fullness - 0.134615385)
    return (
        0.001979 / (fullness * (1 - _cp1(hull)))
        + 1.0585 * c10
        - 0.00524
        - 0.1418 * diameter_m**2 / section_m2
        + 0.0015 * hull.stern_coefficient
    )


def rotative_efficiency(hull: HullForm, area_ratio: float, pitch_ratio: float, screws: int) -> float:
    """η_R: the propeller's torque in open water over that behind the hull, at equal thrust."""
    afterbody = hull.prismatic_coefficient - 0.0225 * hull.lcb_pct
    if screws > 1:
        return 0.9737 + 0.111 * afterbody - 0.06325 * pitch_ratio
    return 0.9922 - 0.05908 * area_ratio + 0.07424 * afterbody


def _cp1(hull: HullForm) -> float:
    return 1.45 * hull.prismatic_coefficient - 0.315 - 0.0225 * hull.lcb_pct


def _friction_coefficient(hull: HullForm, speed: Floats) -> Floats:
    """The ITTC-1957 line, C_F = 0.075/(log₁₀ Re − 2)², for turbulent flow."""
    return floats(0.075 / (np.log10(speed * hull.length_m / VISCOSITY_M2_S) - 2) ** 2)


def _bulb_relief(hull: HullForm) -> float:
    """c2: the factor by which the bulb reduces wave resistance."""
    area, draught = hull.bulb_area_m2, hull.draught_m
    cover_m = 0.31 * math.sqrt(area) + draught - hull.bulb_height_m
    return math.exp(-1.89 * math.sqrt(0.56 * math.pow(area, 1.5) / (hull.beam_m * draught * cover_m)))


def _correlation_allowance(hull: HullForm) -> float:
    """C_A."""
    length = hull.length_m
    shallow = max(0.04 - hull.draught_m / length, 0) * hull.block_coefficient**4 * _bulb_relief(hull)
    return 0.006 * math.pow(length + 100, -0.16) - 0.00205 + 0.003 * math.sqrt(length / 7.5) * shallow


def _entrance_angle_deg(hull: HullForm) -> float:
    fineness = (
        math.pow(hull.length_m / hull.beam_m, 0.80856)
        * math.pow(1 - hull.waterplane_coefficient, 0.30484)
        * math.pow(1 - hull.prismatic_coefficient - 0.0225 * hull.lcb_pct, 0.6367)
        * math.pow(hull.run_m / hull.beam_m, 0.34574)
        * math.pow(100 * hull.volume_m3 / hull.length_m**3, 0.16302)
    )
    return 1 + 89 * math.exp(-fineness)


def _wave_making(hull: HullForm, speed: Floats) -> Floats:
    length, beam, draught, cp = hull.length_m, hull.beam_m, hull.draught_m, hull.prismatic_coefficient
    fullness, slenderness = beam / length, length / math.cbrt(hull.volume_m3)
    c7 = fullness if fullness < 0.25 else 0.5 - 0.0625 / fullness
    if fullness < 0.11:
        c7 = 0.229577 * math.cbrt(fullness)
    c1 = 2223105 * c7**3.78613 * (draught / beam) ** 1.07961 * (90 - _entrance_angle_deg(hull)) ** -1.37565
    c5 = 1 - 0.8 * hull.transom_area_m2 / hull.midship_area_m2
    c15 = -1.69385 + (min(max(slenderness, 8), 12) - 8) / 2.36
    c16 = 8.07981 * cp - 13.8673 * cp**2 + 6.984388 * cp**3 if cp < 0.8 else 1.73014 - 0.7067 * cp
    m1 = 0.0140407 * length / draught - 1.75254 / slenderness - 4.79323 * fullness - c16
    wavelength = 1.446 * cp - 0.03 * min(length / beam, 12)
    per_froude2 = GRAVITY_M_S2 * length / speed**2
    m2 = c15 * cp**2 * np.exp(-0.1 * per_froude2)
    weight_n = hull.volume_m3 * SEA_WATER_KG_M3 * GRAVITY_M_S2
    decay = np.exp(m1 * per_froude2**0.45 + m2 * np.cos(wavelength * per_froude2))
    return floats(c1 * _bulb_relief(hull) * c5 * weight_n * decay)


def _bulb(hull: HullForm, speed: Floats) -> Floats:
    if not hull.bulb_area_m2:
        return np.zeros_like(speed)
    size_m, depth_m = math.sqrt(hull.bulb_area_m2), hull.draught_m - hull.bulb_height_m
    immersion = (hull.draught_m - 1.5 * hull.bulb_height_m) / (0.56 * size_m)
    froude = speed / np.sqrt(GRAVITY_M_S2 * max(depth_m - 0.25 * size_m, 0) + 0.15 * speed**2)
    weight_n = size_m**3 * SEA_WATER_KG_M3 * GRAVITY_M_S2
    return floats(0.11 * math.exp(-3 * immersion**2) * weight_n * froude**3 / (1 + froude**2))


def _transom_coefficient(hull: HullForm, speed: Floats) -> Floats:
    if not hull.transom_area_m2:
        return np.zeros_like(speed)
    depth_m = 2 * hull.transom_area_m2 / (hull.beam_m * (1 + hull.waterplane_coefficient))
    return np.maximum(0.2 * (1 - 0.2 * speed / math.sqrt(GRAVITY_M_S2 * depth_m)), 0)

"""The corrections of a speed/power trial, after ITTC 7.5-04-01-01.1 and ISO 15016. Units are SI, power in kW.

Neither was read in the original: the formulas are from open implementations, compared with each other.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from shaftline.physics.validity import GRAVITY_M_S2
from shaftline.physics.water import REFERENCE_KG_M3, friction_coefficient
from shaftline.stats.arrays import Floats, floats

REFERENCE_HEIGHT_M, WIND_PROFILE_EXPONENT = 10, 1 / 9
"""The exponent is that of ISO 15016:2025; the edition of 2015 has 1/7."""
TIDE_PERIOD_H = 12.42


def air_density_kg_m3(pressure_kpa: ArrayLike, temperature_c: ArrayLike) -> Floats:
    """Of dry air."""
    return floats(10 * floats(pressure_kpa) / (2.8705 * (floats(temperature_c) + 273.15)))


def water_resistance(
    resistance_n: ArrayLike,
    speed_m_s: ArrayLike,
    length_m: float,
    wetted_m2: float,
    density: ArrayLike,
    viscosities: tuple[ArrayLike, ArrayLike],
) -> Floats:
    """R_AS = R_T0·(ρ/ρ0 − 1) − R_F·(c0/c − 1) in N. `viscosities` are the trial's and the reference's."""
    now, reference = (friction_coefficient(speed_m_s, length_m, each) for each in viscosities)
    friction_n = 0.5 * floats(density) * wetted_m2 * floats(speed_m_s) ** 2 * now
    return floats(
        floats(resistance_n) * (floats(density) / REFERENCE_KG_M3 - 1) - friction_n * (reference / now - 1)
    )


def ideal_power_kw(
    delivered_kw: ArrayLike,
    added_n: ArrayLike,
    speed_m_s: ArrayLike,
    efficiency: float,
    load_variation: float,
) -> Floats:
    """The direct power method: ½·[P − X + √((P − X)² + 4·P·X·ξ_P)], with X = ΔR·V/η_D. NaN unless P > X."""
    power, added = floats(delivered_kw), floats(added_n) * floats(speed_m_s) / efficiency / 1000
    square = (power - added) ** 2 + 4 * power * added * load_variation
    return np.where((power > added) & (square > 0), (power - added + np.sqrt(np.abs(square))) / 2, np.nan)


def ideal_rpm(rpm: ArrayLike, delivered_kw: ArrayLike, ideal_kw: ArrayLike, load_variation: float) -> Floats:
    """n / (1 + ξ_n·ΔP/P_id)."""
    return floats(floats(rpm) / (1 + load_variation * (floats(delivered_kw) / floats(ideal_kw) - 1)))


def mean_of_means_weights(hours: ArrayLike, signs: ArrayLike) -> Floats:
    """Times the speeds over ground at one setting, these sum to the speed through water.

    Four runs or more cancel a current that is quadratic in time; at equal intervals the weights are 1, 3, 3
    and 1 over 8. Two runs cancel only a steady current. `signs` are +1 on one heading and −1 on the other.
    """
    since = floats(hours) - np.mean(floats(hours))
    current = floats(signs)[:, None] * np.vander(since, min(len(since) - 1, 3))
    return floats(np.linalg.pinv(np.column_stack([np.ones(len(since)), current]))[0])


def raven_viscous_n(
    speed_m_s: ArrayLike,
    depth_m: ArrayLike,
    dimensions_m: tuple[float, float, float],
    block: float,
    wetted_m2: float,
    density: float,
    viscosity: float,
) -> Floats:
    """Raven's ΔR_V = 0.57·R_V·(T/h)^1.79 in N. `dimensions_m` are length, beam and draught. For h ≥ 2.5·T."""
    length, beam, draught = dimensions_m
    form_factor = 1.017 + 20 * block * (beam / length) ** 2 * math.sqrt(draught / beam)
    smooth = 0.075 / (np.log10(floats(speed_m_s) * length / viscosity) - 2) ** 2
    coefficient = 1.06 * smooth * form_factor + friction_coefficient(speed_m_s, length, viscosity) - smooth
    viscous_n = 0.5 * density * floats(speed_m_s) ** 2 * wetted_m2 * coefficient
    return floats(0.57 * viscous_n * (draught / floats(depth_m)) ** 1.79)


def raven_sinkage_factor(
    speed_m_s: ArrayLike, depth_m: ArrayLike, length_m: float, volume_m3: float, waterplane_m2: float
) -> Floats:
    """The power's growth from the extra sinkage in shallow water, (1 + δ∇)^⅔. For h ≥ 2.4·V²/g."""

    def squat(depth: ArrayLike) -> Floats:
        froude_squared = np.minimum(floats(speed_m_s) ** 2 / (GRAVITY_M_S2 * floats(depth)), 0.9)
        return floats(froude_squared / np.sqrt(1 - froude_squared))

    sinkage_m = np.maximum(1.46 * volume_m3 / length_m**2 * (squat(depth_m) - squat(0.3 * length_m)), 0)
    return floats((1 + np.minimum(sinkage_m * waterplane_m2 / volume_m3, 0.05)) ** (2 / 3))

"""How the sea's temperature and density change a ship's resistance. Units are SI, and temperatures in °C.

The formulas are those of the ITTC's procedure 7.5-04-01-01.1, from third parties' transcriptions. They hold
for sea water of 0 to 35 °C, and for turbulent flow.
"""

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats, floats

REFERENCE_C, REFERENCE_KG_M3 = 15.0, 1026.0
ROUGHNESS_M = 150e-6


def density_kg_m3(temperature_c: ArrayLike) -> Floats:
    """Of ocean water: a parabola through 1027.6, 1026.0 and 1023.2 kg/m³ at 5, 15 and 25 °C."""
    warmer = floats(temperature_c) - REFERENCE_C
    return REFERENCE_KG_M3 - 0.22 * warmer - 0.006 * warmer**2


def viscosity_m2_s(temperature_c: ArrayLike) -> Floats:
    """ν = 10⁻⁶·[(43.4233 − 31.38·s)·(t + 20)^(1.72·s − 2.202) + 4.7478 − 5.779·s], with s = ρ/1000."""
    s, t = density_kg_m3(temperature_c) / 1000, floats(temperature_c)
    return floats(1e-6 * ((43.4233 - 31.38 * s) * (t + 20) ** (1.72 * s - 2.202) + 4.7478 - 5.779 * s))


def friction_coefficient(speed_m_s: ArrayLike, length_m: float, viscosity: ArrayLike) -> Floats:
    """The ITTC-1957 line, with Townsin's allowance for a roughness of 150 µm."""
    reynolds = floats(speed_m_s) * length_m / floats(viscosity)
    roughness = 0.044 * (np.cbrt(ROUGHNESS_M / length_m) - 10 / np.cbrt(reynolds)) + 0.000125
    return floats(0.075 / (np.log10(reynolds) - 2) ** 2 + np.maximum(roughness, 0))


def added_friction(
    speed_m_s: ArrayLike, length_m: float, wetted_m2: float, temperature_c: ArrayLike
) -> Floats:
    """½·ρ·S·V²·(c − c0) in N, against water of 15 °C: the part of R_AS that viscosity causes.

    The rest of R_AS is the total resistance times ρ/ρ0 − 1. Density scales thrust alike, so at fixed levers
    it changes the power and not the speed.
    """
    now, reference = (
        friction_coefficient(speed_m_s, length_m, viscosity_m2_s(each))
        for each in (temperature_c, REFERENCE_C)
    )
    return 0.5 * density_kg_m3(temperature_c) * wetted_m2 * floats(speed_m_s) ** 2 * (now - reference)

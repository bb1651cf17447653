"""Takes the weather's part out of each block's shaft power."""

import numpy as np

from shaftline.history.blocks import BlockArrays
from shaftline.physics import water, waves
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.wind import CARGO_SHIP_COEFFICIENTS, added_wind_resistance, with_headway
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.trial.calm_water.exposure import HullExposure
from shaftline.trial.calm_water.weather import SWELL_PERIOD_S, USUAL_SWELL_M, WaveSystem
from shaftline.trial.record import Particulars

PROPULSIVE_EFFICIENCY = 0.7
"""Converts an added resistance to shaft power. It is the default of ISO 19030-2."""
SEA_U95 = 0.8
"""Half the 95 % interval of `sea_kw`, as a share of it, by judgement: the waves are not measured."""


def wind_corrected_kw(blocks: BlockArrays, settings: Settings, notes: list[str]) -> Floats:
    """Shaft power in kW, less the wind's part R·V/η. NaN for a block without wind, if most blocks have it."""
    power_kw, hull = floats(blocks["shaft_power_kw"]), settings.hull
    area_m2 = hull.windage_area_m2 if hull else settings.service.windage_area_m2
    wind_known = np.isfinite(blocks["wind_speed_m_s"] + blocks["wind_angle_deg"])
    if wind_known.mean() < 0.5:
        notes.append("The wind is mostly unknown, so bad weather counts as speed loss.")
        return power_kw
    if not area_m2:
        notes.append("Power is not corrected for wind: that needs windage_area_m2 under [service].")
        return np.where(wind_known, power_kw, np.nan)
    ship_m_s = blocks["true_knots"] * M_S_PER_KNOT
    drag = hull.wind_coefficients if hull else CARGO_SHIP_COEFFICIENTS
    newtons = added_wind_resistance(
        blocks["wind_speed_m_s"], blocks["wind_angle_deg"], ship_m_s, area_m2, drag
    )
    return floats(power_kw - newtons * ship_m_s / PROPULSIVE_EFFICIENCY / 1000)


def sea_kw(blocks: BlockArrays, particulars: Particulars) -> Floats:
    """The shaft power in kW that waves and the water's temperature cost, reckoned as for a trial.

    The waves are the developed sea of the block's wind, and the usual swell from any direction.
    """
    ship_m_s = np.fmax(blocks["true_knots"], 1) * M_S_PER_KNOT
    exposure = HullExposure(particulars, None, ship_m_s, np.zeros(len(ship_m_s)))
    wind_m_s, off_bow_deg = with_headway(blocks["wind_speed_m_s"], blocks["wind_angle_deg"], -ship_m_s)
    height_m, alike = waves.developed_height_m(np.nan_to_num(wind_m_s)), np.ones(len(ship_m_s))
    wind_sea = WaveSystem(height_m, waves.developed_period_s(height_m), off_bow_deg, is_entered=False)
    swell = WaveSystem(USUAL_SWELL_M * alike, SWELL_PERIOD_S * alike, np.nan * alike, is_entered=False)
    water_c = np.nan_to_num(blocks["water_temperature_c"], nan=water.REFERENCE_C)
    newtons = sum(
        (np.mean(exposure.waves(system), axis=0) for system in (wind_sea, swell)), exposure.water(water_c)
    )
    for_density = blocks["shaft_power_kw"] * (1 - water.REFERENCE_KG_M3 / water.density_kg_m3(water_c))
    return floats(newtons * ship_m_s / PROPULSIVE_EFFICIENCY / 1000 + for_density)

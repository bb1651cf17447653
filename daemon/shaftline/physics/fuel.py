"""Fuel from volume to mass, and to CO₂."""

import math

CO2_T_PER_T = {"MGO": 3.206, "LFO": 3.151, "HFO": 3.114, "LNG": 2.750, "methanol": 1.375}
"""Tonnes of CO₂ for a tonne of fuel burnt."""
CO2_T_PER_T |= dict.fromkeys(("MDO", "LSMGO", "LSMDO", "ULSMGO"), CO2_T_PER_T["MGO"])
CO2_T_PER_T |= dict.fromkeys(("HSFO", "HSHFO", "LSHFO"), CO2_T_PER_T["HFO"])

TABLE_54B_RANGE_KG_M3 = (787.5, 1075.0)


def volume_correction(density_15c_kg_m3: float, temperature_c: float) -> float:
    """Volume at 15 °C over volume at `temperature_c`: exp(−a·Δt·(1 + 0.8·a·Δt)), with a in 1/K.

    ASTM table 54B, for densities at 15 °C from 787.5 to 1075 kg/m³. From a third party's transcription; the
    standard was not read in the original.
    """
    density = density_15c_kg_m3
    lightest, heaviest = TABLE_54B_RANGE_KG_M3
    if not lightest <= density <= heaviest:
        raise ValueError(f"table 54B covers {lightest} to {heaviest} kg/m³, not {density}")
    expansion = 186.9696 / density**2 + 0.4862 / density if density >= 838.3 else 594.5418 / density**2
    growth = expansion * (temperature_c - 15)
    return math.exp(-growth * (1 + 0.8 * growth))

"""Moist air, and the reduction of an engine's figures to a standard atmosphere.

Temperatures are in °C, pressures in kPa and relative humidity in per cent.
"""

import math
from functools import lru_cache
from typing import NamedTuple

KELVIN = 273.15
REFERENCE_LCV_KJ_KG = 42_700


def saturation_pressure_kpa(temperature_c: float) -> float:
    """Over water, by Buck's equation (1996). Within 0.1 % from 0 to 80 °C."""
    t = temperature_c
    return 0.61121 * math.exp((18.678 - t / 234.5) * t / (257.14 + t))


def moisture_ratio(temperature_c: float, pressure_kpa: float, humidity_pct: float) -> float:
    """Mass of water vapour over mass of dry air: x = 0.621945·p_v/(p − p_v).

    For an ideal mixture, below the boiling point. The ratio is defined by equation 1 of the sea-trial paper
    listed in docs/methods.md; the constant is the ratio of the molar masses.
    """
    vapour_kpa = humidity_pct / 100 * saturation_pressure_kpa(temperature_c)
    return 0.621945 * vapour_kpa / (pressure_kpa - vapour_kpa)


class Similarity(NamedTuple):
    """A gas turbine's inlet against 101.325 kPa and 288.15 K.

    A measured pressure is reduced by dividing by `delta`, and a temperature by dividing by `theta`.
    """

    delta: float
    theta: float

    @property
    def speed_divisor(self) -> float:
        return math.sqrt(self.theta)

    @property
    def power_divisor(self) -> float:
        """For power and for fuel flow."""
        return self.delta * math.sqrt(self.theta)


def gas_turbine_similarity(temperature_c: float, pressure_kpa: float) -> Similarity:
    """δ = p/101.325 kPa and θ = T/288.15 K, which reduce power as P/(δ·√θ) and speed as n/√θ.

    Equations 2 to 5 of the sea-trial paper listed in docs/methods.md. They hold for gas turbines only. The
    paper gives no limits; it discusses 238 to 308 K and 96 to 104 kPa.
    """
    return Similarity(pressure_kpa / 101.325, (temperature_c + KELVIN) / 288.15)


class Iso3046Exponents(NamedTuple):
    """The constants a, m, n and s of `iso_3046`, which depend on the type of engine."""

    humidity: float
    pressure: float
    air_temperature: float
    coolant_temperature: float


ISO_3046_EXPONENTS = {
    "diesel": Iso3046Exponents(1, 1, 0.75, 0),
    "diesel-turbo": Iso3046Exponents(0, 0.7, 2, 0),
    "diesel-turbo-cooled": Iso3046Exponents(0, 0.7, 1.2, 1),
}


class Iso3046Factors(NamedTuple):
    k: float
    """Ratio of indicated power."""
    alpha: float
    """Derates the power that the engine may give. Measured power is never divided by it."""
    beta: float
    """Measured SFOC over SFOC at the reference."""


@lru_cache(maxsize=8)  # Each frame asks several times.
def iso_3046(
    exponents: Iso3046Exponents,
    temperature_c: float,
    pressure_kpa: float,
    humidity_pct: float = 30,
    coolant_c: float = 25,
    mechanical_efficiency: float = 0.8,
) -> Iso3046Factors:
    """A diesel's power and SFOC factors, against 100 kPa, 25 °C air and charge coolant, and 30 % humidity.

    k = (dry pressure ratio)^m·(T_r/T)^n·(T_cr/T_c)^s, α = k − 0.7·(1 − k)·(1/η_m − 1) and β = k/α, for the
    engine types in `ISO_3046_EXPONENTS`. This is the method of ISO 3046-1, from a third party's transcription
    that states no limits; the standard was not read in the original.
    """
    reference_k = 25 + KELVIN
    dry_kpa = pressure_kpa - exponents.humidity * humidity_pct / 100 * saturation_pressure_kpa(temperature_c)
    reference_dry_kpa = 100 - exponents.humidity * 0.3 * saturation_pressure_kpa(25)
    k = (
        (dry_kpa / reference_dry_kpa) ** exponents.pressure
        * (reference_k / (temperature_c + KELVIN)) ** exponents.air_temperature
        * (reference_k / (coolant_c + KELVIN)) ** exponents.coolant_temperature
    )
    alpha = k - 0.7 * (1 - k) * (1 / mechanical_efficiency - 1)
    return Iso3046Factors(k, alpha, k / alpha)


class SfocSlopes(NamedTuple):
    """A maker's linear corrections, in per cent of SFOC."""

    per_10k_coolant: float
    per_10k_air: float
    per_10mbar: float


def two_stroke_sfoc_ratio(
    slopes: SfocSlopes, temperature_c: float, pressure_kpa: float, coolant_c: float
) -> float:
    """Measured SFOC over SFOC at 25 °C and 1000 mbar, by the maker's linear corrections.

    It holds over the range for which the maker gives those slopes.
    """
    change_pct = (
        slopes.per_10k_coolant * (coolant_c - 25) / 10
        + slopes.per_10k_air * (temperature_c - 25) / 10
        + slopes.per_10mbar * (pressure_kpa - 100)
    )
    return 1 + change_pct / 100


def true_wind_m_s(relative_m_s: float, angle_from_bow_deg: float, ship_m_s: float) -> float:
    """The true wind speed: the relative wind less the ship's velocity, as vectors. Leeway is ignored."""
    angle = math.radians(angle_from_bow_deg)
    return math.hypot(relative_m_s * math.cos(angle) - ship_m_s, relative_m_s * math.sin(angle))

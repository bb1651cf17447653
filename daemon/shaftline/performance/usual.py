"""The ship's usual state: the centre of the model's terms, and the stand-in for an unknown condition."""

from typing import Self

import numpy as np

from shaftline.performance.observations import (
    AHEAD,
    DRAUGHT,
    DRIVE,
    ENGINE_POWER,
    FUEL,
    PITCH,
    POWER,
    RPM,
    SPEED,
    SWELL,
    TRIM,
    WATER,
    WAVES,
    WIND,
    Experience,
    Situations,
)
from shaftline.physics.hull_form import usual_beam_m, usual_windage_m2
from shaftline.physics.waves import developed_height_m
from shaftline.results import Result
from shaftline.stats.arrays import Floats, floats

SPEED_PER_PITCH = 0.75
"""d ln V / d ln pitch at constant rpm, as a prior."""
LEAST_PITCH_RANGE = 0.03
"""A pitch whose logarithm varied less than this is fixed."""
USUAL_KG_PER_KWH = 0.19
HIGHEST_WIND_SEA_M = 6
USUAL_SWELL_M2 = 0.9


def wind_sea_m2(wind_m_s: Floats) -> Floats:
    """The square of the wind sea's height. A gale seldom has the time and fetch to develop it fully."""
    return floats(HIGHEST_WIND_SEA_M * np.tanh(developed_height_m(wind_m_s) / HIGHEST_WIND_SEA_M)) ** 2


class UsualState(Result):
    """Medians of the record, and the ship's size as far as weather feels it."""

    medians: dict[str, float]
    """By quantity. One that was never known is absent."""
    power_kw: float
    """The median shaft power, or an estimate where there is none."""
    beam_m: float
    windage_area_m2: float
    wind_m_s: float | None
    """The root mean square. Null where the wind was never known."""
    waves_m2: tuple[float, float] | None
    """The square of the measured wave height, as a constant and a multiple of `wind_sea_m2`."""
    swell_m2: float | None
    """The mean square of the measured swell."""
    directions: list[str]
    """The `AHEAD` columns that the record has."""
    pitch_line: list[float] | None
    """The usual ln pitch as a polynomial in `advance`, highest power first. Null for a fixed pitch."""
    fuel_kg_per_kwh: float
    """What one more kWh costs: the slope of the Willans line."""
    unmeasured_swell_m2: float = USUAL_SWELL_M2
    """The mean square of the swell that no column gives, as far as she feels it, and its uncertainty.

    By judgement, the default spans a sheltered sea and a winter's ocean. Her own record moves it.
    """

    @classmethod
    def of(cls, experience: Experience) -> Self:
        service, everything, facts = experience.service, experience.all_rows(), experience.facts
        medians = {
            name: float(np.median(rows[name][rows.has(name)]))
            for rows in (everything, service)
            for name in (SPEED, RPM, PITCH, POWER, FUEL, DRAUGHT, TRIM, WATER)
            if rows.has(name).any()
        }
        rated_kw = facts.rated_power_kw
        power_kw = medians.get(POWER) or medians.get(FUEL, 0) / USUAL_KG_PER_KWH or 0.6 * (rated_kw or 8000)
        beam_m = facts.beam_m or usual_beam_m(rated_kw or power_kw / 0.6)
        wind_m2 = _mean(service[WIND] ** 2)
        return cls(
            medians=medians,
            power_kw=power_kw,
            beam_m=beam_m,
            windage_area_m2=facts.windage_area_m2 or usual_windage_m2(beam_m),
            wind_m_s=None if wind_m2 is None else wind_m2**0.5,
            waves_m2=_waves_for_wind(service),
            swell_m2=_mean(service[SWELL] ** 2),
            directions=[name for name in AHEAD.values() if service.has(name).any()],
            pitch_line=_pitch_line(service, everything, medians),
            fuel_kg_per_kwh=_marginal_fuel(service),
        )

    def relative(self, rows: Situations, name: str) -> Floats:
        """ln of a quantity over its median. NaN where it is unknown or not positive."""
        return _relative(rows, name, self.medians)

    def advance(self, rows: Situations) -> Floats:
        """ln of the speed that the levers would give, over the usual speed."""
        of_pitch = SPEED_PER_PITCH * self.relative(rows, PITCH) if self.pitch_line else 0
        return self.relative(rows, RPM) + of_pitch

    def off_line(self, rows: Situations) -> Floats:
        """ln of the pitch over the usual pitch for that advance."""
        return self.relative(rows, PITCH) - np.polyval(self.pitch_line or [0], self.advance(rows))

    def without_generator(self, rows: Situations) -> Situations:
        """With the fuel for propulsion alone."""
        return rows.replaced({FUEL: rows[FUEL] - self.fuel_kg_per_kwh * np.nan_to_num(rows[DRIVE])})


def _relative(rows: Situations, name: str, medians: dict[str, float]) -> Floats:
    ratio = rows[name] / (medians.get(name) or np.nan)
    return np.log(np.where(ratio > 0, ratio, np.nan))


def _mean(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.minimum(known, np.quantile(known, 0.99)).mean()) if len(known) else None


def _waves_for_wind(service: Situations) -> tuple[float, float] | None:
    if (mean_m2 := _mean(service[WAVES] ** 2)) is None:
        return None
    both = service.rows(service.has(WAVES) & service.has(WIND))
    raised, measured = wind_sea_m2(both[WIND]), both[WAVES] ** 2
    if len(both) < 10 or raised.std() < 0.05:
        return mean_m2, 0.0
    slope = float(np.clip(np.polyfit(raised, measured, 1)[0], 0, measured.mean() / raised.mean()))
    return float(measured.mean() - slope * raised.mean()), slope


def _pitch_line(service: Situations, everything: Situations, medians: dict[str, float]) -> list[float] | None:
    for rows in (service, everything):
        pitch = _relative(rows, PITCH, medians)
        advance = _relative(rows, RPM, medians) + SPEED_PER_PITCH * pitch
        if (known := np.isfinite(advance)).any():
            break
    else:
        return None
    every_pitch = _relative(everything, PITCH, medians)
    if np.ptp(np.nanquantile(every_pitch, [0, 1] if len(everything) > len(service) else [0.01, 0.99])) < (
        LEAST_PITCH_RANGE
    ):
        return None
    powers = np.vander(advance[known], 3)
    ridge = known.sum() * np.diag([0.003, 0.01, 0]) ** 2
    return [*np.linalg.solve(powers.T @ powers + ridge, powers.T @ pitch[known]).tolist()]


def _marginal_fuel(service: Situations) -> float:
    both = service.rows((service[ENGINE_POWER] > 0) & (service[FUEL] > 0))
    if not len(both):
        return USUAL_KG_PER_KWH
    power_kw, fuel_kg_h = both[ENGINE_POWER], both[FUEL]
    sfoc = float(np.median(fuel_kg_h / power_kw))
    if power_kw.std() < 0.05 * power_kw.mean():
        return sfoc
    return float(np.clip(np.polyfit(power_kw, fuel_kg_h, 1)[0], 0.6 * sfoc, 1.1 * sfoc))

"""What the weather did to each run's speed, term by term, and how far each term can be trusted.

An added resistance ΔR at fixed levers costs the speed ΔR/K, where K is the hull's stiffness that
`hull_response` learns. The propeller then works at a lower advance ratio, and its torque rises.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shaftline.physics import water, wind
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.estimate import Estimate
from shaftline.trial import hull_response
from shaftline.trial.calm_water.exposure import Exposure, HullExposure, UsualExposure
from shaftline.trial.calm_water.runs import Runs
from shaftline.trial.calm_water.weather import RunWeather, WaveSystem
from shaftline.trial.record import Trial

PROPULSIVE_EFFICIENCY = 0.6
# Relative standard uncertainties, by judgement. docs/calm-water.md gives the reasons.
WIND_U, WIND_OFF_AXIS_U, ANEMOMETER_U = 0.25, 0.35, 0.04
WAVES_FROM_WIND_U, WAVES_ENTERED_U, WAVES_BY_LEG_U, WAVES_DRIFT_U = 0.5, 0.35, 0.2, 0.2
SWELL_ASSUMED_U, UNKNOWN_DIRECTION_U = 0.8, 0.7
UNMEASURED_WIND_U = 0.9
"""Of a head wind's force: its direction is unknown, and its speed a guess."""
WATER_U, DEPTH_U, UNKNOWN_WATER_K = 0.3, 0.3, 8
OTHER_SHARE = 0.012
"""Of the resistance: steering, drift, and all else that no term covers."""


class Term(NamedTuple):
    cause: str
    force_n: Floats
    factor: Estimate
    """The prior of the factor on that force. Its value is 0 for a term that only widens the interval."""
    by_leg: bool = False
    """Whether each leg has a factor of its own."""


@dataclass(frozen=True, slots=True)
class Effects:
    """A row for each run and a column for each term. A loss is ln(calm speed) − ln(speed sailed)."""

    causes: list[str]
    losses: Floats
    mean_losses: Floats
    """What each run would have lost in the trial's mean weather."""
    factors: list[Estimate]
    torque_per_speed: Estimate
    log_density: Floats
    """ln(ρ/ρ0) of each run, by which its power is higher."""

    @property
    def expected_losses(self) -> Floats:
        return self.losses @ floats([factor.value for factor in self.factors])

    def about_the_mean(self) -> "Effects":
        """The effects that lead to the trial's mean weather, and not to calm water."""
        return replace(self, losses=self.losses - self.mean_losses, log_density=0 * self.log_density)


def weather_effects(runs: Runs, weather: RunWeather, trial: Trial) -> Effects:
    speed_m_s = runs.means("stw_knots") * M_S_PER_KNOT
    effective_n = 1000 * runs.propulsion_kw / speed_m_s
    resistance_n, particulars = PROPULSIVE_EFFICIENCY * effective_n, trial.basis.particulars
    exposure: Exposure = UsualExposure(speed_m_s, resistance_n)
    if particulars:
        draught_m = trial.conditions.draught_m or _known_mean(runs.means("draught_m"))
        exposure = HullExposure(particulars, draught_m, speed_m_s, resistance_n)
    stiffness = hull_response.stiffness(trial)
    course = (runs.times - runs.times.mean()) / (np.ptp(runs.times) / 2 or 1)

    def in_weather(shift: int) -> tuple[list[Term], Floats]:
        terms = _terms(exposure, weather.rolled(shift), speed_m_s, resistance_n, np.roll(course, shift))
        if not particulars:
            terms = [term._replace(factor=Estimate(0, math.hypot(*term.factor))) for term in terms]
        terms = _split_by_leg(terms, np.roll(runs.legs, shift))
        expected_n = sum((term.factor.value * term.force_n for term in terms), np.zeros(len(runs)))
        terms.append(Term("other", expected_n, Estimate(0, stiffness.u)))
        # Resistance stiffens with speed, and a loss is a logarithm: both make a large loss less than linear.
        stiff_n = stiffness.value * effective_n
        softened_n = stiff_n + 0.8 * np.maximum(expected_n, -stiff_n / 2)
        return terms, np.column_stack([term.force_n / softened_n for term in terms])

    terms, losses = in_weather(0)
    density = water.density_kg_m3(np.nan_to_num(weather.water_c, nan=water.REFERENCE_C))
    return Effects(
        causes=[term.cause for term in terms],
        losses=losses,
        mean_losses=np.mean([in_weather(shift)[1] for shift in range(len(runs))], axis=0),
        factors=[term.factor for term in terms],
        torque_per_speed=hull_response.torque_per_speed(trial.points),
        log_density=np.log(density / water.REFERENCE_KG_M3),
    )


def _terms(
    exposure: Exposure, weather: RunWeather, speed_m_s: Floats, resistance_n: Floats, course: Floats
) -> list[Term]:
    """`course` runs from about −1 to 1 through the trial."""
    known_water = np.isfinite(weather.water_c)
    colder = exposure.water(np.where(known_water, water.REFERENCE_C, water.REFERENCE_C - UNKNOWN_WATER_K))
    water_n = exposure.water(np.where(known_water, weather.water_c, water.REFERENCE_C))
    other_n, sea_u = OTHER_SHARE * resistance_n, WAVES_FROM_WIND_U if weather.has_wind else 1
    return [
        *_wind_terms(exposure, weather, speed_m_s),
        *_wave_terms(exposure, weather.wind_sea, sea_u, course),
        *_wave_terms(exposure, weather.swell, SWELL_ASSUMED_U, course),
        Term("water temperature", water_n, Estimate(1, WATER_U)),
        Term("water temperature", colder, Estimate(0, 1)),
        Term("depth", exposure.depth(weather.depth_m), Estimate(1, DEPTH_U)),
        Term("other", other_n, Estimate(0, 0.8)),
        Term("other", other_n, Estimate(0, 0.6), by_leg=True),
        Term("other", other_n * course, Estimate(0, 0.5)),
    ]


def _wind_terms(exposure: Exposure, weather: RunWeather, speed_m_s: Floats) -> list[Term]:
    if not weather.has_wind:
        head_wind_n = exposure.wind(speed_m_s + weather.wind_m_s, 0 * speed_m_s)
        return [Term("wind", head_wind_n, Estimate(0, UNMEASURED_WIND_U), by_leg=True)]
    relative_m_s, angle_deg = wind.with_headway(weather.wind_m_s, weather.wind_off_bow_deg, speed_m_s)
    added_n = exposure.wind(relative_m_s, angle_deg)
    whole_n = added_n - exposure.wind(0 * relative_m_s, angle_deg)
    return [
        Term("wind", added_n, Estimate(1, WIND_U)),
        Term("wind", whole_n * np.sin(np.radians(angle_deg)) ** 2, Estimate(0, WIND_OFF_AXIS_U)),
        Term("wind", 2 * whole_n, Estimate(0, ANEMOMETER_U)),
    ]


def _wave_terms(exposure: Exposure, system: WaveSystem, assumed_u: float, course: Floats) -> list[Term]:
    first, second = exposure.waves(system)
    mean_n = (first + second) / 2
    by_leg_u = UNKNOWN_DIRECTION_U if np.isnan(system.off_bow_deg).any() else WAVES_BY_LEG_U
    return [
        Term("waves", mean_n, Estimate(1, WAVES_ENTERED_U if system.is_entered else assumed_u)),
        Term("waves", (first - second) / 2, Estimate(0, 0.7)),
        Term("waves", mean_n, Estimate(0, by_leg_u), by_leg=True),
        Term("waves", mean_n * course, Estimate(0, WAVES_DRIFT_U)),
    ]


def _split_by_leg(terms: list[Term], legs: Floats) -> list[Term]:
    split = []
    for term in terms:
        if term.by_leg:
            split += [term._replace(force_n=term.force_n * (legs == leg)) for leg in np.unique(legs)]
        else:
            split.append(term)
    return split


def _known_mean(values: Floats) -> float | None:
    known = floats(values[np.isfinite(values)])
    return float(known.mean()) if len(known) else None

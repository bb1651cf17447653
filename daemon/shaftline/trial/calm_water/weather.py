"""The wind, waves and water that each run met: as measured, as entered, or as must be assumed."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from shaftline.physics import waves, wind
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.stats.arrays import Floats, floats
from shaftline.trial.calm_water.runs import Runs
from shaftline.trial.record import Trial, TrialConditions

DOUGLAS_HEIGHTS_M = (0, 0, 0.1, 0.5, 1.25, 2.5, 4, 6, 9, 14, 16)
"""Sea state n lies between entries n and n + 1."""
USUAL_SWELL_M, SWELL_PERIOD_S = 0.5, 7.5
USUAL_WIND_M_S, RIPPLES_M = 5.5, 0.1
SEA_MEMORY_S = 900
"""The wind sea follows the wind as smoothed over about this time."""
PROFILE_EXPONENT = 1 / 9


class WaveSystem(NamedTuple):
    height_m: Floats
    """Significant."""
    period_s: Floats
    off_bow_deg: Floats
    """Where they come from. NaN where that is unknown."""
    is_entered: bool


@dataclass(frozen=True, slots=True)
class RunWeather:
    """One entry a run. The wind is that over the water, 10 m up."""

    wind_m_s: Floats
    wind_off_bow_deg: Floats
    """NaN where the wind was not measured. Its speed is then a guess."""
    wind_sea: WaveSystem
    swell: WaveSystem
    water_c: Floats
    """NaN where unknown, as is the depth."""
    depth_m: Floats

    @property
    def has_wind(self) -> bool:
        return bool(np.isfinite(self.wind_off_bow_deg).all())

    def rolled(self, shift: int) -> Self:
        """Each run in the weather of the run `shift` places earlier."""

        def roll(system: WaveSystem) -> WaveSystem:
            height, period, angle = (np.roll(each, shift) for each in system[:3])
            return WaveSystem(height, period, angle, system.is_entered)

        arrays = ("wind_m_s", "wind_off_bow_deg", "water_c", "depth_m")
        changes = {name: np.roll(getattr(self, name), shift) for name in arrays}
        return replace(self, wind_sea=roll(self.wind_sea), swell=roll(self.swell), **changes)


def weather_of(runs: Runs, trial: Trial) -> RunWeather:
    entered = trial.conditions
    heading = runs.headings_deg()
    wind_m_s, wind_deg = _wind(runs, trial, heading)
    wind_sea = _wind_sea(runs, entered, wind_m_s, wind_deg, heading)
    water_c = _filled(runs, "water_temperature_c")
    if entered.water_temperature_c is not None:
        water_c = np.where(np.isnan(water_c), entered.water_temperature_c, water_c)
    swell = _swell(entered, wind_sea, heading)
    return RunWeather(wind_m_s, wind_deg, wind_sea, swell, water_c, _filled(runs, "depth_m"))


def _wind(runs: Runs, trial: Trial, heading: Floats) -> tuple[Floats, Floats]:
    speed_m_s = runs.means("stw_knots") * M_S_PER_KNOT
    wind_m_s, angle = wind.with_headway(
        runs.means("wind_speed_m_s"), runs.means("wind_angle_deg"), -speed_m_s
    )
    known = np.isfinite(wind_m_s)
    # Without a heading, a turn would not show, and so a wind can be borrowed only across a short gap.
    if known.mean() < (0.5 if np.isfinite(heading).all() else 0.9):
        return np.full(len(runs), _guessed_wind_m_s(trial.conditions)), np.full(len(runs), math.nan)
    nearest = _nearest(runs, known)
    wind_m_s, angle = wind_m_s[nearest], angle[nearest] + np.nan_to_num(heading[nearest] - heading)
    particulars = trial.basis.particulars
    if particulars and (height_m := particulars.hull.anemometer_height_m):
        wind_m_s = wind_m_s * (10 / height_m) ** PROFILE_EXPONENT
    return wind_m_s, angle


def _wind_sea(
    runs: Runs, entered: TrialConditions, wind_m_s: Floats, wind_deg: Floats, heading: Floats
) -> WaveSystem:
    if entered.wave_height_m is not None:
        height_m = np.full(len(runs), entered.wave_height_m)
    else:
        weights = np.exp(-0.5 * ((runs.times[:, None] - runs.times) / SEA_MEMORY_S) ** 2)
        height_m = waves.developed_height_m(weights @ wind_m_s / weights.sum(axis=1))
        if entered.sea_state is not None:
            # In sheltered water the sea is lower than the wind would raise. The eye is allowed some error.
            height_m = np.minimum(height_m, 1.2 * DOUGLAS_HEIGHTS_M[entered.sea_state + 1])
    off_bow = wind_deg
    if entered.wave_from_deg is not None:
        off_bow = np.where(np.isnan(heading), wind_deg, entered.wave_from_deg - heading)
    return WaveSystem(
        height_m, waves.developed_period_s(height_m), off_bow, entered.wave_height_m is not None
    )


def _swell(entered: TrialConditions, wind_sea: WaveSystem, heading: Floats) -> WaveSystem:
    height_m = entered.swell_height_m
    if height_m is None and (state := entered.sea_state) is not None:
        # What the sea state has beyond the wind sea is swell.
        low, high = (
            math.sqrt(max(DOUGLAS_HEIGHTS_M[edge] ** 2 - float(np.mean(wind_sea.height_m**2)), 0))
            for edge in (state, state + 1)
        )
        height_m = min(max(USUAL_SWELL_M, low + 0.3 * (high - low)), 0.9 * high)
    off_bow = floats(math.nan if entered.swell_from_deg is None else entered.swell_from_deg) - heading
    heights = np.full(len(heading), USUAL_SWELL_M if height_m is None else height_m)
    periods = np.maximum(waves.developed_period_s(heights), SWELL_PERIOD_S)
    return WaveSystem(heights, periods, off_bow, entered.swell_height_m is not None)


def _guessed_wind_m_s(entered: TrialConditions) -> float:
    """Only a glassy sea shows that there is no wind. Low waves may be those of sheltered water."""
    height_m, state = entered.wave_height_m, entered.sea_state
    if height_m is None:
        height_m = 0.5 if state is None else (DOUGLAS_HEIGHTS_M[state] + DOUGLAS_HEIGHTS_M[state + 1]) / 2
    raising_m_s = float(waves.developed_wind_m_s(height_m))
    return raising_m_s + 1 if height_m < RIPPLES_M else max(raising_m_s, USUAL_WIND_M_S)


def _nearest(runs: Runs, known: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each run, the nearest in time of those that are `known`."""
    return np.asarray(np.where(known, np.abs(runs.times[:, None] - runs.times), math.inf).argmin(axis=1))


def _filled(runs: Runs, name: str) -> Floats:
    """A run that lacks the quantity takes that of the nearest one. All are NaN if none has it."""
    values = runs.means(name)
    return values[_nearest(runs, np.isfinite(values))]

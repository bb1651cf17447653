"""The forces that weather puts on a ship, in newtons: from her particulars, or else as on a usual ship."""

from typing import Protocol

import numpy as np

from shaftline.physics import holtrop, restricted_water, water, waves, wind
from shaftline.stats.arrays import Floats, floats
from shaftline.trial.calm_water.weather import WaveSystem
from shaftline.trial.record import Particulars

ALL_ROUND_DEG = np.arange(7.5, 180, 15)


class Exposure(Protocol):
    """Each array has one entry a run, at that run's speed."""

    def wind(self, relative_m_s: Floats, angle_deg: Floats) -> Floats:
        """Beyond that of still air."""

    def waves(self, system: WaveSystem) -> tuple[Floats, Floats]:
        """By two independent estimates. Waves of unknown direction are averaged over all."""

    def water(self, temperature_c: Floats) -> Floats:
        """Beyond that at 15 °C."""

    def depth(self, depth_m: Floats) -> Floats:
        """Beyond that in deep water."""


class HullExposure:
    def __init__(
        self, particulars: Particulars, draught_m: float | None, speed_m_s: Floats, resistance_n: Floats
    ) -> None:
        self._hull, self._form = particulars.hull, particulars.form(draught_m)
        self._speed_m_s, self._resistance_n = speed_m_s, resistance_n
        self._seaway = waves.Seaway(self._form)
        calm = holtrop.resistance(self._form, speed_m_s)
        self._viscous_n = resistance_n * calm.viscous / calm.total

    def wind(self, relative_m_s: Floats, angle_deg: Floats) -> Floats:
        area_m2, coefficients = self._hull.windage_area_m2, self._hull.wind_coefficients
        return wind.added_wind_resistance(relative_m_s, angle_deg, self._speed_m_s, area_m2, coefficients)

    def waves(self, system: WaveSystem) -> tuple[Floats, Floats]:
        """SNNM resolves the ship's motions. STAWAVE-1 has reflection alone, and needs no period."""
        angles = _directions(system)
        snnm = self._seaway.resistance(system.height_m, system.period_s, angles, self._speed_m_s)
        head_sea = waves.stawave_1(system.height_m, self._form.beam_m, self._form.entrance_m)
        return snnm.mean(axis=0), head_sea * waves.share_by_heading(angles).mean(axis=0)

    def water(self, temperature_c: Floats) -> Floats:
        form = self._form
        return water.added_friction(self._speed_m_s, form.length_m, form.whole_wetted_area_m2, temperature_c)

    def depth(self, depth_m: Floats) -> Floats:
        form, added = self._form, np.zeros(len(depth_m))
        for run in np.flatnonzero(np.isfinite(depth_m)):
            depth = max(float(depth_m[run]), 1.2 * form.draught_m)
            viscous = self._viscous_n[run] * restricted_water.raven_viscous_increase(form.draught_m, depth)
            sinkage = restricted_water.raven_sinkage_factor(form, self._speed_m_s[run], depth)
            added[run] = viscous + self._resistance_n[run] * (1 - 1 / sinkage)
        return added


class UsualExposure:
    """Shares of her resistance that are usual for a merchant ship. They size an interval, and no more."""

    STILL_AIR_SHARE, METRE_OF_WAVES_SHARE, SHARE_PER_KELVIN = 0.035, 0.15, -0.0025

    def __init__(self, speed_m_s: Floats, resistance_n: Floats) -> None:
        self._speed_m_s, self._resistance_n = speed_m_s, resistance_n

    def wind(self, relative_m_s: Floats, angle_deg: Floats) -> Floats:
        pressure = (relative_m_s / self._speed_m_s) ** 2 * np.cos(np.radians(angle_deg))
        return floats(self.STILL_AIR_SHARE * self._resistance_n * (pressure - 1))

    def waves(self, system: WaveSystem) -> tuple[Floats, Floats]:
        at_6_m_s = self._resistance_n * (6 / self._speed_m_s) ** 2
        share = waves.share_by_heading(_directions(system)).mean(axis=0)
        force = self.METRE_OF_WAVES_SHARE * at_6_m_s * system.height_m**2 * share
        return force, force

    def water(self, temperature_c: Floats) -> Floats:
        return self.SHARE_PER_KELVIN * self._resistance_n * (temperature_c - water.REFERENCE_C)

    def depth(self, depth_m: Floats) -> Floats:
        return np.zeros(len(depth_m))


def _directions(system: WaveSystem) -> Floats:
    """A row for each direction to average over."""
    return np.where(np.isnan(system.off_bow_deg), ALL_ROUND_DEG[:, None], system.off_bow_deg)

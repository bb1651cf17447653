"""The load and speed limits of a plant whose engines all turn at one speed, for arrays of settings."""

import copy
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from shaftline.acquisition.reduction import ambient_needs, derating
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.ship_model.generators import GeneratorLoad, drive_kw, generator_load
from shaftline.stats.arrays import Floats, Mask, floats

TABLE_SAFETY = 1 - 1e-4
"""Linear interpolation in the table lies slightly above a convex limit line; this keeps it below."""

TWO_STROKE_LOWEST_SHARE = 0.25
OTHERS_LOWEST_SHARE = 0.5


class PlantLimits:
    """Each engine carries its share of the propulsion power, and its own shaft generator."""

    def __init__(self, shafts: Sequence[Shaft], shares: Mapping[str, float] | None = None) -> None:
        """`shares` are the engines' parts of the propulsion power, by shaft; by default they are equal."""
        self.shafts = shafts
        self.engines = [shaft.engine for shaft in shafts]
        self.speed_limit_rpm = min(engine.speed_limit_rpm for engine in self.engines)
        self.rated_rpm = min(engine.rated_rpm for engine in self.engines)
        self.rated_power_kw = len(shafts) * min(engine.rated_power_kw for engine in self.engines)
        slow = all(engine.type == "diesel-two-stroke" for engine in self.engines)
        self.lowest_rpm = self.rated_rpm * (TWO_STROKE_LOWEST_SHARE if slow else OTHERS_LOWEST_SHARE)
        self.barred_ranges = sorted({barred for engine in self.engines for barred in engine.barred_ranges})
        self._rpm = np.linspace(0, self.speed_limit_rpm, 1001)
        self._tables = np.array([[e.power_limit_kw(n) for n in self._rpm.tolist()] for e in self.engines])
        self._shares = np.array([(shares or {}).get(shaft.name, 1 / len(shafts)) for shaft in shafts])
        self._deratings = np.ones(len(shafts))
        self.generator = generator_load(shafts)

    @property
    def drives_kw(self) -> Floats:
        """The power that each engine gives to its shaft generator."""
        return drive_kw(self.shafts, self.generator.shafts if self.generator else {})

    def with_generator(self, load: GeneratorLoad | None) -> Self:
        loaded = copy.copy(self)
        loaded.generator = load
        return loaded

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """With the lowest engine speed widened to the trial's range, as the configuration states none."""
        limits = cls(settings.shafts)
        if settings.trial.rpm:
            limits.lowest_rpm = min(limits.lowest_rpm, *settings.trial.rpm)
        return limits

    def in_air(self, air: Mapping[str, float]) -> Self:
        """The limits derated for that air. An engine keeps its derating if a quantity it needs is absent."""
        derated = copy.copy(self)
        derated._deratings = np.array(
            [
                derating(engine, air) if all(name in air for name in ambient_needs(engine)) else before
                for engine, before in zip(self.engines, self._deratings, strict=True)
            ]
        )
        return derated

    def engine_limits_kw(self, rpm: Floats) -> Floats:
        """Each engine's own limit, along a new first axis."""
        tables = self._tables * self._deratings[:, None] * TABLE_SAFETY
        return np.array([np.interp(rpm, self._rpm, table) for table in tables])

    def propulsion_limit_kw(self, rpm: Floats) -> Floats:
        """The engine power left for all propellers together, when the first engine meets its limit."""
        limit: Floats = np.min(self._propulsion_limits_kw(rpm), axis=-1).T
        return limit

    def power_limit_kw(self, rpm: Floats) -> Floats:
        """The plant's engine power, generators included, at which the first engine meets its limit."""
        return self.propulsion_limit_kw(rpm) + float(self.drives_kw.sum())

    def load(self, rpm: Floats, propulsion_kw: Floats) -> Floats:
        """The most loaded engine's power over its limit. `propulsion_kw` is without the generators."""
        rpm, propulsion_kw = np.broadcast_arrays(rpm, propulsion_kw)
        powers = propulsion_kw.T[..., None] * self._shares + self.drives_kw
        load: Floats = np.max(powers / np.maximum(self.engine_limits_kw(rpm).T, 1e-9), axis=-1).T
        return load

    def binding_limit(self, rpm: float) -> str:
        """The name of the line that sets the limit at this speed."""
        return self.engines[np.argmin(self._propulsion_limits_kw(np.array(rpm)))].binding_limit(rpm)

    def _propulsion_limits_kw(self, rpm: Floats) -> Floats:
        """Transposed, so that the engines lie along the last axis."""
        return floats((self.engine_limits_kw(rpm).T - self.drives_kw) / self._shares)

    def may_rest(self, rpm: Floats, clearance_rpm: float = 0) -> Mask:
        """Whether an engine speed is within the speed limit and clear of every barred range."""
        allowed = (rpm > 0) & (rpm <= self.speed_limit_rpm)
        for low, high in self.barred_ranges:
            allowed &= (rpm < low - clearance_rpm) | (rpm > high + clearance_rpm)
        return allowed

    def out_of_barred(self, rpm: Floats) -> Floats:
        """Moves barred speeds to just below their range, or just above it if the engine cannot run lower."""
        clearance, lowest = 0.001 * self.rated_rpm, self.lowest_rpm
        for low, high in self.barred_ranges:
            if low - clearance < lowest <= high:
                lowest = high + clearance
        rpm = np.maximum(rpm, lowest)
        for low, high in reversed(self.barred_ranges):
            rpm = np.where((rpm >= low) & (rpm <= high), low - clearance, rpm)
        return rpm

    def objection(self, rpm: float) -> str | None:
        """Why the engines may not rest at this speed."""
        if rpm > self.speed_limit_rpm:
            return f"{rpm:g} rpm is above the speed limit of {self.speed_limit_rpm:g} rpm"
        for low, high in self.barred_ranges:
            if low <= rpm <= high:
                return f"{rpm:g} rpm is in the barred range {low:g}–{high:g} rpm"
        return None

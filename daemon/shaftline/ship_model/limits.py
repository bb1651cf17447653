"""The limits of a plant's engines, for many settings at once. Its engines all turn at one speed."""

import copy
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np

from shaftline.acquisition.reduction import ambient_needs, derating
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats

TABLE_SAFETY = 1 - 1e-4
"""Between the rows of a table, a chord lies a little above a curved line."""

TWO_STROKE_LOWEST_SHARE = 0.25
OTHERS_LOWEST_SHARE = 0.5


class PlantLimits:
    def __init__(self, shafts: Sequence[Shaft], shares: Mapping[str, float] | None = None) -> None:
        """`shares` is the part of the plant's power that each engine carries; by default an equal one."""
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

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """The configuration states no least speed, but a trial's range shows one at which the engines run."""
        limits = cls(settings.shafts)
        if settings.trial.rpm:
            limits.lowest_rpm = min(limits.lowest_rpm, *settings.trial.rpm)
        return limits

    def in_air(self, air: Mapping[str, float]) -> Self:
        """The same limits, derated for that air. An engine that it says too little for stays as it was."""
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

    def power_limit_kw(self, rpm: Floats) -> Floats:
        """The plant's power at which the first engine meets its limit."""
        limit: Floats = np.min(self.engine_limits_kw(rpm).T / self._shares, axis=-1).T
        return limit

    def binding_limit(self, rpm: float) -> str:
        first = np.argmin(self.engine_limits_kw(np.array(rpm)) / self._shares)
        return self.engines[first].binding_limit(rpm)

    def may_rest(self, rpm: Floats, clearance_rpm: float = 0) -> np.ndarray:
        """Whether an engine speed is within the speed limit and clear of every barred range."""
        allowed = (rpm > 0) & (rpm <= self.speed_limit_rpm)
        for low, high in self.barred_ranges:
            allowed &= (rpm < low - clearance_rpm) | (rpm > high + clearance_rpm)
        return allowed

    def out_of_barred(self, rpm: Floats) -> Floats:
        """Just below each barred range, or just above one that the engine cannot run below."""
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

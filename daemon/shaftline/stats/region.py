"""The coded units of a trial, and the settings at which its surfaces hold."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats

RADIUS = math.sqrt(2)
"""The star arm α: the stated ranges end this far from the centre, in coded units."""

MARGIN = 0.1
"""How far past the last measured setting a surface still holds, in coded units: a lever's tolerance."""


@dataclass(frozen=True, slots=True)
class Region:
    """The circle of radius α, cut back where the trial did not reach its edge.

    Each field has an entry for engine speed and, unless the pitch is fixed, one for pitch.
    """

    centre: tuple[float, ...]
    step: tuple[float, ...]
    bounds: tuple[tuple[float, float], ...]

    @classmethod
    def spanning(cls, measured: ArrayLike, planned: ArrayLike | None = None) -> Self:
        """Coded by the planned settings, or else by the measured ones. Both have one row a point."""
        reached = np.asarray(measured, dtype=float)
        plan = reached if planned is None else np.asarray(planned, dtype=float)
        low, high = plan.min(axis=0), plan.max(axis=0)
        step = (high - low) / (2 * RADIUS)
        lower = np.maximum(low, reached.min(axis=0) - MARGIN * step)
        upper = np.minimum(high, reached.max(axis=0) + MARGIN * step)
        bounds = tuple(zip(lower.tolist(), upper.tolist(), strict=True))
        return cls(tuple(((low + high) / 2).tolist()), tuple(step.tolist()), bounds)

    @property
    def fixed_pitch(self) -> bool:
        return len(self.centre) == 1

    def coded(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Two arrays of one shape. A fixed pitch is coded as zero."""
        n = (np.asarray(rpm, dtype=float) - self.centre[0]) / self.step[0]
        if self.fixed_pitch:
            return n, np.zeros_like(n)
        if pitch is None:
            raise ValueError("a controllable-pitch surface needs a pitch")
        n, h = np.broadcast_arrays(n, (np.asarray(pitch, dtype=float) - self.centre[1]) / self.step[1])
        return n, h

    def contains(self, rpm: ArrayLike, pitch: ArrayLike | None = None) -> Any:
        """True, or an array of truths, where the surfaces hold."""
        rounding = 1e-9
        coded = self.coded(rpm, pitch)
        inside = np.hypot(*coded) <= RADIUS + rounding
        for value, (low, high) in zip(coded, self.coded(*self.bounds), strict=True):
            inside = inside & (value >= low - rounding) & (value <= high + rounding)
        return inside

    def outline(self, count: int = 121) -> tuple[Floats, ...]:
        """The closed boundary as engine speeds and pitches; for a fixed pitch, speeds from end to end."""
        if self.fixed_pitch:
            return (np.linspace(*self.bounds[0], count),)
        angle = np.linspace(0, math.tau, count)
        axes = zip((np.cos(angle), np.sin(angle)), self.centre, self.step, self.bounds, strict=True)
        return tuple(np.clip(centre + RADIUS * step * arm, *bounds) for arm, centre, step, bounds in axes)

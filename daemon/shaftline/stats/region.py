"""The coded units of a trial, and the settings at which its surfaces hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    further: tuple[tuple[float, float], ...] = ()
    """Settings that were sailed beyond the circle. The region is then the convex hull of all."""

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

    def reaching(self, settings: Sequence[tuple[float, float]]) -> Self:
        """The region, stretched to hold these settings too."""
        if self.fixed_pitch or not settings:
            return self
        bounds = tuple(
            (min(low, *values), max(high, *values))
            for (low, high), values in zip(self.bounds, zip(*settings, strict=True), strict=True)
        )
        return replace(self, bounds=bounds, further=(*self.further, *settings))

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

    def contains(self, rpm: ArrayLike, pitch: ArrayLike | None = None, slack: float = 0) -> Any:
        """True, or an array of truths, where the surfaces hold. `slack` is in coded units."""
        rounding = 1e-9 + slack
        coded = self.coded(rpm, pitch)
        inside = np.hypot(*coded) <= self._radius(np.arctan2(coded[1], coded[0])) + rounding
        for value, (low, high) in zip(coded, self.coded(*self.bounds), strict=True):
            inside = inside & (value >= low - rounding) & (value <= high + rounding)
        return inside

    def outline(self, count: int = 121) -> tuple[Floats, ...]:
        """The closed boundary as engine speeds and pitches; for a fixed pitch, speeds from end to end."""
        if self.fixed_pitch:
            return (np.linspace(*self.bounds[0], count),)
        angle = np.linspace(0, math.tau, count)
        axes = zip((np.cos(angle), np.sin(angle)), self.centre, self.step, self.bounds, strict=True)
        radius = self._radius(angle)
        return tuple(np.clip(centre + radius * step * arm, *bounds) for arm, centre, step, bounds in axes)

    def _radius(self, angle: Floats) -> Floats | float:
        """How far the region reaches in each direction, in coded units: to the nearest of its tangents."""
        if not self.further:
            return RADIUS
        normals = np.linspace(-math.pi, math.pi, 181)
        n, h = self.coded(*np.transpose(self.further))
        reach = (np.outer(np.cos(normals), n) + np.outer(np.sin(normals), h)).max(axis=1) + MARGIN / 2
        facing = np.maximum(np.cos(normals[:, None] - normals), 1e-9)
        radii = (np.maximum(reach, RADIUS) / facing).min(axis=1)
        return np.asarray(np.interp(angle, normals, radii, period=math.tau))

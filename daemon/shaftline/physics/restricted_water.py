"""Shallow water by Raven's method, and a canal by Schijf's. Units are SI.

Raven's method covers a draught up to half the depth, and a depth Froude number V/√(g·h) up to 0.65. Schijf's
is used for a blockage of 0.04 to 0.30, below his limiting speed. Both are from third parties' transcriptions;
neither was read in the original.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shaftline.physics.hull_form import HullForm
from shaftline.physics.validity import GRAVITY_M_S2
from shaftline.stats.arrays import Floats, floats

RAVEN_MOST_DRAUGHT_PER_DEPTH = 0.5
RAVEN_MOST_DEPTH_FROUDE = 0.65
CANAL_BLOCKAGES = (0.04, 0.30)
USABLE_SHARE_OF_CRITICAL = 0.95
"""Nearer the critical speed of a channel, resistance climbs without bound."""


def raven_viscous_increase(draught_m: float, depth_m: float) -> float:
    """ΔR_v/R_v = 0.57·(T/h)^1.79, where R_v is the viscous resistance in deep water."""
    return 0.57 * math.pow(draught_m / depth_m, 1.79)


def raven_sinkage_m(hull: HullForm, speed_m_s: ArrayLike, depth_m: float) -> Floats:
    """Sinkage 1.46·∇/L²·Fr_h²/√(1 − Fr_h²), less that in deep water, which is taken as 0.3·L deep."""

    def squat(depth_m: float) -> Floats:
        froude2 = np.minimum(floats(speed_m_s) ** 2 / (GRAVITY_M_S2 * depth_m), USABLE_SHARE_OF_CRITICAL**2)
        return floats(froude2 / np.sqrt(1 - froude2))

    extra = np.maximum(squat(depth_m) - squat(0.3 * hull.length_m), 0)
    return floats(1.46 * hull.volume_m3 / hull.length_m**2 * extra)


def raven_sinkage_factor(hull: HullForm, speed_m_s: ArrayLike, depth_m: float) -> Floats:
    """The factor on resistance from sinkage: (1 + δ∇/∇)^⅔, where δ∇/∇ is capped at 5 %."""
    waterplane_m2 = hull.length_m * hull.beam_m * hull.waterplane_coefficient
    growth = raven_sinkage_m(hull, speed_m_s, depth_m) * waterplane_m2 / hull.volume_m3
    return floats((1 + np.minimum(growth, 0.05)) ** (2 / 3))


class Canal(NamedTuple):
    """A trapezoidal section."""

    depth_m: float
    surface_width_m: float
    bottom_width_m: float

    @property
    def area_m2(self) -> float:
        return self.depth_m * (self.surface_width_m + self.bottom_width_m) / 2

    @property
    def mean_depth_m(self) -> float:
        return self.area_m2 / self.surface_width_m

    def blockage(self, hull: HullForm) -> float:
        """m: the ship's midship area over the canal's section."""
        return hull.midship_area_m2 / self.area_m2


def schijf_limit_m_s(hull: HullForm, canal: Canal) -> float:
    """The speed at which the return flow becomes critical: √(g·h_mean)·(2·sin(arcsin(1 − m)/3))^1.5.

    No displacement ship passes it under her own power.
    """
    froude = math.pow(2 * math.sin(math.asin(1 - canal.blockage(hull)) / 3), 1.5)
    return froude * math.sqrt(GRAVITY_M_S2 * canal.mean_depth_m)


def schijf_flow_m_s(hull: HullForm, speed_m_s: ArrayLike, canal: Canal) -> Floats:
    """The speed U of the water past the hull: the ship's V and the return current. NaN above the limit.

    Continuity and Bernoulli's law give U·(1 − m − (U² − V²)/(2·g·h)) = V, and this is its subcritical root.
    """
    speed, head = floats(speed_m_s), 2 * GRAVITY_M_S2 * canal.mean_depth_m
    scale = np.sqrt((head * (1 - canal.blockage(hull)) + speed**2) / 3)
    choke = head * speed / (2 * scale**3)
    return floats(2 * scale * np.sin(np.arcsin(np.where(choke <= 1, choke, np.nan)) / 3))

"""Wind resistance. Angles are those that the wind comes from: 0° is dead ahead."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats, floats

AIR_KG_M3 = 1.225
CARGO_SHIP_COEFFICIENTS = tuple(
    (float(angle), round(0.7 * float(np.cos(np.radians(angle))), 3)) for angle in range(0, 181, 15)
)
"""Luu, Nho and Tu's 0.7 for a head wind, of which only the part along the ship counts."""


def off_the_bow_deg(angle_deg: ArrayLike) -> Floats:
    """An angle folded to 0–180°, so that port and starboard are alike."""
    return floats(np.abs((floats(angle_deg) + 180) % 360 - 180))


def with_headway(wind_m_s: ArrayLike, angle_deg: ArrayLike, ship_m_s: ArrayLike) -> tuple[Floats, Floats]:
    """Speed and angle of the relative wind, from the true wind and the ship's speed, as a vector sum.

    A negative `ship_m_s` gives the true wind from the relative.
    """
    wind, angle = floats(wind_m_s), np.radians(floats(angle_deg))
    along, across = wind * np.cos(angle) + floats(ship_m_s), wind * np.sin(angle)
    return np.hypot(along, across), np.degrees(np.arctan2(across, along))


def added_wind_resistance(
    relative_m_s: ArrayLike,
    angle_deg: ArrayLike,
    ship_m_s: ArrayLike,
    area_m2: float,
    coefficients: Sequence[tuple[float, float]],
) -> Floats:
    """R = ½·ρ·A·(C(ψ)·V_rel² − C(0)·V²) in N, with A the frontal area and ψ the relative wind's angle.

    The second term is still air, which calm-water resistance already includes. It holds for any angle that
    `coefficients` covers, and ignores drift and rudder drag. This is the form of ISO 15016, from third
    parties' transcriptions; the standard was not read in the original.
    """
    angles, drag = floats(coefficients).T
    blowing = np.interp(off_the_bow_deg(angle_deg), angles, drag) * floats(relative_m_s) ** 2
    return floats(0.5 * AIR_KG_M3 * area_m2 * (blowing - drag[0] * floats(ship_m_s) ** 2))


def beaufort_force(wind_m_s: float) -> int:
    """From the WMO's equivalent speed at 10 m, 0.836·B^1.5 m/s. The scale ends at 12."""
    return min(round(float((max(wind_m_s, 0) / 0.836) ** (2 / 3))), 12)

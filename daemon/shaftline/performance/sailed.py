"""The settings, speeds and draughts that a ship has sailed, beyond which her model is not used."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from shaftline.performance.observations import DRAUGHT, PITCH, POWER, RPM, SPEED, Situations
from shaftline.performance.usual import UsualState
from shaftline.results import Result
from shaftline.stats.arrays import Floats, Mask, floats

CELL = 0.03
"""The size of one setting, as a share of rpm and of pitch."""
REACH = 0.06
"""How far from a sailed setting the model holds, in the same measure."""
FEWEST_HOURS = 0.5


class SailedSetting(Result):
    """The mean of the rows in one cell of rpm and pitch."""

    engine_rpm: float
    pitch_pct: float | None
    """Null for a fixed pitch."""
    hours: float


class SailedRange(Result):
    """Where the model has data, from service and from trials."""

    ranges: dict[str, tuple[float, float]]
    """By quantity, the least and the greatest, without the outermost thousandth."""
    settings: list[SailedSetting]

    @classmethod
    def of(cls, rows: Situations, usual: UsualState) -> Self:
        ranges = {
            name: (float(np.nanquantile(rows[name], 0.001)), float(np.nanquantile(rows[name], 0.999)))
            for name in (SPEED, RPM, PITCH, POWER, DRAUGHT)
            if rows.has(name).any()
        }
        rows = rows.rows(np.isfinite(usual.advance(rows)))
        pitch = usual.relative(rows, PITCH) if usual.pitch_line else np.zeros(len(rows))
        places = np.round(np.column_stack([usual.relative(rows, RPM), pitch]) / CELL)
        cell = np.unique(places, axis=0, return_inverse=True)[1].ravel()
        hours = np.bincount(cell, rows["hours"])
        rpm, pitch = (np.bincount(cell, rows[name] * rows["hours"]) / hours for name in (RPM, PITCH))
        settings = [
            SailedSetting(engine_rpm=rpm[i], pitch_pct=pitch[i] if usual.pitch_line else None, hours=hours[i])
            for i in np.flatnonzero(hours >= FEWEST_HOURS)
        ]
        return cls(ranges=ranges, settings=settings)

    def distance(self, engine_rpm: ArrayLike, pitch_pct: ArrayLike = np.nan) -> Floats:
        """To the nearest sailed setting, in ln rpm and ln pitch. A fixed pitch is ignored."""
        rpm, pitch = np.broadcast_arrays(floats(engine_rpm), floats(pitch_pct))
        nearest = np.full(rpm.shape, np.inf)
        with np.errstate(invalid="ignore", divide="ignore"):
            for each in self.settings:
                across = np.log(pitch / each.pitch_pct) if each.pitch_pct else 0
                nearest = np.fmin(nearest, np.hypot(np.log(rpm / each.engine_rpm), across))
        return nearest

    def surrounds(self, engine_rpm: ArrayLike, pitch_pct: ArrayLike = np.nan) -> Mask:
        """Whether a setting is within `REACH` of one that was sailed, or lies between such settings."""
        rpm, pitch = np.broadcast_arrays(floats(engine_rpm), floats(pitch_pct))
        if not self.settings:
            return np.zeros(rpm.shape, bool)
        sailed = np.log([(each.engine_rpm, each.pitch_pct or 1) for each in self.settings])
        with np.errstate(invalid="ignore", divide="ignore"):
            asked = np.log(np.stack([rpm, pitch if self.settings[0].pitch_pct else np.ones(rpm.shape)], -1))
            # The convex hull, as the intersection of half-planes.
            angles = np.linspace(0, 2 * np.pi, 36, endpoint=False)
            normals = np.array([np.cos(angles), np.sin(angles)])
            return np.asarray((asked @ normals <= (sailed @ normals).max(axis=0) + REACH).all(axis=-1))

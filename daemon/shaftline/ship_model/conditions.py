"""The loading, weather and water for which the model is evaluated."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from shaftline.physics.restricted_water import Canal
from shaftline.stats.arrays import Floats


@dataclass(frozen=True, eq=False)
class Conditions:
    """By default calm, deep water, the usual draught, and a hull fresh from dock.

    Wind and waves may be arrays, one entry a situation. Angles are those they come from; 0° is ahead.
    """

    draught_m: float | None = None
    wind_m_s: float | Floats = 0.0
    """True wind."""
    wind_from_deg: float | Floats = 0.0
    wave_height_m: float | Floats = 0.0
    """Significant height."""
    wave_period_s: float | Floats | None = None
    """Mean period. By default that of a fully developed sea."""
    wave_from_deg: float | Floats = 0.0
    depth_m: float | None = None
    canal: Canal | None = None
    months_since_docking: float = 0.0

    def among(self, chosen: slice | NDArray[np.bool]) -> "Conditions":
        """The conditions of the chosen situations only."""
        arrays = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **{name: value[chosen] for name, value in arrays.items()})  # type: ignore[arg-type]


CALM = Conditions()

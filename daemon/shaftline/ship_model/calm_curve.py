"""The speed–power curve in calm water."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats, floats


class CalmCurve(NamedTuple):
    """Engine power against rising speed, in calm water with a clean hull and no shaft generator."""

    stw_knots: Floats
    engine_power_kw: Floats

    def power_kw(self, stw_knots: ArrayLike) -> Floats:
        """Interpolated linearly in P/V³. NaN beyond the curve's ends."""
        moving, speeds = self.stw_knots > 0, floats(stw_knots)
        known = self.stw_knots[moving]
        per_cube = self.engine_power_kw[moving] / known**3
        return floats(np.interp(speeds, known, per_cube, left=np.nan, right=np.nan) * speeds**3)

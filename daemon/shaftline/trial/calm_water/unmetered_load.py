"""Looks in the fuel flow for a load that no channel measures, such as a shaft generator.

A diesel's fuel flow is nearly a straight line in its power: the Willans line. Carried back to no fuel, the
line gives the engine's own friction. A constant load that is left out of the power adds to that.
"""

from collections.abc import Sequence

import numpy as np

from shaftline.settings.shaft import Shaft
from shaftline.stats.least_squares import fit_polynomial
from shaftline.trial.calm_water.runs import Runs

MOST_FRICTION = 0.14
"""As a share of the rated power."""
MARGIN = 1.1
"""The line steepens towards full load, so it can show less than the load and the friction together."""
MOST_LIGHT_SFOC_G_KWH = 245
"""No sound diesel needs more at a quarter of its rating."""


def unmetered_load_kw(runs: Runs, shafts: Sequence[Shaft]) -> float | None:
    """The most that such a load is likely to be. None where the fuel flow suggests none."""
    fuel, power = runs.fuel_kg_h(), runs.means("engine_power_kw")
    known = (fuel > 0) & (power > 0)
    rated_kw = sum(shaft.engine.rated_power_kw for shaft in shafts)
    if any(shaft.engine.type == "gas-turbine" for shaft in shafts) or known.sum() < 5:
        return None
    if np.ptp(power[known]) < 0.2 * rated_kw:
        return None
    idle_kg_h, kg_kwh = fit_polynomial(power[known], fuel[known], 1).tolist()
    light_sfoc = 1000 * (kg_kwh + idle_kg_h / (rated_kw / 4))
    if kg_kwh <= 0 or idle_kg_h / kg_kwh < MOST_FRICTION * rated_kw or light_sfoc < MOST_LIGHT_SFOC_G_KWH:
        return None
    return float(MARGIN * idle_kg_h / kg_kwh)

"""Consumption: supply less return, each as mass at its own temperature."""

import math

from shaftline.frame import Section
from shaftline.physics.fuel import TABLE_54B_RANGE_KG_M3, volume_correction
from shaftline.quantities import FUEL_STATES
from shaftline.settings.fuel import Grade

REVERSED = "more fuel returns than is supplied"
NO_RETURN = "no return flow"
BEYOND_RATING = "a flow that no engine of this rating burns"
MOST_OF_RATED = 4
"""Times the rough rated consumption: 800 g/kWh at full power, well over that of a small gas turbine."""
MOST_CIRCULATED = 20
"""Times the same. A booster pump circulates a few times what the engine burns."""
SMOOTHING_S = 5
LONGEST_REVERSAL_S = 60
"""The longest time for which a filter flush or a mixing tank can make the return exceed the supply."""
METER_MISMATCH = 0.05
"""Noise and the meters' errors can make the net flow negative by this share of the flow through them."""


class Consumption:
    """One engine's net fuel flow.

    A negative difference is kept: dropping it would bias every mean and total upwards. Only a reversal that
    lasts, or that has been there from the start, makes the flow missing.
    """

    def __init__(self, rated_kg_h: float) -> None:
        self._rated_kg_h = rated_kg_h
        self._smoothed_kg_h = 0.0
        self._smoothed_at = self._forward_at = -math.inf

    def add(self, shaft: Section, meters: Section, by_volume: set[str], grade: Grade, now: float) -> None:
        """`meters` holds the fuel channels' values, and `by_volume` names the flows that are volumes."""
        shaft.missing |= {name: why for name, why in meters.missing.items() if name in FUEL_STATES}
        supply = mass_kg_h("fuel_supply", meters, by_volume, grade)
        returned = mass_kg_h("fuel_return", meters, by_volume, grade)
        if isinstance(returned, float) and self._outruns_supply(returned, supply):
            returned = BEYOND_RATING
        if isinstance(returned, str):
            shaft.missing["fuel_return_kg_h"] = returned
        elif returned is not None:
            shaft.values["fuel_return_kg_h"] = returned

        if isinstance(supply, str):
            shaft.missing["fuel_kg_h"] = supply
        elif isinstance(returned, str):
            shaft.missing["fuel_kg_h"] = returned if returned == BEYOND_RATING else NO_RETURN
        elif supply is not None and abs(supply - (returned or 0)) > MOST_OF_RATED * self._rated_kg_h:
            shaft.missing["fuel_kg_h"] = BEYOND_RATING
        elif supply is not None and self._is_reversed(supply, returned or 0, now):
            shaft.missing["fuel_kg_h"] = REVERSED
        elif supply is not None:
            shaft.values["fuel_kg_h"] = supply - (returned or 0)

    def _outruns_supply(self, returned: float, supply: float | str | None) -> bool:
        supplied = supply if isinstance(supply, float) else 0
        return returned - supplied > MOST_CIRCULATED * self._rated_kg_h

    def _is_reversed(self, supply: float, returned: float, now: float) -> bool:
        weight = 1 - math.exp(-abs(now - self._smoothed_at) / SMOOTHING_S)
        self._smoothed_kg_h += weight * (supply - returned - self._smoothed_kg_h)
        self._smoothed_at = now
        if self._smoothed_kg_h >= -METER_MISMATCH * max(returned, self._rated_kg_h / 2):
            self._forward_at = now
        return now - self._forward_at > LONGEST_REVERSAL_S


def mass_kg_h(line: str, meters: Section, by_volume: set[str], grade: Grade) -> float | str | None:
    """The flow, or the reason why it is missing, or None where the line has no meter."""
    name = f"{line}_flow"
    if name not in meters.values:
        return meters.missing.get(name)
    flow = meters.values[name]
    if name not in by_volume:
        return flow
    if density := meters.values.get(f"{line}_density_kg_m3"):
        return flow * density
    if not grade.density_15c_kg_m3:
        return "no fuel density"
    if grade.density_15c_kg_m3 < TABLE_54B_RANGE_KG_M3[0]:
        return "a fuel this light needs a measured density"
    temperature = meters.values.get(f"{line}_temperature_c", grade.metered_at_c)
    if temperature is None or f"{line}_temperature_c" in meters.missing:
        return "no fuel temperature"
    return flow * grade.density_15c_kg_m3 * volume_correction(grade.density_15c_kg_m3, temperature)

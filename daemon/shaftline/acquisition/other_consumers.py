"""The fuel flows of auxiliary engines, boilers and other consumers, from their meters."""

from collections.abc import Mapping

from shaftline.acquisition.channel import Channel
from shaftline.acquisition.fuel import NO_RETURN, mass_kg_h
from shaftline.frame import Section
from shaftline.quantities import CONSUMERS
from shaftline.settings.fuel import Fuel, Grade
from shaftline.settings.signals import VOLUME_FLOW


def add_consumers(ship: Section, channels: Mapping[str, Channel], fuel: Fuel, in_use: str) -> None:
    """Replace the meters' readings by net mass flows. `in_use` is the main engines' grade."""
    for consumer in CONSUMERS:
        if (line := f"{consumer}_fuel") not in channels:
            continue
        name = fuel.spelling(fuel.consumer_grades.get(consumer, in_use))
        meters = [channels[key] for key in (line, f"{line}_return") if key in channels]
        by_volume = {meter.quantity for meter in meters if meter.source.unit == VOLUME_FLOW}
        supply, returned = (
            mass_kg_h(key, ship, by_volume, fuel.all_grades.get(name, Grade()))
            for key in (line, f"{line}_return")
        )
        for meter in meters:
            ship.values.pop(meter.quantity, None)
            ship.missing.pop(meter.quantity, None)
        if isinstance(supply, float) and not isinstance(returned, str):
            # As for the main engines, a negative difference is kept, so that noise does not add to the total.
            ship.values[f"{line}_kg_h"], ship.labels[f"{line}_grade"] = supply - (returned or 0), name
        else:
            ship.missing[f"{line}_kg_h"] = supply if isinstance(supply, str) else NO_RETURN

"""Each day's fuel of the consumers beside the main engines: metered, typed or reported."""

from collections.abc import Sequence
from typing import NamedTuple

from shaftline.history.daily_results import ConsumerFuel
from shaftline.history.fuel_ledger import read_ledger
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import ShipDay
from shaftline.quantities import CONSUMER_NAMES, CONSUMERS
from shaftline.settings.root import Settings
from shaftline.stats.arrays import floats
from shaftline.storage.journal import Journal
from shaftline.times import duration

NOTED_GAP_S = 3600


class DaysConsumers(NamedTuple):
    fuel: Sequence[ConsumerFuel] = ()
    notes: Sequence[str] = ()


def daily_consumers(
    journal: Journal, settings: Settings, logbook: Logbook, days: Sequence[ShipDay], ended: float
) -> list[DaysConsumers]:
    """The days follow one another. `ended` is the end of the record."""
    ledger = read_ledger(journal, settings, logbook, floats([days[0].start, *(day.end for day in days)]))
    found = []
    for place, day in enumerate(days):
        fuel, notes = [], []
        for consumer in CONSUMERS:
            amounts, known_s = ledger.accounts[consumer]
            if known_s[place] < 1:
                continue
            for grade in [grade for grade, own in amounts.items() if abs(own[place]) > 1e-6] or [*amounts][
                :1
            ]:
                fuel_t, factor = round(float(amounts[grade][place]), 6), settings.fuel.co2_factor(grade)
                co2_t = None if factor is None else factor * fuel_t
                fuel.append(ConsumerFuel(consumer=consumer, grade=grade, fuel_t=fuel_t, co2_t=co2_t))
            if (lacking_s := min(day.end, ended) - day.start - known_s[place]) > NOTED_GAP_S:
                notes.append(f"{CONSUMER_NAMES[consumer]}: the fuel of {duration(lacking_s)} is not known.")
        found.append(DaysConsumers(fuel, notes))
    return found

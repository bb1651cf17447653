"""Savings that were advised and taken, as they were measured, and their sum over a period."""

import math
from collections.abc import Sequence

from shaftline import wording
from shaftline.records import Record
from shaftline.results import Result
from shaftline.storage.journal import Journal

KIND = "taken_saving"


class TakenSaving(Result):
    """The advised setting against the one before it, at equal speed."""

    promised_kg_h: float
    start: float
    """When the levers came to rest there, in Unix seconds."""
    held_s: float
    """How long they have stayed."""
    measuring: bool = True
    kg_h: float | None = None
    """As measured. Null for the first quarter of an hour, or with a `reason`."""
    u95_kg_h: float | None = None
    text: str | None = None
    """`kg_h` with its interval, as it is shown."""
    reason: str | None = None
    """Why it cannot be measured."""

    def sentence(self) -> str:
        promise = f"The advised setting was taken, for {wording.fixed(self.promised_kg_h, 1)} kg/h."
        return f"{promise} {self.reason or f'It was measured to save {self.text} kg/h.'}"

    def record(self) -> Record:
        numbers = {name: value for name, value in self if isinstance(value, float) and name != "start"}
        return Record("advice", self.start + self.held_s, {"topic": "taken"}, numbers)


class SavedFuel(Result):
    """What the advised settings saved in a period, as measured. It can be negative."""

    fuel_t: float
    u95_t: float
    promised_t: float
    hours: float
    """At those settings."""
    text: str
    """`fuel_t` with its interval, as it is shown."""


def taken_savings(journal: Journal) -> list[TakenSaving]:
    return [TakenSaving.model_validate(each) for each in journal.read_documents(KIND).values()]


def saved_fuel(savings: Sequence[TakenSaving], start: float, end: float) -> SavedFuel | None:
    """None if no measured saving falls in the period. The measurements' errors are independent."""
    parts = [
        (hours, each.kg_h, each.u95_kg_h, each.promised_kg_h)
        for each in savings
        if (hours := (min(end, each.start + each.held_s) - max(start, each.start)) / 3600) > 0
        and each.kg_h is not None
        and each.u95_kg_h is not None
    ]
    if not parts:
        return None
    fuel_t = sum(hours * kg_h for hours, kg_h, _, _ in parts) / 1000
    u95_t = math.hypot(*(hours * u95 for hours, _, u95, _ in parts)) / 1000
    return SavedFuel(
        fuel_t=fuel_t,
        u95_t=u95_t,
        promised_t=sum(hours * promised for hours, *_, promised in parts) / 1000,
        hours=sum(hours for hours, *_ in parts),
        text=wording.interval(fuel_t, u95_t, 2),
    )

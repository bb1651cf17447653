"""What only the engineer knows: voyages, dockings, draught and ship's time."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from shaftline.errors import InputError, NotFoundError
from shaftline.history.ship_time import Zones, parse_zone
from shaftline.records import event
from shaftline.settings.base import Name, Positive, StrictModel
from shaftline.stats.arrays import Floats
from shaftline.storage.journal import Journal

DOCUMENT = "logbook"
YEAR_2200 = 7_258_118_400

Kind = Literal[
    "voyage", "order", "arrival", "draught", "time-zone", "docking", "cleaning", "overhaul", "log-calibration"
]
DETAILS = {
    "voyage": ("name", "route", "ordered_speed_knots"),
    "order": ("ordered_speed_knots",),
    "draught": ("draught_m",),
    "time-zone": ("zone",),
}
"""What each kind of entry may hold. It needs the first."""


class Entry(StrictModel):
    kind: Kind
    time: Annotated[float, Field(ge=0, le=YEAR_2200)]
    name: Name | None = None
    route: Name | None = None
    ordered_speed_knots: Annotated[Positive, Field(le=70)] | None = None
    draught_m: Annotated[Positive, Field(le=35)] | None = None
    zone: Name | None = None
    note: str = Field("", max_length=1000)

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        allowed = DETAILS.get(self.kind, ())
        given = self.model_dump(exclude={"kind", "time", "note"}, exclude_none=True)
        if allowed and allowed[0] not in given:
            raise ValueError(f'an entry of kind "{self.kind}" needs {allowed[0]}')
        if stray := [name for name in given if name not in allowed]:
            raise ValueError(f'an entry of kind "{self.kind}" has no {stray[0]}')
        if self.zone:
            parse_zone(self.zone)
        return self

    @property
    def text(self) -> str:
        details = (
            self.name,
            self.route and f"route {self.route}",
            self.ordered_speed_knots and f"{self.ordered_speed_knots:g} knots",
            self.draught_m and f"{self.draught_m:g} m",
            self.zone,
            self.note,
        )
        told = ", ".join(detail for detail in details if detail)
        return self.kind.replace("-", " ").capitalize() + (f": {told}" if told else "")


def make_entry(given: Mapping[str, Any]) -> Entry:
    try:
        return Entry.model_validate(given)
    except ValidationError as error:
        faults = (
            ": ".join([*map(str, fault["loc"]), fault["msg"].removeprefix("Value error, ")])
            for fault in error.errors()
        )
        raise InputError(f"logbook: {'; '.join(faults)}") from None


def add_entry(journal: Journal, entry: Entry) -> dict[str, Any]:
    body = entry.model_dump(exclude_defaults=True)
    with journal.transaction():
        number = max(map(int, journal.document_keys(DOCUMENT)), default=0) + 1
        noted = event(entry.time, "logbook", entry.text, entry=entry.kind)
        journal.document(DOCUMENT, str(number), body, [noted])
    return _listed(number, entry)


def remove_entry(journal: Journal, number: int) -> None:
    """Its number stays taken, so that a repeated request cannot hit a newer entry."""
    with journal.transaction():
        if not (body := journal.read_document(DOCUMENT, str(number))):
            raise NotFoundError(f"the logbook has no entry {number}; `shaftline logbook show` lists them")
        entry = Entry.model_validate(body)
        struck = event(entry.time, "logbook", f"Struck out: {entry.text}", entry="struck-out")
        journal.document(DOCUMENT, str(number), {}, [struck])


def _listed(number: int, entry: Entry) -> dict[str, Any]:
    return {"number": number, **entry.model_dump(exclude_defaults=True), "text": entry.text}


class Logbook:
    def __init__(self, journal: Journal) -> None:
        stored = journal.read_documents(DOCUMENT).items()
        numbered = [(int(key), Entry.model_validate(body)) for key, body in stored if body]
        self._numbered = sorted(numbered, key=lambda pair: (pair[1].time, pair[0]))

    def to_json(self) -> list[dict[str, Any]]:
        return [_listed(number, entry) for number, entry in self._numbered]

    def names(self, detail: Literal["name", "route"]) -> list[str]:
        """Of its voyages, or of their routes, the latest first."""
        named = (getattr(entry, detail) for entry in reversed(self.entries("voyage")))
        return [name for name in dict.fromkeys(named) if name]

    def entries(self, *kinds: Kind) -> list[Entry]:
        """In order of time."""
        return [entry for _, entry in self._numbered if entry.kind in kinds]

    def times(self, *kinds: Kind) -> list[float]:
        return [entry.time for entry in self.entries(*kinds)]

    @property
    def zones(self) -> Zones:
        return [(entry.time, parse_zone(entry.zone)) for entry in self.entries("time-zone") if entry.zone]

    def draught_m(self, times: Floats, measured: Floats, usual_m: float | None) -> Floats:
        """As measured, or else as last entered, or else the usual one."""
        entries = self.entries("draught")
        entered = _in_force(entries, [entry.draught_m for entry in entries], times, usual_m)
        return np.where(measured > 0, measured, entered)

    def ordered_speed_knots(self, times: Floats) -> Floats:
        entries = self.entries("voyage", "order", "arrival")
        return _in_force(entries, [entry.ordered_speed_knots for entry in entries], times, None)

    def passages(self, detail: Literal["name", "route"], wanted: str) -> list[tuple[float, float | None]]:
        """Start and end of the voyages of that name or route. One lasts until an arrival or the next one."""
        entries = self.entries("voyage", "arrival")
        ends = [*(entry.time for entry in entries[1:]), None]
        found = [
            (entry.time, end)
            for entry, end in zip(entries, ends, strict=False)
            if (getattr(entry, detail) or "").casefold() == wanted.strip().casefold() and entry.name
        ]
        if not found:
            known = self.names(detail)
            hint = f"the latest are {', '.join(known[:5])}" if known else "add one with `shaftline logbook`"
            what = "voyage" if detail == "name" else "route"
            raise NotFoundError(f'the logbook has no {what} "{wanted}"; {hint}')
        return found


def _in_force(
    entries: Sequence[Entry], values: Sequence[float | None], times: Floats, at_first: float | None
) -> Floats:
    passed = np.searchsorted([entry.time for entry in entries], times, side="right")
    return np.array([at_first, *values], dtype=np.float64)[passed]

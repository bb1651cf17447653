"""The logbook holds what no instrument measures: voyages, dockings, draught, weather and ship's time."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, ValidationError, field_validator, model_validator

from shaftline.acquisition.log_error import forget_log_error
from shaftline.errors import ConflictError, InputError, NotFoundError
from shaftline.history.ship_time import Zones, local_time, parse_zone
from shaftline.quantities import CONSUMER_NAMES, LONGEST_PERIOD_H, QUANTITIES, WEATHER
from shaftline.records import event
from shaftline.results import Result
from shaftline.settings.base import Name, NonNegative, Number, Positive, StrictModel
from shaftline.stats.arrays import Floats
from shaftline.storage.journal import Journal
from shaftline.text import mended, name_key
from shaftline.times import parse_time

DOCUMENT = "logbook"
YEAR_2200 = 7_258_118_400

EntryKind = Literal[
    "voyage",
    "order",
    "arrival",
    "draught",
    "time-zone",
    "docking",
    "cleaning",
    "overhaul",
    "log-calibration",
    "propeller-polish",
    "weather",
    "fuel",
]
FuelConsumer = Literal["main", "auxiliary", "boiler", "other"]
DETAILS = {
    "voyage": ("name", "route", "ordered_speed_knots"),
    "order": ("ordered_speed_knots",),
    "draught": ("draught_m", "trim_m"),
    "time-zone": ("zone",),
    "weather": WEATHER,
    "fuel": ("fuel_t", "consumer", "grade", "period_h", "distance_nm"),
}
"""The details that each kind of entry may have. The first of them is required; for weather, any one."""
WEATHER_HOLDS_S = 6 * 3600
"""The interval of synoptic observations. After it, an entry no longer describes the sea."""
Direction = Annotated[NonNegative, Field(le=360)]
Height = Annotated[NonNegative, Field(le=25)]
WavePeriod = Annotated[Positive, Field(le=30)]
LEFT_OUT_IF_EMPTY = Field(exclude_if=lambda value: not value)

LEFT_OUT_IF_NONE = Field(exclude_if=lambda value: value is None)


class _Details(StrictModel):
    kind: EntryKind
    name: Name | None = None
    """The name of a voyage."""
    route: Name | None = None
    """The route of a voyage."""
    ordered_speed_knots: Annotated[Positive, Field(le=70)] | None = None
    """Of a voyage or an order."""
    draught_m: Annotated[Positive, Field(le=35)] | None = None
    """The mean draught from this time on."""
    trim_m: Annotated[Number, Field(ge=-12, le=12)] | None = None
    """With a draught: the draught aft less the draught forward."""
    true_wind_m_s: Annotated[NonNegative, Field(le=100)] | None = None
    true_wind_direction_deg: Direction | None = None
    """Where the wind comes from, in degrees from north. The same goes for waves and swell."""
    wave_height_m: Height | None = None
    """The significant height of the wind sea."""
    wave_period_s: WavePeriod | None = None
    wave_direction_deg: Direction | None = None
    swell_height_m: Height | None = None
    swell_period_s: WavePeriod | None = None
    swell_direction_deg: Direction | None = None
    fuel_t: Annotated[NonNegative, Field(le=20_000)] | None = None
    """What one consumer burnt of one grade in the period up to this time. It stands in for any meter."""
    consumer: FuelConsumer | None = None
    grade: Name | None = None
    period_h: Annotated[Positive, Field(le=LONGEST_PERIOD_H)] | None = None
    """By default 24."""
    distance_nm: Annotated[NonNegative, Field(le=30_000)] | None = None
    """Over ground in that period. It goes with the main engines' fuel."""
    zone: Name | None = None
    """The ship's time zone, such as `+02:00` or `Europe/Warsaw`."""
    note: str = Field("", max_length=1000)

    @field_validator("name", "route", "grade", "note", mode="before")
    @classmethod
    def _mend(cls, given: object) -> object:
        return mended(given) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        allowed = DETAILS.get(self.kind, ())
        given = self.model_dump(exclude={"kind", "time", "note"}, exclude_none=True)
        if self.kind == "weather":
            if not given:
                raise ValueError(f'an entry of kind "weather" needs one of {", ".join(WEATHER)}')
        elif allowed and allowed[0] not in given:
            raise ValueError(f'an entry of kind "{self.kind}" needs {allowed[0]}')
        if stray := [name for name in given if name not in allowed]:
            raise ValueError(f'an entry of kind "{self.kind}" has no {stray[0]}')
        if self.kind == "fuel":
            self._check_fuel()
        if self.zone:
            parse_zone(self.zone)
        return self

    def _check_fuel(self) -> None:
        hours = self.period_h or 24
        if not (self.consumer and self.grade):
            raise ValueError('an entry of kind "fuel" needs consumer and grade')
        if self.distance_nm is not None and self.consumer != "main":
            raise ValueError("distance_nm goes with the main engines' fuel")
        if 1000 * (self.fuel_t or 0) / hours > QUANTITIES["fuel_kg_h"].high:
            raise ValueError(f"no ship burns {self.fuel_t:g} t in {hours:g} h; is it in kg?")
        if (self.distance_nm or 0) / hours > QUANTITIES["sog_knots"].high:
            raise ValueError(f"no ship sails {self.distance_nm:g} nm in {hours:g} h")


class Entry(_Details):
    """An entry as the journal stores it."""

    time: Annotated[float, Field(ge=0, le=YEAR_2200)]

    @property
    def began(self) -> float:
        """The start of the period of an entry of fuel."""
        return self.time - 3600 * (self.period_h or 24)

    @property
    def text(self) -> str:
        details = (
            self.name,
            self.route and f"route {self.route}",
            self.ordered_speed_knots and f"{self.ordered_speed_knots:g} knots",
            self.draught_m and f"{self.draught_m:g} m",
            *(_worded(name, getattr(self, name)) for name in ("trim_m", *WEATHER)),
            self.consumer
            and f"{CONSUMER_NAMES[self.consumer].lower()} burnt {self.fuel_t:g} t of {self.grade} "
            f"in {self.period_h or 24:g} h",
            self.distance_nm and f"{self.distance_nm:g} nm",
            self.zone,
            self.note,
        )
        told = ", ".join(detail for detail in details if detail)
        return self.kind.replace("-", " ").capitalize() + (f": {told}" if told else "")


def _worded(name: str, value: float | None) -> str | None:
    label, unit = QUANTITIES[name].label.lower().replace(", from north", " from"), QUANTITIES[name].unit
    return None if value is None else f"{label.partition(',')[0]} {value:g} {unit}".replace(" °", "°")


class NewEntry(_Details):
    """An entry to add to the logbook."""

    time: float | str | None = None
    """Unix seconds, or ISO 8601 text. By default now."""

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_in_words(cls, given: object, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """The command and the route then refuse a bad entry with the same message."""
        try:
            return validate(given)
        except ValidationError as error:
            raise _refusal(error) from None

    def dated(self, now: float) -> Entry:
        time = parse_time(self.time) if isinstance(self.time, str) else self.time
        return make_entry(dict(self) | {"time": now if time is None else time})


class ListedEntry(Result):
    """An entry of the logbook. Details that it does not have are left out."""

    number: int
    """Names the entry, for striking it out."""
    kind: EntryKind
    time: float
    """Unix seconds."""
    name: Annotated[str | None, LEFT_OUT_IF_EMPTY]
    route: Annotated[str | None, LEFT_OUT_IF_EMPTY]
    ordered_speed_knots: Annotated[float | None, LEFT_OUT_IF_EMPTY]
    draught_m: Annotated[float | None, LEFT_OUT_IF_EMPTY]
    trim_m: Annotated[float | None, LEFT_OUT_IF_NONE]
    true_wind_m_s: Annotated[float | None, LEFT_OUT_IF_NONE]
    true_wind_direction_deg: Annotated[float | None, LEFT_OUT_IF_NONE]
    wave_height_m: Annotated[float | None, LEFT_OUT_IF_NONE]
    wave_period_s: Annotated[float | None, LEFT_OUT_IF_NONE]
    wave_direction_deg: Annotated[float | None, LEFT_OUT_IF_NONE]
    swell_height_m: Annotated[float | None, LEFT_OUT_IF_NONE]
    swell_period_s: Annotated[float | None, LEFT_OUT_IF_NONE]
    swell_direction_deg: Annotated[float | None, LEFT_OUT_IF_NONE]
    fuel_t: Annotated[float | None, LEFT_OUT_IF_NONE]
    consumer: Annotated[FuelConsumer | None, LEFT_OUT_IF_NONE]
    grade: Annotated[str | None, LEFT_OUT_IF_NONE]
    period_h: Annotated[float | None, LEFT_OUT_IF_NONE]
    distance_nm: Annotated[float | None, LEFT_OUT_IF_NONE]
    zone: Annotated[str | None, LEFT_OUT_IF_EMPTY]
    note: Annotated[str, LEFT_OUT_IF_EMPTY]
    text: str
    """The whole entry in words."""


class LogbookEntries(Result):
    """What `shaftline logbook show` lists."""

    entries: list[ListedEntry]
    """Oldest first."""


class LogbookOverview(LogbookEntries):
    """The logbook's entries, with what follows from them."""

    voyages: list[str]
    """The names of the voyages, latest first."""
    routes: list[str]
    """The names of their routes, latest first."""
    ship_time: str
    """The present time in the ship's zone, in ISO 8601."""


class RemovedEntry(Result):
    """Confirms that an entry was struck out."""

    removed: int
    """The entry's number."""


def make_entry(given: Mapping[str, object]) -> Entry:
    try:
        return Entry.model_validate(given)
    except ValidationError as error:
        raise _refusal(error) from None


def _refusal(error: ValidationError) -> InputError:
    faults = (
        ": ".join([*map(str, fault["loc"][:1]), fault["msg"].removeprefix("Value error, ")])
        for fault in error.errors()
    )
    return InputError(f"logbook: {'; '.join(faults)}")


def add_entry(journal: Journal, entry: Entry) -> ListedEntry:
    body = entry.model_dump(exclude_defaults=True)
    with journal.transaction():
        if entry.kind == "fuel":
            _refuse_twice_entered(entry, Logbook(journal))
        if entry.kind == "log-calibration":
            forget_log_error(journal, entry.time)
        number = max(map(int, journal.document_keys(DOCUMENT)), default=0) + 1
        noted = event(entry.time, "logbook", entry.text, entry=entry.kind)
        journal.document(DOCUMENT, str(number), body, [noted])
    return _listed(number, entry)


def _refuse_twice_entered(entry: Entry, logbook: "Logbook") -> None:
    """A small overlap is a day that the ship's clock has shortened."""
    for number, other in logbook.numbered("fuel"):
        shared_s = min(entry.time, other.time) - max(entry.began, other.began)
        if other.consumer == entry.consumer and 4 * shared_s > min(
            own.time - own.began for own in (entry, other)
        ):
            same_grade = name_key(other.grade or "") == name_key(entry.grade or "")
            if same_grade or (entry.distance_nm and other.distance_nm):
                what = "this fuel" if same_grade else "the distance"
                raise ConflictError(f"entry {number} has {what} for that time already; strike it out first")


def remove_entry(journal: Journal, number: int) -> RemovedEntry:
    """The number is not reused, so that a repeated request cannot remove a newer entry."""
    with journal.transaction():
        if not (body := journal.read_document(DOCUMENT, str(number))):
            raise NotFoundError(f"the logbook has no entry {number}; `shaftline logbook show` lists them")
        entry = Entry.model_validate(body)
        struck = event(entry.time, "logbook", f"Struck out: {entry.text}", entry="struck-out")
        journal.document(DOCUMENT, str(number), {}, [struck])
    return RemovedEntry(removed=number)


def _listed(number: int, entry: Entry) -> ListedEntry:
    return ListedEntry(number=number, text=entry.text, **dict(entry))


class Logbook:
    """The journal's entries, as they were when it was read."""

    def __init__(self, journal: Journal) -> None:
        stored = journal.read_documents(DOCUMENT).items()
        numbered = [(int(key), Entry.model_validate(body)) for key, body in stored if body]
        self._numbered = sorted(numbered, key=lambda pair: (pair[1].time, pair[0]))

    def listed(self) -> list[ListedEntry]:
        return [_listed(number, entry) for number, entry in self._numbered]

    def overview(self, now: float) -> LogbookOverview:
        return LogbookOverview(
            entries=self.listed(),
            voyages=self.names("name"),
            routes=self.names("route"),
            ship_time=local_time(now, self.zones).isoformat(timespec="seconds"),
        )

    def names(self, detail: Literal["name", "route"]) -> list[str]:
        """The names of the voyages, or of their routes, latest first."""
        named = (getattr(entry, detail) for entry in reversed(self.entries("voyage")))
        latest: dict[str, str] = {}
        for name in filter(None, named):
            latest.setdefault(name_key(name), name)
        return list(latest.values())

    def entries(self, *kinds: EntryKind) -> list[Entry]:
        """In order of time."""
        return [entry for _, entry in self._numbered if entry.kind in kinds]

    def numbered(self, kind: EntryKind) -> list[tuple[int, Entry]]:
        return [(number, entry) for number, entry in self._numbered if entry.kind == kind]

    def times(self, *kinds: EntryKind) -> list[float]:
        return [entry.time for entry in self.entries(*kinds)]

    @property
    def zones(self) -> Zones:
        return [(entry.time, parse_zone(entry.zone)) for entry in self.entries("time-zone") if entry.zone]

    def draught_m(self, times: Floats, measured: Floats, usual_m: float | None) -> Floats:
        """The draught at each time: as measured, or else as last entered, or else the usual draught."""
        entries = self.entries("draught")
        entered = _in_force(entries, [entry.draught_m for entry in entries], times, usual_m)
        return np.where(measured > 0, measured, entered)

    def condition(self, name: str, times: Floats, measured: Floats) -> Floats:
        """Trim or a quantity of the weather at each time: as measured, or else as entered."""
        entries = self.entries("draught" if name == "trim_m" else "weather")
        entered = _in_force(entries, [getattr(entry, name) for entry in entries], times, None)
        if name != "trim_m":
            age_s = times - _in_force(entries, [entry.time for entry in entries], times, None)
            entered = np.where(age_s <= WEATHER_HOLDS_S, entered, np.nan)
        return np.where(np.isnan(measured), entered, measured)

    def ordered_speed_knots(self, times: Floats) -> Floats:
        entries = self.entries("voyage", "order", "arrival")
        return _in_force(entries, [entry.ordered_speed_knots for entry in entries], times, None)

    def passages(self, detail: Literal["name", "route"], wanted: str) -> list[tuple[float, float | None]]:
        """Start and end of each voyage with that name or route. It ends at an arrival or the next voyage."""
        entries = self.entries("voyage", "arrival")
        ends = [*(entry.time for entry in entries[1:]), None]
        found = [
            (entry.time, end)
            for entry, end in zip(entries, ends, strict=False)
            if name_key(getattr(entry, detail) or "") == name_key(wanted) and entry.name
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
    """At each time, the value of the latest entry, or `at_first` before the first entry."""
    passed = np.searchsorted([entry.time for entry in entries], times, side="right")
    return np.array([at_first, *values], dtype=np.float64)[passed]

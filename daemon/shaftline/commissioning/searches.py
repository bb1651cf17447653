"""Searches for displayed numbers. Several can be open, so that one change of load confirms them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from shaftline.commissioning.channels import TORQUES, ChannelSlot, channel_slot, channel_slots
from shaftline.commissioning.finding.matching import (
    Candidate,
    Displayed,
    Sighting,
    candidates,
    has_changed,
    unusualness,
    without_copies,
)
from shaftline.commissioning.finding.places import Samples
from shaftline.commissioning.finding.power_meter import (
    Certainty,
    MeterLoad,
    MeterUnits,
    check_display,
    find_map,
)
from shaftline.commissioning.links import Connection
from shaftline.commissioning.typed_numbers import displayed
from shaftline.errors import InputError
from shaftline.results import Result
from shaftline.settings.base import StrictModel
from shaftline.settings.load import TomlTable
from shaftline.settings.root import Settings
from shaftline_drivers.units import conversion, units_like

MOST_OPTIONS = 6
_CLOSE = 0.005
_METER_UNITS = {
    "torque": ("kN·m", "N·m", "tf·m", "kgf·m", "ft-lb"),
    "speed": ("rpm",),
    "power": ("kW", "PS", "hp", "MW"),
}
_METER_LABELS = {"torque": "Torque", "speed": "Shaft speed", "power": "Power"}


class DisplayField(Result):
    """A number to read off a display."""

    name: str
    label: str
    units: list[str]


class Sought(Result):
    """Something that can be searched for."""

    key: str
    """A channel's."""
    label: str
    is_meter: bool
    """A power meter, whose three numbers are searched for together."""
    display: list[DisplayField]


class DisplayReading(StrictModel):
    shown: dict[str, str]
    """As typed, by the name of each number."""


class SearchRequest(DisplayReading):
    connection: Connection
    key: str
    is_meter: bool = False
    units: dict[str, str]


class FoundNumber(Result):
    """Where one displayed number may be."""

    name: str
    label: str
    place: str
    gives: list[str]
    """At each reading of the display."""


class SearchView(Result):
    """A search, and what it has found so far."""

    number: int
    title: str
    where: str
    display: list[DisplayField]
    readings: list[dict[str, str]]
    """What the display showed, by the name of each number."""
    certainty: Certainty
    tone: Literal["good", "caution", "plain"]
    text: str
    options: list[list[FoundNumber]]
    """The likeliest first."""


def all_sought(settings: Settings) -> list[Sought]:
    slots = channel_slots(settings).values()
    meters = [_meter(slot) for slot in slots if slot.name == "torque"]
    return [*meters, *(_single(slot) for slot in slots)]


def _meter(slot: ChannelSlot) -> Sought:
    display = [
        DisplayField(name=name, label=_METER_LABELS[name], units=list(units))
        for name, units in _METER_UNITS.items()
    ]
    return Sought(
        key=slot.key, label=slot.label.replace("Torque", "Power meter"), is_meter=True, display=display
    )


def _single(slot: ChannelSlot) -> Sought:
    units = [like for unit in slot.signal.units for like in units_like(unit)]
    display = DisplayField(name="value", label=slot.label, units=units)
    return Sought(key=slot.key, label=slot.label, is_meter=False, display=[display])


Option = dict[str, Candidate]
"""By the name of each displayed number."""


@dataclass
class DisplaySearch:
    sought: Sought
    connection: Connection
    units: Mapping[str, str]
    device_keys: TomlTable = field(default_factory=dict)
    readings: list[tuple[dict[str, Displayed], Samples]] = field(default_factory=list)
    certainty: Certainty = "none"
    text: str = ""
    options: Sequence[Option] = ()

    @classmethod
    def of(cls, request: SearchRequest, settings: Settings) -> "DisplaySearch":
        slot = channel_slot(settings, request.key)
        sought = _meter(slot) if request.is_meter and slot.name == "torque" else _single(slot)
        for each in sought.display:
            if request.units.get(each.name) not in each.units:
                raise InputError(f"“{each.label}”: choose its unit from {', '.join(each.units)}")
        return cls(sought, request.connection, request.units)

    def typed(self, reading: DisplayReading, settings: Settings) -> dict[str, Displayed]:
        shown = {}
        for each in self.sought.display:
            try:
                shown[each.name] = displayed(reading.shown.get(each.name, ""))
            except InputError as error:
                raise InputError(f"“{each.label}”: {error}") from None
        if self.sought.is_meter:
            # A left-handed shaft's display may be negative while she drives ahead.
            shown = {name: each._replace(value=abs(each.value)) for name, each in shown.items()}
            shaft = settings.shaft(channel_slot(settings, self.sought.key).shaft)
            check_display(shown["torque"], shown["speed"], shown["power"], self._meter_units, shaft)
        return shown

    def add(self, shown: dict[str, Displayed], samples: Samples, settings: Settings) -> None:
        """A reading that nothing fits is refused, so that a slip of the finger spoils no earlier one."""
        readings = [*self.readings, (shown, samples)]
        slot = channel_slot(settings, self.sought.key)
        find = self._find_meter if self.sought.is_meter else self._find_single
        certainty, text, options = find(readings, slot, settings)
        if certainty == "none":
            raise InputError(self._why_nothing())
        self.readings, self.certainty, self.text, self.options = (
            readings,
            certainty,
            text,
            options[:MOST_OPTIONS],
        )

    @property
    def _meter_units(self) -> MeterUnits:
        return MeterUnits(self.units["torque"], self.units["power"])

    def _find_meter(
        self, readings: Sequence[tuple[dict[str, Displayed], Samples]], slot: ChannelSlot, settings: Settings
    ) -> tuple[Certainty, str, list[Option]]:
        loads = [
            MeterLoad(shown["torque"], shown["speed"], shown["power"], samples) for shown, samples in readings
        ]
        found = find_map(loads, self._meter_units, settings.shaft(slot.shaft), twin=len(settings.shafts) > 1)
        options = [
            {name: part for name in _METER_UNITS if (part := getattr(each, name))} for each in found.maps
        ]
        return found.certainty, found.text, options

    def _find_single(
        self, readings: Sequence[tuple[dict[str, Displayed], Samples]], slot: ChannelSlot, settings: Settings
    ) -> tuple[Certainty, str, list[Option]]:
        sightings = [Sighting(shown["value"], samples) for shown, samples in readings]
        rating, unit = _rating(slot, settings), self.units["value"]
        rated = rating * conversion(slot.signal.units[0], unit)[0] if rating else None
        either_sign = slot.name in (*TORQUES, "engine_speed", "shaft_speed")
        found = candidates(sightings, unit, rated, either_sign)
        found = found if len(settings.shafts) > 1 else without_copies(found)
        close = _CLOSE + max(abs(each.shown.resolution / each.shown.value) for each in sightings)
        found.sort(key=lambda each: (each.error > close, unusualness(each), each.error))
        options = [{"value": each} for each in found]
        places = "One place holds" if len(found) == 1 else f"{len(found)} places hold"
        if not found:
            return "none", "", []
        if not has_changed([each.shown for each in sightings]):
            text = f"{places} that number, perhaps by chance. Compare again when it has changed by a fifth."
            return "one reading", text, options
        if len(found) > 1:
            return (
                "ambiguous",
                f"{places} it at each reading. Read it again at a very different value.",
                options,
            )
        return "confirmed", f"One place follows the display through {len(readings)} readings.", options

    def _why_nothing(self) -> str:
        if self.readings:
            return (
                "nothing that fitted before fits this reading, so it was not kept. Let the load settle, and "
                "read the display again. If that fails too, the first fit was chance: discard this search"
            )
        where = self.connection
        what = "torque" if self.sought.is_meter else "number"
        if where.speaks == "nmea":
            return f"no sentence holds that {what}. Check it and its unit, and that it is being sent"
        return (
            f"no register from {where.first} to {where.first + where.count - 1} holds that {what}. "
            "Check it and its unit, or search other registers"
        )

    def view(self, number: int) -> SearchView:
        display = [each.model_copy(update={"units": [self.units[each.name]]}) for each in self.sought.display]
        labels = {each.name: each.label for each in display}
        unit = f", unit {self.connection.unit_id}" if self.connection.speaks != "nmea" else ""
        return SearchView(
            number=number,
            title=self.sought.label,
            where=self.device_keys["link"] + unit,
            display=display,
            readings=[
                {name: f"{each.value:g} {self.units[name]}" for name, each in shown.items()}
                for shown, _ in self.readings
            ],
            certainty=self.certainty,
            tone="good"
            if self.certainty == "confirmed"
            else "plain"
            if self.certainty == "one reading"
            else "caution",
            text=self.text,
            options=[
                [
                    FoundNumber(
                        name=name,
                        label=labels[name],
                        place=f"{each.place}, × {each.scale:g} {each.unit}",
                        gives=[f"{median:.5g} {self.units[name]}" for median in each.medians],
                    )
                    for name, each in option.items()
                ]
                for option in self.options
            ],
        )


def field_keys(candidate: Candidate) -> TomlTable:
    """Its line under `[device.fields]`."""
    keys = {key: value for key, value in candidate.place._asdict().items() if value is not None}
    return keys | ({} if candidate.scale == 1 else {"scale": candidate.scale}) | {"unit": candidate.unit}


def _rating(slot: ChannelSlot, settings: Settings) -> float | None:
    if not slot.shaft:
        return None
    shaft = settings.shaft(slot.shaft)
    rpm = shaft.engine.rated_rpm
    ratings = {
        "engine_speed": rpm,
        "shaft_speed": rpm / shaft.gear_ratio,
        "pitch": 100,
        "torque": shaft.rated_torque_knm,
    }
    return ratings.get(slot.name)

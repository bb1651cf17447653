"""Which instrument's field feeds which of Shaftline's quantities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from shaftline.commissioning.questions import Options, set_value, value_at
from shaftline.errors import NotFoundError
from shaftline.quantities import QUANTITIES
from shaftline.settings.load import TomlTable
from shaftline.settings.root import Settings
from shaftline.settings.signals import SHAFT_SIGNALS, SHIP_SIGNALS, Signal
from shaftline_drivers.units import convertible

USUAL = (
    *("engine_speed", "shaft_speed", "pitch", "fuel_supply", "fuel_return"),
    *("stw", "sog", "heading", "rudder", "depth", "wind_speed", "wind_angle"),
    *("air_temperature", "air_pressure", "coolant_temperature"),
)
"""What a trial uses, besides torque."""
TORQUES = ("torque_bridge", "torque")
_RIVALS = (TORQUES, ("thrust_bridge", "thrust"), ("engine_speed", "shaft_speed"))
_BEST_FIRST = ("VTG", "RMC", "GGA", "HDT", "THS", "VBW", "DPT", "MWV", "MTW")
"""Where several sentences give one quantity."""


class OfferedField(NamedTuple):
    name: str
    """As `device.field`."""
    unit: str | None
    """None where the instrument has yet to say."""


class ChannelSlot(NamedTuple):
    key: str
    """Its dotted path in the file."""
    label: str
    signal: Signal
    shaft: str | None

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]


def channel_slots(settings: Settings) -> dict[str, ChannelSlot]:
    """By key. Those that a trial uses come first."""
    slots = [
        ChannelSlot(f"channels.{name}", channel_label(name), signal, None)
        for name, signal in SHIP_SIGNALS.items()
    ]
    for index, shaft in enumerate(settings.shafts):
        whose = f", {shaft.name}" if len(settings.shafts) > 1 else ""
        slots += [
            ChannelSlot(f"shaft.{index}.channels.{name}", channel_label(name) + whose, signal, shaft.name)
            for name, signal in SHAFT_SIGNALS.items()
        ]
    slots.sort(key=lambda slot: USUAL.index(slot.name) if slot.name in USUAL else len(USUAL))
    return {slot.key: slot for slot in slots}


def channel_slot(settings: Settings, key: str) -> ChannelSlot:
    if not (slot := channel_slots(settings).get(key)):
        raise NotFoundError(f'there is no channel "{key}"')
    return slot


def channel_label(name: str) -> str:
    known = QUANTITIES.get((SHIP_SIGNALS | SHAFT_SIGNALS)[name].quantity)
    return known.label if known else name.replace("_", " ").capitalize()


def sources_of(settings: Settings, heard: Mapping[str, Mapping[str, str]]) -> list[OfferedField]:
    """Every field that is configured, or that was `heard`: by device and field, with its unit."""
    sources = []
    for device in settings.devices:
        units = {field: device.describe(field).unit for field in device.fields}
        units |= {field: unit for field, unit in heard.get(device.name, {}).items() if unit}
        sources += [OfferedField(f"{device.name}.{field}", unit) for field, unit in units.items()]
    return sources


def wired_sources(document: TomlTable, key: str) -> list[str]:
    given = value_at(document, key) or []
    return [str(each) for each in given] if isinstance(given, list) else [str(given)]


def options_for(key: str, document: TomlTable, sources: Sequence[OfferedField]) -> Options:
    """The fields whose unit suits a channel."""
    units = (SHIP_SIGNALS | SHAFT_SIGNALS)[key.rpartition(".")[2]].units
    suitable = [
        source.name
        for source in sources
        if (any(convertible(source.unit, unit) for unit in units) if source.unit else "fuel" in key)
    ]
    return tuple((name, name) for name in dict.fromkeys([*wired_sources(document, key), *suitable]))


def wire(document: TomlTable, key: str, source: str) -> None:
    """An empty `source` clears the channel. Otherwise any fallbacks stay."""
    fallbacks = [each for each in wired_sources(document, key)[1:] if each != source]
    set_value(document, key, ([source, *fallbacks] if fallbacks else source) if source else None)
    if source:
        drop_rival(document, key)


def drop_rival(document: TomlTable, key: str) -> None:
    for rival in _rivals(key):
        set_value(document, rival, None)


def is_free(document: TomlTable, key: str) -> bool:
    return not any(value_at(document, each) for each in (key, *_rivals(key)))


def _rivals(key: str) -> Iterator[str]:
    table, _, name = key.rpartition(".")
    return (f"{table}.{other}" for pair in _RIVALS if name in pair for other in pair if other != name)


def wire_by_name(document: TomlTable, device: str, fields: Iterable[str]) -> list[str]:
    """Gives each free channel of the ship the fields that bear its name. Returns those channels' labels."""
    ranked = sorted(fields, key=lambda field: (*_BEST_FIRST, field[:3]).index(field[:3]))
    wired = []
    for name in SHIP_SIGNALS:
        own = [f"{device}.{field}" for field in ranked if field.rpartition(".")[2] == name]
        if own and is_free(document, f"channels.{name}"):
            # Soundings are measured from different levels, so one is no fallback for another.
            set_value(document, f"channels.{name}", own if len(own) > 1 and name != "depth" else own[0])
            wired.append(channel_label(name))
    return wired


def unwire_device(document: TomlTable, settings: Settings, device: str) -> None:
    for key in channel_slots(settings):
        sources = wired_sources(document, key)
        kept = [source for source in sources if settings.locate(source)[0].name != device]
        if kept != sources:
            set_value(document, key, kept if len(kept) > 1 else next(iter(kept), None))
    for index in range(len(settings.shafts)):
        if not value_at(document, f"shaft.{index}.channels.fuel_supply"):
            set_value(document, f"shaft.{index}.channels.fuel_return", None)

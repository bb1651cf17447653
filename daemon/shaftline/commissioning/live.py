"""What the instruments and channels give now, as the set-up pages show it."""

from collections.abc import Iterator, Mapping, Sequence

from shaftline.commissioning.bench import Bench
from shaftline.commissioning.channels import (
    TORQUES,
    USUAL,
    ChannelSlot,
    OfferedField,
    channel_label,
    channel_slots,
    options_for,
    sources_of,
    wired_sources,
)
from shaftline.commissioning.checks import CheckRow, channel_rows, heard_rows
from shaftline.commissioning.wording import in_page_words
from shaftline.frame import Frame
from shaftline.records import Health
from shaftline.results import Result
from shaftline.settings.load import TomlTable
from shaftline.settings.root import Settings
from shaftline_drivers.device import Device
from shaftline_drivers.reading import Reading
from shaftline_drivers.units import conversion, convertible

STILL_THE_EXAMPLES = "its link is still the example's, so it is not opened; change the link, or remove it"
_NOT_SENT = "empty field"
_NAMED_BY_THE_USER = ("configuration", "device", "database", "output")
_PROTOCOLS = {"modbus": "Modbus", "nmea": "NMEA 0183", "text": "Text", "binary": "Binary"}


class SetupFinding(Result):
    """One thing that was tried."""

    name: str
    ok: bool
    detail: str
    remedy: str

    @classmethod
    def of(cls, row: CheckRow, name: str = "") -> "SetupFinding":
        if not name:
            shaft, colon, own = row.name.rpartition(": ")
            words = channel_label(own) if row.kind == "channel" else own[:1].upper() + own[1:]
            name = row.name if row.kind in _NAMED_BY_THE_USER else shaft + colon + words
        return cls(name=name, ok=row.ok, detail=in_page_words(row.detail), remedy=in_page_words(row.remedy))


class LiveInstrument(Result):
    """An instrument of the file, and what it gives."""

    name: str
    link: str
    kind: str
    ok: bool
    detail: str
    fields: list[tuple[str, str]]
    """Each field's name, and its value or why it has none."""


class LiveChannel(Result):
    """A quantity, and the fields that could feed it."""

    key: str
    label: str
    is_usual: bool
    """A trial uses it, or it has a source."""
    source: str
    fallbacks: list[str]
    options: list[tuple[str, str]]
    """Each field's name, and its value now."""
    finding: SetupFinding | None


class BenchView(Result):
    """The instruments and channels, live."""

    instruments: list[LiveInstrument]
    channels: list[LiveChannel]
    results: list[SetupFinding]
    """Torque, power and the checks of one against another."""


def heard_sources(settings: Settings, bench: Bench | None) -> list[OfferedField]:
    readings = bench.readings() if bench else {}
    units = {
        device: {name: each.unit for name, each in fields.items()} for device, fields in readings.items()
    }
    return sources_of(settings, units)


def bench_view(settings: Settings, document: TomlTable, bench: Bench | None) -> BenchView:
    """Without a `bench`, the links are closed for a search."""
    readings, frame = (bench.readings(), bench.frame) if bench else ({}, None)
    health = {part.name: part for part in bench.health()} if bench else {}
    values = {
        f"{device}.{name}": _worded(each) for device, own in readings.items() for name, each in own.items()
    }
    sources = heard_sources(settings, bench)
    rows = heard_rows(settings, frame, list(health.values())) if frame else []
    return BenchView(
        instruments=[
            _instrument(device, health.get(device.name), readings.get(device.name, {}), bench)
            for device in settings.devices
        ],
        channels=list(_channels(settings, document, sources, values, frame)),
        results=[SetupFinding.of(row) for row in rows if row.kind == "result"],
    )


def _instrument(
    device: Device, health: Health | None, readings: Mapping[str, Reading], bench: Bench | None
) -> LiveInstrument:
    detail = health.detail if health else STILL_THE_EXAMPLES if bench else "paused during the search"
    if bench and bench.is_opening and health and not health.ok:
        detail = "connecting"
    is_addressed = device.protocol == "modbus"
    return LiveInstrument(
        name=device.name,
        link=device.link,
        kind=(device.about.title or _PROTOCOLS[device.protocol])
        + (f", unit {device.unit_id}" * is_addressed),
        ok=bool(health and health.ok),
        detail=in_page_words(detail),
        fields=[
            (name, _worded(reading)) for name, reading in readings.items() if reading.reason != _NOT_SENT
        ],
    )


def _channels(
    settings: Settings,
    document: TomlTable,
    sources: Sequence[OfferedField],
    values: Mapping[str, str],
    frame: Frame | None,
) -> Iterator[LiveChannel]:
    for slot in channel_slots(settings).values():
        options, wired = options_for(slot.key, document, sources), wired_sources(document, slot.key)
        if slot.name not in TORQUES and (options or slot.name in USUAL):
            yield LiveChannel(
                key=slot.key,
                label=slot.label,
                is_usual=slot.name in USUAL or bool(wired),
                source=next(iter(wired), ""),
                fallbacks=wired[1:],
                options=[(name, values.get(name, "")) for name, _ in options],
                finding=_finding(slot, settings, frame) if frame and wired else None,
            )


def _finding(slot: ChannelSlot, settings: Settings, frame: Frame) -> SetupFinding | None:
    section = frame.shafts[slot.shaft] if slot.shaft else frame.ship
    wiring = dict(settings.shaft(slot.shaft).channels if slot.shaft else settings.channels)
    signals = dict.fromkeys(wiring, slot.signal)
    rows = (row for row in channel_rows("", wiring, signals, section, set()) if row.name == slot.name)
    return next((SetupFinding.of(row, slot.label) for row in rows), None)


def _worded(reading: Reading) -> str:
    if reading.value is None:
        return f"no value ({reading.reason})"
    value, unit = reading.value, reading.unit
    if hourly := next((each for each in ("kg/h", "l/h") if convertible(unit, each)), None):
        value, unit = value * conversion(unit, hourly)[0], hourly
    return f"{value:.{5 if abs(value) < 1e5 else 10}g} {unit}".removesuffix(" 1")

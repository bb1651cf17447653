"""Mistakes between tables: channels that lead nowhere, and names given twice.

This works on the file as it was typed, so that they are listed beside any mistakes inside the tables.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from shaftline.settings.mistakes import did_you_mean, place
from shaftline.settings.root import split_source
from shaftline.settings.signals import MASS_FLOW, SHAFT_SIGNALS, SHIP_SIGNALS, Signal
from shaftline.settings.storage import Output
from shaftline_drivers.device import Device, link_conflicts
from shaftline_drivers.units import convertible

Devices = Mapping[str, Device | None]
"""By name. None for one with mistakes of its own."""


def wiring_mistakes(document: dict[str, Any], context: dict[str, Any]) -> list[str]:
    devices: dict[str, Device | None] = {}
    for table in _tables(document, "device").values():
        devices[str(table.get("name"))] = None
        with suppress(ValidationError):
            devices[str(table.get("name"))] = Device.model_validate(table, context=context)

    mistakes = [
        *_repeated_names(document),
        *link_conflicts([device for device in devices.values() if device]),
    ]
    mistakes += _channel_mistakes(document, SHIP_SIGNALS, devices, document)
    for index, shaft in _tables(document, "shaft").items():
        where = place(("shaft", index), document)
        mistakes += [
            f"{where}: {text}" for text in _channel_mistakes(shaft, SHAFT_SIGNALS, devices, document)
        ]
    return mistakes


def _tables(document: dict[str, Any], key: str) -> dict[int, dict[str, Any]]:
    tables = document.get(key)
    listed = tables if isinstance(tables, list) else []
    return {index: table for index, table in enumerate(listed) if isinstance(table, dict)}


def _table(parent: dict[str, Any], key: str) -> dict[str, Any]:
    return table if isinstance(table := parent.get(key), dict) else {}


def _repeated_names(document: dict[str, Any]) -> Iterator[str]:
    for key in ("device", "shaft", *(output.kind for output in Output.__subclasses__())):
        names = Counter(str(table.get("name", "")).strip() for table in _tables(document, key).values())
        for name, count in names.items():
            if count > 1:
                yield f'{count} [[{key}]] tables are named "{name}"; give each a name of its own'


def _channel_mistakes(
    owner: dict[str, Any], signals: Mapping[str, Signal], devices: Devices, document: dict[str, Any]
) -> Iterator[str]:
    channels = _table(owner, "channels")
    for key, sources in channels.items():
        for source in sources if isinstance(sources, list) else [sources]:
            if key not in signals or not isinstance(source, str):
                continue
            try:
                unit = _unit_of(source, devices)
                if unit:
                    _check_unit(source, unit, signals[key])
                if unit and key in ("fuel_supply", "fuel_return") and not convertible(unit, MASS_FLOW):
                    _check_volume_meter(key, channels, _table(document, "fuel"))
            except ValueError as error:
                yield f"channels: {key}: {error}"


def _unit_of(source: str, devices: Devices) -> str | None:
    name, field = split_source(source, devices)
    if not field:
        raise ValueError(f'"{source}" should name a device and one of its fields, as in "nav.VBW.stw"')
    if name not in devices:
        raise ValueError(f'there is no device "{name}"{did_you_mean(name, devices)}')
    return device.describe(field).unit if (device := devices[name]) else None


def _check_unit(source: str, unit: str, signal: Signal) -> None:
    if not any(convertible(unit, wanted) for wanted in signal.units):
        raise ValueError(f'"{source}" is in {unit}, which cannot be converted to {" or ".join(signal.units)}')


def _check_volume_meter(key: str, channels: dict[str, Any], fuel: dict[str, Any]) -> None:
    if f"{key}_density" in channels:
        return
    if "density_15c_kg_m3" not in fuel:
        raise ValueError(f"a volume meter needs density_15c_kg_m3 under [fuel], or a {key}_density channel")
    if f"{key}_temperature" not in channels and "metered_at_c" not in fuel:
        raise ValueError(f"a volume meter needs a {key}_temperature channel, or metered_at_c under [fuel]")

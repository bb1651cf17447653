"""One `[[device]]` table of the configuration. Checking it opens no link."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from pydantic import (
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from shaftline_drivers.device_keys import DeviceKeys
from shaftline_drivers.device_rules import Mistake, across_keys, as_error, from_profile, with_profile
from shaftline_drivers.fields import FieldInfo
from shaftline_drivers.links.address import SerialAddress, identity, parse_link
from shaftline_drivers.profile import About, load_profile

__all__ = ["Device", "FieldInfo", "by_link", "link_conflicts"]


class Device(DeviceKeys):
    """An instrument, and the link that reaches it."""

    @model_validator(mode="wrap")
    @classmethod
    def _whole(cls, given: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(given, dict):
            return handler(given)
        folder: Path = (info.context or {}).get("folder", Path())
        about, profile = About(), None
        mistakes: list[Mistake] = []
        if isinstance(given.get("profile"), str):
            try:
                about, profile = load_profile(given["profile"], folder)
            except ValueError as error:
                mistakes.append((("profile",), str(error)))
                given = {key: value for key, value in given.items() if key != "fields"}
        keys, unstated = with_profile(about, profile, given, mistakes) if profile is not None else (given, ())
        try:
            device = handler(keys)
        except ValidationError as error:
            raise as_error(mistakes, from_profile(error, given, profile)) from None
        try:
            line = about.serial or ("baud=4800" if device.protocol == "nmea" else "baud=9600")
            device._address = parse_link(device.link, line, folder)
        except ValueError as error:
            raise as_error([*mistakes, (("profile",), f"about.serial: {error}")]) from None
        device._about, device._unstated = about, unstated
        if mistakes := mistakes or list(across_keys(device, unstated)):
            raise as_error(mistakes)
        return device


def by_link(devices: Iterable[Device]) -> list[list[Device]]:
    groups: dict[str, list[Device]] = {}
    for device in devices:
        groups.setdefault(identity(device.address), []).append(device)
    return list(groups.values())


def link_conflicts(devices: Iterable[Device]) -> list[str]:
    """A sentence for each device that cannot share its link with the first one on it."""
    return [
        f'devices "{first.name}" and "{other.name}" cannot share {first.address}: {reason}'
        for first, *others in by_link(devices)
        for other in others
        if (reason := next(_differences(first, other), None))
    ]


def _differences(first: Device, other: Device) -> Iterator[str]:
    if first.protocol != other.protocol:
        yield f"one speaks {first.protocol} and the other {other.protocol}; give each its own link"
    if first.server != other.server:
        yield "one is a server and the other is not; give each its own link"
    if first.writers != other.writers:
        yield "writers belongs to the link; give both the same"
    if first.polled != other.polled:
        yield "one is polled and the other talks unasked; give each its own link"
    if first.protocol == "binary":
        yield "a binary stream has one source; list all its fields under one device"
    a, b = first.address, other.address
    if isinstance(a, SerialAddress) and isinstance(b, SerialAddress) and a.line != b.line:
        yield f"one is set to {a.line} and the other to {b.line}; write the same options in both links"
    if first.modbus_framing != other.modbus_framing or first.echo != other.echo:
        yield "framing and echo belong to the link; give both the same"

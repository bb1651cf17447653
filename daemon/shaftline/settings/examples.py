"""Keeps Shaftline from opening the links of a configuration that is still an example's."""

import tomllib

from shaftline.bundled_files import bundled
from shaftline.errors import InputError
from shaftline.settings.root import Settings
from shaftline_drivers.device import Device

_PLACEHOLDER = "tcp://192.0.2."
"""RFC 5737 reserves these addresses for documentation. An example's serial port may well be right."""


def example_devices(settings: Settings) -> list[Device]:
    """Those whose link is an example's, for as long as one of them has an address that no ship has."""
    if not any(device.link.startswith(_PLACEHOLDER) for device in settings.devices):
        return []
    examples = {
        device["link"]
        for path in bundled("config").glob("*.toml")
        for device in tomllib.loads(path.read_text(encoding="utf-8")).get("device", ())
    }
    unchanged = [device for device in settings.devices if device.link in examples]
    return unchanged if any(device.link.startswith(_PLACEHOLDER) for device in unchanged) else []


def refuse_example_links(settings: Settings) -> None:
    if unchanged := example_devices(settings):
        listed = "".join(f'\n  device "{device.name}": {device.link}' for device in unchanged)
        raise InputError(
            f"These links are still the example's, so nothing was opened:{listed}\n"
            "No ship has an address 192.0.2.x: put in yours, or remove that device. Check the others too."
        )

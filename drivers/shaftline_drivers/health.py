"""How a device is doing, in words that say what to do."""

import time
from collections import Counter
from typing import NamedTuple

from shaftline_drivers.binary.decoder import SKIPPED
from shaftline_drivers.decoder import KEPT, Decoder
from shaftline_drivers.device import Device
from shaftline_drivers.links.address import SerialAddress
from shaftline_drivers.modbus import image, overhearing, server
from shaftline_drivers.nmea.decoder import NO_CHECKSUM, NOT_NMEA, NOT_USED, WRONG_CHECKSUM
from shaftline_drivers.text.decoder import UNPAIRED, UNRECOGNISED

UNLISTED_WRITER = "connection from an unlisted address"

_REMEDIES = {
    NO_CHECKSUM: 'if the instrument sends none, set checksum = "optional"',
    WRONG_CHECKSUM: 'check the cable and the checksum key; if it always sends 00, set checksum = "optional"',
    NOT_NMEA: "check the line settings, which `shaftline probe` can find",
    NOT_USED: "enable the sentences that you need on the instrument; `shaftline probe` lists what it sends",
    UNRECOGNISED: "compare the instrument's output with the labels and columns of its fields",
    UNPAIRED: "check that both directions of the bus are wired, and the checksum key",
    SKIPPED: "check the line settings and the profile",
    image.OTHER_REGISTERS: "the other master reads none of the fields: check their tables and addresses",
    overhearing.OTHER_UNIT: "check unit_id",
    overhearing.NOT_A_READ: "check the line settings and framing",
    overhearing.UNANSWERED: "check the unit's power, and that both directions of the bus are wired",
    overhearing.UNPAIRED: "check that both directions of the bus are wired",
    overhearing.IN_DOUBT: "the other master asks for an address that never answers: mend that",
    overhearing.REFUSED: "the other master's requests fail too: look at the instrument's display",
    server.NOT_A_WRITE: "have the PLC write holding registers, with function 16 or 6",
    server.NO_SUCH_FIELD: "compare the PLC's addresses with the fields', which count from 0",
    server.WRONG_UNIT_ID: "check unit_id",
    server.MALFORMED: "check framing",
    server.OWN_ECHO: "set echo = true",
    UNLISTED_WRITER: "if that is the PLC, add its address to writers",
}


class DeviceHealth(NamedTuple):
    name: str
    ok: bool
    detail: str
    counts: dict[str, int]
    """Lines, frames or polls: `kept`, and the rest by reason."""


class Watch:
    """One device's state. Its runner writes it, and any thread may ask for `health`."""

    def __init__(self, device: Device, decoder: Decoder) -> None:
        self.device = device
        self.decoder = decoder
        self._failure: str | None = None
        self._last_data: float | None = None
        self._counts_then: dict[str, int] = {}

    def delivered(self) -> None:
        self._failure, self._last_data = None, time.monotonic()
        self._counts_then = dict(self.decoder.counts)

    def failed(self, kind: str, detail: str) -> None:
        self.decoder.counts[kind] += 1
        self._failure = detail

    def heard(self) -> None:
        """Clear the last link failure: bytes are arriving, even if they cannot be decoded."""
        if self._failure:
            self._failure = self._last_data = None
            self._counts_then = dict(self.decoder.counts)

    def health(self) -> DeviceHealth:
        counts = dict(self.decoder.counts)
        problem = self._failure or self.decoder.problem or self._without_data(counts)
        return DeviceHealth(
            self.device.name, not problem, problem or f"reading from {self.device.address}", counts
        )

    def _without_data(self, counts: dict[str, int]) -> str | None:
        device, last = self.device, self._last_data
        rejected = Counter(counts) - Counter(self._counts_then)
        del rejected[KEPT]
        # A poll that fails says so itself, however seldom polls are.
        if last is not None and (
            time.monotonic() - last < device.silence_s or (device.polled and not rejected)
        ):
            return None
        if rejected:
            reason = rejected.most_common(1)[0][0]
            remedy = _REMEDIES.get(reason, "look at it with `shaftline probe`")
            return f"data arrives but none can be used ({reason}); {remedy}"
        return f"waiting for data from {device.address}; {silence_remedy(device)}"


def silence_remedy(device: Device) -> str:
    if device.server:
        return f"have the PLC write to unit {device.unit_id} there, and check the wiring or the firewall"
    if isinstance(device.address, SerialAddress):
        return f"check the instrument's power, the wiring and the line settings (now {device.address.line})"
    return "check that the instrument is on and set to send, and any firewall"

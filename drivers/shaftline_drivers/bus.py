"""Requests and timeouts on a link that polled instruments share. Times are real, never simulated."""

import threading
import time
from collections.abc import Iterator
from typing import Protocol

from shaftline_drivers.decoder import Replies
from shaftline_drivers.device import Device
from shaftline_drivers.links.address import SerialAddress
from shaftline_drivers.links.link import Link
from shaftline_drivers.links.network import TcpLink

_STOP_CHECK_S = 0.2
_BITS_PER_CHARACTER = 11

RIVAL = (
    "another master polls this bus, so replies in doubt are dropped; "
    "set poll_hz = 0 to read its exchanges without sending, or use a port of your own"
)
RIVAL_SHOWN_S = 60


class NoReplyError(Exception):
    """An instrument did not answer. The message says what to check."""


class LateReplyError(NoReplyError):
    """The unit is alive, but an earlier reply may still come. It costs nothing to ask again."""


class ContestedError(LateReplyError):
    """The reply may be the one to another master's request."""


class Master(Protocol):
    """Polls the instruments of one protocol on one link. It outlives connections, as a late reply can."""

    def poll(self, bus: "Bus", device: Device) -> Replies:
        """Raises NoReplyError."""

    def caution(self) -> str | None:
        """What is wrong with the bus as a whole, even while polls succeed."""


class Bus:
    def __init__(self, link: Link, stop: threading.Event) -> None:
        self._link = link
        self._stop = stop
        self._last_heard = time.monotonic()  # A gateway needs its pause after connecting too.
        self._echo_left = 0
        self.connections = 1
        self._requests = self._answers = 0
        """On this connection: the requests sent, and the number of the last one that was answered."""
        self._answers_each = 0
        """After how many answers the server last hung up, or 0."""

    def recover(self) -> bool:
        """After a hang-up: connects again if the server had answered, and says whether it did."""
        if not self._answers:
            return False
        self._answers_each = self._answers
        self._reconnect()
        return True

    def _reconnect(self) -> None:
        assert isinstance(self._link, TcpLink), "only TCP hangs up"
        self._link.reconnect()
        self.connections += 1
        self._requests = self._answers = 0
        self._last_heard = time.monotonic()

    def stray(self) -> bytes:
        """The bytes that have arrived since the last read."""
        if data := self._link.read(0):
            self._last_heard = time.monotonic()
        return data

    def rest(self, device: Device) -> None:
        """Leaves the line idle for the device's pause, and for the 3.5 characters that end an RTU frame."""
        if 0 < self._answers_each <= self._answers:
            self._reconnect()
        pause_s = max(device.pause_s, _transmit_s(device, 3.5))
        if (left_s := self._last_heard + pause_s - time.monotonic()) > 0:
            self._stop.wait(left_s)

    def send(self, device: Device, request: bytes) -> None:
        self._link.write(request)
        self._requests += 1
        self._echo_left = len(request) if device.echo else 0

    def listen(self, seconds: float) -> Iterator[bytes]:
        """The bytes that arrive within this time, less the echo."""
        deadline = time.monotonic() + seconds
        while not self._stop.is_set():
            left_s = deadline - time.monotonic()
            # One more look after the deadline: if this thread was held up, the instrument was not late.
            if data := self._link.read(min(max(left_s, 0), _STOP_CHECK_S)):
                self._last_heard, self._answers = time.monotonic(), self._requests
                data, self._echo_left = data[self._echo_left :], max(self._echo_left - len(data), 0)
                yield data
            if left_s <= 0:
                return


def _transmit_s(device: Device, characters: float) -> float:
    address = device.address
    return characters * _BITS_PER_CHARACTER / address.baud if isinstance(address, SerialAddress) else 0


def patience_s(device: Device, characters: int) -> float:
    """How long to wait for a reply, given the length of the whole exchange."""
    default_s = 0.5 if isinstance(device.address, SerialAddress) else 1.0
    if device.framing == "ascii":
        characters = 2 * characters + 2
    return (device.timeout_s or default_s) + _transmit_s(device, characters)


def no_reply(device: Device, garbled: bool) -> NoReplyError:
    address = device.address
    if isinstance(address, SerialAddress):
        suspects = f"the line settings (now {address.line}), and that wires A and B are not swapped"
    elif device.protocol == "modbus":
        framing = device.modbus_framing
        suspects = (
            'whether it needs framing = "rtu"' if framing == "tcp" else f'that it needs framing = "{framing}"'
        )
    else:
        suspects = "the line settings of the serial server"
    if garbled:
        return NoReplyError(
            f"unit {device.unit_id} gives no valid reply, though bytes arrive; check {suspects}"
        )
    return NoReplyError(
        f"unit {device.unit_id} does not reply; check its power, unit_id, timeout_s, {suspects}"
    )

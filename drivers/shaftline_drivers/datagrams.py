"""Joins each sender's UDP datagrams into whole lines. A serial server cuts its stream anywhere."""

from collections.abc import Hashable
from dataclasses import dataclass

from shaftline_drivers.decoder import LONGEST_LINE
from shaftline_drivers.nmea.envelope import BINARY_HEADERS, UNENDED

LEARNING_S = 3
"""A sender that ends no line for this long is taken to send one whole line in each datagram."""
LONGEST_PAUSE_S = 5
"""After a longer pause within a line, what comes next may belong to another."""
MID_LINE_S = 0.5
"""A sender that is heard this soon after listening began may have been in the middle of a line."""
MOST_SENDERS = 64


@dataclass(slots=True)
class _Sender:
    first_heard: float
    last_heard: float
    tail: bytes = b""
    ends_lines: bool = False
    lost_start: bool = False


class LineJoiner:
    def __init__(self, nmea: bool, now: float) -> None:
        self._nmea, self._began = nmea, now
        self._senders: dict[Hashable, _Sender] = {}
        self._first_heard: float | None = None
        self._any_ends_lines = False

    def whole_lines(self, address: Hashable, now: float, data: bytes) -> bytes:
        """The lines that this datagram completes."""
        if self._nmea and data.startswith(BINARY_HEADERS):
            return data
        sender = self._sender(address, now)
        if sender.tail and now - sender.last_heard > LONGEST_PAUSE_S:
            sender.tail, sender.lost_start = b"", True
        sender.last_heard = now
        stream = sender.tail + data
        if self._nmea:
            stream = UNENDED.sub(rb"\g<0>\n", stream)
        end = max(stream.rfind(b"\r"), stream.rfind(b"\n")) + 1
        if end:
            sender.ends_lines = self._any_ends_lines = True
        elif self._sends_whole_lines(sender, now):
            sender.tail = b""
            return data
        lines, sender.tail = stream[:end], stream[end:][: LONGEST_LINE + 1]
        if lines and sender.lost_start:
            sender.lost_start = False
            if not self._nmea:  # A sentence shows its own start.
                return lines.replace(b"\r", b"\n").partition(b"\n")[2]
        return lines

    def _sender(self, address: Hashable, now: float) -> _Sender:
        if self._first_heard is None:
            self._first_heard = now
        sender = self._senders.pop(address, None)
        self._senders[address] = sender or _Sender(now, now, lost_start=now - self._began < MID_LINE_S)
        if len(self._senders) > MOST_SENDERS:
            del self._senders[next(iter(self._senders))]
        return self._senders[address]

    def _sends_whole_lines(self, sender: _Sender, now: float) -> bool:
        # Some programs send each datagram from a new port, so the link's habit counts too.
        since = sender.first_heard if self._any_ends_lines or self._first_heard is None else self._first_heard
        return not sender.ends_lines and now - since >= LEARNING_S

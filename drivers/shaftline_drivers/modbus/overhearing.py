"""Reads another master's exchanges on a serial bus. Nothing is sent."""

from typing import NamedTuple

from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import FUNCTIONS
from shaftline_drivers.modbus.image import ImageDecoder
from shaftline_drivers.modbus.line import LONGEST_FRAME, has_crc, line_for
from shaftline_drivers.modbus.plan import RegisterSpan
from shaftline_drivers.reading import Reading

OTHER_UNIT = "for another unit"
NOT_A_READ = "no register read"
IN_DOUBT = "may answer an earlier request"
UNPAIRED = "reply without its request"
UNANSWERED = "request without a reply"
REFUSED = "refused by the unit"

REPLY_WITHIN_S = 3.0
"""How late a reply is believed possible, unless `timeout_s` says."""
_READS = frozenset(FUNCTIONS.values())
_REQUEST_BYTES, _MOST_REGISTERS, _MOST_REMEMBERED = 8, 125, 4096
_TURNAROUND_NOISE = 2
"""A transceiver that switches on or off can put this many stray bytes between two frames."""


class _Asked(NamedTuple):
    stamp: float
    unit: int
    span: RegisterSpan

    @property
    def head(self) -> bytes:
        """The first bytes of its reply."""
        return bytes((self.unit, self.span.function, 2 * self.span.length))

    @property
    def reply_bytes(self) -> int:
        return 5 + 2 * self.span.length


class OverhearingDecoder(ImageDecoder):
    """A reply does not say which registers it holds, so it counts only right after its request.

    Frames are found by their CRC: adapters and serial servers do not keep the pauses between them.
    """

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._unit_id, self._framing = device.unit_id, device.modbus_framing
        self._patience_s = device.timeout_s or REPLY_WITHIN_S
        self._seen_requests: set[bytes] = set()
        self._heard_at = 0.0
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._line, self._buffer = line_for(self._framing), b""
        self._asked: _Asked | None = None
        self._unanswered: list[_Asked] = []

    def feed(self, stamp: float, data: bytes) -> list[Reading]:
        if stamp - self._heard_at > self._patience_s:
            self._buffer, self._asked = b"", None
        self._heard_at = stamp
        self._buffer += self._line.decode(data)
        readings: list[Reading] = []
        while found := self._next_frame():
            skipped, frame = found
            self._buffer = self._buffer[len(skipped) + len(frame) :]
            self._pass_over(skipped)
            if len(frame) == _REQUEST_BYTES:  # A reply's length is odd.
                self._request(stamp, frame)
            else:
                readings += self._reply(stamp, frame, follows_noise=bool(skipped))
        if len(self._buffer) > 2 * LONGEST_FRAME:
            self._pass_over(self._buffer[:-LONGEST_FRAME])
            self._buffer = self._buffer[-LONGEST_FRAME:]
        return readings

    def _next_frame(self) -> tuple[bytes, bytes] | None:
        """The first whole read request or reply, with the bytes before it."""
        buffer = self._buffer
        for at in range(len(buffer) - 4):
            if buffer[at + 1] & 0x7F in _READS:
                frame = self._frame_in(buffer[at : at + LONGEST_FRAME], at <= _TURNAROUND_NOISE)
                if frame is None:
                    return None
                if frame:
                    return buffer[:at], frame
        return None

    def _frame_in(self, data: bytes, is_next: bool) -> bytes | None:
        """The frame that begins `data`; no bytes if none does; None if only more bytes can tell.

        A frame and a zero byte have a valid CRC too, so a short reply and a request can pass for each other.
        """
        if data[1] & 0x80:
            return data[:5] if has_crc(data[:5]) else b""
        request, reply = data[:_REQUEST_BYTES], data[: 5 + data[2]]
        if request in self._seen_requests:
            return request
        is_whole = len(reply) == 5 + data[2]
        is_reply = is_whole and data[2] > 0 and data[2] % 2 == 0 and has_crc(reply)
        if len(data) < _REQUEST_BYTES and data + b"\0" in self._seen_requests:
            return None
        is_awaited = is_next and self._asked is not None and data[:3] == self._asked.head
        if is_awaited and not is_whole:
            return None
        if is_reply and is_awaited:
            return reply
        if len(request) == _REQUEST_BYTES and 0 < int.from_bytes(request[4:6]) <= _MOST_REGISTERS:
            if has_crc(request):
                return request
        elif is_reply and len(data) < _REQUEST_BYTES:
            return None
        return reply if is_reply else b""

    def _pass_over(self, skipped: bytes) -> None:
        """These may have been a request, so the next reply cannot be matched to the one before them."""
        is_noise = self._framing == "rtu" and len(skipped) <= _TURNAROUND_NOISE
        if not skipped or is_noise:
            return
        self.counts[NOT_A_READ] += 1
        asked = self._asked
        if asked and len(skipped) == asked.reply_bytes and skipped[:2] == asked.head[:2]:
            self._asked = None  # Its reply, damaged: no other will come.
        self._give_up()

    def _give_up(self) -> None:
        if self._asked and self._asked.unit == self._unit_id:
            self.counts[UNANSWERED] += 1
            self._unanswered.append(self._asked)
            del self._unanswered[:-_MOST_REMEMBERED]
        self._asked = None

    def _request(self, stamp: float, frame: bytes) -> None:
        self._give_up()
        if len(self._seen_requests) < _MOST_REMEMBERED:
            self._seen_requests.add(frame)
        span = RegisterSpan(frame[1], int.from_bytes(frame[2:4]), int.from_bytes(frame[4:6]))
        self._asked = _Asked(stamp, frame[0], span)

    def _reply(self, stamp: float, frame: bytes, follows_noise: bool) -> list[Reading]:
        asked, is_refusal = self._asked, frame[1] & 0x80
        answers = asked and (frame[0] == asked.unit if is_refusal else frame[:3] == asked.head)
        if answers:
            self._asked = None
        if frame[0] != self._unit_id:
            return self._skip(OTHER_UNIT)
        if is_refusal:
            return self._skip(REFUSED)
        self._unanswered = [each for each in self._unanswered if stamp - each.stamp <= self._patience_s]
        owed = [each for each in self._unanswered if each.head == frame[:3]]
        if not asked or not answers:
            if owed and not follows_noise:
                self._unanswered.remove(owed[0])
            return self._skip(UNPAIRED)
        if any(each.span != asked.span for each in owed):
            return self._skip(IN_DOUBT)
        return self._store(stamp, asked.span, frame[3:-2])

    def _skip(self, reason: str) -> list[Reading]:
        self.counts[reason] += 1
        return []

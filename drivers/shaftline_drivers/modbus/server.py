"""The Modbus server that a PLC writes its values to. It takes register writes, and serves nothing."""

import math
import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shaftline_drivers.decoder import Replies
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import FUNCTIONS
from shaftline_drivers.modbus.line import LONGEST_FRAME, has_crc, line_for, with_crc
from shaftline_drivers.modbus.plan import RegisterSpan, needed

NOT_A_WRITE = "not a register write"
NO_SUCH_FIELD = "write to registers of no field"
MALFORMED = "malformed request"
WRONG_UNIT_ID = "write to another unit_id"
OWN_ECHO = "echo of our own reply"

_WRITE_ONE, _WRITE_MANY, _MOST_WRITTEN = 6, 16, 123
_EXCEPTION_CODES = {NOT_A_WRITE: 1, NO_SUCH_FIELD: 2, MALFORMED: 3, WRONG_UNIT_ID: 0x0A}
_DIRECTLY_CONNECTED = (0, 255)
"""The unit identifiers with which a Modbus TCP client means the server itself."""
_HEADER_BYTES = 7
_ECHO_WITHIN_S, _MOST_ECHOES = 0.1, 3


class NotModbusError(Exception):
    """The peer speaks something else, and its stream cannot be followed."""


class WriteRequest(NamedTuple):
    unit_id: int
    pdu: bytes
    """The function code and its data."""
    transaction: bytes = b""


class WriteOutcome(NamedTuple):
    devices: Sequence[Device]
    """Those that it concerns."""
    reply: bytes
    written: Replies | None = None
    """The registers, as the read that would return them."""
    refusal: str = ""


class TcpSession:
    """One Modbus TCP connection."""

    def __init__(self) -> None:
        self._buffer = b""

    def requests(self, data: bytes, now: float) -> Iterator[WriteRequest]:
        self._buffer += data
        while len(buffer := self._buffer) >= _HEADER_BYTES:
            length = 6 + int.from_bytes(buffer[4:6])
            if buffer[2:4] != b"\0\0" or not _HEADER_BYTES < length <= LONGEST_FRAME:
                raise NotModbusError(MALFORMED)
            if len(buffer) < length:
                return
            self._buffer = buffer[length:]
            yield WriteRequest(buffer[6], buffer[_HEADER_BYTES:length], buffer[:2])

    def framed(self, request: WriteRequest, reply: bytes, now: float) -> bytes:
        return request.transaction + struct.pack(">HHB", 0, len(reply) + 1, request.unit_id) + reply


class SerialSession:
    """An RTU or ASCII line, on which other units' frames may pass too."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self._units = {device.unit_id for device in devices}
        self._line, self._echo = line_for(devices[0].modbus_framing), devices[0].echo
        self._buffer = self._sent = b""
        self._sent_at, self._echoes = -math.inf, 0

    def requests(self, data: bytes, now: float) -> Iterator[WriteRequest]:
        self._buffer += self._line.decode(data)
        while frame := self._next_frame():
            # The reply to function 6 is the request itself, so answering its echo would never end.
            if frame == self._sent and self._echo:
                self._sent = b""
                continue
            is_prompt_repeat = frame == self._sent and now - self._sent_at < _ECHO_WITHIN_S
            self._echoes = self._echoes + 1 if is_prompt_repeat else 0
            if self._echoes >= _MOST_ECHOES:
                self._buffer = self._sent = b""
                raise NotModbusError(OWN_ECHO)
            yield WriteRequest(frame[0], frame[1:-2])
        self._buffer = self._buffer[-LONGEST_FRAME:]

    def framed(self, request: WriteRequest, reply: bytes, now: float) -> bytes:
        self._sent, self._sent_at = with_crc(bytes((request.unit_id,)) + reply), now
        return self._line.encode(self._sent)

    def _next_frame(self) -> bytes:
        buffer = self._buffer
        for at in range(len(buffer) - 7):
            function = buffer[at + 1]
            if buffer[at] in self._units and (1 <= function <= 6 or function in (15, 16)):
                end = at + (8 if function <= 6 else 9 + buffer[at + 6])
                if end <= len(buffer) and has_crc(buffer[at:end]):
                    self._buffer = buffer[end:]
                    return buffer[at:end]
        return b""


class ModbusServer:
    """Judges the requests for the devices of one link."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self._devices = devices
        self._by_unit: dict[int, list[Device]] = {}
        for device in devices:
            self._by_unit.setdefault(device.unit_id, []).append(device)
        if len(self._by_unit) == 1 and devices[0].modbus_framing == "tcp":
            self._by_unit |= {unit_id: list(devices) for unit_id in _DIRECTLY_CONNECTED}
        self._mapped = {device.name: needed(device) for device in devices}

    def session(self) -> TcpSession | SerialSession:
        return TcpSession() if self._devices[0].modbus_framing == "tcp" else SerialSession(self._devices)

    def judge(self, request: WriteRequest) -> WriteOutcome:
        """A block may hold spare registers beside the fields. Those are dropped."""
        pdu, devices = request.pdu, self._by_unit.get(request.unit_id)
        if not devices:
            return _refused(self._devices, pdu, WRONG_UNIT_ID)
        if pdu[0] not in (_WRITE_ONE, _WRITE_MANY):
            return _refused(devices, pdu, NOT_A_WRITE)
        if not (data := _written_bytes(pdu)):
            return _refused(devices, pdu, MALFORMED)
        span = RegisterSpan(FUNCTIONS["holding"], int.from_bytes(pdu[1:3]), len(data) // 2)
        reached = [device for device in devices if any(map(span.overlaps, self._mapped[device.name]))]
        if span.end > 65536 or not reached:
            return _refused(devices, pdu, NO_SUCH_FIELD)
        return WriteOutcome(reached, pdu[:5], {span.key: bytes((span.function, len(data))) + data})


def _written_bytes(pdu: bytes) -> bytes:
    """Empty if the request's lengths disagree."""
    if pdu[0] == _WRITE_ONE:
        return pdu[3:] if len(pdu) == 5 else b""
    count, data = int.from_bytes(pdu[3:5]), pdu[6:]
    return data if 0 < count <= _MOST_WRITTEN and len(data) == 2 * count == pdu[5] else b""


def _refused(devices: Sequence[Device], pdu: bytes, why: str) -> WriteOutcome:
    return WriteOutcome(devices, bytes((pdu[0] | 0x80, _EXCEPTION_CODES[why])), refusal=why)

"""Modbus requests and replies, framed by pymodbus. No request but a register read can be built here."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from shaftline_drivers.bus import (
    RIVAL,
    RIVAL_SHOWN_S,
    Bus,
    ContestedError,
    LateReplyError,
    NoReplyError,
    no_reply,
    patience_s,
)
from shaftline_drivers.decoder import Replies
from shaftline_drivers.device import Device
from shaftline_drivers.links.link import HungUpError, LinkError
from shaftline_drivers.modbus.line import LONGEST_FRAME, RtuLine, has_crc, line_for
from shaftline_drivers.modbus.plan import RegisterSpan
from shaftline_drivers.modbus.schedule import Schedule
from shaftline_drivers.modbus.unasked import UNSEEN_RIVAL, UnaskedReplies, reply_length

_READS = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}
_LONGEST_DELAY_S = 5.0
_REQUEST_BYTES, _MOST_REGISTERS = 8, 125
_ANY_UNIT = (0, 255)
_BAD_SPAN = (b"\x02", b"\x03")
_GATEWAY_FAILURES = (b"\x0a", b"\x0b")

# Bad frames are reported through health, so pymodbus need not log them.
logging.getLogger("pymodbus.logging").addHandler(logging.NullHandler())


def _answers(span: RegisterSpan, reply: bytes) -> bool:
    if len(reply) == 2:
        return reply[0] == span.function | 0x80
    return len(reply) == 2 + 2 * span.length and reply[0] == span.function and reply[1] == 2 * span.length


class TcpFraming:
    """A transaction number ties each reply to its request, so late ones are simply passed over."""

    def __init__(self) -> None:
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._transaction = 0
        self._connection: tuple[Bus, int] | None = None
        self._buffer = b""

    def ask(self, bus: Bus, device: Device, span: RegisterSpan) -> bytes:
        self._transaction = self._framer.next_transaction_id(self._transaction)
        request = _READS[span.function](device.unit_id, self._transaction, span.address, span.length)
        bus.rest(device)
        if self._connection != (bus, bus.connections):
            self._connection, self._buffer = (bus, bus.connections), b""
        bus.send(device, self._framer.buildFrame(request))
        for data in bus.listen(patience_s(device, 0)):
            self._buffer += data
            for transaction, reply in self._replies(device):
                if transaction == self._transaction and _answers(span, reply):
                    return reply
        raise no_reply(device, bool(self._buffer))

    def _replies(self, device: Device) -> Iterator[tuple[int, bytes]]:
        while len(self._buffer) >= self._framer.MIN_SIZE:
            length = 6 + int.from_bytes(self._buffer[4:6])
            if self._buffer[2:4] != b"\0\0" or not 9 <= length <= LONGEST_FRAME:
                raise LinkError(
                    f'{device.address} does not speak Modbus TCP; check the port, or framing = "rtu"'
                )
            used, unit, transaction, reply = self._framer.decode(self._buffer[:length])
            if not used:
                return
            self._buffer = self._buffer[used:]
            # A gateway that mixes up its clients can pass on another unit's reply under our number.
            if unit == device.unit_id or unit in _ANY_UNIT or device.unit_id in _ANY_UNIT:
                yield transaction, reply


@dataclass
class _Debt:
    """A unit's outstanding replies, all to the same request."""

    span: RegisterSpan
    since: float
    patience_s: float
    owed: int = 1
    forgiven_at: float | None = None
    contested: bool = False


class RtuFraming:
    """Nothing in an RTU or ASCII reply says which request it answers.

    So a unit with an outstanding reply is sent only that same request. Once it answers, polling waits
    until all outstanding replies have come, or it has been quiet for longer than it was late.
    """

    def __init__(self, line: RtuLine) -> None:
        self._line = line
        self._framer = FramerRTU(DecodePDU(is_server=False))
        self._debts: dict[int, _Debt] = {}
        self._rivals: dict[int, tuple[RegisterSpan, float]] = {}
        """By unit, another master's request that has had no reply yet, and when it was heard."""
        self.rival_heard_at = -math.inf
        self.unasked = UnaskedReplies()
        self._buffer = b""

    def ask(self, bus: Bus, device: Device, span: RegisterSpan) -> bytes:
        bus.rest(device)
        self._collect(self._line.decode(bus.stray()))
        debt = self._debts.get(device.unit_id)
        if debt:
            self.unasked.was_late(device.unit_id)
        if debt and debt.forgiven_at is None:
            debt.owed += 1
            self._exchange(bus, device, debt.span)
            bus.rest(device)
            self._collect(self._line.decode(bus.stray()))
        if debt and debt.owed and time.monotonic() < (debt.forgiven_at or 0):
            raise LateReplyError(f"unit {device.unit_id} missed a reply; if that goes on, raise timeout_s")
        self._debts[device.unit_id] = _Debt(span, time.monotonic(), patience_s(device, 13 + 2 * span.length))
        reply = self._exchange(bus, device, span)
        if self.unasked.may_be_one(device.unit_id, reply):
            raise ContestedError(UNSEEN_RIVAL)
        return reply

    def outstanding(self, device: Device) -> RegisterSpan | None:
        debt = self._debts.get(device.unit_id)
        return debt.span if debt else None

    def give_up(self, device: Device) -> float:
        """Stops repeating the unit's outstanding request. Returns the time from which another is safe."""
        if not (debt := self._debts.get(device.unit_id)):
            return 0.0
        debt.forgiven_at = time.monotonic() + _LONGEST_DELAY_S
        return debt.forgiven_at

    def _exchange(self, bus: Bus, device: Device, span: RegisterSpan) -> bytes:
        request = _READS[span.function](device.unit_id, 0, span.address, span.length)
        frame, heard = self._framer.buildFrame(request), False
        bus.send(device, self._line.encode(frame))
        debt = self._debts[device.unit_id]
        for data in map(self._line.decode, bus.listen(debt.patience_s)):
            # An echo that `echo` does not announce is still never a reply.
            self._buffer = (self._buffer + data).replace(frame, b"", 1) if not heard else self._buffer + data
            heard = heard or bool(self._buffer)
            reply = self._collect(b"").get(device.unit_id)
            if debt.contested:
                debt.forgiven_at = time.monotonic() + debt.patience_s
                raise ContestedError(RIVAL)
            if reply:
                return reply
        raise no_reply(device, heard)

    def _collect(self, data: bytes) -> dict[int, bytes]:
        """Removes late replies from the received bytes, and counts them as no longer outstanding."""
        buffer, at, replies = self._buffer + data, 0, {}
        while at + 5 <= len(buffer):
            debt = self._debts.get(buffer[at])
            if length := self._rival_frame_at(buffer, at, debt):
                buffer, at = buffer[at + length :], 0
            elif debt and (reply := self._reply_at(buffer, at, debt.span)):
                unit, now = buffer[at], time.monotonic()
                replies[unit] = reply
                debt.owed -= 1
                debt.forgiven_at = now + min(now - debt.since, _LONGEST_DELAY_S) + debt.patience_s
                if not debt.owed:
                    del self._debts[unit]
                buffer, at = buffer[at + len(reply) + 3 :], 0
            elif length := reply_length(buffer, at):
                if time.monotonic() - self.rival_heard_at > RIVAL_SHOWN_S:
                    self.unasked.heard(buffer[at], buffer[at + 1 : at + length - 2])
                buffer, at = buffer[at + length :], 0
            else:
                at += 1
        self._buffer = buffer[-LONGEST_FRAME:]
        return replies

    def _rival_frame_at(self, buffer: bytes, at: int, debt: _Debt | None) -> int:
        """The length of another master's request here, or of the reply that it is waiting for, or 0."""
        unit, now = buffer[at], time.monotonic()
        if unit in self._rivals:
            span, heard_at = self._rivals[unit]
            if now - heard_at < _LONGEST_DELAY_S and (reply := self._reply_at(buffer, at, span)):
                del self._rivals[unit]
                if debt and _answers(debt.span, reply):
                    debt.contested = True
                return len(reply) + 3
        frame = buffer[at : at + _REQUEST_BYTES]
        if len(frame) < _REQUEST_BYTES or frame[1] not in _READS:
            return 0
        request = RegisterSpan(frame[1], int.from_bytes(frame[2:4]), int.from_bytes(frame[4:6]))
        if not 0 < request.length <= _MOST_REGISTERS or not has_crc(frame):
            return 0
        # Our own echo has a request's CRC, and so has the start of one 9-byte reply in 256.
        if debt and (request == debt.span or (debt.span.length <= 2 and frame[2] == 2 * debt.span.length)):
            return 0
        self._rivals[unit], self.rival_heard_at = (request, now), now
        return _REQUEST_BYTES

    def _reply_at(self, buffer: bytes, at: int, span: RegisterSpan) -> bytes | None:
        length = 5 if buffer[at + 1] & 0x80 else 5 + 2 * span.length
        frame = buffer[at : at + length]
        if len(frame) < length or not _answers(span, frame[1:-2]):
            return None
        reply = self._framer.decode(frame)[3]
        return reply if reply == frame[1:-2] else None


class ModbusMaster:
    def __init__(self, framing: str) -> None:
        self._framing = TcpFraming() if framing == "tcp" else RtuFraming(line_for(framing))
        self._schedules: dict[str, Schedule] = {}
        self._waiting_out: dict[int, tuple[float, str]] = {}
        """By unit: until when a request that was given up may still be answered, and how it failed."""
        self._bus: Bus | None = None

    def caution(self) -> str | None:
        if not isinstance(framing := self._framing, RtuFraming):
            return None
        if time.monotonic() - framing.rival_heard_at < RIVAL_SHOWN_S:
            return RIVAL
        return UNSEEN_RIVAL if framing.unasked.show_a_rival() else None

    def ask(self, bus: Bus, device: Device, span: RegisterSpan) -> bytes:
        """The reply's function code and data, or its exception. Raises NoReplyError."""
        reply = self._framing.ask(bus, device, span)
        if reply[1:] in _GATEWAY_FAILURES:
            raise NoReplyError(f"the gateway cannot reach unit {device.unit_id}; check its power and unit_id")
        return reply

    def poll(self, bus: Bus, device: Device) -> Replies:
        """The reply is empty for an address on which the device stays silent."""
        if bus is not self._bus:
            self._bus = bus
            for each in self._schedules.values():
                each.reconnected()
        if not (schedule := self._schedules.get(device.name)):
            schedule = self._schedules[device.name] = Schedule(device)
        replies = dict[bytes, bytes]()
        while len(replies) < len(schedule.spans):
            span = schedule.spans[len(replies)]
            if schedule.is_silent(span, time.monotonic()):
                replies[span.key] = b""
                continue
            reply = self._ask_noting_silence(bus, device, schedule, span)
            if schedule.answered(span):
                replies.clear()
            elif not (reply[1:] in _BAD_SPAN and schedule.split(span)):
                replies[span.key] = reply
        schedule.completed()
        return replies

    def _ask_noting_silence(self, bus: Bus, device: Device, schedule: Schedule, span: RegisterSpan) -> bytes:
        until, why = self._waiting_out.get(device.unit_id, (0.0, ""))
        if time.monotonic() < until:
            raise NoReplyError(why)
        try:
            return self.ask(bus, device, span)
        except LateReplyError:
            schedule.was_late(self._last_sent(device, span))
            raise
        except (NoReplyError, HungUpError) as error:  # Some servers hang up on an address that they lack.
            given_up = schedule.missed(self._last_sent(device, span), time.monotonic())
            if given_up and isinstance(self._framing, RtuFraming):
                self._waiting_out[device.unit_id] = (self._framing.give_up(device), str(error))
            raise

    def _last_sent(self, device: Device, wanted: RegisterSpan) -> RegisterSpan:
        """On RTU an outstanding request is repeated in place of the one that is wanted."""
        return (isinstance(self._framing, RtuFraming) and self._framing.outstanding(device)) or wanted

"""The replies of one poll to readings."""

from shaftline_drivers.decoder import KEPT, Decoder, Replies
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import Register, RegisterField, StateRegister, unpack
from shaftline_drivers.modbus.plan import RegisterSpan, needed, needed_states
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import Scaler
from shaftline_drivers.units import canonical

_CHECK_ADDRESS = "check its table and address, which counts from 0; `shaftline probe` can find it"
_EXCEPTIONS = {
    1: ("illegal function", 'try the other table, "holding" or "input"'),
    2: ("illegal address", _CHECK_ADDRESS),
    3: ("illegal value", "lower max_registers, and check the field's type"),
    4: ("device failure", "look at the instrument's display"),
    6: ("device busy", "lower poll_hz, or set pause_s"),
}


class _UnreadableError(Exception):
    def __init__(self, reason: str, remedy: str) -> None:
        self.reason, self.remedy = reason, remedy


def refusal(reply: bytes) -> tuple[str, str] | None:
    """The reason and remedy, if the reply is an exception."""
    if len(reply) != 2 or reply[0] < 0x80:
        return None
    name, remedy = _EXCEPTIONS.get(reply[1], ("request refused", "see the instrument's manual"))
    return f"Modbus exception: {name}", remedy


class ModbusDecoder(Decoder):
    """Units, decimals, byte order and health come from the same poll as the value, so none is ever stale."""

    def __init__(self, device: Device) -> None:
        super().__init__()
        self._device = device
        self._spans = needed(device)
        self._fields = [
            (
                field,
                RegisterSpan.of(field),
                needed_states(device, field),
                Scaler(name, field, None if field.type.startswith("float") else 65536**field.count),
            )
            for name, field in device.fields_as(RegisterField).items()
        ]
        self._requests: tuple[bytes, ...] = ()
        self._places: dict[RegisterSpan, tuple[bytes, int, int, int]] = {}

    def polled(self, stamp: float, replies: Replies) -> list[Reading]:
        if (requests := tuple(replies)) != self._requests:
            self._locate(requests)
        readings, problem = [], None
        for field, span, states, scaler in self._fields:
            try:
                if states:
                    readings.append(self._with_states(stamp, replies, field, states, scaler))
                else:
                    order = field.order or self._device.order or "ABCD"
                    readings.append(
                        scaler.reading(stamp, unpack(self._data(replies, span), field.type, order))
                    )
            except _UnreadableError as error:
                readings.append(scaler.missing(error.reason))
                problem = problem or f'field "{scaler.name}": {error.reason}; {error.remedy}'
        self.problem = problem
        self.counts[KEPT] += 1
        return readings

    def _locate(self, requests: tuple[bytes, ...]) -> None:
        """Works out once in which reply, and where in it, each value lies."""
        self._requests, self._places = requests, {}
        for request in filter(None, map(RegisterSpan.from_key, requests)):
            for span in filter(request.holds, self._spans):
                start = 2 + 2 * (span.address - request.address)
                self._places[span] = (request.key, 2 + 2 * request.length, start, start + 2 * span.length)

    def _data(self, replies: Replies, span: RegisterSpan) -> bytes:
        if span not in self._places:
            raise _UnreadableError("not read", "the poll did not cover its registers")
        request, length, start, end = self._places[span]
        if not (reply := replies[request]):
            raise _UnreadableError("no reply for its address", _CHECK_ADDRESS)
        if len(reply) != length:
            raise _UnreadableError(*refusal(reply) or ("reply of the wrong length", _CHECK_ADDRESS))
        return reply[start:end]

    def _number(self, replies: Replies, register: Register) -> float:
        order: str | None = register.order or self._device.order
        if not order and register.order_from:
            order = str(self._meaning(replies, register.order_from))
        return unpack(self._data(replies, RegisterSpan.of(register)), register.type, order or "ABCD")

    def _state(self, replies: Replies, register: StateRegister) -> int:
        number = int(self._number(replies, register))
        return number if register.mask is None else number & register.mask

    def _meaning(self, replies: Replies, name: str) -> str | int:
        register = self._device.registers[name]
        if (code := self._state(replies, register)) not in register.codes:
            remedy = f"its {name} is {code}; change that on the instrument, or state it in the configuration"
            raise _UnreadableError("the instrument is set to something unknown", remedy)
        return register.codes[code]

    def _with_states(
        self, stamp: float, replies: Replies, field: RegisterField, states: dict[str, str], scaler: Scaler
    ) -> Reading:
        registers, factor, unit = self._device.registers, 1.0, None
        if name := states.get("health_from"):
            code = self._state(replies, registers[name])
            if code not in registers[name].healthy:
                remedy = f"its {name} is {code} ({code:#x}); look at its display and manual"
                raise _UnreadableError("the instrument reports a fault", remedy)
        if name := states.get("decimals_from"):
            factor = 10.0 ** -int(self._meaning(replies, name))
        if (name := states.get("sign_from")) and self._state(replies, registers[name]):
            factor = -factor
        if name := states.get("unit_from"):
            unit = canonical(str(self._meaning(replies, name)))
        return scaler.reading(stamp, self._number(replies, field), factor, unit)

"""One field's reading, from its own registers and those that report its unit, scale, order and health."""

from collections.abc import Callable

from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import MOST_DECADES, Register, RegisterField, StateRegister, unpack
from shaftline_drivers.modbus.plan import RegisterSpan, needed_states
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import Scaler
from shaftline_drivers.units import canonical

RegisterBytes = Callable[[RegisterSpan], bytes]
"""Gives the bytes of some registers, or raises UnreadableError."""


class UnreadableError(Exception):
    def __init__(self, reason: str, remedy: str) -> None:
        self.reason, self.remedy = reason, remedy


class FieldReader:
    def __init__(self, device: Device, name: str, field: RegisterField) -> None:
        self.span = RegisterSpan.of(field)
        self._device, self._name, self._field = device, name, field
        self._states = needed_states(device, field)
        self._scaler = Scaler(name, field, field.overflow)

    def read(self, stamp: float, source: RegisterBytes) -> tuple[Reading, str | None]:
        """The reading, and the problem to report if the registers cannot give one."""
        try:
            if self._states:
                return self._with_states(stamp, source), None
            field = self._field
            raw = unpack(source(self.span), field.type, field.order or self._device.order or "ABCD")
            return self._scaler.reading(stamp, raw), None
        except UnreadableError as error:
            return self.missing(error.reason), f'field "{self._name}": {error.reason}; {error.remedy}'

    def missing(self, reason: str) -> Reading:
        return self._scaler.missing(reason)

    def order(self, source: RegisterBytes, register: Register) -> str:
        order: str | None = register.order or self._device.order
        if not order and register.order_from:
            order = str(self._meaning(source, register.order_from))
        return order or "ABCD"

    def _number(self, source: RegisterBytes, register: Register) -> float:
        return unpack(source(RegisterSpan.of(register)), register.type, self.order(source, register))

    def _state(self, source: RegisterBytes, register: StateRegister) -> int:
        number = int(self._number(source, register))
        return number if register.mask is None else number & register.mask

    def _meaning(self, source: RegisterBytes, name: str) -> str | int:
        """What its codes say. A register without codes holds a power of ten itself."""
        register = self._device.registers[name]
        code = self._state(source, register)
        if code in register.codes:
            return register.codes[code]
        if not register.codes and abs(code) <= MOST_DECADES:
            return code
        remedy = f"its {name} is {code}; change that on the instrument, or state it in the configuration"
        raise UnreadableError("the instrument is set to something unknown", remedy)

    def _with_states(self, stamp: float, source: RegisterBytes) -> Reading:
        states, registers, factor, unit = self._states, self._device.registers, 1.0, None
        if name := states.get("health_from"):
            code = self._state(source, registers[name])
            if code not in registers[name].healthy:
                remedy = f"its {name} is {code} ({code:#x}); look at its display and manual"
                raise UnreadableError("the instrument reports a fault", remedy)
        if name := states.get("decimals_from"):
            factor = 10.0 ** -int(self._meaning(source, name))
        if name := states.get("exponent_from"):
            factor *= 10.0 ** int(self._meaning(source, name))
        if (name := states.get("sign_from")) and self._state(source, registers[name]):
            factor = -factor
        if name := states.get("unit_from"):
            unit = canonical(str(self._meaning(source, name)))
        return self._scaler.reading(stamp, self._number(source, self._field), factor, unit)

"""Which requests read a register map."""

import struct
from collections.abc import Iterable
from typing import NamedTuple, Self

from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import FUNCTIONS, Register, RegisterField

_REQUEST = struct.Struct(">BHH")


class RegisterSpan(NamedTuple):
    """A run of registers, which one request reads."""

    function: int
    address: int
    length: int

    @classmethod
    def of(cls, register: Register) -> Self:
        return cls(FUNCTIONS[register.table], register.address, register.count)

    @classmethod
    def from_key(cls, key: bytes) -> Self | None:
        return cls(*_REQUEST.unpack(key)) if len(key) == _REQUEST.size else None

    @property
    def key(self) -> bytes:
        """Names the request in a poll's replies and in captures."""
        return _REQUEST.pack(*self)

    @property
    def end(self) -> int:
        return self.address + self.length

    def overlaps(self, other: "RegisterSpan") -> bool:
        return self.function == other.function and self.address < other.end and other.address < self.end

    def holds(self, other: "RegisterSpan") -> bool:
        return self.function == other.function and self.address <= other.address and other.end <= self.end


def needed_states(device: Device, field: RegisterField) -> dict[str, str]:
    """The state registers on which a field depends, by key. A stated byte order needs none."""
    states = field.states()
    if field.order or device.order:
        states.pop("order_from", None)
    return states


def needed_for(device: Device, field: RegisterField) -> set[RegisterSpan]:
    """The field's registers, and those of the states that it depends on."""
    names = set(needed_states(device, field).values())
    if not device.order:
        names |= {order for name in names if (order := device.registers[name].order_from)}
    registers: list[Register] = [field, *(device.registers[name] for name in names)]
    return set(map(RegisterSpan.of, registers))


def needed(device: Device) -> list[RegisterSpan]:
    fields = device.fields_as(RegisterField).values()
    return sorted({span for field in fields for span in needed_for(device, field)})


def merged(spans: Iterable[RegisterSpan], max_gap: int, max_registers: int) -> list[RegisterSpan]:
    """Joins adjacent registers into requests. A value is never split between two requests."""
    joined: list[RegisterSpan] = []
    for span in sorted(spans):
        last = joined[-1] if joined else None
        if (
            last
            and last.function == span.function
            and span.address - last.end <= max_gap
            and span.end - last.address <= max_registers
        ):
            joined[-1] = last._replace(length=max(span.end, last.end) - last.address)
        else:
            joined.append(span)
    return joined

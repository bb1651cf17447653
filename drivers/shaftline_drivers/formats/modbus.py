"""Register maps as data, and the number that a run of registers holds."""

import math
import struct
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shaftline_drivers.fields import DeviceTable, ScaledField, Unit, Whole

TableName = Literal["holding", "input"]
TypeName = Literal[
    "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "bcd16", "bcd32", "bcd64"
]
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]

FUNCTIONS: dict[TableName, int] = {"holding": 3, "input": 4}
LAYOUTS: dict[TypeName, struct.Struct] = {
    "int16": struct.Struct(">h"),
    "uint16": struct.Struct(">H"),
    "int32": struct.Struct(">i"),
    "uint32": struct.Struct(">I"),
    "int64": struct.Struct(">q"),
    "uint64": struct.Struct(">Q"),
    "float32": struct.Struct(">f"),
    "float64": struct.Struct(">d"),
    "bcd16": struct.Struct(">H"),
    "bcd32": struct.Struct(">I"),
    "bcd64": struct.Struct(">Q"),
}
MOST_DECADES = 12
"""A reported power of ten beyond this is a fault, or a code for "not available"."""


def unpack(data: bytes, type_name: TypeName, order: str) -> float:
    """The number in `data`. A is the most significant byte, and longer types extend the same pattern."""
    if order in ("CDAB", "DCBA"):
        data = data[::-1]
    if order in ("CDAB", "BADC"):
        swapped = bytearray(data)
        swapped[::2], swapped[1::2] = data[1::2], data[::2]
        data = bytes(swapped)
    if type_name.startswith("bcd"):
        return int(digits) if (digits := data.hex()).isdecimal() else math.nan
    number: float = LAYOUTS[type_name].unpack(data)[0]
    return number


class Register(DeviceTable):
    table: TableName = "holding"
    """`holding` is read with function 3, `input` with function 4."""
    address: Annotated[Whole, Field(le=65535)]
    """From 0, as on the wire. Manuals often count from 1, or from 30001 or 40001."""
    type: TypeName
    """How to read the registers. A `bcd` type holds four decimal digits in each."""
    order: Order | None = None
    """The order of the bytes on the wire, A being the most significant. The default is the device's."""
    order_from: str | None = None
    """The entry of `registers` that reports the byte order."""

    @property
    def count(self) -> int:
        return LAYOUTS[self.type].size // 2

    @property
    def overflow(self) -> int | None:
        """How many numbers the type can count before it wraps."""
        if self.type.startswith("float"):
            return None
        per_register = 10_000 if self.type.startswith("bcd") else 65536
        return int(per_register**self.count)

    @model_validator(mode="after")
    def _within_table(self) -> Self:
        if self.address + self.count > 65536:
            raise ValueError(f"a {self.type} at address {self.address} runs past the last register")
        return self


class StateRegister(Register):
    """A register in which an instrument reports its own unit, decimals, byte order, sign or health."""

    type: Literal["uint16", "uint32", "int16", "int32"] = "uint16"
    """How to read the register."""
    mask: Whole | None = None
    """Only these bits count."""
    codes: dict[int, str | Annotated[int, Field(strict=True)]] = Field(default={})
    """What each number stands for: a unit, a byte order, a count of decimals or a power of ten."""
    healthy: tuple[Whole, ...] = (0,)
    """The numbers that mean all is well."""


class RegisterField(ScaledField, Register):
    """One value of a Modbus instrument."""

    unit: Unit = ""
    """The unit of the value after scaling, such as `kg/h`. Required, unless `unit_from` is given."""
    unit_from: str | None = None
    """The entry of `registers` that reports the unit."""
    decimals_from: str | None = None
    """The entry of `registers` that reports the number of decimals."""
    exponent_from: str | None = None
    """The entry of `registers` that reports the power of ten to multiply by. It needs no `codes`."""
    sign_from: str | None = None
    """The entry of `registers` that is not 0 when the value is negative."""
    health_from: str | None = None
    """The entry of `registers` that must be healthy."""

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if bool(self.unit) == bool(self.unit_from):
            raise ValueError('give its unit, such as unit = "rpm", or else unit_from')
        return self

    def states(self) -> dict[str, str]:
        """The entries of `registers` on which the value depends, by the key that names each."""
        keys = ("order_from", "unit_from", "decimals_from", "exponent_from", "sign_from", "health_from")
        return {key: name for key in keys if (name := getattr(self, key))}

    def _unsigned(self) -> bool:
        return (
            self.type.startswith(("uint", "bcd"))
            and self.scale > 0
            and self.offset >= 0
            and not self.sign_from
        )

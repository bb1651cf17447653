"""The keys of a `[[device]]` table, each checked alone. `Device` adds the profile and rules across keys."""

import ipaddress
from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    Field,
    PrivateAttr,
    TypeAdapter,
    ValidationInfo,
    field_validator,
)

from shaftline_drivers.fields import DeviceTable, FieldInfo, Number, Positive, Whole
from shaftline_drivers.formats.binary import BinaryField, FrameFormat
from shaftline_drivers.formats.modbus import Order, RegisterField, StateRegister
from shaftline_drivers.formats.text import SetupCheck, TextField
from shaftline_drivers.links.address import Address, SerialAddress, parse_link
from shaftline_drivers.nmea.format import SentenceField
from shaftline_drivers.nmea.sentences import unit_of
from shaftline_drivers.profile import About
from shaftline_drivers.spelling import suggestion

Kind = TypeVar("Kind")


@cache
def _fields_of(protocol: str) -> TypeAdapter[Any]:
    tables = {
        "modbus": dict[str, RegisterField],
        "nmea": dict[str, SentenceField],
        "text": dict[str, TextField],
        "binary": dict[str, BinaryField],
    }
    return TypeAdapter(tables[protocol])


class DeviceKeys(DeviceTable):
    name: str
    """What channels call it, as in `"name.field"`."""
    link: str
    """`tcp://HOST:PORT`, `udp://ADDRESS:PORT`, `serial:PORT?baud=19200&parity=E` or `file:PATH`."""
    profile: str | None = None
    """A known instrument such as `kral-bem500`, or your own `.toml` file. Keys given here override it."""
    protocol: Literal["modbus", "nmea", "text", "binary"]
    """What it speaks. A profile gives this."""
    silence_s: Positive = 10
    """After this long without data the link is opened again."""
    unit_id: Annotated[Whole, Field(le=255)] = 1
    """Its address on the bus."""
    poll_hz: Annotated[Number, Field(ge=0, le=100)] = 1
    """Polls a second. With 0 nothing is sent: a text instrument, or another Modbus master, is listened to."""
    timeout_s: Annotated[Positive, Field(le=30)] | None = None
    """How long a reply may take: by default 1 s, or on a serial port 0.5 s and the time to transmit it."""
    pause_s: Annotated[Number, Field(ge=0, le=10)] = 0
    """The rest that it needs before each request, and before a stream's start command."""
    echo: bool = False
    """The RS-485 adapter returns each request before the reply."""
    framing: Literal["rtu", "tcp", "ascii"] | None = None
    """Modbus: by default that of the link. `rtu` or `ascii` on a TCP link is for a serial server."""
    server: Annotated[bool, Field(strict=True)] = False
    """Modbus: a PLC writes the fields to Shaftline, which listens on `link`."""
    writers: tuple[str, ...] = ()
    """Modbus server: the only IP addresses that may connect. By default any may."""
    order: Order | None = None
    """Modbus: the byte order of fields that give none. The default is `ABCD`."""
    max_gap: Annotated[Whole, Field(le=120)] = 0
    """Modbus: unused registers that may be read in order to join two requests."""
    max_registers: Annotated[Whole, Field(ge=1, le=125)] = 125
    """Modbus: the most that one request may read."""
    registers: dict[str, StateRegister] = Field(default={})
    """Modbus: where it reports its own units, decimals, byte order or health. They are read in every poll."""
    checksum: Literal["required", "optional", "sum8", "xor", "wxt-crc"] | None = None
    """NMEA: `required`, or `optional` to accept none or `00`. Text: `sum8`, `xor` or `wxt-crc`, if any."""
    talkers: dict[str, str] = Field(default={})
    """NMEA: the one talker or TAG source to take a sentence from, such as `{ VTG = "GP" }`."""
    request: str | None = None
    """Text: what asks for a line, such as `"SEND\\r"`. It must only read."""
    separator: Annotated[str, Field(min_length=1)] | None = None
    """Text: what stands between columns. The default is blanks."""
    setup: SetupCheck | None = None
    """Text: a check of the instrument's own settings."""
    frame: FrameFormat | None = None
    """Binary: how frames are found."""
    range_mv_v: Positive | None = None
    """Binary: the amplifier's input range."""
    unipolar: bool = False
    """Binary: the amplifier measures from 0 up, and not both ways."""
    fields: dict[str, RegisterField | SentenceField | TextField | BinaryField] = Field(default={})
    """Its values by name. The standard NMEA fields need no entry."""

    _about: About = PrivateAttr()
    _address: Address = PrivateAttr()
    _unstated: tuple[str, ...] = PrivateAttr(())

    @field_validator("name")
    @classmethod
    def _nameable(cls, name: str) -> str:
        if not name.strip() or "." in name or not name.isprintable():
            raise ValueError('a device needs a name without a dot, since a channel is "device.field"')
        return name.strip()

    @field_validator("link")
    @classmethod
    def _is_link(cls, link: str) -> str:
        parse_link(link)
        return link

    @field_validator("writers")
    @classmethod
    def _are_addresses(cls, writers: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(ipaddress.ip_address(each)) for each in writers)

    @field_validator("fields", mode="before")
    @classmethod
    def _of_its_protocol(cls, given: Any, info: ValidationInfo) -> Any:
        # Without a protocol, which is reported at its own key, nothing can be said of the fields.
        return _fields_of(info.data["protocol"]).validate_python(given) if "protocol" in info.data else {}

    @property
    def about(self) -> About:
        return self._about

    @property
    def address(self) -> Address:
        return self._address

    @property
    def polled(self) -> bool:
        asks = any(field.request or self.request for field in self.fields_as(TextField).values())
        return (self.protocol == "modbus" or asks) and self.poll_hz > 0 and not self.server

    @property
    def writes_lines(self) -> bool:
        return self.protocol in ("nmea", "text")

    @property
    def modbus_framing(self) -> str:
        return self.framing or ("rtu" if isinstance(self.address, SerialAddress) else "tcp")

    def fields_as(self, kind: type[Kind]) -> dict[str, Kind]:
        return {name: field for name, field in self.fields.items() if isinstance(field, kind)}

    def describe(self, field: str) -> FieldInfo:
        """What a field gives. Raises ValueError for one that the device cannot give."""
        if field in self.fields:
            info = self.fields[field].describe(1 / self.poll_hz if self.polled else None)
            return info._replace(unsigned=True) if self.unipolar else info
        if field in self._unstated:
            keys = ", ".join(f"{key} = ..." for key in self.about.installer_states)
            raise ValueError(
                f'device "{self.name}" cannot tell how "{field}" is scaled; '
                f"under [device.fields] add {field} = {{ {keys} }}"
            )
        if self.protocol == "nmea":
            return FieldInfo(unit_of(field, list(self.fields)))
        advice = suggestion(field, [*self.fields, *self._unstated])
        raise ValueError(f'device "{self.name}" has no field "{field}"; {advice}')

"""Links as a user gives them, and listening to one. Nothing is ever sent but register reads."""

import re
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Annotated, Literal, NamedTuple, get_args

from pydantic import Field

from shaftline.commissioning.finding.places import Samples, in_registers, in_sentences
from shaftline.commissioning.work import SetupWork
from shaftline.errors import InputError
from shaftline.settings.base import StrictModel
from shaftline.settings.load import TomlTable
from shaftline_drivers.bus import NoReplyError
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import TableName
from shaftline_drivers.links.address import Address, SerialAddress, TcpAddress, UdpAddress, parse_link
from shaftline_drivers.links.link import LinkError
from shaftline_drivers.probing.lines import find_sentences
from shaftline_drivers.probing.registers import snapshots

LISTEN_S, SLOW_TALKER_S = 3, 8
SNAPSHOTS, SNAPSHOT_EVERY_S = 10, 0.3


class TypedLink(StrictModel):
    link: str
    """A link, or a bare serial port, or `HOST:PORT`."""
    baud: Annotated[int, Field(ge=50, le=4_000_000)] | None = None
    parity: Literal["N", "E", "O"] | None = None

    def whole(self) -> str:
        text = self.link.strip()
        if re.fullmatch(r"/\S+|COM\d+", text, re.IGNORECASE):
            text = f"serial:{text}"
        elif re.fullmatch(r"(?!(serial|file|tcp|udp):)[\w.-]+:\d+", text):
            text = f"tcp://{text}"
        elif re.fullmatch(r"[\d.]{7,}", text):
            raise InputError(f"add the port after the address, as in {text}:502, which is usual for Modbus")
        address = _parsed(text)
        if not (isinstance(address, SerialAddress) and (self.baud or self.parity)):
            return text
        stated = dict(re.findall(r"[?&](\w+)=(\w+)", text))
        stated |= {key: str(value) for key in ("baud", "parity") if (value := getattr(self, key))}
        return f"{address}?{'&'.join(f'{key}={value}' for key, value in stated.items())}"


class Connection(TypedLink):
    """Where to look for a displayed number."""

    speaks: Literal["modbus", "rtu", "ascii", "nmea"] = "modbus"
    """`rtu` is for a serial server."""
    unit_id: Annotated[int, Field(ge=0, le=255)] = 1
    first: Annotated[int, Field(ge=0, le=65535)] = 0
    count: Annotated[int, Field(ge=1, le=4000)] = 200


class Heard(NamedTuple):
    keys: TomlTable
    """Of a `[[device]]` that reads the same link in the same way."""
    samples: Samples


def hear(connection: Connection, work: SetupWork) -> Heard:
    if connection.speaks == "nmea":
        return hear_sentences(connection.whole(), work, SLOW_TALKER_S)
    return _read_registers(connection, work)


def hear_sentences(link: str, work: SetupWork, seconds: float = LISTEN_S) -> Heard:
    """On a serial port it also finds the baud rate."""

    def tell(address: Address, share: float) -> None:
        rate = f" at {address.baud} baud" if isinstance(address, SerialAddress) else ""
        work.report(f"Listening to {address}{rate}", share)

    address = _parsed(link, "baud=4800")
    with _link_failures():
        survey = find_sentences(address, seconds, tell)
    if not survey.byte_count:
        raise InputError(
            f"{address} is silent. Check its power and wiring. A Modbus instrument speaks only when asked"
        )
    if not survey.legible:
        suspect = (
            "Wires A and B may be swapped"
            if isinstance(address, SerialAddress)
            else "A serial server's baud rate may be wrong"
        )
        raise InputError(
            f"bytes arrive from {address}, but no NMEA sentences. {suspect}, or it speaks something else"
        )
    if isinstance(survey.address, SerialAddress):
        link = TypedLink(link=link, baud=survey.address.baud).whole()
    keys = {"link": link, "protocol": "nmea"} | ({"checksum": "optional"} if survey.unchecked else {})
    return Heard(keys, in_sentences(survey.lines, survey.unchecked))


def _read_registers(connection: Connection, work: SetupWork) -> Heard:
    link, first, count = connection.whole(), connection.first, connection.count
    if not isinstance(_parsed(link), SerialAddress | TcpAddress):
        raise InputError("Modbus needs a serial port or a TCP address")
    keys: TomlTable = {"link": link, "protocol": "modbus", "unit_id": connection.unit_id}
    keys |= {} if connection.speaks == "modbus" else {"framing": connection.speaks}
    anything = {"any": {"address": 0, "type": "uint16", "unit": "1"}}
    try:
        device = Device.model_validate(keys | {"name": "search", "fields": anything})
    except ValueError:
        raise InputError("on a serial bus, the unit's address is from 1 to 247") from None
    span = f"{first} to {min(first + count, 65536) - 1}"
    reads = snapshots(
        device,
        get_args(TableName),
        first,
        count,
        lambda share: work.report(f"Reading registers {span}", share),
    )
    with _link_failures(), closing(reads):
        if not (taken := [next(reads)])[0]:
            raise InputError(
                f"unit {device.unit_id} answers, but has no register from {span}. Search from another one; "
                "a manual's 43001 or 33001 is register 3000"
            )
        while len(taken) < SNAPSHOTS:
            work.report(f"Watching {len(taken[0])} registers", len(taken) / SNAPSHOTS)
            time.sleep(SNAPSHOT_EVERY_S)
            taken.append(next(reads))
    return Heard(keys, in_registers(taken))


def _parsed(link: str, usual_line: str = "baud=9600") -> Address:
    try:
        address = parse_link(link, usual_line)
    except ValueError as error:
        raise InputError(str(error)) from None
    if not isinstance(address, SerialAddress | TcpAddress | UdpAddress):
        raise InputError("set-up opens only serial ports and network addresses; add a file in an editor")
    return address


@contextmanager
def _link_failures() -> Iterator[None]:
    try:
        yield
    except LinkError as error:
        raise InputError(str(error)) from None
    except NoReplyError as error:
        advice = "Some stay silent on a register that they lack: then search only a few known ones"
        raise InputError(f"{error}. {advice}") from None

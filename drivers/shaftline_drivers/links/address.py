"""Parses a link's address. Nothing is opened here."""

import ipaddress
import os
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from shaftline_drivers.spelling import suggestion

_EXAMPLES = '"tcp://192.168.1.20:502", "udp://239.192.0.4:60004" or "serial:/dev/ttyUSB0?baud=4800"'
_CHOICES = {"bits": ("7", "8"), "parity": ("N", "E", "O"), "stop": ("1", "2")}


class SerialAddress(NamedTuple):
    port: str
    baud: int
    bits: int = 8
    parity: str = "N"
    stop: int = 1

    def __str__(self) -> str:
        return f"serial:{self.port}"

    @property
    def line(self) -> str:
        return f"{self.baud} baud {self.bits}{self.parity}{self.stop}"


class TcpAddress(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"tcp://[{self.host}]:{self.port}" if ":" in self.host else f"tcp://{self.host}:{self.port}"


class UdpAddress(NamedTuple):
    host: str
    """A multicast group, or an address of this computer."""
    port: int
    interface: str
    """This computer's address on the network that carries the group."""

    def __str__(self) -> str:
        place = f"udp://{self.host}:{self.port}"
        return place if self.interface == "0.0.0.0" else f"{place}?interface={self.interface}"


class FileAddress(NamedTuple):
    path: Path

    def __str__(self) -> str:
        return f"file:{self.path}"


Address = SerialAddress | TcpAddress | UdpAddress | FileAddress


def parse_link(link: str, factory_line: str = "baud=9600", folder: Path = Path()) -> Address:
    """`factory_line` holds the options of a serial link that gives none. Raises ValueError."""
    place, _, query = link.strip().partition("?")
    scheme, _, rest = place.partition(":")
    if not link.isprintable():
        raise ValueError("a link cannot hold a control character; in TOML, write a backslash twice")
    match scheme.lower():
        case "serial" if rest.removeprefix("//"):
            return _serial(rest.removeprefix("//"), query, factory_line)
        case "tcp":
            _options(query, ())
            return TcpAddress(*_host_and_port(place, ""))
        case "udp":
            interface = _options(query, ("interface",)).get("interface", "0.0.0.0")
            host, port = _host_and_port(place, "0.0.0.0")
            return UdpAddress(_ipv4("127.0.0.1" if host == "localhost" else host), port, _ipv4(interface))
        case "file" if rest:
            return FileAddress(folder / link.strip().partition(":")[2].removeprefix("//"))
    raise ValueError(f'"{link}" is not a link; write it like {_EXAMPLES}')


def identity(address: Address) -> str:
    """The same for two spellings of one link, such as a port and its stable name."""
    if isinstance(address, SerialAddress) and os.name == "posix":
        return f"serial:{os.path.realpath(address.port)}"
    return str(address).lower() if isinstance(address, SerialAddress) else str(address)


def _options(query: str, known: tuple[str, ...]) -> dict[str, str]:
    options = {}
    for key, _, value in (pair.partition("=") for pair in query.split("&") if pair):
        if key not in known:
            advice = suggestion(key, known) if known else "this kind of link takes none"
            raise ValueError(f'the link option "{key}" is unknown; {advice}')
        options[key] = value
    return options


def _serial(port: str, query: str, factory_line: str) -> SerialAddress:
    factory = _options(factory_line, ("baud", *_CHOICES))
    given = _options(query, ("baud", *_CHOICES)) or factory
    options = {"baud": factory.get("baud", "9600"), "bits": "8", "parity": "N", "stop": "1"} | given
    for key, choices in _CHOICES.items():
        if options[key].upper() not in choices:
            raise ValueError(f'{key} is "{options[key]}"; choose from {", ".join(choices)}')
    baud = options["baud"]
    if not (baud.isdecimal() and 50 <= int(baud) <= 4_000_000):
        raise ValueError(f'baud is "{baud}"; give a rate such as 4800 or 19200')
    return SerialAddress(
        port, int(baud), int(options["bits"]), options["parity"].upper(), int(options["stop"])
    )


def _host_and_port(place: str, default_host: str) -> tuple[str, int]:
    try:
        parts = urlsplit(place)
        host, port = parts.hostname or default_host, parts.port
        host.encode("idna")
    except ValueError:
        host, port = "", None
    if not host or not port or parts.path.strip("/"):
        raise ValueError(f'"{place}" needs a host and a port from 1 to 65535, like {_EXAMPLES}')
    return host, port


def _ipv4(text: str) -> str:
    try:
        return str(ipaddress.IPv4Address(text))
    except ValueError:
        raise ValueError(
            f'"{text}" is not an IPv4 address; a UDP link names a multicast group, '
            "an address of this computer, or 0.0.0.0 for all of them"
        ) from None

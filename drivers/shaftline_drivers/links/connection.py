"""Opens a link, and keeps it open."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

from shaftline_drivers.links.address import Address, SerialAddress, TcpAddress, UdpAddress
from shaftline_drivers.links.followed_file import FileLink
from shaftline_drivers.links.link import Link, LinkError
from shaftline_drivers.links.network import TcpLink, UdpLink
from shaftline_drivers.links.serial_port import SerialLink

_SHORTEST_WAIT_S = 0.1
_LONGEST_WAIT_S = 2.0


def open_link(address: Address) -> Link:
    match address:
        case SerialAddress():
            return SerialLink(address)
        case TcpAddress():
            return TcpLink(address)
        case UdpAddress():
            return UdpLink(address)
        case _:
            return FileLink(address)


def keep_connected(
    connect: Callable[[], Link],
    stop: threading.Event,
    use: Callable[[Link], None],
    down: Callable[[str], None],
) -> None:
    """Calls `use` with the open link, and again after each failure, which `down` is told of, until `stop`."""
    wait_s = _SHORTEST_WAIT_S
    while not stop.is_set():
        began = time.monotonic()
        try:
            with closing(connect()) as link:
                use(link)
        except LinkError as error:
            down(str(error))
        # A server that accepts and hangs up at once must not make a busy loop.
        lasted = time.monotonic() - began > 2 * _LONGEST_WAIT_S
        wait_s = _SHORTEST_WAIT_S if lasted else min(2 * wait_s, _LONGEST_WAIT_S)
        stop.wait(wait_s)

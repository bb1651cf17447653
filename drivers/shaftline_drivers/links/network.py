"""TCP connections, and UDP ports and multicast groups."""

import errno
import ipaddress
import re
import selectors
import socket
import sys
from pathlib import Path

from shaftline_drivers.links.address import TcpAddress, UdpAddress
from shaftline_drivers.links.link import HungUpError, LinkError

_PATIENCE_S = 2
_ALL_HOSTS = "255.255.255.255"
_PORT_REMEDY = "have the instrument broadcast, or send to a second port too"


class TcpLink:
    def __init__(self, address: TcpAddress) -> None:
        self._address = address
        self._connect()

    def reconnect(self) -> None:
        self.close()
        self._connect()

    def _connect(self) -> None:
        address = self._address
        try:
            self._socket = socket.create_connection(address, _PATIENCE_S)
        except ConnectionRefusedError:
            raise LinkError(
                f"{address} refuses the connection; check the port, and that the instrument's server is on"
            ) from None
        except socket.gaierror:
            raise LinkError(f'the host "{address.host}" is unknown; use its IP address') from None
        except OSError as error:
            raise LinkError(
                f"{address} cannot be reached ({error.strerror or error}); check its power, cable and address"
            ) from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _lost(self, why: object) -> LinkError:
        return HungUpError(f"{self._address} dropped the connection ({why}); it may allow only one client")

    def read(self, timeout_s: float) -> bytes:
        try:
            self._socket.settimeout(timeout_s)
            data = self._socket.recv(65536)
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError as error:
            raise self._lost(error.strerror or error) from None
        if not data:
            raise self._lost("closed at the far end")
        return data

    def write(self, data: bytes) -> None:
        try:
            self._socket.settimeout(_PATIENCE_S)
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost(error.strerror or error) from None

    def close(self) -> None:
        self._socket.close()


def _broadcast_addresses() -> set[str]:
    """Those of this computer's networks, as Linux lists them. Empty on other systems."""
    try:
        routes = Path("/proc/net/fib_trie").read_text(encoding="ascii")
    except OSError:
        return set()
    return set(re.findall(r"([\d.]+)\n(?: +/.*\n)*? +/32 link BROADCAST", routes))


def _is_broadcast(host: str) -> bool:
    known = _broadcast_addresses()
    return host == _ALL_HOSTS or (host in known if known else host.endswith(".255"))


def _is_held_on_every_address(port: int) -> bool:
    """Such a holder has the loopback address too, which one of a group or a broadcast address has not."""
    with socket.socket(type=socket.SOCK_DGRAM) as trial:
        try:
            trial.bind(("127.0.0.1", port))
        except OSError as error:
            return error.errno == errno.EADDRINUSE
    return False


class UdpLink:
    """Broadcasts and groups are shared with other programs. Unicast reaches only the last to bind."""

    def __init__(self, address: UdpAddress) -> None:
        self._address = address
        self.sender: tuple[str, int] | None = None
        """Where the last datagram came from."""
        self.conflict: str | None = None
        """Why unicast cannot be heard, if it cannot."""
        self._sockets: list[socket.socket] = []
        self._selector = selectors.DefaultSelector()
        try:
            self._listen(address)
        except OSError as error:
            self.close()
            if error.errno == errno.EADDRINUSE:
                raise LinkError(f"another program listens on {address}; {_PORT_REMEDY}") from None
            raise LinkError(
                f"cannot listen on {address} ({error.strerror}); check that the port is free, and that the "
                "address is this computer's, or for a group add ?interface= with this computer's address"
            ) from None

    def _listen(self, address: UdpAddress) -> None:
        host = address.host
        if ipaddress.IPv4Address(host).is_multicast:
            # Bound to its group, a socket hears no other on that port. Windows cannot bind so, and need not.
            member = self._bind("" if sys.platform == "win32" else host, shared=True)
            membership = socket.inet_aton(host) + socket.inet_aton(address.interface)
            member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        elif host != "0.0.0.0":
            self._bind(host, shared=_is_broadcast(host))
        elif not _is_held_on_every_address(address.port):
            self._bind(host, shared=True)
        elif broadcasts := _broadcast_addresses():
            self.conflict = (
                f"another program listens on {address}, so only broadcasts are heard; {_PORT_REMEDY}"
            )
            for broadcast in broadcasts | {_ALL_HOSTS}:
                self._bind(broadcast, shared=True)
        else:
            self._bind(host, shared=False)

    def _bind(self, host: str, shared: bool) -> socket.socket:
        self._sockets.append(listener := socket.socket(type=socket.SOCK_DGRAM))
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared)
        listener.bind((host, self._address.port))
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ, listener)
        return listener

    def read(self, timeout_s: float) -> bytes:
        try:
            if not (ready := self._selector.select(timeout_s)):
                return b""
            listener: socket.socket = ready[0][0].data
            data, self.sender = listener.recvfrom(65536)
            return data
        except BlockingIOError:
            return b""
        except OSError as error:
            raise LinkError(f"{self._address} failed ({error.strerror}); check the network") from None

    def write(self, data: bytes) -> None:
        """Nothing is ever sent on UDP: a stream that needs starting must be started at the instrument."""

    def close(self) -> None:
        self._selector.close()
        for listener in self._sockets:
            listener.close()

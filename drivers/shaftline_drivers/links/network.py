"""TCP connections, and UDP ports and multicast groups."""

import ipaddress
import socket
import sys

from shaftline_drivers.links.address import TcpAddress, UdpAddress
from shaftline_drivers.links.link import HungUpError, LinkError

_PATIENCE_S = 2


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


class UdpLink:
    def __init__(self, address: UdpAddress) -> None:
        self._address = address
        self.sender: tuple[str, int] | None = None
        """Where the last datagram came from."""
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        try:
            self._listen(address)
        except OSError as error:
            self._socket.close()
            raise LinkError(
                f"cannot listen on {address} ({error.strerror}); check that the port is free, and that the "
                "address is this computer's, or for a group add ?interface= with this computer's address"
            ) from None

    def _listen(self, address: UdpAddress) -> None:
        host = address.host
        group = ipaddress.IPv4Address(host).is_multicast
        # A chart system on the same computer may want the same broadcast or group.
        if group or host == "0.0.0.0" or host.endswith(".255"):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        # Bound to its group, a socket hears no other on the same port. Windows cannot bind so, and need not.
        self._socket.bind(("" if group and sys.platform == "win32" else host, address.port))
        if group:
            membership = socket.inet_aton(host) + socket.inet_aton(address.interface)
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

    def read(self, timeout_s: float) -> bytes:
        try:
            self._socket.settimeout(timeout_s)
            data, self.sender = self._socket.recvfrom(65536)
            return data
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError as error:
            raise LinkError(f"{self._address} failed ({error.strerror}); check the network") from None

    def write(self, data: bytes) -> None:
        """Nothing is ever sent on UDP: a stream that needs starting must be started at the instrument."""

    def close(self) -> None:
        self._socket.close()

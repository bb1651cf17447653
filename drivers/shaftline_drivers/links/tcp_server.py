"""A TCP port of this computer, to which a PLC connects."""

import contextlib
import errno
import selectors
import socket
from collections.abc import Callable, Collection

from shaftline_drivers.links.address import TcpAddress
from shaftline_drivers.links.link import LinkError

MOST_CLIENTS = 8

_WHY_NOT = {
    errno.EADDRINUSE: "another program listens on {address}; choose another port",
    errno.EACCES: "no permission to listen on {address}; choose a port from 1024 up, such as 5020",
}


class TcpServerLink:
    """Reads from whichever client has sent, and writes to the one that was read last."""

    def __init__(self, address: TcpAddress, allowed: Collection[str], refused: Callable[[], None]) -> None:
        """`allowed` are the clients' addresses, or none for any. `refused` is told of each other one."""
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        try:
            self._listener = socket.create_server(address, family=family)
        except OSError as error:
            usual = "cannot listen on {address}; a server's link names an address of this computer"
            raise LinkError(_WHY_NOT.get(error.errno or 0, usual).format(address=address)) from None
        self._address, self._allowed, self._refused = address, allowed, refused
        self._listener.setblocking(False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self.clients: list[socket.socket] = []
        """The one that has been quiet for longest comes first."""

    def read(self, timeout_s: float) -> bytes:
        ready = {key.fileobj for key, _ in self._selector.select(timeout_s)}
        if self._listener in ready:
            self._accept()
        if not (client := next((each for each in self.clients if each in ready), None)):
            return b""
        self.clients.remove(client)
        self.clients.append(client)
        with contextlib.suppress(OSError):
            if data := client.recv(4096):
                return data
        self.drop(client)
        return b""

    def write(self, data: bytes) -> None:
        """A client that does not read its replies is dropped, so that it cannot hold up the others."""
        try:
            self.clients[-1].sendall(data)
        except OSError:
            self.drop(self.clients[-1])

    def drop(self, client: socket.socket) -> None:
        self.clients.remove(client)
        self._selector.unregister(client)
        client.close()

    def close(self) -> None:
        self._selector.close()
        for each in (*self.clients, self._listener):
            each.close()

    def _accept(self) -> None:
        try:
            client, (host, *_) = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        except OSError as error:
            raise LinkError(f"{self._address} failed ({error.strerror}); check the network") from None
        if self._allowed and host not in self._allowed:
            client.close()
            self._refused()
            return
        # A PLC that reboots never closes its old connection.
        if len(self.clients) >= MOST_CLIENTS:
            self.drop(self.clients[0])
        client.setblocking(False)
        self._selector.register(client, selectors.EVENT_READ)
        self.clients.append(client)

"""A Modbus TCP server from which the ship's automation reads the latest frame. It takes no write."""

import math
import selectors
import socket
import struct
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from urllib.parse import urlsplit

from shaftline.outputs.destination import UnavailableError
from shaftline.outputs.register_map import REGISTERS, SIGNATURE, registers
from shaftline.records import Health, Record
from shaftline.settings.root import Ship
from shaftline.settings.values_out import ModbusOutput
from shaftline.storage.erasures import Erasure
from shaftline.storage.packing import Packed, unpack
from shaftline.storage.series import Series
from shaftline_drivers.modbus.server import NotModbusError, TcpSession

READS, MOST_READ = (3, 4), 125
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
MOST_READERS = 16
PAUSE_S = 0.005
"""After each round of requests, so that a restless reader cannot take the interpreter from the frames."""


class ModbusDestination:
    def __init__(self, output: ModbusOutput, ship: Ship) -> None:
        self.sent_bytes = 0
        self._output, self._count = output, 0
        self._format = {"simulated": ship.simulated, "low_word_first": output.word_order == "CDAB"}
        self._latest = -math.inf, b""
        self._server: _RegisterServer | None = None
        address = urlsplit(f"//{output.listen}")
        self._address = address.hostname or "", address.port or 0

    def packed_lines(self, series: Series, rows: Sequence[Packed]) -> list[bytes]:
        self._count += 1
        return [registers(frame, self._count, **self._format).hex().encode() for frame in unpack(rows[-1:])]

    def record_lines(self, records: Sequence[Record]) -> list[bytes]:
        return []

    def write(self, lines: list[bytes]) -> None:
        if not (self._server and self._server.is_alive()):
            self._server = _RegisterServer(self._listen(), self._registers)
            self._server.start()
        if lines:
            self._latest = time.monotonic(), bytes.fromhex(lines[-1].decode())

    def erase(self, erasure: Erasure) -> None:
        """It holds no past."""

    def check(self) -> Health:
        try:
            self._listen().close()
            ok, detail = True, f"it can listen on {self._output.listen}"
        except UnavailableError as error:
            ok = self._is_served()
            detail = f"a daemon serves on {self._output.listen}" if ok else str(error)
        return Health("output", self._output.name, ok, detail)

    def close(self) -> None:
        if self._server:
            self._server.stop()
            self._server = None

    def _registers(self) -> bytes:
        """The age is judged at each request, so values go missing even if nothing is written any more."""
        written_at, image = self._latest
        is_fresh = time.monotonic() - written_at <= self._output.stale_s
        return image if is_fresh else registers(None, self._count, **self._format)

    def _listen(self) -> socket.socket:
        family = socket.AF_INET6 if ":" in self._address[0] else socket.AF_INET
        try:
            return socket.create_server(self._address, family=family)
        except OSError as error:
            cause = str(error.strerror).partition(" (")[0]
            raise UnavailableError(f"cannot listen on {self._output.listen}: {cause}") from None

    def _is_served(self) -> bool:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self._address[0], self._address[0])
        with suppress(OSError), socket.create_connection((host, self._address[1]), timeout=2) as server:
            server.sendall(struct.pack(">HHHBBHH", 1, 0, 6, 1, READS[0], 4, 1))
            return server.recv(64)[9:] == SIGNATURE
        return False


class _RegisterServer(threading.Thread):
    """One thread that never waits for a reader. One that does not take its replies is dropped."""

    def __init__(self, listener: socket.socket, image: Callable[[], bytes]) -> None:
        super().__init__(name="modbus server", daemon=True)
        self._listener, self._image, self._stopping = listener, image, threading.Event()
        self._selector = selectors.DefaultSelector()
        self._readers: dict[socket.socket, TcpSession] = {}
        """The one that has been silent longest comes first."""

    def run(self) -> None:
        self._listener.setblocking(False)
        with closing(self._listener), closing(self._selector):
            self._selector.register(self._listener, selectors.EVENT_READ, self._listener)
            while not self._stopping.wait(PAUSE_S):
                for key, _ in self._selector.select(0.5):
                    if key.data is self._listener:
                        self._accept()
                    elif key.data in self._readers:
                        self._serve(key.data)
            for reader in list(self._readers):
                self._drop(reader)

    def stop(self) -> None:
        self._stopping.set()
        self.join()

    def _accept(self) -> None:
        with suppress(OSError):
            reader, _ = self._listener.accept()
            # A PLC that is switched off never hangs up.
            if len(self._readers) >= MOST_READERS:
                self._drop(next(iter(self._readers)))
            reader.setblocking(False)
            self._readers[reader] = TcpSession()
            self._selector.register(reader, selectors.EVENT_READ, reader)

    def _serve(self, reader: socket.socket) -> None:
        self._readers[reader] = session = self._readers.pop(reader)
        with suppress(OSError, NotModbusError):
            data, image = reader.recv(512), self._image()
            replies = b"".join(
                session.framed(request, _reply(request.pdu, image), 0)
                for request in session.requests(data, 0)
            )
            if data and reader.send(replies) == len(replies):
                return
        self._drop(reader)

    def _drop(self, reader: socket.socket) -> None:
        self._selector.unregister(reader)
        del self._readers[reader]
        reader.close()


def _reply(request: bytes, image: bytes) -> bytes:
    function, first, count = request[0], int.from_bytes(request[1:3]), int.from_bytes(request[3:5])
    if function not in READS:
        return bytes((function | 0x80, ILLEGAL_FUNCTION))
    if len(request) != 5 or not 1 <= count <= MOST_READ:
        return bytes((function | 0x80, ILLEGAL_VALUE))
    if first + count > REGISTERS:
        return bytes((function | 0x80, ILLEGAL_ADDRESS))
    return bytes((function, 2 * count)) + image[2 * first : 2 * (first + count)]

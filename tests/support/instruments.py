"""Stand-in instruments on real ptys and loopback sockets, and the drivers running against them.

Checksums and frames are built here from the protocols' descriptions, with none of the drivers' code.
"""

import os
import select
import socket
import struct
import threading
import tty
from contextlib import ExitStack, contextmanager, suppress
from functools import reduce
from operator import xor

from shaftline_drivers.clock import SystemClock
from shaftline_drivers.device import Device
from shaftline_drivers.runner import build_runners
from tests.support import shared_data, wait_for


def device(link="tcp://127.0.0.1:9", name="it", **keys):
    return Device.model_validate({"name": name, "link": link, **keys})


def sentence(body, start="$", end="\r\n"):
    data = body.encode("latin-1")
    return b"%b%b*%02X%b" % (start.encode(), data, reduce(xor, data, 0), end.encode())


def tag_block(text):
    return sentence(text, "\\", "\\")


def public_sentences(name):
    """The sentences of a public log, without time stamps."""
    lines = shared_data(f"nmea/{name}").read_bytes().splitlines()
    return [line[line.index(b"$") :] for line in lines if b"$" in line]


def gsv2_frames(counts, status=0):
    return b"".join(bytes((0x2C, status)) + count.to_bytes(3) for count in counts)


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


def words(address, data):
    """Registers by address, from their bytes or hexadecimal as on the wire."""
    data = bytes.fromhex(data) if isinstance(data, str) else data
    return {address + at // 2: data[at : at + 2] for at in range(0, len(data), 2)}


def floats(address, *values, swapped=False):
    packed = [struct.pack(">f", value) for value in values]
    return words(address, b"".join(one[2:] + one[:2] if swapped else one for one in packed))


class Peer:
    """The far end of a link: `pty` or `tcp`. `answer` makes a reply of each request's bytes."""

    def __init__(self, kind, answer=lambda data: b"", port=0):
        self.answer = answer
        self.received = b""
        self.connections = 0
        self._open, self._stop = ExitStack(), threading.Event()
        self._listener, self._ends = None, []
        if kind == "pty":
            ours, self.terminal = os.openpty()
            self._ends.append(ours)
            for end in (ours, self.terminal):
                self._open.callback(os.close, end)
            tty.setraw(self.terminal)
            self.path = os.ttyname(self.terminal)
            self.link = f"serial:{self.path}?baud=115200"
        else:
            self._listener = self._open.enter_context(socket.create_server(("127.0.0.1", port)))
            self.port = self._listener.getsockname()[1]
            self.link = f"tcp://127.0.0.1:{self.port}"
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._open.close()

    def send(self, data):
        """To the newest connection, if there is one."""
        for end in self._ends[-1:]:
            with suppress(OSError):
                while data:
                    data = data[os.write(end, data) :]

    def _serve(self):
        while not self._stop.is_set():
            for ready in select.select([*filter(None, [self._listener]), *self._ends], [], [], 0.02)[0]:
                if ready is self._listener:
                    client = self._open.enter_context(self._listener.accept()[0])
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._ends.append(client.fileno())
                    self.connections += 1
                    continue
                with suppress(ConnectionError):
                    if data := os.read(ready, 4096):
                        self.received += data
                        self.send(self.answer(data))
                        continue
                self._ends.remove(ready)


class Slave:
    """Modbus units, as `answer` of a Peer. Each has registers by address, and by ("input", address)."""

    def __init__(self, units, rtu):
        self.units, self.rtu = units, rtu
        self.requests = []
        """The unit, function, address and count of each."""
        self._pending = b""

    def __call__(self, data):
        self._pending += data
        size, replies = 8 if self.rtu else 12, b""
        while len(self._pending) >= size:
            frame, self._pending = self._pending[:size], self._pending[size:]
            if self.rtu and with_crc(frame[:6]) != frame:
                continue
            self.requests.append(request := struct.unpack(">BBHH", frame[:6] if self.rtu else frame[6:]))
            if request[0] in self.units:
                reply = bytes(request[:1]) + self._reply(*request)
                replies += with_crc(reply) if self.rtu else frame[:4] + len(reply).to_bytes(2) + reply
        return replies

    def _reply(self, unit, function, address, count):
        keys = [at if function == 3 else ("input", at) for at in range(address, address + count)]
        if not all(key in self.units[unit] for key in keys):
            return bytes((function | 0x80, 2))
        return bytes((function, 2 * count)) + b"".join(self.units[unit][key] for key in keys)


def as_ascii(frame):
    """An RTU frame as Modbus ASCII sends it."""
    return b":%b%02X\r\n" % (frame[:-2].hex().upper().encode(), -sum(frame[:-2]) % 256)


class AsciiSlave(Slave):
    def __init__(self, units):
        super().__init__(units, rtu=True)

    def __call__(self, data):
        answer = super().__call__
        replies = [answer(with_crc(bytes.fromhex(line[1:-2].decode()))) for line in data.split()]
        return b"".join(map(as_ascii, filter(None, replies)))


def inputs(registers):
    return {("input", address): word for address, word in registers.items()}


class Heard:
    """All that running drivers have handed on."""

    def __init__(self):
        self.batches = []
        self.runners = []

    def readings(self, field, name=None):
        batches = [readings for who, _, readings in list(self.batches) if name in (None, who)]
        return [reading for readings in batches for reading in readings if reading.field == field]

    def values(self, field, name=None):
        return [reading.value for reading in self.readings(field, name)]

    def fresh(self, name="it"):
        """By field, the readings of a poll that began after this call."""
        seen = len(self.batches)

        def newer():
            return [readings for who, _, readings in self.batches[seen:] if who == name][1:]

        return {reading.field: reading for reading in wait_for(newer, interval=0.005)[0]}

    def health(self, name="it"):
        return next(health for runner in self.runners for health in runner.health() if health.name == name)

    def complaint(self, words, name="it"):
        """Waits until the device is unwell, and says this."""
        return wait_for(
            lambda: not (now := self.health(name)).ok and words in now.detail and now, interval=0.005
        )


@contextmanager
def running(*devices, capture=None):
    heard, stop = Heard(), threading.Event()
    heard.runners = build_runners(devices, lambda *batch: heard.batches.append(batch), SystemClock(), capture)
    threads = [threading.Thread(target=runner.run, args=[stop], daemon=True) for runner in heard.runners]
    for thread in threads:
        thread.start()
    try:
        yield heard
        assert all(thread.is_alive() for thread in threads), "a runner crashed"
    finally:
        stop.set()
        for thread in threads:
            thread.join()


@contextmanager
def repeating(send, interval_s=0.02):
    """Calls `send` again and again, as an instrument that talks unasked does."""
    stop = threading.Event()

    def repeat():
        while not stop.wait(interval_s):
            send()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()

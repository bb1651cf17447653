"""One runner for each link: it reads for ever, and hands readings to a sink."""

import contextlib
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from shaftline_drivers.bus import Bus, ContestedError, LateReplyError, Master, NoReplyError
from shaftline_drivers.capture import Capture, CaptureWriter
from shaftline_drivers.clock import Clock
from shaftline_drivers.datagrams import LineJoiner
from shaftline_drivers.decoder import Replies
from shaftline_drivers.device import Device, by_link
from shaftline_drivers.health import UNLISTED_WRITER, DeviceHealth, Watch, silence_remedy
from shaftline_drivers.links.address import TcpAddress, UdpAddress
from shaftline_drivers.links.connection import keep_connected, open_link
from shaftline_drivers.links.followed_file import FileLink
from shaftline_drivers.links.link import HungUpError, Link, LinkError
from shaftline_drivers.links.network import UdpLink
from shaftline_drivers.links.tcp_server import TcpServerLink
from shaftline_drivers.modbus.master import ModbusMaster
from shaftline_drivers.modbus.server import (
    ModbusServer,
    NotModbusError,
    SerialSession,
    TcpSession,
    WriteOutcome,
)
from shaftline_drivers.protocols import decoder_for
from shaftline_drivers.reading import Reading, Sink
from shaftline_drivers.text.master import TextMaster

__all__ = ["Capture", "DeviceHealth", "Runner", "build_runners"]

_STOP_CHECK_S = 0.2
_GATHER_S = 0.02
_LONGEST_REST_S = 10.0


class Runner:
    def __init__(self, devices: Sequence[Device], sink: Sink, clock: Clock, capture: Capture | None) -> None:
        self.name = ", ".join(device.name for device in devices)
        self._address = devices[0].address
        self._datagrams = isinstance(self._address, UdpAddress)
        self._silence_s = max(device.silence_s for device in devices)
        self._watches = [Watch(device, decoder_for(device, datagrams=self._datagrams)) for device in devices]
        self._sink = sink
        self._clock = clock
        names = [device.name for device in devices]
        self._capture = CaptureWriter(capture, names, self._datagrams, clock) if capture else None

    def run(self, stop: threading.Event) -> None:
        with self._capture.writing() if self._capture else contextlib.nullcontext():
            keep_connected(self._open, stop, lambda link: self._use(link, stop), self._down)

    def health(self) -> list[DeviceHealth]:
        reports = [watch.health() for watch in self._watches]
        if self._capture and self._capture.lost:
            for report in reports:
                report.counts["not captured"] = self._capture.lost
        return reports

    def _open(self) -> Link:
        return open_link(self._address)

    def _use(self, link: Link, stop: threading.Event) -> None:
        raise NotImplementedError

    def _down(self, why: str) -> None:
        for watch in self._watches:
            watch.failed("link down", why)

    def _hand_on(self, watch: Watch, stamp: float, readings: list[Reading]) -> None:
        watch.heard()
        if readings:
            self._sink(watch.device.name, stamp, readings)
            watch.delivered()


class _Listener(Runner):
    """Reads instruments that send without being polled."""

    _joiner: LineJoiner | None = None
    """It outlives connections, as a slow sender's habits take several to learn."""

    def _begin(self, link: Link, stop: threading.Event) -> str:
        """Returns what to say if the link stays silent."""
        first = self._watches[0].device
        if first.frame and first.frame.start_command:
            stop.wait(first.pause_s)
            link.write(bytes.fromhex(first.frame.start_command))
        if self._datagrams and not first.frame and not self._joiner:
            self._joiner = LineJoiner(first.protocol == "nmea", time.monotonic())
        if isinstance(link, UdpLink) and link.conflict:
            self._down(link.conflict)
            return link.conflict
        return f"{self._address} is silent; {silence_remedy(first)}"

    def _use(self, link: Link, stop: threading.Event) -> None:
        why_silent = self._begin(link, stop)
        heard, previous = time.monotonic(), None
        while not stop.is_set():
            if not (data := link.read(_STOP_CHECK_S)):
                if isinstance(link, FileLink) and link.began_anew:
                    previous = None
                if time.monotonic() - heard > self._silence_s:
                    raise LinkError(why_silent)
                continue
            stamp = self._clock.monotonic()
            if self._joiner and isinstance(link, UdpLink):
                data = self._joiner.whole_lines(link.sender, time.monotonic(), data)
            if self._capture:
                if previous is None:
                    self._capture.broke_off(stamp)
                self._capture.stream(stamp, data)
            for watch in self._watches:
                if previous is None:
                    watch.decoder.reset()
                self._hand_on(watch, stamp, watch.decoder.feed(stamp, data))
            # Waking for every few bytes of a fast stream costs far more than decoding them.
            if previous is not None and 0 < stamp - previous < _GATHER_S and not self._datagrams:
                self._clock.wait(stop, _GATHER_S)
                previous = self._clock.monotonic() - _GATHER_S / 2
            else:
                previous = stamp
            heard = time.monotonic()


@dataclass
class _Turn:
    """When a device is next polled."""

    watch: Watch
    due: float = 0
    misses: int = 0
    resting_until: float = 0
    """On the real clock, as a dead unit's timeouts take real time."""


class _Poller(Runner):
    """Polls instruments, and reads their replies."""

    def __init__(self, devices: Sequence[Device], sink: Sink, clock: Clock, capture: Capture | None) -> None:
        super().__init__(devices, sink, clock, capture)
        self._master: Master = (
            ModbusMaster(devices[0].modbus_framing) if devices[0].protocol == "modbus" else TextMaster()
        )
        self._unanswered_since: float | None = None

    def health(self) -> list[DeviceHealth]:
        reports = super().health()
        if caution := self._master.caution():
            return [report._replace(ok=False, detail=caution) for report in reports]
        return reports

    def _use(self, link: Link, stop: threading.Event) -> None:
        bus, clock = Bus(link, stop), self._clock
        turns = [_Turn(watch, clock.monotonic()) for watch in self._watches]
        self._unanswered_since = None
        while not stop.is_set():
            turn = min(turns, key=lambda turn: turn.due)
            if (wait_s := turn.due - clock.monotonic()) > 0 and clock.wait(stop, wait_s):
                return
            if time.monotonic() >= turn.resting_until:
                self._poll(bus, turn, stop)
            # Polls that were missed are not made up for.
            period_s = 1 / turn.watch.device.poll_hz
            turn.due += period_s * (1 + max(clock.monotonic() - turn.due, 0) // period_s)

    def _poll(self, bus: Bus, turn: _Turn, stop: threading.Event) -> None:
        watch, device = turn.watch, turn.watch.device
        try:
            replies = self._replies(bus, device)
        except LateReplyError as error:
            turn.misses, self._unanswered_since = 0, None
            watch.failed(
                "in doubt" if isinstance(error, ContestedError) else "waiting for a late reply", str(error)
            )
        except NoReplyError as error:
            if not stop.is_set():
                watch.failed("no reply", str(error))
                self._missed(bus, turn, stop, str(error))
        else:
            turn.misses, self._unanswered_since = 0, None
            stamp = self._clock.monotonic()
            if self._capture:
                self._capture.poll(stamp, device.name, replies)
            self._hand_on(watch, stamp, watch.decoder.polled(stamp, replies))

    def _replies(self, bus: Bus, device: Device) -> Replies:
        try:
            return self._master.poll(bus, device)
        except HungUpError:
            if not bus.recover():
                raise
            return self._master.poll(bus, device)

    def _missed(self, bus: Bus, turn: _Turn, stop: threading.Event, why: str) -> None:
        now = time.monotonic()
        turn.misses += 1
        self._unanswered_since = self._unanswered_since or now
        if now - self._unanswered_since > self._silence_s:
            raise LinkError(why)
        if turn.misses == 1:
            self._poll(bus, turn, stop)
        elif len(self._watches) > 1:
            turn.resting_until = now + min(2.0 ** min(turn.misses - 1, 8), _LONGEST_REST_S)


class _Server(Runner):
    """Answers a PLC that writes its values."""

    def __init__(self, devices: Sequence[Device], sink: Sink, clock: Clock, capture: Capture | None) -> None:
        super().__init__(devices, sink, clock, capture)
        self._server = ModbusServer(devices)

    def _open(self) -> Link:
        if not isinstance(self._address, TcpAddress):
            return super()._open()
        writers = self._watches[0].device.writers
        return TcpServerLink(self._address, writers, lambda: self._count(UNLISTED_WRITER))

    def _count(self, reason: str) -> None:
        for watch in self._watches:
            watch.decoder.counts[reason] += 1

    def _use(self, link: Link, stop: threading.Event) -> None:
        for watch in self._watches:
            watch.heard()
        sessions: dict[object, TcpSession | SerialSession] = {}
        while not stop.is_set():
            if not (data := link.read(_STOP_CHECK_S)):
                continue
            peers: Sequence[object] = link.clients if isinstance(link, TcpServerLink) else [link]
            sessions = {peer: sessions.get(peer) or self._server.session() for peer in peers}
            session, replies = sessions[peers[-1]], b""
            try:
                for request in session.requests(data, time.monotonic()):
                    self._take(outcome := self._server.judge(request))
                    replies += session.framed(request, outcome.reply, time.monotonic())
            except NotModbusError as error:
                self._count(str(error))
                if isinstance(link, TcpServerLink) and isinstance(session, TcpSession):
                    link.drop(link.clients[-1])
            else:
                link.write(replies)

    def _take(self, outcome: WriteOutcome) -> None:
        stamp = self._clock.monotonic()
        for watch in (watch for watch in self._watches if watch.device in outcome.devices):
            if not outcome.written:
                watch.decoder.counts[outcome.refusal] += 1
                continue
            if self._capture:
                self._capture.poll(stamp, watch.device.name, outcome.written)
            self._hand_on(watch, stamp, watch.decoder.polled(stamp, outcome.written))


def _kind_of_runner(device: Device) -> type[Runner]:
    return _Server if device.server else _Poller if device.polled else _Listener


def build_runners(
    devices: Iterable[Device], sink: Sink, clock: Clock, capture: Capture | None = None
) -> list[Runner]:
    """The devices must be free of `link_conflicts`. Nothing is opened until `run`."""
    return [_kind_of_runner(sharing[0])(sharing, sink, clock, capture) for sharing in by_link(devices)]

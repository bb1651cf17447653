"""A simulated ship's instruments, on real ptys and loopback sockets."""

import os
import re
import selectors
import socket
import threading
import tty
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Self

from shaftline.simulator import signals
from shaftline.simulator.modbus import BUSY, answer_rtu, answer_tcp
from shaftline.simulator.signals import Registers
from shaftline.simulator.torsion import SAMPLE_HZ, Torsion
from shaftline.simulator.vessel import Readings, Vessel

LOOPBACK = "127.0.0.1"
SIDES = ("starboard", "port")

Answer = Callable[[bytearray], bytes]
"""Takes the whole requests off the front of what has arrived, and returns their replies."""


def _say_nothing(pending: bytearray) -> bytes:
    pending.clear()
    return b""


class Rig:
    """`links` says where each device of the ship's example file is. `transmit` makes them all report."""

    def __init__(self, vessel: Vessel, power_meter: bool = False) -> None:
        self.vessel = vessel
        self.links: dict[str, str] = {}
        self.torsion: Torsion | None = None
        """Makes the amplifiers stream a shaft's vibration. Each transmission is then one second of it."""
        self.silenced: set[str] = set()
        """Devices that are switched off."""
        self.lost: frozenset[str] = frozenset()
        """Devices whose latest message was lost on its way."""
        self.overhear: Callable[[str, bytes], object] = lambda device, data: None
        """Is told all that a device is sent. On a bus, the first unit stands for all."""
        self._resources = ExitStack()
        self._selector = self._resources.enter_context(selectors.DefaultSelector())
        self._automation: dict[int, Registers] = {}
        self._fuel_units: dict[int, Registers] = {}
        self._supplied_kg = self._returned_kg = 0.0
        self._last_utc: float | None = None
        self._power_meter: dict[int, Registers] = {}
        self._clients: dict[socket.socket, str] = {}
        self._stop = threading.Event()
        self._server = threading.Thread(target=self._serve, name="simulated instruments", daemon=True)

        design = vessel.design
        prefixes = [f"{side}-" for side in SIDES] if len(design.hands) > 1 else [""]
        self._amplifiers = {
            name: (self._open_pty([name], 38400), hand)
            for name, hand in zip((f"{prefix}amplifier" for prefix in prefixes), design.hands, strict=True)
            if design.steel
        }
        self.streams = {*self._amplifiers, "nav", "weather"}
        """The devices that send without being asked."""
        by_volume = design.fuel_meters == "volume"
        self._meters = {"starboard-fuel": 1, "port-fuel": 3} if by_volume else {"supply": 1, "return": 2}
        bus = self._open_pty(list(self._meters), 19200)
        self._hear(bus, next(iter(self._meters)), lambda pending: answer_rtu(pending, self._fuel_units))
        for name, (amplifier, _) in self._amplifiers.items():
            self._hear(amplifier, name)
        self._listen("automation", lambda pending: answer_tcp(pending, self._automation))
        if power_meter:
            self._listen("power-meter", lambda pending: answer_tcp(pending, self._power_meter))
        self._listen("nav")
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind((LOOPBACK, 0))
            self._weather_address = probe.getsockname()
        self._weather = self._resources.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self._hear(self._weather, "weather")
        self.links["weather"] = f"udp://{LOOPBACK}:{self._weather_address[1]}"
        self._update_registers(vessel.read())

    def __enter__(self) -> Self:
        self._server.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._server.join()
        for key in self._selector.get_map().values():
            if isinstance(key.fileobj, socket.socket):
                key.fileobj.close()
        self._resources.close()

    def configuration(self, example: str) -> str:
        """The text of an example file, wired to these instruments and marked as simulated."""
        for name, link in self.links.items():
            example = re.sub(rf'(name = "{name}"\nlink = )"[^"]*".*', rf'\1"{link}"', example)
        return example.replace("[ship]\n", "[ship]\nsimulated = true\n", 1)

    def transmit(self, utc: float, torque_samples: int = 10) -> None:
        """Send what the streaming instruments send at one moment, and refresh what the polled ones hold."""
        shown = self.vessel.read()
        hours, self._last_utc = max(utc - (self._last_utc or utc), 0) / 3600, utc
        self._supplied_kg += shown.supply_kg_h * hours
        self._returned_kg += shown.return_kg_h * hours
        self._update_registers(shown)
        self.lost, mute = shown.lost, self.silenced | shown.lost
        torsion = self.torsion.ripple(SAMPLE_HZ, 1).tolist() if self.torsion else []
        for name, (pty, hand) in self._amplifiers.items():
            if name not in self.silenced:
                with suppress(BlockingIOError):  # Nobody is listening.
                    os.write(
                        pty,
                        signals.amplifier_stream(self.vessel, hand, len(torsion) or torque_samples, torsion),
                    )
        if "weather" not in mute:
            self._weather.sendto(signals.weather_sentences(self.vessel, shown), self._weather_address)
        sentences = signals.navigation_sentences(self.vessel, shown, utc)
        for client, device in self._clients.copy().items():
            if device == "nav" and device not in mute:
                with suppress(OSError):  # It has left, or does not read.
                    client.send(sentences)

    def streams_heard(self) -> set[str]:
        """The devices whose latest message went out."""
        return self.streams - self.silenced - self.lost

    def hang_up(self) -> None:
        """End every TCP connection, as a restarting serial server does."""
        for client in self._clients.copy():
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def _update_registers(self, shown: Readings) -> None:
        def held(name: str, registers: Registers) -> Registers:
            # A driver waits for a lost reply in real time, which is minutes of a quickened voyage. So a
            # polled device answers "busy" instead.
            return BUSY if name in shown.lost else registers

        def fuel_meter(is_return: bool) -> Registers:
            return signals.fuel_meter_registers(
                shown, is_return, self._returned_kg if is_return else self._supplied_kg
            )

        automation = held("automation", signals.automation_registers(self.vessel, shown))
        self._automation = {} if "automation" in self.silenced else {1: automation}
        if "power-meter" in self.links:
            self._power_meter = {1: signals.power_meter_registers(self.vessel, shown)}
        self._fuel_units = {
            unit: held(name, fuel_meter(is_return=name == "return"))
            for name, unit in self._meters.items()
            if name not in self.silenced
        }

    def _open_pty(self, devices: list[str], baud: int) -> int:
        ours, theirs = os.openpty()
        for end in (ours, theirs):
            self._resources.callback(os.close, end)
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self.links |= dict.fromkeys(devices, f"serial:{os.ttyname(theirs)}?baud={baud}")
        return ours

    def _listen(self, device: str, answer: Answer = _say_nothing) -> None:
        listener = socket.create_server((LOOPBACK, 0))
        self.links[device] = f"tcp://{LOOPBACK}:{listener.getsockname()[1]}"

        def accept() -> None:
            client, _ = listener.accept()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            self._clients[client] = device
            self._hear(client, device, answer)

        self._selector.register(listener, selectors.EVENT_READ, accept)

    def _hear(self, end: socket.socket | int, device: str, answer: Answer = _say_nothing) -> None:
        descriptor, pending = end if isinstance(end, int) else end.fileno(), bytearray()

        def respond() -> None:
            with suppress(ConnectionError):
                if received := os.read(descriptor, 4096):
                    self.overhear(device, received)
                    pending.extend(received)
                    if reply := answer(pending):
                        os.write(descriptor, reply)
                    return
            if isinstance(end, socket.socket) and end in self._clients:
                del self._clients[end]
                self._selector.unregister(end)
                end.close()

        self._selector.register(end, selectors.EVENT_READ, respond)

    def _serve(self) -> None:
        while not self._stop.is_set():
            for key, _ in self._selector.select(0.1):
                with suppress(BlockingIOError):
                    key.data()

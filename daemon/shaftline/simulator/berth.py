"""A simulated ship's instruments alone, for a daemon that runs as a process of its own."""

import select
import socket
import threading
import time
from contextlib import suppress
from typing import Self

from shaftline.simulator.helm import Helm
from shaftline.simulator.rig import LOOPBACK, Rig
from shaftline.simulator.ticks import Tick, TickAnswer


class Berth:
    """She runs in real time, in which `helm.speed` quickens her hull and her levers, and not her clock.

    With `for_practice` she also has a power meter, and a daemon can take her time over at `clock_link`.
    """

    def __init__(
        self, helm: Helm, torque_hz: int = 100, reports_per_s: int = 10, for_practice: bool = False
    ) -> None:
        self.helm = helm
        self.rig = Rig(helm.vessel, power_meter=for_practice)
        self._listener = socket.create_server((LOOPBACK, 0)) if for_practice else None
        self.clock_link = f"tcp://{LOOPBACK}:{self._listener.getsockname()[1]}" if self._listener else ""
        self.in_step = False
        self._trial: str | None = None
        self.gps_error_s = 0.0
        """How far her receiver's time is from the PC's."""
        self._reports_per_s, self._torque_samples = reports_per_s, torque_hz // reports_per_s
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulated ship", daemon=True)

    def __enter__(self) -> Self:
        self.rig.__enter__()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self.rig.__exit__()
        if self._listener:
            self._listener.close()

    def _run(self) -> None:
        due = time.monotonic()
        while not self._stop.wait(due - time.monotonic()):
            if self._listener and select.select([self._listener], [], [], 0)[0]:
                self._keep_step(self._listener.accept()[0])
            due = max(due + 1 / self._reports_per_s, time.monotonic() - 1)
            to_sail_s = self.helm.speed / self._reports_per_s
            steps = max(round(to_sail_s), 1)
            for _ in range(steps):
                self.helm.vessel.step(to_sail_s / steps)
            self.rig.transmit(time.time() + self.gps_error_s, self._torque_samples)

    def _keep_step(self, daemon: socket.socket) -> None:
        """She sails a second each time that the daemon asks, until it hangs up."""
        with daemon, daemon.makefile("rb") as ticks, suppress(OSError, ValueError):
            while not self._stop.is_set():
                if select.select([daemon], [], [], 0.2)[0]:
                    tick = Tick.model_validate_json(ticks.readline())
                    self.in_step = True
                    daemon.sendall(self._answer(tick).model_dump_json().encode() + b"\n")
        self.in_step = False

    def _answer(self, tick: Tick) -> TickAnswer:
        helm, rig = self.helm, self.rig
        if tick.change:
            helm.change(tick.change)
        if tick.order:
            helm.crew_on_duty |= tick.trial != self._trial
            self._trial = tick.trial
            helm.pass_order(*tick.order)
        if tick.utc is not None:
            helm.vessel.step(1)
            rig.transmit(tick.utc)
        return TickAnswer(helm=helm.view(), streams=[rig.links[name] for name in rig.streams_heard()])

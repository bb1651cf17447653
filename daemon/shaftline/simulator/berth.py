"""A simulated ship's instruments alone, in real time, for a daemon that runs as a process of its own."""

import threading
import time
from typing import Self

from shaftline.simulator.helm import Helm
from shaftline.simulator.rig import Rig


class Berth:
    """`helm.speed` quickens her hull and her levers, and not her clock."""

    def __init__(self, helm: Helm, torque_hz: int = 100, reports_per_s: int = 10) -> None:
        self.helm = helm
        self.rig = Rig(helm.vessel)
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

    def _run(self) -> None:
        due = time.monotonic()
        while not self._stop.wait(due - time.monotonic()):
            due = max(due + 1 / self._reports_per_s, time.monotonic() - 1)
            to_sail_s = self.helm.speed / self._reports_per_s
            steps = max(round(to_sail_s), 1)
            for _ in range(steps):
                self.helm.vessel.step(to_sail_s / steps)
            self.rig.transmit(time.time() + self.gps_error_s, self._torque_samples)

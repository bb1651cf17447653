"""Hands each new frame to a destination that wants only the present. Nothing is kept to send later."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import closing

from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.outputs.destination import Destination
from shaftline.records import Health
from shaftline.settings.storage import Output
from shaftline.storage.packing import pack

log = logging.getLogger(__name__)

RETRY_S = 2


class Relay:
    """It only reads the latest frame, on a thread of its own, so no reader can delay the next."""

    def __init__(
        self, settings: Output, destination: Destination, latest: Callable[[], Frame | None]
    ) -> None:
        self.name = settings.name
        self._settings, self._destination, self._latest = settings, destination, latest
        self._health = Health("output", settings.name, True, "starting")

    def health(self) -> Health:
        return self._health

    def run(self, stop: threading.Event) -> None:
        destination, pause_s = self._destination, 0.0
        with closing(destination):
            # A frame that was there before the link came up may be of any age, so it waits for the next.
            seen, is_up = self._latest(), False
            while not stop.wait(pause_s):
                began, sent_bytes = time.monotonic(), destination.sent_bytes
                try:
                    if not is_up:
                        destination.write([])
                        seen, is_up = self._latest(), True
                    if (frame := self._latest()) and frame is not seen:
                        seen = frame
                        refusal = destination.write(destination.packed_lines("frames", [pack(frame)]))
                        self._report(refusal.reason if refusal else None)
                except ShaftlineError as error:
                    self._report(str(error))
                    is_up = False
                cap = self._settings.max_kbit_s
                on_link_s = 8 * (destination.sent_bytes - sent_bytes) / (1000 * cap) if cap else 0
                pause_s = max(
                    self._settings.interval_s, began + on_link_s - time.monotonic(), RETRY_S * (not is_up)
                )

    def _report(self, trouble: str | None) -> None:
        if trouble and self._health.ok:
            log.warning('output "%s": %s', self.name, trouble)
        figures = {"sent_bytes": float(self._destination.sent_bytes)}
        self._health = Health("output", self.name, not trouble, trouble or "has the latest frame", figures)

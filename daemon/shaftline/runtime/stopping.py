"""Ctrl-C and SIGTERM, as a request to stop cleanly."""

import signal
from contextlib import suppress
from queue import Empty, SimpleQueue


class StopRequest:
    """On a SimpleQueue, as setting a threading.Event from a signal handler can deadlock its own waiter."""

    def __init__(self) -> None:
        self.made = False
        self._wake: SimpleQueue[None] = SimpleQueue()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._make)

    def wait(self) -> None:
        while not self.made:
            # A signal that another thread took is handled only when this one next runs.
            with suppress(Empty):
                self._wake.get(timeout=0.5)

    def _make(self, *_: object) -> None:
        self.made = True
        self._wake.put(None)

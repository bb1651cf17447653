"""The one long job that set-up does at a time: how far it has come, and a way to stop it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from shaftline.errors import ConflictError, InputError
from shaftline.results import Result

LONGEST_S = 100
"""The page waits two minutes for an answer."""


class WorkProgress(Result):
    """What set-up is doing."""

    text: str
    """Empty while it does nothing."""
    share: float | None
    """From 0 to 1. Null where that is not known."""


class SetupWork:
    def __init__(self) -> None:
        self.progress = WorkProgress(text="", share=None)
        self._lock, self._stop, self._deadline = threading.Lock(), threading.Event(), 0.0

    @contextmanager
    def doing(self, text: str) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise ConflictError(f"set-up is still busy: {self.progress.text}")
        self._stop.clear()
        self._deadline = time.monotonic() + LONGEST_S
        try:
            self.report(text)
            yield
        finally:
            self.progress = WorkProgress(text="", share=None)
            self._lock.release()

    def report(self, text: str, share: float | None = None) -> None:
        """Raises once the job should stop."""
        if self._stop.is_set():
            raise ConflictError("stopped; nothing was changed")
        if time.monotonic() > self._deadline:
            raise InputError(
                f"this took over {LONGEST_S} s, so it was stopped; search fewer registers at a time"
            )
        self.progress = WorkProgress(text=text, share=share)

    def stop(self) -> None:
        self._stop.set()

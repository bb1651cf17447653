"""Starts the daemon's threads, restarts one that raises, and reports the failure as health."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from shaftline.records import Health

log = logging.getLogger(__name__)

RESTART_AFTER_S = 1
UNWELL_FOR_S = 60
"""A part counts as sound again when it has not failed for this long."""
STOP_WITHIN_S = 15


@dataclass
class _Failures:
    count: int = 0
    last_at: float = 0
    last_error: str = ""


class Supervisor:
    def __init__(self, on_first_failure: Callable[[str], None]) -> None:
        self._on_first_failure = on_first_failure
        self._stages: dict[int, tuple[threading.Event, list[threading.Thread]]] = {}
        self._failures: dict[str, _Failures] = {}

    def start(self, name: str, run: Callable[[threading.Event], None], stage: int) -> None:
        """Run a task until its stage is stopped. Lower stages stop first."""
        stop, threads = self._stages.setdefault(stage, (threading.Event(), []))

        def keep_running() -> None:
            while True:
                self.guard(name, lambda: run(stop))
                if stop.wait(RESTART_AFTER_S):
                    return

        threads.append(threading.Thread(target=keep_running, name=name, daemon=True))
        threads[-1].start()

    def guard(self, name: str, work: Callable[[], object]) -> None:
        """Run `work`. An exception is logged and reported as health, and not raised."""
        try:
            work()
        except (Exception, SystemExit) as error:  # uvicorn exits where others raise.
            log.exception("%s failed, and will be tried again", name)
            was_sound = self.is_sound(name)
            count = self._failures.get(name, _Failures()).count + 1
            self._failures[name] = _Failures(count, time.monotonic(), f"{type(error).__name__}: {error}")
            if was_sound:
                self._on_first_failure(f"{name} failed: {self._failures[name].last_error}")

    def is_sound(self, name: str) -> bool:
        return name not in self._failures or time.monotonic() - self._failures[name].last_at > UNWELL_FOR_S

    def health(self) -> list[Health]:
        """The health of each task that has ever failed."""
        return [
            Health(
                "task",
                name,
                self.is_sound(name),
                f"last failed with {failures.last_error}",
                {"failures": failures.count},
            )
            for name, failures in list(self._failures.items())
        ]

    def stop(self) -> None:
        for _, (stop, threads) in sorted(self._stages.items()):
            stop.set()
            deadline = time.monotonic() + STOP_WITHIN_S
            for thread in threads:
                thread.join(max(deadline - time.monotonic(), 0))
                if thread.is_alive():
                    log.warning("%s did not stop in time", thread.name)

"""Copies the journal to one destination, newest first, and catches up by itself after any outage.

A row leaves the backlog only when the destination has answered for it. After a crash some rows are sent
twice, which changes nothing: a series holds one row for each time.
"""

import logging
import math
import random
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from shaftline.errors import ShaftlineError
from shaftline.outputs.destination import Destination, Refusal, UnavailableError
from shaftline.outputs.outbox import Batch, Outbox, Rejection
from shaftline.records import Health
from shaftline.runtime.worker import a_worker_is_busy
from shaftline.settings.storage import Output
from shaftline.storage.journal import Journal

log = logging.getLogger(__name__)

SMALLEST_BATCH, LARGEST_BATCH = 20, 2000
"""Rows of each stream in one request."""
REQUEST_S = 5
"""Batches grow only while a request takes less than this, so that on a thin link new rows never wait long."""
GIVING_WAY_ROWS, GIVING_WAY_S = 200, 0.2
"""The pace while a report renders. With both at full speed, two cores leave no room for the frame loop."""
FIRST_RETRY_S, LONGEST_RETRY_S = 0.5, 15
REJECTION_SHOWN_S = 60


class _StoppedError(Exception):
    """The daemon is stopping in the middle of a batch."""


class JournalTime(Protocol):
    def utc(self) -> float: ...

    @property
    def settling(self) -> bool:
        """The time may be corrected at any moment. Rows wait, as not every server can delete them."""


class Forwarder:
    def __init__(
        self,
        settings: Output,
        destination: Destination,
        directory: Path,
        *,
        simulated: bool,
        clock: JournalTime | None = None,
    ) -> None:
        self._clock = clock
        self.name = settings.name
        self._settings, self._destination = settings, destination
        self._directory, self._simulated = directory, simulated
        self._batch_rows = SMALLEST_BATCH
        self._most_lines = math.inf
        self._link_free_at = self._level_at = self._rejected_at = -math.inf
        self._failures = 0
        self._rejection = ""
        figures = dict.fromkeys(("backlog", "backlog_age_s", "rejected", "sent_bytes"), 0.0)
        self._health = Health("database", settings.name, True, "starting", figures)

    def health(self) -> Health:
        return self._health

    def run(self, stop: threading.Event) -> None:
        with closing(self._destination):
            while not stop.is_set():
                try:
                    with Journal.open(self._directory, simulated=self._simulated) as journal:
                        outbox = Outbox(journal, self._settings, self._destination)
                        while not stop.wait(self._attempt(outbox, stop)):
                            pass
                except _StoppedError:
                    return
                except ShaftlineError as error:
                    self._health = replace(self._health, ok=False, detail=str(error))
                    stop.wait(self._back_off(error))

    def _attempt(self, outbox: Outbox, stop: threading.Event) -> float:
        """Send one batch. Returns the pause before the next."""
        if self._clock and self._clock.settling:
            return self._settings.interval_s
        began = time.monotonic()
        giving_way = a_worker_is_busy()
        batch = outbox.take(min(self._batch_rows, GIVING_WAY_ROWS) if giving_way else self._batch_rows)
        try:
            # After `take`, so that no row is sent ahead of an erasure that would delete it again.
            if outbox.erase_next():
                return 0
            rejections = self._deliver(batch, stop)
        except UnavailableError as error:
            self._report(outbox, str(error))
            return max(self._back_off(error), error.retry_after_s)
        outbox.settle(batch, rejections)
        if rejections:
            self._note_rejection(rejections[-1][0], outbox.rejected_file)
        if self._failures:
            log.info('database "%s" takes data again', self._settings.name)
        self._failures = 0
        if batch.full:
            took_s = max(time.monotonic(), self._link_free_at) - began
            fitting = int(self._batch_rows * min(4, REQUEST_S / max(took_s, 1e-3)))
            self._batch_rows = max(SMALLEST_BATCH, min(fitting, LARGEST_BATCH))
        else:
            self._level_at = began
        self._report(outbox, None)
        pause_s = GIVING_WAY_S * giving_way if batch.full else self._settings.interval_s
        return max(pause_s, self._link_free_at - time.monotonic())

    def _deliver(self, batch: Batch, stop: threading.Event) -> list[Rejection]:
        if not batch.lines and (self._failures or not self._destination.sent_bytes):
            self._destination.write([])  # With nothing to send, health must still show whether it answers.
        return self._send(batch.lines, stop)

    def _send(self, lines: list[bytes], stop: threading.Event) -> list[Rejection]:
        """Servers do not say which lines they refuse, so a refused batch is halved to find them."""
        if not lines:
            return []
        if len(lines) <= self._most_lines:
            refusal = self._write_within_cap(lines, stop)
            if refusal is None:
                return []
            if len(lines) in (1, refusal.dropped):
                return [(refusal.reason, lines)]
            if refusal.too_large:
                self._most_lines = max(len(lines) // 2, SMALLEST_BATCH)
        half = len(lines) // 2
        return self._send(lines[half:], stop) + self._send(lines[:half], stop)

    def _write_within_cap(self, lines: list[bytes], stop: threading.Event) -> Refusal | None:
        if stop.wait(max(self._link_free_at - time.monotonic(), 0)):
            raise _StoppedError
        began, before = time.monotonic(), self._destination.sent_bytes
        try:
            return self._destination.write(lines)
        finally:
            if cap_kbit_s := self._settings.max_kbit_s:
                self._link_free_at = began + 8 * (self._destination.sent_bytes - before) / (1000 * cap_kbit_s)

    def _back_off(self, error: ShaftlineError) -> float:
        if not self._failures:
            log.warning('database "%s": %s', self._settings.name, error)
        self._failures += 1
        self._batch_rows = SMALLEST_BATCH
        pause = min(
            FIRST_RETRY_S * 2 ** min(self._failures - 1, 10), max(LONGEST_RETRY_S, self._settings.interval_s)
        )
        # Jitter, so that a fleet does not reconnect all at once.
        return float(pause * random.uniform(0.7, 1))

    def _note_rejection(self, reason: str, kept_in: Path) -> None:
        self._rejection = f"lines were rejected ({reason}); they are kept in {kept_in}"
        if time.monotonic() - self._rejected_at > REJECTION_SHOWN_S:
            log.warning('database "%s": %s', self._settings.name, self._rejection)
        self._rejected_at = time.monotonic()

    def _report(self, outbox: Outbox, trouble: str | None) -> None:
        backlog, oldest = outbox.waiting()
        # Imported rows are old, but have waited only since the database was last up to date.
        now = self._clock.utc() if self._clock else time.time()
        age_s = 0 if oldest is None else min(now - oldest, time.monotonic() - self._level_at)
        if trouble is None and time.monotonic() - self._rejected_at < REJECTION_SHOWN_S:
            trouble = self._rejection
        progress = f"catching up: {backlog:,} rows to go" if backlog > SMALLEST_BATCH else "up to date"
        figures = {
            "backlog": float(backlog),
            "backlog_age_s": max(age_s, 0.0),
            "rejected": float(outbox.rejected()),
            "sent_bytes": float(self._destination.sent_bytes),
        }
        self._health = Health("database", self._settings.name, trouble is None, trouble or progress, figures)

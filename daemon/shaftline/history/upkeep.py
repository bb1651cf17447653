"""The daemon's recurring jobs on its history: new blocks, and the results at ship's noon.

A journal that cannot be written has an alarm of its own, so these jobs only try again later.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from shaftline.history.averaging import block_start
from shaftline.history.blocks import update_blocks
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import ShipDay, Zones, days_between
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError
from shaftline.storage.restamp import CLOSED_DAY, restampings

COMMITTED_AFTER_S = 3
"""The time allowed for a frame to reach the journal."""
RETRY_S = 600


class BlockJob:
    """Makes blocks only once in ten minutes, because each change of a block is sent to every database."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._done_for: float | None = None

    def run(self, journal: Journal, now: float) -> None:
        if (begun := block_start(now - COMMITTED_AFTER_S)) != self._done_for:
            with suppress(JournalError):
                update_blocks(journal, self._settings)
                self._done_for = begun


class NoonJob:
    """Closes the day at ship's noon, and again when older history or a logbook entry changes the past."""

    def __init__(self, close_day: Callable[[float], object]) -> None:
        """`close_day` writes and publishes the results up to the noon that it is given."""
        self._close_day, self._lock, self._retry_at = close_day, threading.Lock(), 0.0
        self._day: tuple[Zones, ShipDay] | None = None

    def run(self, journal: Journal, now: float) -> None:
        with self._lock, suppress(JournalError):
            if not (stored := journal.block_range()) or time.monotonic() < self._retry_at:
                return
            logbook = Logbook(journal)
            if stored[0] >= (noon := self._last_noon(now - COMMITTED_AFTER_S, logbook.zones)):
                return
            entries = [entry.number for entry in logbook.listed() if entry.time < noon]
            basis = {"noon": noon, "first_block": stored[0], "entries": entries}
            if journal.read_document(*CLOSED_DAY) != basis:
                self._retry_at = time.monotonic() + RETRY_S
                stamping = restampings(journal)
                self._close_day(noon)
                if restampings(journal) == stamping:
                    journal.document(*CLOSED_DAY, basis)
                self._retry_at = 0

    def _last_noon(self, now: float, zones: Zones) -> float:
        if not (self._day and self._day[0] == zones and self._day[1].start <= now < self._day[1].end):
            self._day = zones, days_between(now, now, zones)[0]
        return self._day[1].start

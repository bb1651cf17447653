"""The watch between trials: the frame loop feeds it, and the calendar runs its jobs."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from shaftline.alarms.alarms import AlarmPanel
from shaftline.alarms.health_log import HealthLog
from shaftline.alarms.log import Alarm, load_alarms
from shaftline.alarms.reminders import due_reminders
from shaftline.frame import Frame
from shaftline.history.averaging import block_start
from shaftline.history.blocks import update_blocks
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import days_between
from shaftline.records import Health, Outlet
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError

CLOSED_DAY = ("monitoring", "closed-day")
COMMITTED_AFTER_S = 3
"""The time that a frame gets to reach the journal."""
RETRY_S = 600


class Monitor:
    def __init__(
        self,
        settings: Settings,
        outlet: Outlet,
        survey: Callable[[], list[Health]],
        close_day: Callable[[float], object],
        journal: Journal | None,
    ) -> None:
        """`close_day` reports and publishes all up to the noon that it is given."""
        self._settings, self._close_day = settings, close_day
        past: list[Alarm] = []
        last_frame = None
        with suppress(JournalError):
            if journal:
                past, last_frame = load_alarms(journal), journal.last_frame()
        self.alarms = AlarmPanel(settings, outlet, past, last_frame)
        self._health_log = HealthLog(survey, outlet)
        self._blocked_at: float | None = None
        self._closing, self._retry_at = threading.Lock(), 0.0

    def on_frame(self, frame: Frame) -> None:
        self._health_log.on_frame(frame)
        self.alarms.on_frame(frame, self._health_log.latest)

    # A disk that refuses has its own alarm, so these jobs only wait for it.

    def make_blocks(self, journal: Journal, now: float) -> None:
        """Once in ten minutes, as each change of a block is sent to every database."""
        if (begun := block_start(now - COMMITTED_AFTER_S)) != self._blocked_at:
            with suppress(JournalError):
                update_blocks(journal, self._settings)
                self._blocked_at = begun

    def remind(self, journal: Journal, now: float) -> None:
        with suppress(JournalError):
            self.alarms.remind(due_reminders(journal, self._settings, now))

    def close_day_if_due(self, journal: Journal, now: float) -> None:
        """At ship's noon or the first chance after it, and when older history or a logbook entry has come."""
        with self._closing, suppress(JournalError):
            logbook, stored, settled = Logbook(journal), journal.block_range(), now - COMMITTED_AFTER_S
            noon = days_between(settled, settled, logbook.zones)[0].start
            if not stored or stored[0] >= noon or time.monotonic() < self._retry_at:
                return
            entries = [entry["number"] for entry in logbook.to_json() if entry["time"] < noon]
            basis = {"noon": noon, "first_block": stored[0], "entries": entries}
            if journal.read_document(*CLOSED_DAY) != basis:
                self._retry_at = time.monotonic() + RETRY_S
                self._close_day(noon)
                journal.document(*CLOSED_DAY, basis)
                self._retry_at = 0

"""The one place where the parts are wired together. It starts nothing: the daemon or a rehearsal runs it."""

import hashlib
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from threading import Event, Lock
from typing import NamedTuple

from fastapi import APIRouter

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.recent import Recent
from shaftline.acquisition.setup import Setup, load_setup
from shaftline.acquisition.timekeeper import Clocks, Timekeeper
from shaftline.advice.adviser import Adviser
from shaftline.advice.live_model import LiveModel
from shaftline.advice.readiness import Readiness, readiness
from shaftline.alarms.health_log import HealthLog
from shaftline.alarms.panel import AlarmPanel
from shaftline.alarms.vibration import vibration_causes
from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.history.logged_draught import logged_draught_m
from shaftline.history.mend import move_recorded
from shaftline.history.power_limit import entering
from shaftline.history.power_limit.watch import ExcessWatch
from shaftline.history.upkeep import BlockJob, NoonJob
from shaftline.maintenance.backup_download import BackupDownload
from shaftline.maintenance.calibration_guide import CalibrationGuide
from shaftline.maintenance.import_draft import ImportDraft
from shaftline.performance.store import stored_model
from shaftline.records import Health, Severity, event
from shaftline.reports.daily_jobs import close_day
from shaftline.reports.review.job import ReviewJob
from shaftline.runtime.boot import Boot
from shaftline.runtime.supervisor import Supervisor
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.speed_trial.guide import SpeedTrialGuide
from shaftline.speed_trial.record import speed_trials
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError
from shaftline.storage.recorder import Recorder
from shaftline.storage.restamp import Move, moved_time
from shaftline.storage.retention import apply_retention
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import TIMELINE, JournalTimeline, Past, read_past
from shaftline.times import duration
from shaftline.trial.archive import Archive
from shaftline.trial.manager import TrialManager
from shaftline.trial.store import list_trials
from shaftline.version import __version__
from shaftline.vibration.monitor import VibrationMonitor
from shaftline.vibration.sweeps import drop_old_sweeps
from shaftline.web.routes import (
    advice,
    alarms,
    clock,
    live,
    maintenance,
    model,
    power_limit,
    revisions,
    service,
    speed_trial,
    transfers,
    trials,
    vibration,
)

log = logging.getLogger(__name__)


class RecurringJob(NamedTuple):
    """Each job decides for itself what is due, so running it early, late or twice does no harm."""

    every_s: float
    name: str
    run: Callable[[Journal, float], object]
    """Takes the journal and the time in Unix seconds."""


class Wiring:
    """All that lies between the instruments' readings and the routes, with no thread, link or port."""

    def __init__(
        self,
        settings: Settings,
        clocks: Clocks,
        recorder: Recorder,
        link_health: Callable[[], list[Health]],
        boot: Boot | None = None,
        config: Path | None = None,
    ) -> None:
        """`link_health` gives the health of the instruments and databases, which the caller owns.

        `config` is the settings' file, for a backup to hold.
        """
        self.settings, self.recorder = settings, recorder
        self._clocks, self._link_health = clocks, link_health
        self.time = Timekeeper(clocks, 1 / settings.acquisition.frame_hz, boot or Boot(), self)
        """The only source of the time for all that is recorded."""
        self.on_clock_change: Callable[[], None] = lambda: None
        recorder.utc = self.time.utc
        self.supervisor = Supervisor(partial(self.say, "task", severity="alarm"))
        self.recent = Recent()
        self._adviser, self._model = Adviser(settings, recorder), LiveModel(settings, recorder)
        with self.journal_if_readable() as journal:
            self._setup = load_setup(journal, settings) if journal else Setup.of(settings)
            stored = list_trials(journal) if journal else []
            self._alarms = AlarmPanel.resumed(settings, recorder, journal)
            last_speed_trial = next(reversed(speed_trials(journal)), None) if journal else None
            self.vibration = VibrationMonitor(settings, recorder, journal)
        self._excess = ExcessWatch(settings.alarms, recorder)
        self._health_log = HealthLog(self.health, recorder)
        self._calibration_guide, self._following_setup = CalibrationGuide(settings), Lock()
        self._import_draft, self._backup = (
            ImportDraft(settings),
            BackupDownload(settings, config, self.time.utc),
        )
        self.noon_job = NoonJob(self._close_day)
        self.review_job = ReviewJob(settings)
        self.assembler = Assembler(settings, self._setup)
        self.time.receivers = self.assembler.receivers()
        self.trials = TrialManager(settings, self._setup, recorder, self.time.utc, stored)
        self.trials.on_complete = self._adviser.use_trial
        self.trials.time_constant_s = self._adviser.time_constant_s
        self.speed_trial = SpeedTrialGuide(settings, recorder, self.time.utc, last_speed_trial)
        self.speed_trial.time_constant_s = self._adviser.time_constant_s
        self.trials.is_ship_busy = lambda: self.speed_trial.is_under_way
        self._consumers: dict[str, Callable[[Frame], None]] = {
            "live values": self.recent.on_frame,
            "trial": self.trials.on_frame,
            "speed trial": self.speed_trial.on_frame,
            "vibration": lambda frame: self.vibration.on_frame(frame, self.assembler.torque_samples),
            "alarms": self._watch_for_alarms,
            "power limit": self._excess.on_frame,
            "advice": self._adviser.on_frame,
            "propeller": self._model.on_frame,
            "calibration": self._calibration_guide.on_frame,
        }

    def on_frame(self, frame: Frame) -> None:
        # Let this raise, so that systemd's watchdog restarts a daemon that cannot record.
        self.recorder.frame(frame)
        for name, consume in self._consumers.items():
            self.supervisor.guard(name, partial(consume, frame))

    def health(self) -> list[Health]:
        parts = [*self._link_health(), self.recorder.health(), self.time.health(), *self.supervisor.health()]
        return sorted(parts, key=lambda part: _HEALTH_ORDER[part.kind])

    def routers(self) -> list[APIRouter]:
        settings = self.settings
        return [
            live.router(settings, self.recent, self.health, self.time.monotonic),
            # Before the trials' routes, whose last one takes any command's name.
            revisions.router(settings, Archive(settings, self.trials), self.time.utc),
            trials.router(settings, self.trials, self._readiness),
            advice.router(self._adviser),
            model.router(self._model),
            alarms.router(self._alarms, self.journal_if_readable, self.time.utc),
            power_limit.router(settings, self.time.utc),
            vibration.router(settings, self.vibration),
            speed_trial.router(settings, self.speed_trial, self._has_open_trial),
            clock.router(self.time),
            service.router(settings, self.time.utc),
            maintenance.router(settings, self._calibration_guide, self._follow_setup, self.time.utc),
            transfers.router(settings, self._import_draft, self._backup),
        ]

    def reading_jobs(self) -> list[RecurringJob]:
        """Jobs that pick up what commands have written to the journal. They only read."""
        return [
            RecurringJob(2, "calibration and fuel", lambda journal, _: self._follow_setup(journal)),
            RecurringJob(15, "basis of advice", lambda journal, _: self._adviser.load(journal)),
            RecurringJob(60, "learnt model", self._follow_learning),
        ]

    def upkeep_jobs(self, stopping: Event) -> list[RecurringJob]:
        """Jobs that write blocks, reports and reminders. A long one ends early once `stopping` is set."""

        def daily_report(journal: Journal, now: float) -> None:
            if not self.time.settling:
                self.noon_job.run(journal, now)

        def retention(journal: Journal, now: float) -> None:
            apply_retention(journal, self.settings.storage, self.settings.outputs, now, stopping)
            drop_old_sweeps(journal)

        return [
            RecurringJob(5, "blocks", BlockJob(self.settings).run),
            RecurringJob(5, "daily report", daily_report),
            RecurringJob(5, "trial review", lambda journal, _: self.review_job.run(journal, stopping)),
            RecurringJob(60, "reminders", self._alarms.update_reminders),
            RecurringJob(5, "speed trial", lambda *_: self.speed_trial.analyse_ended(self._setup)),
            RecurringJob(30, "record of the power limit", self._seal_power_record),
            RecurringJob(600, "retention", retention),
            RecurringJob(600, "uploaded files", lambda *_: self._import_draft.tidy()),
            RecurringJob(600, "backup's copy", lambda *_: self._backup.tidy()),
        ]

    def _seal_power_record(self, journal: Journal, now: float) -> None:
        if not self.settings.alarms.shaft_power_limit_kw or self.time.settling:
            return
        # In this order: an excess that has just ended may still wait in the recorder for its last frames.
        open_before = self._excess.open_span
        if self.recorder.holds_documents:
            return
        if spans := entering.unsealed(journal, now, (open_before, self._excess.open_span)):
            run_in_worker(entering.seal, self.settings, spans, now)
        entering.follow_alarms(journal, self.settings, now)

    def _has_open_trial(self) -> bool:
        return bool((trial := self.trials.current()) and not trial.has_ended)

    def _follow_learning(self, journal: Journal, now: float) -> None:
        self._adviser.learnt.use(stored_model(journal), logged_draught_m(journal, now))

    def start_time(self) -> None:
        """Set the journal's time by the PC's clock and the journal. Call it before anything is recorded."""
        past = Past()
        with suppress(JournalError), self.journal_if_readable() as journal:
            past = read_past(journal, self._clocks.utc()) if journal else past
        self.time.begin(past)

    def record_start(self) -> None:
        """Record the start and the settings, so that a frame can be traced to the constants that made it."""
        stated = self.settings.model_dump(
            mode="json", by_alias=True, include={"acquisition", "channels", "shafts", "fuel"}
        )
        digest = hashlib.sha256(repr(stated).encode()).hexdigest()[:12]
        self.recorder.document("settings", digest, stated)
        self.say("daemon", f"Shaftline {__version__} started", settings=digest, keeps_time=True)

    def record_stop(self) -> None:
        self.say("daemon", "Shaftline stopped")

    def clock_stepped(self, seconds: float) -> None:
        way = "forward" if seconds > 0 else "back"
        text = f"The PC's clock stepped {way} by {duration(abs(seconds))}"
        self.say("clock", text, "warning", step_s=seconds)
        self.on_clock_change()

    def time_corrected(self, moves: Sequence[Move], timeline: JournalTimeline) -> None:
        if moves:
            self.recorder.amend(partial(move_recorded, moves=moves, now=self.time.utc()))
            for name, part in (
                ("trial", self.trials),
                ("alarms", self._alarms),
                ("speed trial", self.speed_trial),
            ):
                self.supervisor.guard(name, partial(part.restamp, partial(moved_time, moves)))
            self.on_clock_change()
        self.recorder.document(*TIMELINE, timeline.model_dump())
        for move in moves:
            self.say("time", move.told, "warning", moved_s=move.by_s)

    def say(self, kind: str, text: str, severity: Severity = "info", **details: float | str) -> None:
        """Log an event, and record it in the journal."""
        log.log(logging.INFO if severity == "info" else logging.WARNING, "%s", text)
        self.recorder.record(event(self.time.utc(), kind, text, severity, **details))

    @contextmanager
    def journal_if_readable(self) -> Iterator[Journal | None]:
        """Live values go on without the disk; the recorder's health says what is wrong with it."""
        try:
            journal = open_journal(self.settings)
        except ShaftlineError:
            yield None
        else:
            with journal:
                yield journal

    def _watch_for_alarms(self, frame: Frame) -> None:
        self._health_log.on_frame(frame)
        shaking = vibration_causes(self.vibration.latest, self.settings.alarms)
        self._alarms.on_frame(frame, self._health_log.latest, shaking)

    def _close_day(self, noon: float) -> None:
        run_in_worker(close_day, self.settings, noon)

    def _follow_setup(self, journal: Journal) -> None:
        """Take up a calibration or a change of fuel that has been put in the journal."""
        with self._following_setup:
            if (setup := load_setup(journal, self.settings)) != self._setup:
                self._setup = setup
                self.trials.use(setup)
                self.assembler.use(setup)

    def _readiness(self) -> Readiness:
        today = self.trials.time_constant_s(), self.trials.noise()
        with self.journal_if_readable() as journal:
            return readiness(
                self.settings,
                journal,
                list(self.recent.last_few),
                self.health(),
                *today,
                self._calibration_guide.unfinished(),
            )


_HEALTH_ORDER = {"instrument": 0, "journal": 1, "database": 2, "output": 2, "clock": 3, "task": 4}

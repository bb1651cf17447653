"""The daemon: the one place where the parts are wired together."""

import gc
import hashlib
import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, Self

from fastapi import APIRouter

from shaftline import __version__
from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.instruments import Instruments
from shaftline.acquisition.loop import FrameLoop
from shaftline.acquisition.recent import Recent
from shaftline.acquisition.setup import Setup, load_setup
from shaftline.advice.adviser import Adviser
from shaftline.advice.live_model import LiveModel
from shaftline.advice.readiness import readiness
from shaftline.alarms.monitor import Monitor
from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.outputs.forwarder import Forwarder
from shaftline.records import Health, Severity, event
from shaftline.reports.daily_jobs import close_day
from shaftline.runtime.calendar import Calendar
from shaftline.runtime.notify import Notifier
from shaftline.runtime.supervisor import Supervisor
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.recorder import Recorder
from shaftline.storage.retention import apply_retention
from shaftline.storage.ship_journal import open_journal
from shaftline.times import duration
from shaftline.trial.manager import TrialManager
from shaftline.trial.store import list_trials
from shaftline.web.routes import advice, alarms, live, model, service, trials
from shaftline.web.server import WebServer
from shaftline_drivers.clock import Clock

log = logging.getLogger(__name__)

# The order in which tasks stop, so that the last frames reach the disk before the forwarders leave.
ACQUIRING, RECORDING, FORWARDING = range(3)


def _favour_frames() -> None:
    """Shorten what the frame loop can be kept waiting for: another thread's turn, and a full collection."""
    sys.setswitchinterval(0.001)
    gc.freeze()


class Daemon:
    """Runs for as long as its `with` block."""

    def __init__(self, settings: Settings, clock: Clock, more_routes: Iterable[APIRouter] = ()) -> None:
        self.settings, self._clock = settings, clock
        self._notifier = Notifier()
        self._supervisor = Supervisor(partial(self._say, "task", severity="alarm"))
        self._calendar = Calendar()
        with ExitStack() as resources:
            self.recorder = Recorder(settings.storage.directory, simulated=settings.ship.simulated)
            resources.callback(self.recorder.close)
            self._wire_acquisition()
            self._wire_consumers()
            self._web = WebServer(settings.web, [*self._routers(), *more_routes])
            resources.callback(self._web.close)
            self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        start = self._supervisor.start
        start("journal", self.recorder.run, RECORDING)
        for runner in self._instruments.runners:
            start(runner.name, runner.run, ACQUIRING)
        for database, forwarder in zip(self.settings.databases, self._forwarders, strict=True):
            start(f"copy to {database.name}", forwarder.run, FORWARDING)
        start("frames", self.loop.run, ACQUIRING)
        start("trial analysis", self.desk.run, ACQUIRING)
        start("web server", self._web.run, ACQUIRING)
        self._schedule_jobs()
        self._record_start()
        _favour_frames()
        self._notifier.ready(f"Console at {self.settings.web.url}")
        return self

    def __exit__(self, *_: object) -> None:
        self._notifier.stopping()
        self._say("daemon", "Shaftline stopped")
        self._calendar.stop()
        self._supervisor.stop()
        self._resources.close()

    def health(self) -> list[Health]:
        databases = [forwarder.health() for forwarder in self._forwarders]
        return [*self._instruments.health(), self.recorder.health(), *databases, *self._supervisor.health()]

    def _wire_acquisition(self) -> None:
        settings, stored = self.settings, []
        self._setup = Setup.of(settings)
        with self._journal_if_readable() as journal:
            if journal:
                self._setup, stored = load_setup(journal, settings), list_trials(journal)
        self._assembler = Assembler(settings, self._setup)
        self.loop = FrameLoop(
            self._assembler, settings.acquisition.frame_hz, self._clock, self._on_frame, self._on_clock_step
        )
        self._instruments = Instruments(settings, self.loop.sink, self._clock, settings.acquisition.capture)
        self.desk = TrialManager(settings, self._setup, self.recorder, self._clock.utc, stored)
        self.desk.await_disk = self.recorder.await_documents

    def _wire_consumers(self) -> None:
        settings = self.settings
        self._forwarders = [
            Forwarder(
                database,
                settings.storage.directory,
                ship=settings.ship.name,
                simulated=settings.ship.simulated,
            )
            for database in settings.databases
        ]
        self._adviser, self._model = Adviser(settings, self.recorder), LiveModel(settings, self.recorder)
        self.desk.on_complete, self.desk.time_constant_s = (
            self._adviser.use_trial,
            self._adviser.time_constant_s,
        )
        self.recent = Recent()
        with self._journal_if_readable() as journal:
            self.monitor = Monitor(settings, self.recorder, self.health, self._close_day, journal)
        self._consumers: dict[str, Callable[[Frame], None]] = {
            "live values": self.recent.on_frame,
            "trial": self.desk.on_frame,
            "alarms": self.monitor.on_frame,
            "advice": self._adviser.on_frame,
            "propeller": self._model.on_frame,
        }

    def _routers(self) -> list[APIRouter]:
        settings = self.settings
        return [
            live.router(settings, self.recent, self.health, self._clock.monotonic),
            trials.router(settings, self.desk, self._readiness),
            advice.router(self._adviser),
            model.router(self._model),
            alarms.router(self.monitor.alarms, self._journal_if_readable, self._clock.utc),
            service.router(settings, self._clock.utc),
        ]

    def _schedule_jobs(self) -> None:
        def every(seconds: float, name: str, job: Callable[[], object]) -> None:
            self._calendar.every(seconds, name, partial(self._supervisor.guard, name, job))

        every(0.5, "booked trial", self.desk.start_if_due)
        every(2, "calibration and fuel", self._with_journal(self._follow_setup))
        every(15, "basis of advice", self._with_journal(self._adviser.load))
        every(5, "blocks", self._with_time(self.monitor.make_blocks))
        every(5, "daily report", self._with_time(self.monitor.close_day_if_due))
        every(60, "reminders", self._with_time(self.monitor.remind))
        every(600, "retention", self._with_time(self._apply_retention))
        self._calendar.start()

    def _on_frame(self, frame: Frame) -> None:
        # Not guarded: if frames cannot be handed to the journal, the watchdog must go hungry.
        self.recorder.frame(frame)
        if not self.recorder.stalled:
            self._notifier.watchdog()
        for name, consume in self._consumers.items():
            self._supervisor.guard(name, partial(consume, frame))

    def _on_clock_step(self, seconds: float) -> None:
        self._calendar.clock_stepped()
        way = "forward" if seconds > 0 else "back"
        self._say(
            "clock", f"The PC's clock stepped {way} by {duration(abs(seconds))}", "warning", step_s=seconds
        )

    def _close_day(self, noon: float) -> None:
        run_in_worker(close_day, self.settings, noon)

    def _follow_setup(self, journal: Journal) -> None:
        """Take up a calibration or a change of fuel that a command has put in the journal."""
        if (setup := load_setup(journal, self.settings)) != self._setup:
            self._setup = setup
            self.desk.use(setup)
            self._assembler.use(setup)

    def _apply_retention(self, journal: Journal, now: float) -> None:
        apply_retention(journal, self.settings.storage, self.settings.databases, now, self._calendar.stopping)

    def _with_time(self, job: Callable[[Journal, float], None]) -> Callable[[], None]:
        return self._with_journal(lambda journal: job(journal, self._clock.utc()))

    def _with_journal(self, job: Callable[[Journal], None]) -> Callable[[], None]:
        def run() -> None:
            with self._journal_if_readable() as journal:
                if journal:
                    job(journal)

        return run

    def _readiness(self) -> dict[str, Any]:
        with self._journal_if_readable() as journal:
            return readiness(
                self.settings, journal, self.recent.latest, self.health(), self.desk.time_constant_s()
            )

    def _record_start(self) -> None:
        """With the settings, so that any frame can be traced to the constants that made it."""
        stated = self.settings.model_dump(
            mode="json", by_alias=True, include={"acquisition", "channels", "shafts", "fuel"}
        )
        digest = hashlib.sha256(repr(stated).encode()).hexdigest()[:12]
        self.recorder.document("settings", digest, stated)
        self._say("daemon", f"Shaftline {__version__} started", settings=digest)

    def _say(self, kind: str, text: str, severity: Severity = "info", **details: float | str) -> None:
        log.log(logging.INFO if severity == "info" else logging.WARNING, "%s", text)
        self.recorder.record(event(self._clock.utc(), kind, text, severity, **details))

    @contextmanager
    def _journal_if_readable(self) -> Iterator[Journal | None]:
        """Live values go on without the disk; the recorder's health says what is wrong with it."""
        try:
            journal = open_journal(self.settings)
        except ShaftlineError:
            yield None
        else:
            with journal:
                yield journal

"""The daemon: the wiring, run on threads with its links, databases and web server."""

import gc
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from fastapi import APIRouter

from shaftline.acquisition.instruments import Instruments
from shaftline.acquisition.loop import FrameLoop
from shaftline.frame import Frame
from shaftline.outputs.forwarder import Forwarder
from shaftline.outputs.kinds import destination_for
from shaftline.outputs.relay import Relay
from shaftline.records import Health
from shaftline.runtime.boot import this_boot
from shaftline.runtime.calendar import Calendar
from shaftline.runtime.notify import Notifier, status_line
from shaftline.settings.root import Settings
from shaftline.settings.storage import Output
from shaftline.storage.recorder import Recorder
from shaftline.web.server import WebServer
from shaftline.wiring import RecurringJob, Wiring
from shaftline_drivers.clock import Clock, SystemClock

# The order in which tasks stop, so that the last frames reach the disk before the forwarders leave.
ACQUIRING, RECORDING, FORWARDING = range(3)


def _favour_frames() -> None:
    """Shorten the frame loop's two longest waits: another thread's turn, and a full garbage collection."""
    sys.setswitchinterval(0.001)
    gc.freeze()


class Daemon:
    """Runs for as long as its `with` block."""

    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        more_routes: Iterable[APIRouter] = (),
        config: Path | None = None,
    ) -> None:
        self.settings = settings
        self._notifier, self._calendar = Notifier(), Calendar()
        directory, ship = settings.storage.directory, settings.ship
        boot = this_boot() if isinstance(clock, SystemClock) else None
        with ExitStack() as resources:
            self.recorder = Recorder(directory, simulated=ship.simulated)
            resources.callback(self.recorder.close)
            self.wiring = wiring = Wiring(settings, clock, self.recorder, self._link_health, boot, config)
            wiring.on_clock_change = self._calendar.clock_stepped
            wiring.start_time()
            wiring.trials.await_disk = self.recorder.await_documents
            self.loop = FrameLoop(
                wiring.assembler, settings.acquisition.frame_hz, clock, self._on_frame, wiring.time.tick
            )
            self._instruments = Instruments(settings, self.loop.sink, clock, settings.acquisition.capture)
            self._forwarders = [self._sender(output) for output in settings.outputs]
            self._web = WebServer(settings.web, [*wiring.routers(), *more_routes])
            resources.callback(self._web.close)
            self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        start = self.wiring.supervisor.start
        start("journal", self.recorder.run, RECORDING)
        for runner in self._instruments.runners:
            start(runner.name, runner.run, ACQUIRING)
        for forwarder in self._forwarders:
            start(f"copy to {forwarder.name}", forwarder.run, FORWARDING)
        start("frames", self.loop.run, ACQUIRING)
        start("trial analysis", self.wiring.trials.run, ACQUIRING)
        start("web server", self._web.run, ACQUIRING)
        self._schedule_jobs()
        self.wiring.record_start()
        _favour_frames()
        self._notifier.ready(self._status())
        return self

    def __exit__(self, *_: object) -> None:
        self.wiring.record_stop()
        self._calendar.stopping.set()
        self._notifier.stopping()
        self._calendar.stop()
        self.wiring.supervisor.stop()
        self._resources.close()

    def _sender(self, output: Output) -> Forwarder | Relay:
        ship, wiring = self.settings.ship, self.wiring
        destination = destination_for(output, ship)
        if output.send == "live":
            return Relay(output, destination, lambda: wiring.recent.latest)
        directory = self.settings.storage.directory
        return Forwarder(output, destination, directory, simulated=ship.simulated, clock=wiring.time)

    def _link_health(self) -> list[Health]:
        return [*self._instruments.health(), *(forwarder.health() for forwarder in self._forwarders)]

    def _status(self) -> str:
        return status_line(self.wiring.health(), self.settings.web.url)

    def _report_status(self) -> None:
        status = self._status()
        if not self._calendar.stopping.is_set():
            self._notifier.status(status)

    def _schedule_jobs(self) -> None:
        wiring, calendar, guard = self.wiring, self._calendar, self.wiring.supervisor.guard
        calendar.every(0.5, "booked trial", partial(guard, "booked trial", wiring.trials.start_if_due))
        calendar.every(2, "status", partial(guard, "status", self._report_status))
        for job in (*wiring.reading_jobs(), *wiring.upkeep_jobs(calendar.stopping)):
            calendar.every(job.every_s, job.name, partial(guard, job.name, partial(self._run, job)))
        calendar.start()

    def _run(self, job: RecurringJob) -> None:
        with self.wiring.journal_if_readable() as journal:
            if journal:
                job.run(journal, self.wiring.time.utc())

    def _on_frame(self, frame: Frame) -> None:
        self.wiring.on_frame(frame)
        if not self.recorder.stalled:
            self._notifier.watchdog()

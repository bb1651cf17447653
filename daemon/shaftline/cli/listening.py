"""Live frames for a command: from the daemon, which has the ports if it runs, or from the instruments."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from shaftline.acquisition.assembler import Assembler
from shaftline.acquisition.frame_view import LiveFrame
from shaftline.acquisition.instruments import Instruments
from shaftline.acquisition.loop import FrameLoop
from shaftline.acquisition.setup import Setup
from shaftline.acquisition.timekeeper import Timekeeper
from shaftline.cli.client import DaemonClient, DaemonDownError
from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.records import Health
from shaftline.runtime.boot import this_boot
from shaftline.settings.examples import refuse_example_links
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import journal_if_any
from shaftline.storage.timeline import Past, read_past
from shaftline_drivers.clock import SystemClock

LONGEST_WAIT_S = 30


class Listener(NamedTuple):
    next_frame: Callable[[], Frame]
    """Waits for one that was closed after the call."""
    instruments: Callable[[], list[Health]]
    through_daemon: bool
    clock: Callable[[], Health]


@contextmanager
def listening(settings: Settings, setup: Setup) -> Iterator[Listener]:
    daemon = DaemonClient(settings)
    try:
        running = daemon.get("/api/live")["ship"] == settings.ship.name
    except DaemonDownError:
        running = False
    if running:
        yield _through(daemon, settings)
    else:
        with _directly(settings, setup) as listener:
            yield listener


def own_timekeeper(settings: Settings) -> Timekeeper:
    """One that judges the PC's clock as a daemon would that started now. It records nothing."""
    timekeeper = Timekeeper(SystemClock(), 1 / settings.acquisition.frame_hz, this_boot())
    with journal_if_any(settings) as journal:
        timekeeper.begin(read_past(journal, time.time()) if journal else Past())
    return timekeeper


def _through(daemon: DaemonClient, settings: Settings) -> Listener:
    def latest() -> Frame | None:
        return LiveFrame.model_validate(daemon.get("/api/live")).frame()

    def next_frame() -> Frame:
        seen, deadline = latest(), time.monotonic() + LONGEST_WAIT_S
        while not (frame := latest()) or (seen and frame.time == seen.time):
            if time.monotonic() > deadline:
                raise ShaftlineError("the daemon is making no frames; its log will say why")
            time.sleep(0.2 / max(settings.acquisition.frame_hz, 1))
        return frame

    def instruments() -> list[Health]:
        return [Health(**part) for part in daemon.get("/api/health")["parts"] if part["kind"] == "instrument"]

    def clock() -> Health:
        parts = [Health(**part) for part in daemon.get("/api/health")["parts"] if part["kind"] == "clock"]
        # A daemon that was started before an upgrade has no such part.
        return parts[0] if parts else own_timekeeper(settings).health()

    return Listener(next_frame, instruments, through_daemon=True, clock=clock)


@contextmanager
def _directly(settings: Settings, setup: Setup) -> Iterator[Listener]:
    refuse_example_links(settings)
    frames: queue.SimpleQueue[Frame] = queue.SimpleQueue()
    clock, stop = SystemClock(), threading.Event()
    assembler, timekeeper = Assembler(settings, setup), own_timekeeper(settings)
    timekeeper.receivers = assembler.receivers()
    offset_s = clock.utc() - clock.monotonic()
    loop = FrameLoop(assembler, settings.acquisition.frame_hz, clock, frames.put, lambda: offset_s)
    instruments = Instruments(settings, loop.sink, clock)
    tasks = [loop.run, *(runner.run for runner in instruments.runners)]
    threads = [threading.Thread(target=task, args=[stop], daemon=True) for task in tasks]
    for thread in threads:
        thread.start()

    def next_frame() -> Frame:
        while not frames.empty():
            frames.get()
        return frames.get(timeout=LONGEST_WAIT_S)

    try:
        yield Listener(next_frame, instruments.health, through_daemon=False, clock=timekeeper.health)
    finally:
        stop.set()
        for thread in threads:
            thread.join(2)

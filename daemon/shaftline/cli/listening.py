"""Live frames for a command: from the daemon, which has the ports if it runs, or from the instruments."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import NamedTuple

from shaftline.acquisition.frame_view import LiveFrame
from shaftline.acquisition.setup import Setup
from shaftline.cli.client import DaemonClient, DaemonDownError
from shaftline.commissioning.bench import Bench, own_timekeeper
from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.records import Health
from shaftline.settings.examples import refuse_example_links
from shaftline.settings.root import Settings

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


def _next_frame(latest: Callable[[], Frame | None], settings: Settings) -> Frame:
    seen, deadline = latest(), time.monotonic() + LONGEST_WAIT_S
    while not (frame := latest()) or (seen and frame.time == seen.time):
        if time.monotonic() > deadline:
            raise ShaftlineError("no frames are being made; the log will say why")
        time.sleep(0.2 / max(settings.acquisition.frame_hz, 1))
    return frame


def _through(daemon: DaemonClient, settings: Settings) -> Listener:
    def latest() -> Frame | None:
        return LiveFrame.model_validate(daemon.get("/api/live")).frame()

    def instruments() -> list[Health]:
        return [Health(**part) for part in daemon.get("/api/health")["parts"] if part["kind"] == "instrument"]

    def clock() -> Health:
        parts = [Health(**part) for part in daemon.get("/api/health")["parts"] if part["kind"] == "clock"]
        # A daemon that was started before an upgrade has no such part.
        return parts[0] if parts else own_timekeeper(settings).health()

    return Listener(partial(_next_frame, latest, settings), instruments, through_daemon=True, clock=clock)


@contextmanager
def _directly(settings: Settings, setup: Setup) -> Iterator[Listener]:
    refuse_example_links(settings)
    with closing(Bench(settings, setup)) as bench:
        next_frame = partial(_next_frame, lambda: bench.frame, settings)
        yield Listener(next_frame, bench.health, through_daemon=False, clock=bench.timekeeper.health)

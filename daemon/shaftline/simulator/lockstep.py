"""A daemon that keeps step with the simulated ship of `demo --instruments`, as the demo's own does.

All readings come over the links as ever. Only time is shared: each of her seconds waits for the daemon, so a
trial keeps its real settings and takes minutes, and a busy PC slows it without changing it.
"""

import logging
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fastapi import APIRouter

from shaftline.app import Daemon
from shaftline.errors import ShaftlineError
from shaftline.settings.root import Settings
from shaftline.simulator.clock import SteppedClock
from shaftline.simulator.helm import HelmChange, HelmState
from shaftline.simulator.passage import await_streams
from shaftline.simulator.ticks import Tick, TickAnswer
from shaftline.storage.ship_journal import open_journal
from shaftline_drivers.links.address import TcpAddress, identity, parse_link

log = logging.getLogger(__name__)

PATIENCE_S = 30


class DistantShip:
    def __init__(self, link: str) -> None:
        address = parse_link(link)
        assert isinstance(address, TcpAddress)
        self._lock = threading.Lock()
        self._gone = (
            f"no simulator answers at {link}. Give the clock link that `shaftline demo --instruments` "
            "printed at its latest start, or remove simulator_clock"
        )
        try:
            self._socket = socket.create_connection(address, PATIENCE_S)
        except OSError:
            raise ShaftlineError(self._gone) from None
        self._answers = self._socket.makefile("rb")

    def ask(self, tick: Tick) -> TickAnswer:
        try:
            with self._lock:
                self._socket.sendall(tick.model_dump_json().encode() + b"\n")
                return TickAnswer.model_validate_json(self._answers.readline(10_000))
        except (OSError, ValueError):
            raise ShaftlineError(self._gone) from None

    def close(self) -> None:
        self._answers.close()
        self._socket.close()

    def router(self) -> APIRouter:
        routes = APIRouter(prefix="/api/simulator", include_in_schema=False)

        @routes.get("")
        def view() -> HelmState:
            return self.ask(Tick()).helm

        @routes.post("")
        def change(change: HelmChange) -> HelmState:
            return self.ask(Tick(change=change)).helm

        return routes


@contextmanager
def in_step(settings: Settings, config: Path, link: str) -> Iterator[None]:
    with closing(DistantShip(link)) as ship:
        ship.ask(Tick())
        with open_journal(settings, create=True) as journal:
            _, last_frame = journal.frame_range() or (0, 0)
        # An earlier run went ahead of the real clock, and this one follows on from it.
        clock, stop = SteppedClock(round(max(time.time(), last_frame + 60))), threading.Event()
        with Daemon(settings, clock, [ship.router()], config=config) as daemon:
            thread = threading.Thread(
                target=_keep_time, args=[daemon, clock, ship, stop], name="simulated time"
            )
            thread.start()
            try:
                yield
            finally:
                stop.set()
                thread.join()


def _keep_time(daemon: Daemon, clock: SteppedClock, ship: DistantShip, stop: threading.Event) -> None:
    due = time.monotonic()
    try:
        while not stop.wait(due - time.monotonic()):
            due = max(due + 1 / _one_second(daemon, clock, ship).speed, time.monotonic())
    except ShaftlineError as error:
        log.warning("%s. Time goes on at its real pace.", error)
        while not stop.wait(0.5):
            clock.advance(0.5)


def _one_second(daemon: Daemon, clock: SteppedClock, ship: DistantShip) -> HelmState:
    clock.advance(0.5)
    tick, trial = Tick(utc=clock.utc()), daemon.wiring.trials.current()
    if trial and trial.state == "running" and trial.pending:
        order = trial.pending[0]
        tick.trial, tick.order = trial.id, (order.number, order.engine_rpm, order.pitch_pct)
    answer = ship.ask(tick)
    sent = {identity(parse_link(link)) for link in answer.streams}
    await_streams(
        daemon, clock, [each.name for each in daemon.settings.devices if identity(each.address) in sent]
    )
    clock.advance(0.5)
    return answer.helm

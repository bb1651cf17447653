"""The real daemon, through its real drivers, aboard a simulated ship with a faster clock."""

import json
import math
import time
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from threading import Event
from typing import Self

from shaftline.app import Daemon
from shaftline.bundled_files import bundled
from shaftline.errors import InputError
from shaftline.history.blocks import up_to_date
from shaftline.settings.load import load_settings
from shaftline.simulator.clock import PATIENCE_S, SteppedClock
from shaftline.simulator.fleet import launch
from shaftline.simulator.helm import Helm
from shaftline.simulator.history import demo_story, seed_history
from shaftline.simulator.rig import Rig
from shaftline.simulator.seas import CALM, Sea
from shaftline.simulator.ships import Design
from shaftline.simulator.torsion import Torsion
from shaftline.storage.ship_journal import open_journal

HEADING = "# Written by `shaftline demo`, which replaces it at each start. The ship is simulated.\n"


def write_configuration(
    rig: Rig, directory: Path, port: int, influxdb: str | None = None, more_tables: str = ""
) -> Path:
    """The example ship's file, wired to the rig. Other commands can be pointed at it."""
    path = directory / "ship.toml"
    if path.exists() and not path.read_bytes().startswith(HEADING.encode()):
        raise InputError(f"{path} is not the demo's own; give the demo a directory to itself")
    example = (bundled("config") / f"{rig.vessel.design.example}.toml").read_text(encoding="utf-8")
    text = HEADING + rig.configuration(example).replace("127.0.0.1:8750", f"127.0.0.1:{port}")
    text = text.replace('directory = "data"', 'directory = "simulated"')
    if influxdb:
        text += f'\n[[influxdb]]\nname = "demo"\nurl = {json.dumps(influxdb)}\n'
    directory.mkdir(parents=True, exist_ok=True)
    path.write_text(text + more_tables, encoding="utf-8")
    return path


def values_out_tables(modbus_port: int | None, mqtt: str | None) -> str:
    modbus = f'\n[[modbus_server]]\nlisten = "127.0.0.1:{modbus_port}"\n' if modbus_port else ""
    return modbus + (f'\n[[mqtt]]\nname = "mqtt"\nurl = {json.dumps(mqtt)}\n' if mqtt else "")


class Passage:
    """Inside its `with` block, each call of `step` is one second of the ship's life."""

    def __init__(
        self,
        design: Design,
        directory: Path,
        port: int,
        speed: float = math.inf,
        influxdb: str | None = None,
        start_utc: float | None = None,
        history_days: int = 0,
        sea: Sea = CALM,
        seed: int = 1,
        more_tables: str = "",
    ) -> None:
        self.vessel = launch(design, sea, seed)
        self.helm = Helm(self.vessel, speed)
        with ExitStack() as resources:
            self.rig = resources.enter_context(Rig(self.vessel))
            self.config = write_configuration(self.rig, directory, port, influxdb, more_tables)
            self.settings = load_settings(self.config)
            if any(shaft.vibration for shaft in self.settings.shafts):
                self.rig.torsion = Torsion(self.vessel)
            with open_journal(self.settings, create=True) as journal:
                _, last_frame = journal.frame_range() or (0, 0)
                # An earlier passage ran ahead of the real clock, and this one follows on from it.
                self.clock = SteppedClock(round(max(start_utc or time.time(), last_frame + 60)))
                if history_days and not (last_frame or journal.block_range()):
                    seed_history(journal, self.settings, design, demo_story(history_days), self.clock.utc())
            self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        with self._resources as resources:
            self.daemon = resources.enter_context(
                Daemon(self.settings, self.clock, [self.helm.router()], self.config)
            )
            self._resources = resources.pop_all()
        self._due = time.monotonic()
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def flush(self, timeout_s: float = 30) -> None:
        """Wait until all that was sailed is in the journal, and in every database that answers."""
        deadline = time.monotonic() + timeout_s
        self.daemon.recorder.flush(timeout_s)
        with up_to_date(self.settings) as journal:
            self.daemon.wiring.noon_job.run(journal, self.clock.utc())
            self.daemon.wiring.review_job.run(journal, Event())
        time.sleep(1.5 if self.settings.databases else 0)
        while time.monotonic() < deadline and any(
            part.figures.get("backlog") for part in self.daemon.wiring.health()
        ):
            time.sleep(0.1)

    def step(self) -> None:
        trial = self.daemon.wiring.trials.current()
        if trial and trial.state == "running" and trial.pending:
            order = trial.pending[0]
            self.helm.pass_order(order.number, order.engine_rpm, order.pitch_pct)
        if progress := self.daemon.wiring.speed_trial.view().progress:
            self.helm.pass_order(-progress.order.number, progress.order.engine_rpm, progress.order.pitch_pct)
            self.helm.pass_heading(progress.order.heading_deg)
        self.vessel.step(1)
        self.clock.advance(0.5)
        self.rig.transmit(self.clock.utc())
        await_streams(self.daemon, self.clock, self.rig.streams_heard())
        self.clock.advance(0.5)

        now = time.monotonic()
        self._due = max(self._due + 1 / self.helm.speed, now)
        time.sleep(self._due - now)


def await_streams(daemon: Daemon, clock: SteppedClock, devices: Collection[str]) -> None:
    """Hold the clock until the drivers have read what was just sent."""
    heard, sent_at = daemon.loop.last_heard, clock.monotonic()
    deadline = time.monotonic() + PATIENCE_S
    while any(heard.get(name, -1) < sent_at for name in devices) and time.monotonic() < deadline:
        time.sleep(0.0002)

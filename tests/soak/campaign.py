"""Kills the daemon again and again during trials, while databases stop and links drop."""

import random
import time
from collections import Counter
from contextlib import ExitStack

from shaftline.times import parse_time
from shaftline.trial.store import list_trials
from tests.soak.forked_daemon import ForkedDaemon
from tests.support.daemons import QUICK_TRIAL, berth, write_berthed_ship
from tests.support.databases import Influxd, frames_in, frames_of

MAY_LOSE_S = 2
EARLY_KILLS = 0.1
"""The share of kills that fall while the daemon starts."""


class Campaign:
    def __init__(self, folder, seed):
        self.counts = Counter()
        self.longest_loss_s = 0.0
        """From the last frame in the journal to its kill."""
        self._folder, self._dice = folder, random.Random(seed)
        self._frames_seen, self._points_seen = set(), {}
        self._start_s = 0.0

    def run(self, kills, progress=lambda done: None):
        with ExitStack() as stack:
            self._ship = stack.enter_context(berth(speed=600))
            self._servers = {name: stack.enter_context(Influxd(self._folder)) for name in ("bridge", "shore")}
            databases = {name: {"url": server.url} for name, server in self._servers.items()}
            self._daemon = ForkedDaemon(write_berthed_ship(self._ship, self._folder, QUICK_TRIAL, databases))
            stack.callback(self._daemon.kill)
            for done in range(kills):
                self._live_and_die(early=done and self._dice.random() < EARLY_KILLS)
                progress(done + 1)
            self._recover()
            self._check_journal()
            self._check_databases()
            assert "Traceback" not in self._daemon.log()
        return self

    def _live_and_die(self, early):
        self._make_trouble()
        self.counts["kills"] += 1
        if early:
            self._daemon.launch()
            time.sleep(self._dice.uniform(0, self._start_s))
            self._daemon.kill()
            return
        launched = time.monotonic()
        self._daemon.start()
        self._start_s = time.monotonic() - launched
        seen, until = set(), time.monotonic() + self._dice.uniform(1, 6)
        hang_up_at = until - self._dice.uniform(0, 12)
        while time.monotonic() < until:
            self._look(seen)
            if abs(time.monotonic() - hang_up_at) < 0.05:
                self._ship.rig.hang_up()
                self.counts["connections dropped"] += 1
                hang_up_at = 0
            time.sleep(0.02)
        killed_at = time.time()
        self._daemon.kill()
        self._frames_seen |= {frame_time for frame_time in seen if frame_time < killed_at - MAY_LOSE_S}
        if seen:
            with self._daemon.journal() as journal:
                stored_until = max((journal.frame_range() or [0, 0])[1], min(seen) - 0.1)
            self.longest_loss_s = max(self.longest_loss_s, killed_at - stored_until)

    def _make_trouble(self):
        dice, rig = self._dice, self._ship.rig
        for server in self._servers.values():
            if server.process and dice.random() < 0.15:
                server.stop(kill=dice.random() < 0.5)
                self.counts["database stops"] += 1
            elif not server.process and dice.random() < 0.4:
                server.start()
        rig.silenced = {dice.choice(sorted(rig.links))} if dice.random() < 0.2 else set()
        self.counts["instruments silenced"] += len(rig.silenced)

    def _look(self, seen):
        daemon = self._daemon
        if live_time := daemon.get("/api/live")["time"]:
            seen.add(parse_time(live_time))
        trial = daemon.get("/api/trials/current", status=(200, 404))
        for point in trial.get("points", ()):
            first_seen = self._points_seen.setdefault((trial["id"], point["number"]), point["engine_rpm"])
            assert abs(point["engine_rpm"] - first_seen) < 1e-6, "an accepted point was sailed again"
        if trial.get("state") != "running":
            daemon.post("/api/trials")
        elif order := trial["order"]:
            self._ship.helm.pass_order(order["number"], order["engine_rpm"], order["pitch_pct"])

    def _recover(self):
        for server in self._servers.values():
            if not server.process:
                server.start()
        self._ship.rig.silenced = set()
        self._daemon.start()
        self._daemon.await_frames(20)

    def _check_journal(self):
        with self._daemon.journal() as journal:
            assert journal.file.value("PRAGMA integrity_check") == "ok"
            stored, trials = {frame.time for frame in journal.frames()}, list_trials(journal)
        assert not list(self._daemon.settings.storage.directory.glob("damaged-*"))
        assert self._frames_seen
        assert self._frames_seen <= stored
        points = [(trial.id, point.order.number) for trial in trials for point in trial.points]
        assert len(points) == len(set(points)), "a point is doubled"
        assert self._points_seen
        assert self._points_seen.keys() <= set(points), "an accepted point is lost"
        complete = [trial for trial in trials if trial.state == "complete"]
        assert all(len(trial.points) == 13 and trial.result for trial in complete)
        self.counts.update({"frames": len(stored), "points": len(points), "complete trials": len(complete)})

    def _check_databases(self):
        with self._daemon.journal() as journal:
            recorded = frames_of(journal)
        self._daemon.await_copies(*self._servers)
        until_ms = max(time_ms for time_ms, _ in recorded)
        for server in self._servers.values():
            assert frames_in(server, where=f"time <= {until_ms}ms") == recorded

"""Clocks that are wrong: the PC's, through libfaketime, and the satellite receiver's."""

import json
import subprocess
import time

import pytest

from shaftline.times import iso, parse_time
from tests.support import require, shaftline, wait_for
from tests.support.daemons import QUICK_TRIAL, TEN_HZ, DaemonProcess, sail_points, write_berthed_ship
from tests.support.databases import frames_in, frames_of

HOUR, DAY = 3600, 86_400
YEARS = 5 * 365 * DAY


class SettableClock:
    """The wall clock of a process that has its `environment`. The monotonic clock stays true."""

    def __init__(self, folder):
        self._file, self.offset_s = folder / "clock", 0
        self.step(0)
        asked = [require("faketime"), "-m", "now", "printenv", "LD_PRELOAD"]
        self.environment = {
            "LD_PRELOAD": subprocess.run(asked, capture_output=True, text=True, check=True).stdout.strip(),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }

    def step(self, seconds):
        self.offset_s += seconds
        (new := self._file.with_suffix(".new")).write_text(f"{self.offset_s:+}")
        new.replace(self._file)


def test_a_trial_and_every_frame_survive_steps_of_the_clock(ship, influxd, tmp_path):
    clock, began = SettableClock(tmp_path), time.time()
    config = write_berthed_ship(ship, tmp_path, QUICK_TRIAL, {"bridge": {"url": influxd.url}})
    steps = [-2, -HOUR, YEARS]
    with DaemonProcess(config, clock.environment) as daemon, daemon.journal() as journal:
        daemon.post("/api/trials")
        sail_points(daemon, ship, 2)
        for step_s in steps:
            before = frames_of(journal)
            clock.step(step_s)
            sail_points(daemon, ship, 1)
            assert before.items() < frames_of(journal).items()
            assert parse_time(daemon.await_frames()["time"]) == pytest.approx(time.time(), abs=10)
        told = wait_for(lambda: len(events := daemon.events("clock")) >= len(steps) and events)
        assert sorted(event["step_s"] for event in told) == pytest.approx(sorted(steps), abs=0.25)
        assert journal.frame_count() <= 10 * (time.time() - began)
        assert not [part for part in daemon.get("/api/health")["parts"] if part["kind"] == "task"]

        recorded = frames_of(journal)
        assert all(time_ms % 100 == 0 and began < time_ms / 1000 < time.time() for time_ms, _ in recorded)
        daemon.await_copies("bridge")
        assert recorded.items() <= frames_in(influxd).items()


def test_the_calendar_goes_on_after_the_clock_is_set_back(ship, tmp_path):
    clock = SettableClock(tmp_path)
    with DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ), clock.environment) as daemon:
        daemon.await_frames()
        clock.step(-DAY)
        wait_for(lambda: daemon.events("clock"))
        assert daemon.post("/api/trials", {"start_at": iso(time.time() + 3)})["state"] == "booked"
        wait_for(lambda: daemon.get("/api/trials/current")["state"] == "running")


def test_a_clock_that_starts_ahead_is_alarmed_and_its_frames_move_in_the_database_too(
    ship, influxd, tmp_path
):
    clock, began = SettableClock(tmp_path), time.time()
    clock.step(YEARS)
    config = write_berthed_ship(ship, tmp_path, TEN_HZ, {"bridge": {"url": influxd.url}})
    with DaemonProcess(config, clock.environment) as daemon, daemon.journal() as journal:
        wait_for(lambda: "clock:clock" in [each["key"] for each in daemon.get("/api/alarms")["standing"]])
        checked = json.loads(shaftline("check", "--config", config, "--json", status=1).stdout)
        (row,) = [row for row in checked["checks"] if row["kind"] == "clock"]
        assert not row["ok"]
        assert "1,825 days ahead of GNSS time" in row["detail"]
        daemon.await_copies("bridge")
        ahead = frames_in(influxd, where=f"time > {round(began + DAY)}s")
        assert ahead

        clock.step(-YEARS)
        wait_for(lambda: daemon.events("time"))
        recorded = frames_of(journal)
        assert all(began < time_ms / 1000 < time.time() for time_ms, _ in recorded)
        assert all(values in recorded.values() for values in list(ahead.values())[::20])
        daemon.await_copies("bridge")
        assert recorded.items() <= frames_in(influxd).items()
        assert not influxd.query(f"SELECT * FROM /.*/ WHERE time > {round(began + DAY)}s")
        assert any("started" in row["text"] for row in influxd.query("SELECT * FROM event"))


def test_a_restart_within_one_boot_knows_the_time_whatever_the_clock_shows(ship, tmp_path):
    clock, config = SettableClock(tmp_path), write_berthed_ship(ship, tmp_path, TEN_HZ)
    for step_s in (0, -240 * DAY):
        clock.step(step_s)
        with DaemonProcess(config, clock.environment) as daemon:
            assert parse_time(daemon.await_frames()["time"]) == pytest.approx(time.time(), abs=1)
            assert daemon.get("/api/clock")["ok"] == (step_s == 0)
            daemon.stop()
        time.sleep(2 * (step_s == 0))


def test_a_receivers_time_never_stamps_data(ship, tmp_path):
    week_rollover_s = -1024 * 7 * DAY
    ship.gps_error_s, began = week_rollover_s, time.time()
    with DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ)) as daemon:
        wait_for(lambda: daemon.await_frames()["navigation"]["latitude_deg"])
        for since_midnight_s in (-1, 0):
            ship.gps_error_s = week_rollover_s - time.time() % DAY + since_midnight_s
            assert daemon.await_frames()["navigation"]["latitude_deg"]
        daemon.stop()
        with daemon.journal() as journal:
            first, last = journal.frame_range()
            assert began < first < last < time.time()
            assert "clock" not in {event.tags["kind"] for event in journal.records("event")}

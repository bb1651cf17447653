"""The daemon as systemd, an engineer's commands and the instruments see it."""

import os
import re
import resource
import signal
import socket
import struct
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from shaftline.times import parse_time
from tests.support import SHAFTLINE, shaftline, shaftline_json, wait_for
from tests.support.daemons import QUICK_TRIAL, TEN_HZ, DaemonProcess, berth, follow_trial, write_berthed_ship
from tests.support.databases import Influxd, frames_of
from tests.support.journals import open_journal, times

SABOTAGED = [sys.executable, Path(__file__).with_name("sabotaged.py")]
HEAVY = {"scipy", "matplotlib", "GTC", "reportlab", "python_calamine", "xlsxwriter", "PIL"}
READ_FUNCTIONS = {1, 2, 3, 4}
GSV_START_TRANSMISSION = 0x24


class Systemd(socket.socket):
    """Its end of the notification socket."""

    def __init__(self):
        super().__init__(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.bind("")
        self.setblocking(False)
        self.environment = {"NOTIFY_SOCKET": "@" + self.getsockname()[1:].decode()}

    def heard(self):
        """Since the last call."""
        lines = []
        while True:
            try:
                lines += self.recv(4096).decode().splitlines()
            except BlockingIOError:
                return lines

    def await_line(self, start):
        return wait_for(lambda: next((line for line in self.heard() if line.startswith(start)), None))


@pytest.fixture
def systemd():
    with Systemd() as systemd:
        yield systemd


@pytest.fixture
def ship():
    with berth(speed=600) as ship:
        yield ship


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_is_ready_once_it_answers_and_keeps_its_last_frame_when_stopped(ship, systemd, tmp_path, stop):
    daemon = DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ), systemd.environment)
    try:
        daemon.launch()
        systemd.await_line("READY=1")
        last = parse_time(daemon.await_frames()["time"])
        systemd.await_line("WATCHDOG=1")
        daemon.process.send_signal(stop)
        systemd.await_line("STOPPING=1")
        assert daemon.process.wait(60) == 0
    finally:
        daemon.kill()
    with daemon.journal() as journal:
        assert last in times(journal)
        told = [event.fields["text"] for event in journal.records("event") if event.tags["kind"] == "daemon"]
    assert told[-1] == "Shaftline stopped"
    assert "Traceback" not in daemon.log()


def test_a_crashed_task_is_restarted_and_the_watchdog_starves_while_nothing_is_recorded(
    ship, systemd, tmp_path
):
    def failures(task):
        parts = daemon.get("/api/health")["parts"]
        return sum(part["figures"].get("failures", 0) for part in parts if part["name"] == task)

    with DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ), systemd.environment, SABOTAGED) as daemon:
        (fault := tmp_path / "crash-amplifier").touch()
        wait_for(lambda: failures("amplifier"))
        systemd.heard()
        systemd.await_line("WATCHDOG=1")
        fault.unlink()
        daemon.await_frames()

        (fault := tmp_path / "crash-frames").touch()
        count = wait_for(lambda: failures("frames"))
        systemd.heard()
        wait_for(lambda: failures("frames") > count)
        assert "WATCHDOG=1" not in systemd.heard()
        fault.unlink()
        systemd.await_line("WATCHDOG=1")

        for fault in (tmp_path / "crash-journal", tmp_path / "hang-journal"):
            fault.touch()
            wait_for(lambda: not daemon.health("journal")["ok"])
            daemon.await_frames()
            systemd.heard()
            unwritten = parse_time(daemon.await_frames()["time"])
            assert "WATCHDOG=1" not in systemd.heard()
            fault.unlink()
            systemd.await_line("WATCHDOG=1")
            with daemon.journal() as journal:
                wait_for(lambda journal=journal, time=unwritten: time in times(journal))
        told = " ".join(event["text"] for event in daemon.events("task"))
        assert all(f"sabotaged {task}" in told for task in ("amplifier", "frames", "journal"))


def test_the_status_follows_the_instruments_and_the_journal(ship, systemd, tmp_path):
    with DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ), systemd.environment, SABOTAGED) as daemon:
        systemd.await_line(f"STATUS=Recording. Console at {daemon.url}")
        (fault := tmp_path / "hang-journal").touch()
        systemd.await_line("STATUS=Not recording: ")
        fault.unlink()
        systemd.await_line("STATUS=Recording")
        ship.rig.silenced = set(ship.rig.links)
        assert "automation" in systemd.await_line("STATUS=No instrument gives data; failing: ")


def test_a_watchdog_kill_logs_where_each_thread_was(ship, tmp_path):
    with DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ), program=SABOTAGED) as daemon:
        resource.prlimit(daemon.process.pid, resource.RLIMIT_CORE, (0, 0))
        (tmp_path / "hang-journal").touch()
        wait_for(lambda: not daemon.health("journal")["ok"])
        daemon.process.send_signal(signal.SIGABRT)
        assert daemon.process.wait(60) == -signal.SIGABRT
    assert re.search(r"(?s)in unsound\n.*recorder.py", daemon.log())


@pytest.mark.parametrize(
    ("text", "cause"),
    [("[ship]\nname = Example", "quotes"), ('[ship]\nnmae = "Example"', "nmae"), (None, "no such")],
)
def test_a_broken_configuration_is_an_error_in_the_log_and_the_status(systemd, tmp_path, text, cause):
    config = tmp_path / "ship.toml"
    if text:
        config.write_text(text)
    with (tmp_path / "journald").open("w+") as log:
        stream = os.fstat(log.fileno())
        environment = (
            os.environ | systemd.environment | {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}"}
        )
        assert subprocess.run([SHAFTLINE, "run", "-c", config], stderr=log, env=environment).returncode == 2
        log.seek(0)
        logged = log.read()
    assert cause in logged
    assert all(line.startswith("<3>") for line in logged.splitlines())
    assert systemd.await_line(f"STATUS=Not running: {config}")


def test_a_second_daemon_is_refused_and_a_backup_is_not(ship, tmp_path):
    with DaemonProcess(write_berthed_ship(ship, tmp_path, TEN_HZ)) as daemon, daemon.journal() as journal:
        (other := tmp_path / "other.toml").write_text(daemon.config.read_text())
        refusal = shaftline("run", "--config", DaemonProcess(other).config, status=2)
        assert "another Shaftline daemon is recording to this journal" in refusal.stderr

        before = wait_for(lambda: frames_of(journal))
        made = shaftline_json("backup", tmp_path / "copy" / "journal.sqlite", "--config", daemon.config)
        with open_journal(tmp_path / "copy", simulated=True) as copy:
            assert copy.frame_count() == made["frames"]
            wait_for(lambda: journal.frame_count() > made["frames"])
            assert before.items() <= frames_of(copy).items() < frames_of(journal).items()


def test_through_a_whole_trial_it_only_listens_and_imports_nothing_heavy(ship, tmp_path):
    sent = defaultdict(bytearray)
    ship.rig.overhear = lambda device, data: sent[device].extend(data)
    with Influxd(tmp_path) as influxd:
        config = write_berthed_ship(ship, tmp_path, QUICK_TRIAL, {"bridge": {"url": influxd.url}})
        with DaemonProcess(config, program=[sys.executable, "-X", "importtime", SHAFTLINE]) as daemon:
            daemon.post("/api/trials")
            ship.rig.hang_up()
            wait_for(lambda: follow_trial(daemon, ship)["state"] == "complete", timeout=300)
            assert daemon.get("/api/trials/latest/report.pdf").startswith(b"%PDF")
            for path, methods in daemon.get("/openapi.json")["paths"].items():
                if "get" in methods and "{" not in path:
                    daemon.get(path, status=range(200, 500))
            daemon.stop()

    lines = [line for line in daemon.log().splitlines() if line.startswith("import time:")]
    imported = {line.split("|")[-1].strip().partition(".")[0] for line in lines}
    assert {"uvicorn", "urllib3"} <= imported
    assert not HEAVY & imported

    assert sent.keys() == {"amplifier", "automation", "supply"}
    assert set(sent["amplifier"]) == {GSV_START_TRANSMISSION}
    # A read is 12 bytes over TCP and 8 over RTU, so anything else would put the rest out of step.
    assert {function for (function,) in struct.iter_unpack("7xB4x", sent["automation"])} <= READ_FUNCTIONS
    assert {function for (function,) in struct.iter_unpack("xB6x", sent["supply"])} <= READ_FUNCTIONS

"""The real process with 12 devices and a 1 kHz torque stream: at rest, under load, and with 120 devices."""

import os
import random
import socket
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from shaftline.history.blocks import update_blocks
from shaftline.trial.store import save_trial
from tests.benchmarks.harness import Figure, cpu_seconds, resident_mib
from tests.support import free_port, wait_for
from tests.support.advice import sailed
from tests.support.brokers import broker
from tests.support.daemons import DaemonProcess, berth, write_berthed_ship
from tests.support.databases import Influxd
from tests.support.instruments import Peer, Slave, floats, gsv2_frames, repeating, sentence, words
from tests.support.journals import DAY, open_journal, sea_frames
from tests.support.sailing import example

SECONDS = 60
OWN_DEVICES = 6
PROGRAM = [sys.executable, Path(__file__).with_name("timed.py")]
CORIOLIS = floats(3000, 0.05, 6e-5, 850, 40) | words(3014, "0000" * 4) | words(2100, "0001")
GYRO = sentence("HEHDT,92.34,T") + sentence("TIROT,-3.0,A")


class Amplifier(Peer):
    """Ten frames each 10 ms. As on a real port, what does not fit the buffer is lost."""

    sent, streaming = 0, True

    def stream(self):
        os.set_blocking(self._ends[0], False)
        began, noise = time.monotonic(), random.Random(1)
        while self.streaming:
            time.sleep(max(began + self.sent / 1000 - time.monotonic(), 0))
            with suppress(BlockingIOError):
                os.write(self._ends[0], gsv2_frames(noise.randrange(9_850_000, 9_950_000) for _ in range(10)))
            self.sent += 10


@contextmanager
def aboard(folder, devices, influxd, frame_hz=1, changes=None):
    """Horyzont II's instruments, and as many fuel meters at 2 Hz as gyros at 10 Hz."""
    with ExitStack() as stack:
        ship, amplifier, more, gyros = (
            stack.enter_context(berth()),
            stack.enter_context(Amplifier("pty")),
            "",
            [],
        )
        ship.rig.links["amplifier"] = amplifier.link
        for number in range((devices - OWN_DEVICES) // 2):
            meter = stack.enter_context(Peer("tcp", Slave({1: CORIOLIS}, rtu=False)))
            gyros.append(stack.enter_context(Peer("pty")))
            more += f'[[device]]\nname = "meter {number}"\nlink = "{meter.link}"\n'
            more += 'profile = "siemens-mass6000"\npoll_hz = 2\n'
            more += f'[[device]]\nname = "gyro {number}"\nlink = "{gyros[-1].link}"\nprotocol = "nmea"\n'
        changes = {"[storage]": f"{more}[acquisition]\nframe_hz = {frame_hz}\n[storage]"} | (changes or {})
        config = write_berthed_ship(ship, folder, changes, {"bridge": {"url": influxd.url}})
        daemon = stack.enter_context(DaemonProcess(config, program=PROGRAM))
        stack.enter_context(repeating(lambda: [gyro.send(GYRO) for gyro in gyros], 0.1))
        wait_for(lambda: amplifier.received)
        stream = threading.Thread(target=amplifier.stream)
        stream.start()

        def samples_lost():
            amplifier.streaming = False
            stream.join()
            time.sleep(0.5)
            # The last frame is handed on only when another begins.
            return amplifier.sent - 1 - daemon.health("amplifier")["figures"]["kept"]

        stack.callback(samples_lost)
        wait_for(lambda: all(part["ok"] for part in daemon.get("/api/health")["parts"]))
        yield daemon, samples_lost


def share_of_a_core(daemon):
    time.sleep(10)
    before = cpu_seconds(daemon.process.pid)
    time.sleep(SECONDS)
    return 100 * (cpu_seconds(daemon.process.pid) - before) / SECONDS


def at_rest(folders, influxd):
    with aboard(next(folders), 12, influxd) as (daemon, samples_lost):
        twelve = share_of_a_core(daemon)
        yield Figure("12 devices and a 1 kHz stream", twelve, "% of a core", at_most=10)
        yield Figure("The same, resident", resident_mib(daemon.process.pid), "MiB", at_most=120)
        yield Figure("The same, samples lost", samples_lost(), "", at_most=0)
    with aboard(next(folders), 120, influxd) as (daemon, _):
        yield Figure("Ten times the devices: time", share_of_a_core(daemon) / twelve, "×", at_most=12)


def with_every_part(folder, influxd):
    """Vibration, the power limit, the carbon rating, MQTT, and a PLC that reads ten times a second."""
    modbus, mqtt = free_port(), free_port()
    changes = {
        "[ship]\n": '[ship]\ntype = "general-cargo"\ndeadweight_t = 300\n',
        "[shaft.engine]": "[shaft.vibration]\nsample_hz = 1000\ncylinders = 8\n[shaft.engine]",
        "\n[hull]": f'\n[[modbus_server]]\nlisten="127.0.0.1:{modbus}"\n'
        "[carbon]\n[alarms]\nshaft_power_limit_kw = 100\n"
        f'[[mqtt]]\nname = "broker"\nurl = "mqtt://127.0.0.1:{mqtt}"\n[hull]',
    }
    with (
        broker(folder, mqtt),
        aboard(folder, 12, influxd, changes=changes) as (daemon, samples_lost),
        socket.create_connection(("127.0.0.1", modbus)) as plc,
        repeating(lambda: plc.send(bytes.fromhex("000100000006010300c8001c")) and plc.recv(256), 0.1),
    ):
        yield Figure("With every part on", share_of_a_core(daemon), "% of a core", at_most=12)
        wait_for(lambda: daemon.get("/api/vibration")["shafts"]["main"]["orders"])
        yield Figure("The same, resident", resident_mib(daemon.process.pid), "MiB", at_most=130)
        daemon.get("/openapi.json")
        yield Figure("Once /openapi.json has been asked for", resident_mib(daemon.process.pid), "MiB")
        yield Figure("The same, samples lost", samples_lost(), "", at_most=0)


def under_load(folder, influxd):
    """Ten frames a second, so that a minute holds enough of them to judge 99 %."""
    with open_journal(folder / "data", simulated=True) as journal:
        save_trial(journal, sailed())
        journal.import_frames(sea_frames(10 * DAY, round(time.time()) - 11 * DAY))
        update_blocks(journal, example())
    with aboard(folder, 12, influxd, frame_hz=10) as (daemon, samples_lost):
        wait_for(lambda: daemon.health("bridge")["figures"]["backlog"] > DAY)
        began, reports = time.time(), 0
        while (
            time.time() < began + SECONDS and (backlog := daemon.health("bridge")["figures"]["backlog"]) > 100
        ):
            daemon.get("/api/trials/latest/report.pdf")
            reports += 1
        ended, memory, lost = time.time(), resident_mib(daemon.process.pid), samples_lost()
    times, lateness = np.loadtxt(folder / "lateness").T
    late_ms, due = 1000 * lateness[(times >= began) & (times < ended)], int(10 * (ended - began))
    detail = (
        f"{due} frames, {reports} reports, {backlog:,.0f} rows still to drain; "
        f"99 % within {np.percentile(late_ms, 99):.1f} ms; {memory:.0f} MiB"
    )
    on_time = min(100 * np.sum(late_ms <= 20) / due, 100)
    yield Figure("Rendering and draining: frames within 20 ms", on_time, "%", at_least=99, detail=detail)
    yield Figure("The same, samples lost", lost, "", at_most=0)


def measure():
    with tempfile.TemporaryDirectory() as scratch, Influxd(scratch) as influxd:
        folders = (Path(tempfile.mkdtemp(dir=scratch)) for _ in range(4))
        yield from at_rest(folders, influxd)
        yield from with_every_part(next(folders), influxd)
        yield from under_load(next(folders), influxd)

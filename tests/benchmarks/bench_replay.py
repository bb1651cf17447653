"""NMEA logs into a journal, beside pynmea2 only parsing them; and ten times the log."""

import io
import itertools
import random
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from datetime import UTC, datetime
from pathlib import Path

from shaftline.cli.replay import command
from tests.benchmarks.bench_drivers import parse_with_pynmea2
from tests.benchmarks.harness import Figure, best_seconds, cpu_with_children
from tests.support import shaftline
from tests.support.instruments import sentence
from tests.support.logs import sikuliaq_logs, stamped, write_sikuliaq

SHARED_S = 700
"""All the logs cover this much of the same time."""

ENGINE_LOG_S = 86_400
ENGINE_SHIP = """
[ship]
name = "Simulated"
simulated = true
[[device]]
name = "nav"
link = "file:nav.log"
protocol = "nmea"
[device.fields]
torque = { source = "XDR.generic_TRQ", unit = "kN·m" }
[channels]
stw = "nav.VBW.stw"
[[shaft]]
gear_ratio = 4
[shaft.engine]
type = "diesel"
rated_power_kw = 1300
rated_rpm = 1000
[shaft.channels]
engine_speed = "nav.RPM.engine_speed_1"
pitch = "nav.RPM.engine_pitch_1"
torque = "nav.torque"
"""


def write_engine_log(path, seconds):
    """Three short sentences at 4 Hz, all of them used: little for pynmea2 to do, and a shaft to derive."""
    noise, sentences = random.Random(1).gauss, []
    with path.open("w") as file:
        for tick in range(4 * seconds):
            bodies = (
                f"ERRPM,E,1,{noise(830, 2):.1f},{noise(80, 0.2):.1f},A",
                f"VDVBW,{noise(9, 0.1):.2f},{noise(0, 0.05):.2f},A,,,V",
                f"YXXDR,G,{noise(25, 0.5):.2f},,TRQ",
            )
            for place, body in enumerate(bodies):
                stamp = datetime.fromtimestamp(1_780_000_000 + tick / 4 + place / 100, UTC)
                sentences.append(sentence(body, end="").decode())
                file.write(f"{stamp.isoformat(timespec='milliseconds')[:-6]}Z {sentences[-1]}\n")
    return sentences


def whole_command(folders):
    """As a user runs it: a new process, with its imports."""
    (log := next(folders)).mkdir()
    sentences = write_engine_log(log / "nav.log", ENGINE_LOG_S)

    def replay():
        (folder := next(folders)).mkdir()
        (folder / "ship.toml").write_text(ENGINE_SHIP, encoding="utf-8")
        shaftline("replay", log, "-c", folder / "ship.toml")

    ours, theirs = best_seconds(
        replay, lambda: parse_with_pynmea2(sentences), rounds=3, clock=cpu_with_children
    )
    detail = f"{len(sentences):,} lines: {len(sentences) / ours:,.0f} a second"
    work = "The whole command, on a day of three sentences at 4 Hz"
    return Figure(work, theirs / ours, "× pynmea2", at_least=1.25, detail=detail)


def write_logs(folder, repeats):
    """That stretch, repeated one after another. Returns the files and their sentences."""
    folder.mkdir()
    paths, sentences = [], []
    for log in (log for log in sikuliaq_logs() if "ptu307" not in log.name):
        lines = stamped(log)
        lines = [(time, sent.decode()) for time, sent in lines if time < lines[0][0] + SHARED_S]
        with (folder / log.name).open("w") as file:
            for repeat, (time, sent) in itertools.product(range(repeats), lines):
                stamp = datetime.fromtimestamp(time + repeat * SHARED_S, UTC)
                file.write(f"{stamp:%Y-%m-%dT%H:%M:%S.%f}Z {sent}\n")
                sentences.append(sent)
        paths.append(folder / log.name)
    return paths, sentences


def peak_mib(paths, config):
    """Of the whole command."""
    program = (
        "import atexit, sys; from shaftline.cli.main import main; "
        "atexit.register(lambda: print(open('/proc/self/status').read(), file=sys.stderr)); main()"
    )
    arguments = [sys.executable, "-c", program, "replay", *paths, "--config", config]
    status = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch, str(number)) for number in itertools.count())

        def replay(paths):
            with redirect_stdout(io.StringIO()):
                command(paths, write_sikuliaq(next(folders)), as_json=True)

        (short, sentences), (long, _) = (write_logs(next(folders), repeats) for repeats in (12, 120))
        ours, theirs = best_seconds(lambda: replay(short), lambda: parse_with_pynmea2(sentences))
        detail = f"{len(sentences):,} lines: {len(sentences) / ours:,.0f} a second, with their blocks"
        yield Figure(
            "Replay: log to frames to journal", theirs / ours, "× pynmea2", at_least=1, detail=detail
        )

        yield whole_command(folders)

        # The short log ten times over: a brief run alone can fall wholly into one of the PC's quick spells.
        shorts, ten = best_seconds(lambda: [replay(short) for _ in range(10)], lambda: replay(long), rounds=2)
        yield Figure("Ten times the log: time", ten / (shorts / 10), "×", at_most=12)
        low, high = (peak_mib(paths, write_sikuliaq(next(folders))) for paths in (short, long))
        yield Figure("Ten times the log: memory", high / low, "×", at_most=1.05, detail=f"{high:.0f} MiB")

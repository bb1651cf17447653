"""The simulated ships that fill the database."""

import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from shaftline.outputs.line_protocol import LineMaker
from shaftline.records import event
from shaftline.reports.review.records import review_records
from shaftline.trial.publish import trial_records
from tests.release.user import FIRST_RELEASE, unpack_journal
from tests.support import ROOT, SHAFTLINE, shaftline
from tests.support.databases import Influxd
from tests.support.trials import FIXED_PITCH_ORDER, START, in_a_calm, shaft

SHIP = "Horyzont II"


def first_look(folder: Path, influxdb: str, history_days: int) -> None:
    """The manual's demo, on a ship that already has a trial of release 0.1 and a route's prediction."""
    home = folder / "ship"
    _leave_an_old_trial(home)
    example = (ROOT / "config" / "horyzont-ii.toml").read_text(encoding="utf-8")
    ashore = home / "ashore.toml"
    ashore.write_text(
        example.replace("[ship]", "[ship]\nsimulated = true").replace('"data"', '"simulated"'), "utf-8"
    )
    shaftline("route", "trade-winds", "--config", ashore, "--speed-knots", 9, "--keep")
    options = ["--data-dir", str(home), "--history-days", str(history_days), "--influxdb", influxdb]
    done = subprocess.run([SHAFTLINE, "demo", "--auto", *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr, done.stderr


def other_trials(server: Influxd) -> None:
    """Ships that have only a made-up trial, of a kind that the demo's is not."""
    small_engine = shaft(engine={"rated_power_kw": 800, "barred_rpm": [[700, 730]]})
    trials = {
        "Small engine": in_a_calm(shafts=[small_engine], accepted=12, state="aborted"),
        "Fixed pitch": in_a_calm(orders=FIXED_PITCH_ORDER),
    }
    for ship, trial in trials.items():
        records = [event(START, "trial", "Trial started", trial=trial.id)]
        records += [*trial_records(trial), *review_records(trial)]
        server.write(b"\n".join(LineMaker(ship, simulated=True).record_lines(records)).decode())


def _leave_an_old_trial(home: Path) -> None:
    """With no frames or blocks, as the demo makes up a history only for a ship that has none."""
    unpack_journal(FIRST_RELEASE, home).unlink()
    with closing(sqlite3.connect(home / "simulated" / "journal.sqlite")) as journal, journal:
        for table in ("frames", "blocks", "backlog"):
            journal.execute(f"DELETE FROM {table}")
        journal.execute("DELETE FROM readers WHERE reader != 'blocks'")
        journal.execute("DELETE FROM documents WHERE kind != 'trial'")
        journal.execute("DELETE FROM records WHERE tags || fields NOT LIKE '%\"trial\":%'")

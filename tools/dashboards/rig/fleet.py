"""The simulated ships that fill the database."""

import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

from shaftline.outputs.line_protocol import LineMaker
from shaftline.records import event
from shaftline.reports.review.records import review_records
from shaftline.trial.publish import trial_records
from tests.release.user import FIRST_RELEASE, unpack_journal
from tests.support import ROOT, SHAFTLINE, shaftline, wait_for
from tests.support.databases import Influxd
from tests.support.passages import exceed_the_power_limit, under_way
from tests.support.trials import FIXED_PITCH_ORDER, START, in_a_calm, shaft

SHIP, BULK_CARRIER = "Horyzont II", "Bulk carrier 34000"


def first_look(folder: Path, influxdb: str, history_days: int, vibration: bool = False) -> None:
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
    options += ["--vibration"] * vibration
    done = subprocess.run([SHAFTLINE, "demo", "--auto", *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr, done.stderr


def bulk_carrier(folder: Path, influxdb: str) -> None:
    """A second ship for the fleet, with a carbon rating, a use of her power reserve and a speed trial."""
    start = time.time() - 8 * 3600
    options = {"influxdb": influxdb, "history_days": 200, "start_utc": start}
    with under_way(folder / "bulk", "bulk-34000", 1000, **options) as passage:
        exceed_the_power_limit(passage)
        passage.api.post("/api/speed-trials", json={"double_runs": 1}).raise_for_status()
        wait_for(lambda: passage.api.get("/api/speed-trials").json(), timeout=600, interval=1)
        passage.helm.speed = 1
        passage.flush()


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
        # It was sailed laden, whatever the made-up logbook says of that day.
        for end in ("fore", "aft"):
            journal.execute(
                f"UPDATE documents SET body = json_set(body, '$.conditions.draught_{end}_m', 5.3)"
            )
        journal.execute("DELETE FROM records WHERE tags || fields NOT LIKE '%\"trial\":%'")

"""Cuts the power again and again while the ship sails trials."""

import json
import random
import statistics
import time

from shaftline.times import parse_time
from tests.bridge_pc.machine import FRAME_HZ

MAY_LOSE_S = 1
_READ_JOURNAL = """
import json, sqlite3
journal = sqlite3.connect("file:{directory}/journal.sqlite?mode=ro", uri=True)
print(json.dumps(journal.execute("{sql}").fetchall()))
"""
_TELL_TIME = "while read -r _; do echo $EPOCHREALTIME; done"


def query(pc, sql, directory="/var/lib/shaftline"):
    """By SQLite alone, without Shaftline's code."""
    program = _READ_JOURNAL.format(sql=sql, directory=directory)
    return [row[0] for row in json.loads(pc.sh("python3 -IS", stdin=program))]


def cuts_during_trials(pc, cuts, seed):
    dice, points, losses = random.Random(seed), {}, []
    for number in range(1, cuts + 1):
        offset_s, shown = _clock_offset(pc), set()
        until = time.monotonic() + dice.uniform(3, 9)
        while time.monotonic() < until:
            shown.add(_sail(pc, points))
            time.sleep(min(0.25, max(until - time.monotonic(), 0)))
        cut_at = time.monotonic() + offset_s
        pc.cut_power()
        pc.power_on()
        pc.await_values()

        span = f"time_ms BETWEEN {min(shown) * 1000 - 1:.0f} AND {cut_at * 1000 + 1000:.0f}"
        stored = {time_ms / 1000 for time_ms in query(pc, f"SELECT time_ms FROM frames WHERE {span}")}
        assert {frame for frame in shown if frame <= max(stored)} <= stored, "a frame is missing in between"
        losses.append(cut_at - max(stored))
        _check_points(pc, points, {trial for trial, _ in list(points)[-13:]})
        print(
            f"  cut {number}: lost {losses[-1]:.2f} s; {len(points)} points",
            flush=True,
        )

    trials = _check_points(pc, points, {trial for trial, _ in points})
    complete = [trial for trial in trials if trial["state"] == "complete"]
    assert points, "no point was sailed"
    assert all(len(trial["points"]) == 13 for trial in complete)
    assert query(pc, "PRAGMA integrity_check") == ["ok"]
    assert "damaged" not in pc.sh("ls /var/lib/shaftline")
    figures = (
        f"{cuts} cuts at {FRAME_HZ} Hz; from the last stored frame to the cut: median "
        f"{statistics.median(losses):.2f} s, most {max(losses):.2f} s; {len(points)} points in "
        f"{len(trials)} trials, {len(complete)} complete, none lost"
    )
    assert max(losses) <= MAY_LOSE_S, figures
    return figures


def _clock_offset(pc):
    """The PC's clock less the host's monotonic one. It errs high, which overstates a loss."""
    offsets = []
    with pc.open_shell(_TELL_TIME) as shell:
        for _ in range(30):
            asked = time.monotonic()
            shell.stdin.write(b"\n")
            offsets.append(float(shell.stdout.readline()) - asked)
    return min(offsets)


def _sail(pc, points):
    """Do the crew's part, and note each point that the console shows. Returns the live frame's time."""
    trial = pc.api("trials/current") or {}
    for point in trial.get("points", ()):
        points.setdefault((trial["id"], point["number"]), point["engine_rpm"])
    if trial.get("state") != "running":
        assert trial.get("state") in (None, "complete"), trial
        pc.api("trials", {"sea_state": 2})
    elif order := trial["order"]:
        pc.helm.pass_order(order["number"], order["engine_rpm"], order["pitch_pct"])
    return parse_time(pc.api("live")["time"])


def _check_points(pc, points, trial_ids):
    trials = [pc.api(f"trials/{trial_id}") for trial_id in trial_ids]
    kept = [
        ((trial["id"], point["number"]), point["engine_rpm"]) for trial in trials for point in trial["points"]
    ]
    assert len(dict(kept)) == len(kept), "a point is doubled"
    for key, rpm in points.items():
        if key[0] in trial_ids:
            assert abs(dict(kept).get(key, 0) - rpm) < 1e-6, f"point {key} is lost, or was sailed again"
    return trials

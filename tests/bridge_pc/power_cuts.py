"""Cuts the power again and again while the ship sails trials."""

import json
import random
import statistics
import time
from typing import NamedTuple

from shaftline.times import parse_time
from tests.bridge_pc.machine import CONFIG, PATIENCE_S, ship_configuration

MAY_LOSE_S = 1
FRAME_HZ = 5
_QUICK_TRIAL = {
    "[storage]": f"[acquisition]\nframe_hz = {FRAME_HZ}\n\n[storage]",
    'protocol = "modbus"': 'protocol = "modbus"\npoll_hz = 2',
    "steady_s = 120": "steady_s = 2\nspeed_tolerance_knots = 2",
    "repetitions = 3": "repetitions = 1",
    "repetition_s = 60": "repetition_s = 1",
}
_CHECK_EVERY = 5
_READ_JOURNAL = """
import json, sqlite3
journal = sqlite3.connect("file:{directory}/journal.sqlite?mode=ro", uri=True)
print(json.dumps(journal.execute("{sql}").fetchall()))
"""
_TELL_TIME = "while read -r _; do echo $EPOCHREALTIME; done"


class _Life(NamedTuple):
    shown: set[float]
    """The times of the frames that were seen live."""
    cut_at: float
    """By the PC's clock."""


def query(pc, sql, directory="/var/lib/shaftline"):
    """By SQLite alone, without Shaftline's code."""
    program = _READ_JOURNAL.format(sql=sql, directory=directory)
    return [row[0] for row in json.loads(pc.sh("python3 -IS", stdin=program))]


def cuts_during_trials(pc, cuts, seed):
    pc.write(CONFIG, ship_configuration(_QUICK_TRIAL))
    pc.sh("sync && sudo systemctl restart shaftline")
    pc.await_values()
    dice, points, lives, losses = random.Random(seed), {}, [], []
    for number in range(1, cuts + 1):
        # Every other cut falls just as the console shows a new point.
        lives.append(_live_and_cut(pc, points, dice.uniform(2, 8), at_a_point=number % 2 == 0))
        pc.power_on()
        pc.await_values()
        if number % _CHECK_EVERY == 0 or number == cuts:
            losses = _losses(pc, lives)
            print(f"  {number} cuts, {len(points)} points; the most lost: {max(losses):.2f} s", flush=True)

    trials = _check_points(pc, points)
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
    pc.write(CONFIG, ship_configuration())
    pc.sh("sync")
    return figures


def _live_and_cut(pc, points, seconds, at_a_point):
    shown = _sail(pc, points)
    offset_s, known, until = _clock_offset(pc), len(points), time.monotonic() + seconds
    while len(points) == known if at_a_point else time.monotonic() < until:
        assert time.monotonic() < until + PATIENCE_S, "no point is accepted"
        time.sleep(0.25)
        shown |= _sail(pc, points)
    cut_at = time.monotonic() + offset_s
    pc.cut_power()
    return _Life(shown, cut_at)


def _losses(pc, lives):
    """For each cut, the seconds since the last frame that outlived it."""
    stored, losses = {time_ms / 1000 for time_ms in query(pc, "SELECT time_ms FROM frames")}, []
    for shown, cut_at in lives:
        last = max(frame for frame in stored if frame <= cut_at + 1)
        assert {frame for frame in shown if frame <= last} <= stored, "a frame is missing in between"
        losses.append(cut_at - last)
    return losses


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
    """Do the crew's part, and note each point that is shown. Returns the live frame's time, if any."""
    frame_time, trial = pc.api("live")["time"], pc.api("trials/current") or {}
    for point in trial.get("points", ()):
        points.setdefault((trial["id"], point["number"]), point["engine_rpm"])
    if trial.get("state") != "running":
        assert trial.get("state") in (None, "complete"), trial
        pc.api("trials", {"sea_state": 2})
    elif order := trial["order"]:
        pc.helm.pass_order(order["number"], order["engine_rpm"], order["pitch_pct"])
    return {parse_time(frame_time)} if frame_time else set()


def _check_points(pc, points):
    trials = [pc.api(f"trials/{trial_id}") for trial_id in {trial for trial, _ in points}]
    kept = [
        ((trial["id"], point["number"]), point["engine_rpm"]) for trial in trials for point in trial["points"]
    ]
    assert len(dict(kept)) == len(kept), "a point is doubled"
    for key, rpm in points.items():
        assert abs(dict(kept).get(key, 0) - rpm) < 1e-6, f"point {key} is lost, or was sailed again"
    return trials

import time

import pytest

from shaftline.outputs.line_protocol import LineMaker
from shaftline.records import Record, event
from shaftline.reports.review.records import review_records
from shaftline.trial.publish import trial_records
from tests.support.databases import Influxd
from tests.support.trials import SAILING_ORDER, START, in_a_calm

DAY = 86400


def trials():
    """Two long ago, of which the first was recomputed and has a flagged point."""
    first = in_a_calm(1, id="20260101-080000")
    first.result.points[3].flags.append("The rudder was over 5°.")
    recomputed = in_a_calm(2, id=first.id, revision=2, revision_note="the gauge factor was mistyped")
    # The newest revision comes first, as when a daemon catches up.
    second = in_a_calm(3, id="20260601-080000", orders=SAILING_ORDER[:12])
    for number, trial in enumerate((recomputed, first, second)):
        yield from trial_records(trial)
        yield from review_records(trial)
        yield event(START + number, "trial", f"Trial {trial.id} started", trial=trial.id)
        for minute, accepted in ((1, False), (2, True)):
            fields = {"minute": minute, "accepted": accepted, "engine_rpm": len(trial.plan)}
            yield Record("trial_trace", START + 60 * minute, {"trial": trial.id, "shaft": "main"}, fields)


def service(noon):
    """What was corrected has its second row a millisecond later."""
    yield Record("daily_report", noon - DAY, {"day": "2026-03-01"}, {"fuel_t": 2.5, "co2_t": 8})
    yield Record("daily_report", noon - DAY + 0.001, {"day": "2026-03-01"}, {"fuel_t": 3.5})
    yield Record("daily_report", noon, {"day": "2026-03-02"}, {"fuel_t": 4.5})
    for late, against, loss in ((0, "a trial", 1), (0.001, "a trial", 2), (0.002, "her first weeks", 9)):
        yield Record("service_trend", noon + late, {"against": against}, {"speed_loss_pct": loss})
    for shaft, change in (("main", 1), ("wing", 5)):
        yield Record("service_trend", noon, {"shaft": shaft}, {"sfoc_change_pct": change})
        yield Record("propulsion_block", noon, {"shaft": shaft}, {"engine_power_kw": 500})
    yield speed_loss(noon - DAY, 9, against="her first weeks")
    yield speed_loss(noon, 2)
    yield Record("service_indicator", noon, {"indicator": "dry_docking"}, {"note": "No docking is logged."})
    yield Record(
        "service_indicator", noon, {"indicator": "sfoc_change.wing"}, {"value_pct": 5, "note": "Provisional."}
    )
    for age, rating in ((DAY, "B"), (0, "C")):
        carbon = {"rating": rating, "attained": 6.1, "required": 6, "forecast": 6.2, "forecast_u95": 0.3}
        yield Record("carbon_rating", noon - age, {"year": "2026"}, carbon | {"verdict": f"Rated {rating}."})
    for age, stress, limit in ((1, 30, 40), (0, 10, 60)):
        limits = {"continuous_limit_mpa": limit, "transient_limit_mpa": 2 * limit}
        yield Record(
            "vibration", noon + 0.002 - age / 1000, {"shaft": "main"}, {"stress_mpa": stress} | limits
        )
    use = {"text": "The limit was overridden.", "peak_kw": 900, "over_s": 60}
    yield Record("power_limit", noon, {"entry": "000001", "kind": "ended"}, use)
    found = dict.fromkeys(("power_kw", "stw_knots", "u95_knots", "log_error_pct", "log_error_u95_pct"), 1.0)
    yield Record("speed_trial", noon, {"speed_trial": "20260301"}, found | {"verdict": "Within limits."})
    run = ("wind_kn", "waves_kn", "water_kn", "current_knots", "stw_knots", "stw_knots_u95", "shaft_power_kw")
    yield Record("speed_trial_run", noon, {"speed_trial": "20260301", "run": "01"}, dict.fromkeys(run, 1.0))
    for rank, cell in ((1, 830), (2, 710), (10, 950), (30, None)):
        fields = {"share_pct": 50 / rank, "engine_rpm": cell, "stw_knots": 9} if cell else {"share_pct": 0}
        yield Record("service_joint", noon, {"rank": f"{rank:02}"}, fields)


def speed_loss(when, value_pct, against="a trial"):
    fields = {"against": against, "note": "Too few days." if value_pct is None else "She has slowed."}
    fields |= {} if value_pct is None else {"value_pct": value_pct, "u95_pct": 0.5}
    return Record("service_indicator", when, {"indicator": "speed_loss"}, fields)


def plant(now):
    for age_s, rpm in ((7200, 600), (20, 830), (-600, 999)):
        yield Record("propulsion", now - age_s, {"shaft": "main"}, {"engine_rpm": rpm})
    yield Record("advice", now - 7200, {"topic": "saving"}, {"reason": "Advice of two hours ago."})
    for name, ok, age_s in (("log", 1, 20), ("meter", 0, 20), ("unplugged", 1, 7200)):
        yield Record("health", now - age_s, {"kind": "instrument", "name": name}, {"ok": ok, "detail": name})
    yield event(now - 20, "alarm", "The meter is silent", "alarm")


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A database with the cases that a demo does not make. The clock stands at its `now_ms`."""
    now = round(time.time())
    noon = now // DAY * DAY - DAY / 2
    ships = {
        "Alfa": [*trials(), *service(noon), *plant(now)],
        "Bravo": [speed_loss(noon - DAY, 1), speed_loss(noon, 11)],
        "Charlie": [speed_loss(noon - DAY, 20), speed_loss(noon, None)],
        "Delta": [speed_loss(noon, -0.4)],
    }
    with Influxd(tmp_path_factory.mktemp("influxdb")) as server:
        server.query("CREATE DATABASE shaftline")
        for ship, records in ships.items():
            lines = LineMaker(ship, simulated=ship != "Delta").record_lines(records)
            server.write(b"\n".join(lines).decode())
        server.now_ms = 1000 * now
        yield server

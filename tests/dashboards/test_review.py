"""A trial's review: what it holds, and that each stored trial gets one, whichever release stored it."""

import logging
import math
from threading import Event

import numpy as np
import pytest

from shaftline.reports.review.job import ReviewJob
from shaftline.reports.review.records import review_records
from shaftline.runtime.worker import jobs_in_process
from shaftline.settings.load import load_settings
from shaftline.stats.distributions import NORMAL_95
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.store import KIND, save_trial
from tests.release.user import FIRST_RELEASE, unpack_journal
from tests.support.ordinary_trial import ordinary_trial
from tests.support.trials import (
    CENTRE,
    FIXED_PITCH_ORDER,
    in_a_calm,
    paper,
    sail,
    shaft,
    write_config,
)

DATABASE = '\n[[influxdb]]\nname = "bridge"\nurl = "http://127.0.0.1:1"\n'
"""Only its being configured matters here. No forwarder runs."""


def rows(trial, measurement, **tags):
    return [
        record.fields
        for record in review_records(trial)
        if record.measurement == measurement and tags.items() <= record.tags.items()
    ]


def review(settings, journal, job=None):
    with jobs_in_process():
        (job or ReviewJob(settings)).run(journal, Event())


def test_the_curve_holds_the_true_power_and_fuel_at_each_speed():
    trial, truth, *_ = ordinary_trial()
    curve = rows(trial, "trial_curve")
    assert len(curve) > 10
    for row in curve:
        rpms = np.linspace(0.9, 1.1, 9) * row["engine_rpm"]
        true = [truth.calm(rpm, row["pitch_pct"]) for rpm in rpms]
        for name in ("engine_power_kw", "fuel_kg_h"):
            at_speed = np.interp(
                row["stw_knots"], *([each[key] for each in true] for key in ("stw_knots", name))
            )
            assert row[name] == pytest.approx(at_speed, abs=row[f"{name}_u95"])


def test_the_interval_at_a_speed_includes_the_logs_error():
    trial = in_a_calm()
    row = min(rows(trial, "trial_curve"), key=lambda row: abs(row["stw_knots"] - 9))
    speeds, powers = (
        [paper(name, row["engine_rpm"] + step, row["pitch_pct"]) for step in (-1, 1)]
        for name in ("stw_knots", "engine_power_kw")
    )
    log_u_knots = row["stw_knots"] * trial.basis.accuracy.speed_log_pct / 100 / math.sqrt(3)
    from_the_log = NORMAL_95 * log_u_knots * np.ptp(powers) / np.ptp(speeds)
    at_the_setting = float(row["engine_power_kw_text"].partition("±")[2])
    assert row["engine_power_kw_u95"] > 0.95 * math.hypot(from_the_log, at_the_setting)


def test_the_limits_are_where_the_engine_has_them():
    small = shaft(engine={"rated_power_kw": 800, "barred_rpm": [[700, 730], [200, 300]]})
    trial = in_a_calm(shafts=[small])
    line = rows(trial, "trial_limit", limit="load limit")
    assert len(line) > 5
    for vertex in line:
        power_kw = paper("engine_power_kw", vertex["engine_rpm"], vertex["pitch_pct"])
        assert power_kw == pytest.approx(small.engine.power_limit_kw(vertex["engine_rpm"]), rel=0.03)
    assert {row["engine_rpm"] for row in rows(trial, "trial_limit", limit="barred range")} == {700, 730}


def test_a_fixed_pitch_has_a_curve_and_no_map():
    trial = sail(orders=FIXED_PITCH_ORDER)
    assert {
        row["fixed_pitch"] for row in rows(trial, "trial_curve") + rows(trial, "trial_point_display")
    } == {True}
    assert rows(trial, "trial_limit") == rows(trial, "trial_contour") == []


@pytest.mark.parametrize("accepted", [0, 2])
def test_a_trial_with_no_characteristic_says_why_and_shows_no_number(accepted):
    trial = sail(accepted=accepted, state="aborted")
    (summary,) = rows(trial, "trial_summary")
    assert summary["headline"] == f"Not valid: {accepted} of 13 points accepted"
    assert "stw_knots_text" not in summary
    assert rows(trial, "trial_remark")[0]["text"].startswith("No characteristic")
    assert rows(trial, "trial_curve") == []


def test_a_trial_of_the_first_release_is_reviewed_once_and_stays_as_stored(tmp_path):
    config = unpack_journal(FIRST_RELEASE, tmp_path)
    alone = load_settings(config)
    config.write_text(config.read_text("utf-8") + DATABASE, "utf-8")
    settings = load_settings(config)
    with open_journal(settings) as journal:
        stored, points = journal.read_documents(KIND), journal.records("trial_point")
        review(alone, journal)
        assert journal.records("trial_summary") == []

        ReviewJob(settings).run(journal, Event())
        (summary,) = journal.records("trial_summary")
        assert summary.fields["basis"] == "In calm water, at 830 rpm and 80 % pitch"
        for name in ("stw_knots", "engine_power_kw", "fuel_kg_h"):
            assert summary.fields[name] == pytest.approx(
                paper(name, *CENTRE), abs=summary.fields[f"{name}_u95"]
            )
        assert any("stored as sailed" in row.fields["text"] for row in journal.records("trial_remark"))
        assert len({row.tags["quantity"] for row in journal.records("trial_contour")}) == 3
        accepted = [row.fields for row in journal.records("trial_trace") if row.fields["accepted"]]
        assert {round(row["engine_rpm"], -1) for row in accepted} >= {660, 710, 830, 950, 1000}
        assert (journal.read_documents(KIND), journal.records("trial_point")) == (stored, points)

        curve = journal.records("trial_curve")
        # With no hull the numbers would differ, so a second review would show.
        review(settings.model_copy(update={"hull": None}), journal)
        assert journal.records("trial_curve") == curve != []


def test_a_spoilt_or_running_trial_does_not_hold_up_the_others(tmp_path, caplog):
    settings, trial = load_settings(write_config(tmp_path, DATABASE)), sail()
    job = ReviewJob(settings)
    with open_journal(settings, create=True) as journal, caplog.at_level(logging.WARNING):
        save_trial(journal, trial)
        save_trial(journal, trial.model_copy(update={"id": "later", "state": "running", "result": None}))
        journal.document(KIND, "spoilt/0001", {"result": {"points": 7}})
        for _ in range(2):
            review(settings, journal, job)
        assert [row.tags["trial"] for row in journal.records("trial_summary")] == [trial.id]
        assert len(caplog.records) == 1
        assert "spoilt in the journal" in caplog.text

        save_trial(journal, trial.model_copy(update={"id": "later"}))
        review(settings, journal, job)
        assert len(journal.records("trial_summary")) == 2

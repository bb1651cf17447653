"""Journals that release 0.1.0 itself spoilt (see `spoil.py`). Each frame carries its true time."""

import lzma
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from shaftline.errors import ConflictError, InputError
from shaftline.history.blocks import up_to_date
from shaftline.history.daily import daily_report, daily_reports
from shaftline.history.mend import mend
from shaftline.history.statistics import Selection, statistics
from shaftline.records import Record, event
from shaftline.settings.load import load_settings
from shaftline.storage.lock import DaemonLock
from shaftline.storage.run_frames import share_out_frames
from shaftline.storage.runs import read_runs
from shaftline.times import iso
from shaftline.trial.store import list_trials
from tests.support import shaftline, shaftline_json
from tests.support.clocks import DAY, FUEL_KG_H, HOUR, MORNING, Bridge
from tests.support.databases import Influxd, frames_in, frames_of
from tests.support.journals import drain, forwarder_to, small_frame
from tests.time.histories import FLAT, HISTORIES, configure, true_time

NOW = MORNING + 4 * HOUR


def spoilt(folder, name):
    (folder / "data").mkdir()
    packed = (Path(__file__).with_name("spoilt") / f"{name}.sqlite.xz").read_bytes()
    (folder / "data" / "journal.sqlite").write_bytes(lzma.decompress(packed))
    return configure(folder)


def mended(config, now=NOW, began=None):
    settings = load_settings(config)
    with up_to_date(settings) as journal:
        return mend(journal, settings, now, began or {}, apply=True)


def errors_s(config):
    with up_to_date(load_settings(config)) as journal:
        return [frame.time - true_time(frame) for frame in journal.frames()]


def assert_true_times(config):
    """The release skips a tick at each step, so the next frame is the mean of two seconds."""
    errors = sorted(map(abs, errors_s(config)))
    assert errors[-1] < 0.51
    assert errors[-5] < 0.01


def fuel_kg(config):
    settings = load_settings(config)
    with up_to_date(settings) as journal:
        return 1000 * sum(day.fuel_t or 0 for day in daily_reports(journal, settings, MORNING - DAY, NOW))


@pytest.mark.parametrize("name", HISTORIES)
def test_every_frame_comes_back_in_its_true_order_with_its_fuel(tmp_path, name):
    config = spoilt(tmp_path, name)
    count = len(errors_s(config))
    burnt_kg = pytest.approx(count * FUEL_KG_H / HOUR, rel=0.004)
    assert name == "excursions" or fuel_kg(config) != burnt_kg

    assert mended(config).applied
    assert fuel_kg(config) == burnt_kg
    with up_to_date(load_settings(config)) as journal:
        truths = [true_time(frame) for frame in journal.frames()]
        assert len(truths) == count
        assert all(early < late for early, late in pairwise(truths))
        for table in ("frames", "blocks", "records"):
            first, last = journal.file.query(f"SELECT min(time_ms), max(time_ms) FROM {table}")[0]
            assert MORNING - HOUR < first / 1000 <= last / 1000 < NOW
    assert not mended(config).applied


@pytest.mark.parametrize("name", ["excursions", "step-back"])
def test_a_run_whose_clock_was_once_right_gets_its_true_time(tmp_path, name):
    config = spoilt(tmp_path, name)
    assert max(map(abs, errors_s(config))) >= 599
    assert all(period.exact for period in mended(config).periods)
    assert_true_times(config)


def test_frames_years_ahead_are_not_the_latest_day_even_before_mending(tmp_path, monkeypatch):
    settings = load_settings(spoilt(tmp_path, "excursions"))
    monkeypatch.setattr(time, "time", lambda: NOW)
    with up_to_date(settings) as journal:
        assert daily_report(journal, settings, "today").day == "2026-05-29"
        assert statistics(journal, settings, Selection(days=1)).end < NOW


def test_the_daemon_alarms_at_frames_years_ahead_and_stamps_its_own_truly(tmp_path):
    bridge = Bridge(spoilt(tmp_path, "excursions"))
    bridge.true = NOW
    with bridge.boot():
        bridge.sail(30)
        assert "shaftline clock mend" in bridge.clock_alarms()[0]
    moved = [period.frames for period in mended(bridge.config, bridge.true).periods if period.moved_s]
    assert moved == [4, 4]
    with bridge.boot():
        bridge.sail(70)
        assert not bridge.clock_alarms()
    with up_to_date(load_settings(bridge.config)) as journal:
        assert [frame.time for frame in journal.frames(NOW)] == bridge.sailed


def test_two_flat_boots_are_parted_and_take_the_times_that_the_crew_knows(tmp_path):
    config = spoilt(tmp_path, "flat-battery")

    def trial_length_s():
        with up_to_date(load_settings(config)) as journal:
            (trial,) = list_trials(journal)
        return trial.ended_at - trial.started_at

    assert trial_length_s() == pytest.approx(FLAT, abs=HOUR)
    assert [period.exact for period in mended(config).periods] == [True, False, False, True, True]
    assert trial_length_s() == pytest.approx(400 + 700 + 400, abs=5)
    assert [period.exact for period in mended(config).periods] == [True, False, False, True]

    found = mended(config, began={2: MORNING + HOUR + 0.4, 3: MORNING + 2 * HOUR + 0.4})
    assert all(period.exact for period in found.periods)
    assert_true_times(config)
    assert trial_length_s() == pytest.approx(2 * HOUR + 400, abs=2)


def test_blocks_move_where_their_frames_have_expired(tmp_path):
    config = spoilt(tmp_path, "days-ahead")
    with up_to_date(load_settings(config)) as journal:
        journal.file.change("DELETE FROM frames")
        journal.file.change("DELETE FROM records WHERE measurement = 'health'")
    mended(config, began={2: MORNING + HOUR})
    assert fuel_kg(config) == pytest.approx((400 + 700 + 900) * FUEL_KG_H / HOUR, rel=0.004)


def test_what_cannot_be_is_refused_and_changes_nothing(tmp_path):
    config = spoilt(tmp_path, "days-ahead")
    before = errors_s(config)
    with pytest.raises(InputError, match=r"1970.*set it first"):
        mended(config, now=5)
    with pytest.raises(ConflictError, match="check the PC's clock"):
        mended(config, now=MORNING + FLAT)
    with pytest.raises(InputError, match="no run 4"):
        mended(config, began={4: MORNING})
    with pytest.raises(ConflictError, match="run 2 cannot have begun then"):
        mended(config, began={2: NOW + DAY})
    assert errors_s(config) == before


def test_the_command_changes_nothing_until_told_and_never_under_a_daemon(tmp_path):
    config = spoilt(tmp_path, "days-ahead")
    before = errors_s(config)
    assert "3 days earlier" in shaftline("clock", "mend", "--config", config).stdout
    lock = DaemonLock(tmp_path / "data")
    assert "stop it first" in shaftline("clock", "mend", "--apply", "--config", config, status=2).stderr
    lock.release()
    assert errors_s(config) == before
    known = ("--run", 2, "--began", iso(MORNING + HOUR + 0.4))
    assert shaftline_json("clock", "mend", "--apply", *known, "--config", config)["applied"]
    assert_true_times(config)


def test_a_real_database_loses_the_wrong_rows_and_gets_the_right_ones(tmp_path):
    config = spoilt(tmp_path, "flat-battery")
    with Influxd(tmp_path) as influxd, up_to_date(load_settings(config)) as journal:
        wrong = f"SELECT * FROM /.*/ WHERE time < {MORNING - HOUR}s"
        drain(forwarder_to(influxd.url, journal))
        assert influxd.query(wrong)
        mended(config)
        drain(forwarder_to(influxd.url, journal))
        assert not influxd.query(wrong)
        assert frames_in(influxd) == frames_of(journal)
        assert len(influxd.query("SELECT * FROM event")) == len(journal.records("event"))
        blocks = influxd.query("SELECT * FROM navigation_block")
        assert [row["time"] / 1000 for row in blocks] == [block.time for block in journal.blocks()]


def test_health_that_was_stored_after_a_step_does_not_stretch_the_run(journal):
    """While the disk is out, all of a run's health waits, and is then stored after its events."""
    journal.record(
        event(MORNING, "daemon", "started", settings="abc"),
        event(MORNING + 100 + FLAT, "clock", "stepped", step_s=FLAT),
        *(Record("health", MORNING + at, {}, {"ok": 1.0}) for at in (10, 310 + FLAT)),
    )
    assert [part.length_s for part in read_runs(journal)[0]] == [100, 210]


def test_a_short_run_put_right_after_another_keeps_its_last_frame(journal):
    for start, known_s, seconds in ((MORNING, 99, 100), (MORNING + 100, 3.5, 5)):
        journal.record(
            event(start, "daemon", "started", settings="abc"), event(start + known_s, "daemon", ".")
        )
        frames = [small_frame(start + second) for second in range(seconds)]
        journal.add_frames([*frames[:-1], replace(small_frame(MORNING), time=frames[-1].time)])
    parts = [part for (part,) in read_runs(journal)]
    share_out_frames(journal, parts, np.empty(0, np.int64))
    assert [part.end - MORNING for part in parts] == [99, 104]


def test_a_daemon_that_went_on_from_a_clock_days_ahead_is_brought_back_too(tmp_path):
    """Too many frames are ahead to be strays, so the journal's time goes on from them."""
    bridge = Bridge(spoilt(tmp_path, "days-ahead"))
    bridge.true = NOW
    with bridge.boot() as ship:
        bridge.sail(20)
        ship.post("/api/clock/accept")
        bridge.sail(1)
        assert "shaftline clock mend" in ship.get("/api/clock")["detail"]
    mended(bridge.config, bridge.true + 60)
    with bridge.boot() as ship:
        bridge.sail(5)
        assert ship.get("/api/clock")["ok"]
    with up_to_date(load_settings(bridge.config)) as journal:
        assert [frame.time for frame in journal.frames(NOW - 60)] == pytest.approx(
            bridge.sailed, abs=0.01, rel=0
        )

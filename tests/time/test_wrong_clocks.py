"""The daemon's own code under a PC's clock that steps, or starts wrong. The truth is the ship's own count."""

import json
import random
import time
from itertools import pairwise

import pytest

from shaftline.history import blocks
from shaftline.history.blocks import up_to_date
from shaftline.history.daily import daily_report, daily_reports
from shaftline.settings.load import load_settings
from shaftline.times import iso, parse_time
from shaftline_drivers.nmea.decoder import NmeaDecoder
from tests.support import shaftline, shared_data
from tests.support.clocks import DAY, FUEL_KG_H, HOUR, MINUTE, MORNING, YEAR, Bridge, write_config

FLAT = -240 * DAY
ROLLOVER = -1024 * 7 * DAY


@pytest.fixture
def bridge(tmp_path):
    return Bridge(write_config(tmp_path))


def journal_of(bridge):
    return up_to_date(load_settings(bridge.config))


def stamps(bridge):
    with journal_of(bridge) as journal:
        return [frame.time for frame in journal.frames()]


def assert_totals(bridge, frame_hz=1):
    """To the 0.05 % by which a slew stretches the time."""
    with journal_of(bridge) as journal:
        days = daily_reports(journal, load_settings(bridge.config), None, None)
    hours = len(bridge.sailed) / frame_hz / HOUR
    assert sum(day.under_way_h or 0 for day in days) == pytest.approx(hours, rel=1e-3)
    assert sum(day.fuel_t or 0 for day in days) == pytest.approx(hours * FUEL_KG_H / 1000, rel=1e-3)


def assert_true_times(bridge):
    assert stamps(bridge) == pytest.approx(bridge.sailed, abs=0.01, rel=0)
    assert_totals(bridge)
    first, last = bridge.sailed[0], bridge.sailed[-1]
    with journal_of(bridge) as journal:
        assert first - 600 < journal.block_range()[0] <= journal.block_range()[1] <= last
        assert all(first <= each.time <= last + 1 for each in journal.records("event"))
        earliest, latest = journal.file.query("SELECT min(time_ms), max(time_ms) FROM records")[0]
        assert first - DAY < earliest / 1000 < latest / 1000 < last + 1
        assert daily_report(journal, load_settings(bridge.config), "today").end < last + DAY


def flat_error(bridge, off_s=120):
    """A flat clock starts from the same time at each boot."""
    return MORNING + FLAT - bridge.true - off_s


@pytest.mark.parametrize("error_s", [5 * YEAR, -MORNING, -600, 3 * HOUR])
def test_five_seconds_of_a_wrong_clock_leave_no_trace_but_events(bridge, error_s):
    with bridge.boot() as ship:
        bridge.sail(30)
        bridge.sail(5, error_s)
        bridge.sail(30, 0)
        steps = [each["step_s"] for each in ship.get("/api/events") if each["kind"] == "clock"]
    assert steps == [-error_s, error_s]
    assert_true_times(bridge)


@pytest.mark.parametrize("frame_hz", [1, 10])
def test_a_step_back_loses_no_fuel(tmp_path, frame_hz):
    bridge = Bridge(write_config(tmp_path, frame_hz), frame_hz)
    with bridge.boot():
        bridge.sail(100)
        bridge.sail(80, -80)
        assert "80 s behind the journal" in bridge.clock_alarms()[0]
    assert stamps(bridge) == bridge.sailed
    assert_totals(bridge, frame_hz)


def test_blocks_are_made_once_in_ten_minutes_after_a_step_back(tmp_path, monkeypatch):
    bridge, averaged, average = Bridge(write_config(tmp_path, 10), 10), [], blocks.average_frames
    monkeypatch.setattr(blocks, "average_frames", lambda *a: averaged.append(len(a[0])) or average(*a))
    with bridge.boot():
        bridge.sail(100)
        # The clock hunts across the border of a block.
        for count in range(200):
            bridge.sail(0.1, -600 * (count % 2))
    assert sum(averaged) <= 2 * len(bridge.sailed)


@pytest.mark.parametrize("error_s", [2 * HOUR + 0.4, -2 * HOUR, 5 * YEAR, FLAT, -MORNING])
@pytest.mark.parametrize("gnss_error_s", [None, 0, ROLLOVER])
def test_a_boot_with_a_wrong_clock_gets_its_true_time_once_the_clock_is_set(bridge, error_s, gnss_error_s):
    bridge.gnss_error_s = gnss_error_s
    with bridge.boot():
        bridge.sail(60)
    with bridge.boot(5 * HOUR, error_s):
        bridge.sail(25)
        known_wrong = gnss_error_s is not None or error_s < -DAY
        assert bool(bridge.clock_alarms()) == known_wrong
        bridge.sail(120, 0)
        assert not bridge.clock_alarms()
        assert all(
            each["began_at"] >= bridge.sailed[60] for each in bridge.ship.get("/api/alarms")["history"]
        )
    assert_true_times(bridge)


def test_two_boots_on_a_flat_battery_keep_their_order_and_a_trial_its_length(bridge):
    with bridge.boot() as ship:
        bridge.sail(60)
        ship.post("/api/trials")
    for _ in range(2):
        with bridge.boot(error_s=flat_error(bridge)):
            bridge.sail(60)
            assert "240 days behind the journal" in bridge.clock_alarms()[0]
    assert stamps(bridge) == [MORNING + second for second in range(180)]
    with bridge.boot(error_s=flat_error(bridge)) as ship:
        bridge.sail(10)
        trial = ship.post("/api/trials/current/abort", {"reason": "fog"})
        assert parse_time(trial["ended_at"]) - parse_time(trial["started_at"]) == 130
        ended = bridge.sailed[-1]
        bridge.sail(20, 0)
        assert ship.get(f"/api/trials/{trial['id']}")["ended_at"] == iso(ended)
    assert stamps(bridge)[-30:] == bridge.sailed[-30:]
    assert_totals(bridge)


def test_gnss_time_that_goes_on_from_the_journal_replaces_a_flat_clock(bridge):
    bridge.gnss_error_s = 0
    with bridge.boot():
        bridge.sail(60)
    for _ in range(2):
        with bridge.boot(HOUR, flat_error(bridge)):
            bridge.sail(60)
            assert bridge.clock_alarms()
    assert_true_times(bridge)


@pytest.mark.parametrize("error_s", [FLAT, -MORNING, 3 * DAY])
def test_earlier_boots_move_by_what_gnss_showed_once_the_clock_bears_it_out(bridge, error_s):
    bridge.gnss_error_s = 0
    for _ in range(2):
        with bridge.boot(HOUR, error_s):
            bridge.sail(60)
            assert bridge.clock_alarms()
    assert stamps(bridge)[0] == MORNING + error_s, "GNSS time alone stamps nothing"
    with bridge.boot(HOUR, 0):
        bridge.sail(60)
    assert_true_times(bridge)


@pytest.mark.parametrize(
    ("gnss_error_s", "alarmed"), [(ROLLOVER, False), (18, False), (-HOUR, True), (YEAR, True)]
)
def test_a_wrong_receiver_moves_nothing(bridge, gnss_error_s, alarmed):
    bridge.gnss_error_s = gnss_error_s
    for _ in range(2):
        with bridge.boot():
            bridge.sail(70)
            assert bool(bridge.clock_alarms()) == alarmed
    assert_true_times(bridge)


def test_a_clock_that_stays_years_ahead_is_not_believed_across_a_restart(bridge):
    with bridge.boot():
        bridge.sail(20)
    with bridge.boot():
        bridge.sail(20)
        bridge.sail(200, 5 * YEAR)
    with bridge.boot():
        bridge.sail(200)
        assert "1,825 days ahead of the journal" in bridge.clock_alarms()[0]
    assert_true_times(bridge)


def test_boots_years_ahead_come_back_with_the_clock(bridge):
    with bridge.boot():
        bridge.sail(60)
    for error_s in (5 * YEAR, 5 * YEAR, 0):
        with bridge.boot(error_s=error_s):
            bridge.sail(30)
    assert stamps(bridge)[-30:] == bridge.sailed[-30:]
    assert_totals(bridge)
    with journal_of(bridge) as journal:
        assert journal.file.value("SELECT max(time_ms) / 1000 FROM records") <= bridge.true


def test_a_flat_clock_does_not_pull_the_record_back_into_a_lay_up(bridge):
    with bridge.boot():
        bridge.sail(30)
    with bridge.boot(YEAR):
        bridge.sail(30)
    with bridge.boot(error_s=FLAT):
        bridge.sail(100)
        assert bridge.clock_alarms()
    assert stamps(bridge)[:60] == bridge.sailed[:60]


def test_a_first_boot_in_1970_is_brought_up_to_the_next(bridge):
    with bridge.boot(error_s=-MORNING):
        bridge.sail(30)
        assert "which cannot be" in bridge.clock_alarms()[0]
    with bridge.boot(error_s=0):
        bridge.sail(30)
    assert stamps(bridge) == [bridge.true - 60 + second for second in range(60)]


def test_someone_who_has_checked_the_clock_can_say_so(bridge):
    for error_s in (0, 3 * DAY):
        with bridge.boot(error_s=error_s):
            bridge.sail(30)
    with bridge.boot(error_s=0) as ship:
        bridge.sail(100)
        assert "shaftline clock accept" in bridge.clock_alarms()[0]
        ship.post("/api/clock/accept")
        bridge.sail(1)
        assert ship.get("/api/clock")["ok"]
    assert stamps(bridge)[-101:] == bridge.sailed[-101:]
    assert_totals(bridge)


def test_a_small_step_is_worked_off_without_a_jump(bridge):
    with bridge.boot():
        bridge.sail(10)
        bridge.sail(1010, -0.5)
        assert not bridge.clock_alarms()
    times = stamps(bridge)
    assert all(0.998 < late - early < 1.001 for early, late in pairwise(times))
    assert times[-1] == bridge.sailed[-1] - 0.5


def test_the_day_is_closed_by_true_time_alone(bridge):
    bridge.true = MORNING + 10 * HOUR - 3 * MINUTE
    with bridge.boot():
        bridge.sail(30)
    with bridge.boot(10, 5 * YEAR):
        bridge.sail(30)
        bridge.sail(150, 0)
    assert_true_times(bridge)
    with journal_of(bridge) as journal:
        report = journal.records("daily_report")[-1]
    assert report.tags["day"] == "2026-05-29"
    assert report.fields["under_way_h"] * HOUR == pytest.approx(170)
    assert {path.stem for path in bridge.config.parent.glob("data/reports/*")} == {"daily-2026-05-29"}


@pytest.mark.parametrize(("pc_error_s", "alarmed"), [(0, False), (120, True)])
def test_a_real_receiver_that_says_1994_still_checks_the_clock(bridge, pc_error_s, alarmed):
    """The log is of 2014, which no working clock shows now, so both times are made twelve years later."""
    decoder, by_second, later_s = NmeaDecoder(), {}, 12 * YEAR
    for line in shared_data("nmea/nbp1406_PCOD.log").read_text().splitlines()[:500]:
        stamp, sentence = line.split(" ", 1)
        for each in decoder.feed(0, f"{sentence}\r\n".encode()):
            if each.field.endswith(".time"):
                sent = by_second.setdefault(int(parse_time(stamp)), {})
                sent[f"nav.{each.field}"] = (each.value + later_s, each.unit)
    with bridge.boot() as ship:
        for second in range(min(by_second), max(by_second)):
            ship.feed(second + later_s + pc_error_s, by_second.get(second, {}))
        assert bool(bridge.clock_alarms()) == alarmed
        state = ship.get("/api/clock")
    assert state["gnss_error_s"] == pytest.approx(pc_error_s, abs=1.5)
    assert alarmed or "rolled over" in state["detail"]


def test_imported_rows_neither_judge_the_clock_nor_move_with_it(bridge, tmp_path):
    imported = [MORNING + 30.5, MORNING + 5 * DAY]
    (table := tmp_path / "rows.csv").write_text(
        "time,sog_knots\n" + "".join(f"{iso(t)},9\n" for t in imported)
    )
    shaftline("import", table, "--config", bridge.config)
    bridge.true = MORNING + HOUR
    with bridge.boot(error_s=-HOUR):
        bridge.sail(40)
        assert not bridge.clock_alarms()
        bridge.sail(70, 0)
    assert stamps(bridge) == sorted([*imported, *bridge.sailed])


def test_check_fails_on_a_clock_behind_the_journal_with_the_daemon_stopped(bridge):
    bridge.true = round(time.time()) + 240 * DAY
    with bridge.boot():
        bridge.sail(5)
    checked = json.loads(
        shaftline("check", "--config", bridge.config, "--seconds", 1, "--json", status=1).stdout
    )
    (row,) = [row for row in checked["checks"] if row["kind"] == "clock"]
    assert not row["ok"]
    assert "240 days behind the journal" in row["detail"]
    assert "240 days behind" in shaftline("clock", "show", "--config", bridge.config, status=1).stdout


@pytest.mark.parametrize("seed", range(16))
def test_hours_and_fuel_are_those_of_the_monotonic_clock(bridge, seed):
    dice = random.Random(seed)
    bridge.gnss_error_s = dice.choice([None, None, 0, ROLLOVER, dice.uniform(-DAY, DAY)])

    def error_s():
        wrong = dice.choice([-1, 1]) * 10 ** dice.uniform(-0.5, 8.5)
        return dice.choice([0, 0, wrong, wrong, wrong, flat_error(bridge), 100 - bridge.true])

    for _ in range(dice.randint(2, 5)):
        with bridge.boot(dice.choice([0, 5, 120, HOUR]), dice.choice([None, error_s()])):
            bridge.sail(dice.randint(10, 60))
            for _ in range(dice.randint(0, 4)):
                bridge.sail(dice.choice([1, 5, 20, 100, 200]), error_s())
    times = stamps(bridge)
    assert len(times) == len(bridge.sailed)
    assert min(late - early for early, late in pairwise(times)) > 0.99
    assert_totals(bridge)

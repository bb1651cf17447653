"""Rows that hold for a period become blocks of their own length, and count by their hours."""

import numpy as np
import pytest

from shaftline.frame import Frame, Section
from shaftline.history.blocks import conditions, gather, recorded_period, update_blocks
from shaftline.history.daily import daily_report
from shaftline.history.logbook import Logbook, add_entry, make_entry
from shaftline.history.statistics import Selection, statistics
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal

NOON, HOUR = 1_710_417_600, 3600  # 2024-03-14 12:00 UTC
SHIP = """
[ship]
name = "Test"
[[shaft]]
[shaft.engine]
type = "diesel-two-stroke"
rated_power_kw = 12000
rated_rpm = 100
[fuel]
grade = "HFO"
"""


@pytest.fixture
def settings(tmp_path):
    (tmp_path / "ship.toml").write_text(SHIP)
    return load_settings(tmp_path / "ship.toml")


@pytest.fixture
def journal(settings):
    with open_journal(settings, create=True) as opened:
        yield opened


def store(journal, settings, *rows):
    journal.import_frames(
        Frame(
            NOON + hours * HOUR,
            Section(ship),
            {settings.shafts[0].name: Section({"engine_rpm": 70, "fuel_kg_h": 1500})},
        )
        for hours, ship in rows
    )
    update_blocks(journal, settings)


def test_a_report_is_one_block_that_begins_a_period_before_its_time(journal, settings):
    store(journal, settings, (0, {"period_h": 24, "stw_knots": 12}), (24, {"period_h": 6, "stw_knots": 7}))
    blocks = gather(journal, None, None, lambda _: {})
    assert blocks["time"].tolist() == [NOON - 24 * HOUR, NOON + 18 * HOUR]
    assert blocks["duration_s"].tolist() == [24 * HOUR, 6 * HOUR]
    assert blocks["report"].all()
    assert recorded_period(journal) == (NOON - 24 * HOUR, NOON + 24 * HOUR)

    result = statistics(journal, settings, Selection())
    assert result.means["stw_knots"] == pytest.approx((24 * 12 + 6 * 7) / 30)
    assert result.coverage.reported_h == 30
    assert "rests on reports" in result.notes[0]
    morning = statistics(journal, settings, Selection(NOON - 10 * HOUR, NOON - 5 * HOUR))
    assert morning.coverage.under_way_h == pytest.approx(5)


def test_a_day_of_25_hours_keeps_its_own_fuel(journal, settings):
    store(journal, settings, (0, {"period_h": 24, "sog_knots": 12}), (24, {"period_h": 25, "sog_knots": 12}))
    days = [daily_report(journal, settings, day) for day in ("2024-03-14", "2024-03-15")]
    assert [(day.fuel_t, day.distance_nm) for day in days] == [(36, 288), (37.5, 300)]


def test_hours_that_were_measured_are_not_counted_again_from_a_report(journal, settings):
    measured = [(-10 + minute / 60, {"sog_knots": 10}) for minute in range(360)]
    store(journal, settings, *measured, (0, {"period_h": 24, "sog_knots": 12}))
    day = daily_report(journal, settings, "2024-03-14")
    assert (day.under_way_h, day.reported_h, day.fuel_t) == pytest.approx((24, 18, 36))
    assert day.distance_nm == pytest.approx(6 * 10 + 18 * 12)
    assert day.notes[0].startswith("75 % of this rests on reports")


def test_entered_weather_holds_for_six_hours_and_yields_to_a_measurement(journal, settings):
    rows = [(hour, {"stw_knots": 12} | ({"swell_height_m": 1} if hour == 1 else {})) for hour in range(8)]
    store(journal, settings, *rows)
    entry = add_entry(journal, make_entry({"kind": "weather", "time": NOON, "swell_height_m": 2.5}))
    assert entry.text == "Weather: swell height 2.5 m"
    add_entry(journal, make_entry({"kind": "draught", "time": NOON, "draught_m": 9, "trim_m": -0.5}))
    blocks = gather(journal, None, None, lambda blocks: conditions(blocks, Logbook(journal)))
    np.testing.assert_equal(blocks["swell_height_m"][::6], [2.5, 1, 2.5, 2.5, 2.5, 2.5, np.nan, np.nan])
    assert (blocks["trim_m"] == -0.5).all()

"""The plain ship cruises at 10 knots on 500 kW and 100 kg/h. CO₂ factors are the IMO's."""

import csv

import pytest

from shaftline.history.blocks import update_blocks
from shaftline.history.daily import daily_report, daily_reports
from shaftline.history.logbook import add_entry, make_entry
from shaftline.history.ship_time import days_between, parse_zone
from shaftline.history.upkeep import NoonJob
from shaftline.reports.daily_files import close_day
from tests.support.service import BERTHED, DAY, HOUR, NEW_YEAR, frames, new_journal, plain_ship

NOON = 12 * HOUR


@pytest.fixture
def settings(tmp_path):
    return plain_ship(tmp_path)


@pytest.fixture
def journal(settings):
    """From noon: 10 h on MGO, 2 h unrecorded, 8 h on HFO, and then a day and 4 h in port."""
    with new_journal(settings) as journal:
        journal.import_frames(
            frames(NOON, NOON + 10 * HOUR, 60, sog_knots=11)
            + frames(NOON + 12 * HOUR, NOON + 20 * HOUR, 60, sog_knots=11, grade="HFO")
            + frames(NOON + 20 * HOUR, NOON + 2 * DAY, 60, BERTHED, sog_knots=0, grade="HFO")
        )
        update_blocks(journal, settings)
        yield journal


def test_a_days_totals_leave_out_its_gap_and_its_means_the_berth(journal, settings):
    report = daily_report(journal, settings, "2025-01-02")
    expected = {
        "distance_nm": 18 * 11,
        "log_distance_nm": 18 * 10,
        "running_h": 18,
        "energy_kwh": 18 * 500,
        "fuel_t": 1.8,
        "co2_t": 1.0 * 3.206 + 0.8 * 3.114,
        "coverage_pct": 100 * 22 / 24,
    }
    assert {name: getattr(report, name) for name in expected} == pytest.approx(expected)
    assert {each.grade: each.fuel_t for each in report.fuel} == pytest.approx({"MGO": 1, "HFO": 0.8})
    assert report.means["stw_knots"] == pytest.approx(10)
    assert "2 h 00 min" in report.notes[0]


def test_a_change_of_zone_moves_noon_and_loses_no_fuel(journal, settings):
    add_entry(journal, make_entry({"kind": "time-zone", "time": NEW_YEAR + DAY, "zone": "+05:00"}))
    reports = daily_reports(journal, settings, None, None)
    assert [report.hours for report in reports] == [19, 24, 5]
    assert [report.fuel_t for report in reports] == pytest.approx([1.7, 0.1, 0])


@pytest.mark.parametrize(
    ("before", "after", "names"),
    [("+12", "-12", ["01-02", "01-02b", "01-03"]), ("-12", "+12", ["01-01", "01-03", "01-04"])],
)
def test_over_the_date_line_every_day_has_24_hours_and_its_own_name(before, after, names):
    zones = [(0, parse_zone(before)), (NEW_YEAR + 1.25 * DAY, parse_zone(after))]
    days = days_between(NEW_YEAR + 1, NEW_YEAR + 2.5 * DAY, zones)
    assert [(day.name[5:], day.end - day.start) for day in days] == [(name, DAY) for name in names]


def test_at_noon_the_day_is_written_and_published_once(journal, settings):
    closed = []

    def close(noon):
        closed.append(noon - NEW_YEAR)
        close_day(settings, noon)

    job = NoonJob(close)
    for second in (NOON + DAY - 60, NOON + DAY + 60, NOON + DAY + 120):
        job.run(journal, NEW_YEAR + second)
    assert closed == [NOON + DAY]

    (record,) = journal.records("daily_report")
    assert (record.tags["day"], record.fields["fuel_t"]) == ("2025-01-02", pytest.approx(1.8))
    stem = settings.storage.directory / "reports" / "daily-2025-01-02"
    (row,) = csv.DictReader(stem.with_suffix(".csv").read_text("utf-8-sig").splitlines())
    assert (row["distance_nm"], row["fuel_t.HFO"]) == ("198.0", "0.8")
    assert "198.0" in stem.with_suffix(".html").read_text(encoding="utf-8")

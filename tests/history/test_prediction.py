"""`predict` with no trial. The truth is the cube law with the Admiralty formula and a wind's drag."""

import random
from datetime import UTC, datetime

import pytest

from shaftline.errors import ShaftlineError
from shaftline.history.prediction import predict_from_service
from shaftline.tables.options import TableOptions
from tests.support import shaftline, shaftline_json
from tests.support.imports import ImportingShip
from tests.support.service import DAY, NEW_YEAR


def power_kw(knots, draught_m=10, wind_m_s=0):
    return 2.4 * knots**3 * (draught_m / 10) ** (2 / 3) + knots * wind_m_s**2


@pytest.fixture(scope="module")
def ship(tmp_path_factory):
    ship, dice = ImportingShip(tmp_path_factory.mktemp("ship")), random.Random(3)
    lines = ["time,period_h,stw_knots,engine_rpm,shaft_power_kw,fuel_kg_h,draught_m,true_wind_m_s"]
    for day in range(300):
        knots, draught_m, wind_m_s = dice.uniform(11, 15), (7, 10)[day // 10 % 2], dice.uniform(1, 10)
        needed_kw = power_kw(knots, draught_m, wind_m_s)
        rpm, fuel_kg_h = 100 * (needed_kw / 12_000) ** (1 / 3), 0.17 * needed_kw * dice.gauss(1, 0.02)
        values = (
            knots * dice.gauss(1, 0.005),
            rpm,
            needed_kw * dice.gauss(1, 0.02),
            fuel_kg_h,
            draught_m,
            wind_m_s,
        )
        time = datetime.fromtimestamp(NEW_YEAR + (day - 300) * DAY, UTC).isoformat()
        lines.append(",".join([time, "24", *(f"{value:.2f}" for value in values)]))
    ship.add("\n".join(lines))
    return ship


def predict(ship, table, **more):
    with ship.journal() as journal:
        return predict_from_service(journal, ship.settings, *ship.paths(table), TableOptions(), **more)


def test_it_fills_in_the_rest_at_each_draught_and_wind(ship):
    found = predict(ship, "stw_knots,draught_m,true_wind_m_s\n12,7,3\n14,10,9\n")
    for row, truth in zip(found.rows, (power_kw(12, 7, 3), power_kw(14, 10, 9)), strict=True):
        assert abs(row.shaft_power_kw - truth) < min(row.shaft_power_kw_u95, 0.03 * truth)
        assert row.fuel_kg_h == pytest.approx(0.17 * truth, rel=0.03)
        assert (row.stw_knots_u95, row.reason) == (None, None)
    error = found.held_out.errors["shaft_power_kw"]
    # The noise of power and of three times the speed is 2.5 %, whose mean size is 2 %.
    assert (error.days, 1.5 < error.mean_error_pct < 3, error.within_interval_pct >= 90) == (90, True, True)
    assert "rests on reports" in found.warnings[0]


def test_no_weather_means_calm_water_unless_as_sailed(ship):
    calm, sailed = (predict(ship, "stw_knots\n13\n", as_sailed=each) for each in (False, True))
    assert (calm.as_sailed, sailed.as_sailed) == (False, True)
    assert abs(calm.rows[0].shaft_power_kw - power_kw(13)) < calm.rows[0].shaft_power_kw_u95
    assert sailed.rows[0].shaft_power_kw == pytest.approx(power_kw(13, wind_m_s=6.1), rel=0.03)


def test_a_report_is_read_as_an_import_reads_it(ship):
    burnt_t = 24 * 0.17 * power_kw(13, 10, 4.3) / 1000
    (row,) = predict(
        ship, f"Date,period_h,ME fuel (t),Draft (m),Wind (Bft)\n2025-12-01,24,{burnt_t},10,3\n"
    ).rows
    assert row.stw_knots == pytest.approx(13, rel=0.015)


def test_each_row_that_cannot_be_answered_has_its_reason(ship):
    rows = predict(
        ship, "stw_knots,engine_rpm,draught_m\n30,,10\n0,,10\n,,10\n13,,25\n900,,10\n,80,10\n"
    ).rows
    words = ["stw_knots is far outside", "under way", "needs", "draught_m is far outside", "out of range"]
    for row, expected in zip(rows, words, strict=False):
        assert (row.shaft_power_kw, expected in row.reason) == (None, True)
    assert rows[-1].shaft_power_kw == pytest.approx(12_000 * 0.8**3, rel=0.03)


def test_a_column_that_her_record_lacks_is_named_as_the_cause(tmp_path):
    ship = ImportingShip(tmp_path)
    days = (f"2024-03-{day:02},24,{12 + day % 3},{0.4 * (12 + day % 3) ** 3}" for day in range(1, 11))
    ship.add("\n".join(["time,period_h,stw_knots,fuel_kg_h", *days]))
    (row,) = predict(ship, "shaft_power_kw\n5000\n").rows
    assert row.reason == "her record has no shaft_power_kw, so the row needs stw_knots or fuel_kg_h"


def test_a_table_with_nothing_to_predict_from_is_refused(ship):
    with pytest.raises(ShaftlineError, match="nothing to predict from"):
        predict(ship, "draught_m\n10\n")


def test_the_command_has_the_documented_fields_and_shows_its_own_error(ship):
    arguments = "predict", *ship.paths("engine_rpm\n80\n"), "--config", ship.config
    (row,) = shaftline_json(*arguments)["rows"]
    for name in ("stw_knots", "shaft_power_kw", "engine_power_kw", "fuel_kg_h"):
        assert min(row[name], row[f"{name}_u95"], row[f"{name}_day_u95"]) > 0
    assert "held out" in shaftline(*arguments).stdout

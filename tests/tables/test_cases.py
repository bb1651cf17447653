"""The tables in ../shared/cases/tables, each in a form that real ships' files have."""

import pytest

from shaftline.errors import InputError
from shaftline.history.statistics import Selection, statistics
from shaftline.settings.load import load_settings
from shaftline.trial.table import analyse_table
from tests.support import shared_data
from tests.support.imports import ImportingShip

KNOT_M_S = 1852 / 3600


def case(name):
    return shared_data("../cases/tables") / name


@pytest.fixture
def ship_of(tmp_path):
    return lambda name="ship.toml": ImportingShip(tmp_path, case(name).read_text())


def test_noon_reports(ship_of):
    ship = ship_of()
    assert ship.add(case("noon-reports.csv")).reports == 5
    usual, unlogged, split = (ship.day(f"2024-03-{day}") for day in (14, 15, 16))
    assert (usual.fuel_t, usual.distance_nm, usual.reported_h) == pytest.approx((36, 288, 24))
    assert 5.5 <= usual.means["true_wind_m_s"] <= 7.9  # Force 4.
    assert "rests on reports" in usual.notes[0]
    assert (unlogged.distance_nm, unlogged.log_distance_nm) == (288, None)
    assert (split.under_way_h, split.distance_nm) == pytest.approx((18, 198))
    assert {grade.grade: grade.fuel_t for grade in split.fuel} == pytest.approx({"HFO": 18, "MGO": 3})
    with ship.journal() as journal:
        result = statistics(journal, ship.settings, Selection())
    assert result.coverage.under_way_h == pytest.approx(90)
    assert result.means["stw_knots"] == pytest.approx((60 * 12 + 6 * 9) / 66)


def test_a_loggers_headers(ship_of):
    ship = ship_of()
    summary = ship.add(case("logger-headers.csv"))
    assert (summary.columns_left_out, summary.doubts) == ([], [])
    stated = {"sog_knots": 12.1, "stw_knots": 12.3, "shaft_power_kw": 5000, "fuel_kg_h": 900, "depth_m": 200}
    stated |= {"draught_m": 10.1, "trim_m": 0.2, "wind_speed_m_s": 18 * KNOT_M_S, "wind_angle_deg": 20}
    assert {name: ship.values(name)[0] for name in stated} == pytest.approx(stated)


def test_a_ferrys_headers(ship_of):
    ship = ship_of()
    summary = ship.add(case("roro-headers.csv"))
    assert summary.columns_left_out == []
    assert "WIND SPEED_1" in [doubt.column for doubt in summary.doubts]
    stated = {"fuel_kg_h": 2300, "air_pressure_kpa": 101.2, "wave_height_m": 1, "draught_m": 7.1}
    assert {name: ship.values(name)[0] for name in stated} == pytest.approx(stated)


def test_a_column_for_each_shaft_in_watts(ship_of):
    ship = ship_of("twin.toml")
    ship.add(case("twin-screw.csv"))
    shafts = ship.frames()[0].shafts
    assert [shafts[side].values["shaft_power_kw"] for side in ("port", "starboard")] == [4000, 4050]


def test_tonnes_a_day_are_not_taken_for_kilograms_an_hour(ship_of):
    ship = ship_of()
    summary = ship.add(case("no-units.csv"))
    assert any("40 kg/h cannot drive" in doubt.text for doubt in summary.doubts)
    assert ship.values("fuel_kg_h")[0] == pytest.approx(40_000 / 24)
    assert ship.values("rudder_deg")[:3] == pytest.approx([-1.5, -0.8, 1])


def test_litres(ship_of):
    ship = ship_of("small-ship.toml")
    ship.add(case("litres.csv"))
    assert ship.values("fuel_kg_h")[0] == pytest.approx(20.5 * 0.85)


def test_a_cell_of_text(ship_of):
    ship = ship_of()
    with pytest.raises(InputError, match=r'line 3.*--missing "HIDDEN"'):
        ship.add(case("text-cell.csv"))
    ship.add(case("text-cell.csv"), missing=("HIDDEN",))
    assert ship.values("shaft_power_kw") == [9000, None, 9000]


def test_a_file_of_one_tag(ship_of):
    ship = ship_of("small-ship.toml")
    with pytest.raises(InputError, match=r'"one-tag \[l/h\]".*--column'):
        ship.add(case("one-tag.csv"))
    ship.add(case("one-tag.csv"), columns=("one-tag=fuel_kg_h",))
    assert ship.values("fuel_kg_h") == pytest.approx([20.5 * 0.85, 20.7 * 0.85])


def test_close_settings_are_not_centre_runs():
    result = analyse_table(case("close-settings.csv"), load_settings(case("ship.toml")))
    assert all(surface.drift is None for surface in result.surfaces.values())
    assert not any("drift" in warning for warning in result.warnings)

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.errors import InputError
from shaftline.physics.restricted_water import Canal
from shaftline.ship_model.conditions import CALM, Conditions
from shaftline.ship_model.curves import model_curves
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import ShipState
from tests.support.ship_models import FERRY, HOLTROP_SHIP, bulk_carrier, papers_torque_knm, settings_of

BULK = bulk_carrier()
PAPERS_SEA = Conditions(wind_m_s=19, wind_from_deg=45, wave_height_m=6 / 1.32, wave_from_deg=45)
BALLAST = Conditions(draught_m=5.51)


def warnings_at(model, rpm, conditions=CALM, pitch=None):
    return " ".join(model.warnings(model.steady(rpm, pitch, conditions), pitch, conditions))


def test_the_settings_give_holtrop_and_mennens_example():
    model = ShipModel(settings_of(HOLTROP_SHIP))
    assert model.resistance_kn(25) == pytest.approx(1793.26, rel=0.001)
    assert model.steady(model.rpm_for(25))["thrust_kn"] == pytest.approx(1793.26 / (1 - 0.1747), rel=0.001)
    assert model.loaded().wake_fraction == pytest.approx(0.2584, abs=0.001)


def test_a_state_follows_from_the_open_water_values():
    """B4-70 at P/D 1 and J 0.5, behind a hull with round factors, on each of two geared shafts."""
    screw = {"diameter_m": 4, "area_ratio": 0.7, "pitch_ratio": 1.25, "rotative_efficiency": 1.02}
    model = ShipModel(
        settings_of(FERRY, hull={"wake_fraction": 0.2, "thrust_deduction": 0.1}, propeller=screw)
    )
    knots = 7.5 * 3600 / 1852
    state = model.at(180 * 4.2, knots, pitch_pct=80)
    torque_knm = 0.043433 * 1.025 * 3**2 * 4**5 / (1.02 * 0.99)
    assert state["advance_ratio"] == pytest.approx(0.5)
    assert state["torque_knm"] == pytest.approx(torque_knm, rel=1e-4)
    assert state["net_thrust_kn"] == pytest.approx(2 * 0.9 * 0.271033 * 1.025 * 3**2 * 4**4, rel=1e-4)
    assert state["engine_power_kw"] == pytest.approx(2 * math.tau * 3 * torque_knm, rel=1e-4)

    found = model.from_torque(torque_knm, 180, knots, pitch_pct=80)
    assert (found["kt"], found["wake_fraction"]) == pytest.approx((0.271033, 0.2), abs=1e-4)
    assert np.isnan(model.from_torque(torque_knm, 180, knots)["thrust_kn"]), "the pitch is unknown"
    assert np.isnan(model.from_torque([-torque_knm, 0], [-180, 0], knots, 80)["thrust_kn"]).all()


@pytest.mark.parametrize("rpm", [80, 100, 122])
def test_the_bulk_carrier_is_within_15_per_cent_of_her_measured_torque_law(rpm):
    state = BULK.steady(rpm)
    assert state["torque_knm"] == pytest.approx(papers_torque_knm(rpm, state["stw_knots"]), rel=0.15)


def test_fuel_follows_the_papers_sfoc_curve():
    state = BULK.steady([64.5, 129])
    assert state["fuel_kg_h"] / state["engine_power_kw"] == pytest.approx(
        [0.17 * 1.0129, 0.17 * 1.0224], rel=1e-4
    )


def test_the_papers_conditions_come_in_their_order():
    others = [BALLAST, CALM, Conditions(depth_m=13), PAPERS_SEA, Conditions(canal=Canal(25, 50, 40))]
    knots = [float(BULK.steady(125, None, conditions)["stw_knots"]) for conditions in others]
    assert knots == sorted(knots, reverse=True)
    assert knots[-1] < 6.05 * 3600 / 1852


def test_in_ballast_the_wake_is_5_to_15_per_cent_higher():
    assert 1.05 < BULK.loaded(BALLAST).wake_fraction / BULK.loaded().wake_fraction < 1.15


def test_months_out_of_dock_cost_speed_and_power():
    clean, rough = BULK.steady(110), BULK.steady(110, None, Conditions(months_since_docking=30))
    assert rough["stw_knots"] < clean["stw_knots"]
    assert rough["engine_power_kw"] > clean["engine_power_kw"]


@given(st.floats(60, 135), st.floats(0, 3), st.floats(0, 360), st.floats(5, 11))
def test_thrust_meets_resistance_and_rpm_for_undoes_steady(rpm, height_m, angle_deg, draught_m):
    conditions = Conditions(round(draught_m), 3 * height_m, angle_deg, height_m, None, angle_deg)
    state = BULK.steady(rpm, None, conditions)
    assert state["net_thrust_kn"] == pytest.approx(state["resistance_kn"], rel=1e-4)
    assert BULK.rpm_for(state["stw_knots"], None, conditions) == pytest.approx(rpm, rel=1e-4)


def test_an_own_resistance_table_is_met_and_its_end_is_named():
    model = bulk_carrier(hull={"resistance": [[10, 230], [12, 340], [14, 510]]})
    assert model.resistance_kn([10, 12, 14]) == pytest.approx([230, 340, 510])
    assert model.resistance_kn(12, BALLAST) < 340
    assert "resistance table covers a speed in knots from 10 to 14" in warnings_at(model, 60)


def test_a_model_says_when_it_is_outside_a_range():
    assert not warnings_at(BULK, 120)
    assert "B/T from 2.1 to 4, but here it is 5.44" in warnings_at(BULK, 120, BALLAST)
    assert "draught over depth" in warnings_at(BULK, 120, Conditions(depth_m=13))
    assert "SNNM wave formula covers a speed" in warnings_at(BULK, 80, PAPERS_SEA)
    assert "blockage" in warnings_at(BULK, 80, Conditions(canal=Canal(12, 50, 40)))
    assert "P/D from 0.5 to 1.4" in warnings_at(ShipModel(settings_of(FERRY)), 600, pitch=40)


def test_an_uncalibrated_model_says_that_its_error_is_unknown():
    accuracy = BULK.accuracy()
    assert (accuracy.calibration, accuracy.expanded_pct) == (None, None)
    assert "error is unknown" in accuracy.statement


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hull": None}, r"add to its configuration \[hull\] with length_m"),
        ({"propeller": None}, r"add to its configuration \[propeller\] with diameter_m"),
        ({"ship": {"beam_m": None}}, "beam_m and draught_m"),
        ({"hull": {"midship_coefficient": 0.8}}, "no ship has these particulars"),
    ],
)
def test_a_ship_without_a_whole_model_is_told_what_to_do(changes, message):
    with pytest.raises(InputError, match=message):
        bulk_carrier(**changes)


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        (Conditions(depth_m=9), "would ground"),
        (Conditions(canal=Canal(12, 40, 20)), "does not fit"),
        (Conditions(draught_m=1), "too far"),
    ],
)
def test_impossible_conditions_are_refused(conditions, message):
    with pytest.raises(InputError, match=message):
        BULK.steady(100, None, conditions)


def test_the_characteristics_refer_to_one_shaft_at_its_gauge():
    result = model_curves(ShipModel(settings_of(FERRY)), ShipState(pitch_pct=90)).model_dump()
    json.dumps(result, allow_nan=False)
    chart = result["characteristics"]
    rpm = np.array(chart["shaft_rpm"])
    for line in (chart["hull"], chart["engine_limit"], *chart["constant_j"]):
        assert line["shaft_power_kw"] == pytest.approx(line["torque_knm"] * rpm * math.pi / 30)
    for line in chart["constant_j"]:
        kt = np.interp(
            line["advance_ratio"], result["open_water"]["advance_ratio"], result["open_water"]["kt"]
        )
        assert line["thrust_kn"] == pytest.approx(kt * 1.025 * (rpm / 60) ** 2 * 3.8**4)
    assert chart["engine_limit"]["shaft_power_kw"][-1] == pytest.approx(4000, rel=0.001)
    assert chart["barred_shaft_rpm"] == [(480 / 4.2, 520 / 4.2)]

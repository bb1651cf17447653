import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from shaftline.advice.regime import RegimeRequest, advise
from shaftline.errors import ConflictError, InputError
from shaftline.ship_model.correction import ModelCalibration, particulars
from shaftline.ship_model.model import ShipModel
from tests.support.ship_models import FERRY, bulk_carrier, settings_of

BULK, FERRY_MODEL = bulk_carrier(), ShipModel(settings_of(FERRY))
MISFIRING = bulk_carrier(engine={"misfiring": True})
PAPERS_SEA = {"wind_m_s": 19, "wave_height_m": 4.55, "wave_from_deg": 45}


def ask(model=BULK, recent=(), **question):
    return advise(model, RegimeRequest(**question), recent)


@pytest.mark.parametrize("model", [BULK, MISFIRING, FERRY_MODEL], ids=["bulk", "misfiring", "ferry"])
@given(
    goal=st.sampled_from(["fuel", "sfoc", "speed"]),
    speed_knots=st.none() | st.floats(1, 14),
    wind_m_s=st.floats(0, 25),
    wave_height_m=st.floats(0, 5),
    wave_from_deg=st.floats(0, 360),
    months_since_docking=st.floats(0, 60),
    water=st.sampled_from([{}, {"depth_m": 12}, {"depth_m": 12, "canal_width_m": 60}]),
)
def test_no_regime_breaks_a_limit(model, water, **question):
    try:
        result = ask(model, **question, **water)
    except InputError as refusal:
        result = str(refusal)
    if isinstance(result, str):
        assert "cannot be held" in result or "no rpm makes headway" in result
        return
    json.dumps(result.model_dump(), allow_nan=False)
    rpm, engine = result.engine_rpm, model.engine
    state = model.steady(rpm, result.pitch_pct, RegimeRequest(**question, **water).conditions())
    assert state["engine_power_kw"] / model.shafts <= engine.power_limit_kw(rpm)
    assert not engine.is_barred(rpm)
    assert rpm <= engine.speed_limit_rpm
    assert state["stw_knots"] > 0
    if question["goal"] != "speed" and question["speed_knots"]:
        assert state["stw_knots"] >= question["speed_knots"]


@pytest.mark.parametrize(
    ("model", "question", "limit"),
    [
        (BULK, {"months_since_docking": 12}, "mean effective pressure limit"),
        (BULK, PAPERS_SEA, "torque/speed limit"),
        (BULK, {"draught_m": 4}, "power limit"),
        (bulk_carrier(engine={"speed_limit_pct": 90}), {}, "engine's speed limit"),
        (MISFIRING, {}, "barred range of 66–140 rpm"),
        (BULK, {"depth_m": 12, "canal_width_m": 60}, "critical speed of the channel"),
        (BULK, {"speed_knots": 12}, "required speed"),
        (BULK, {"speed_knots": 4.2}, "barred range of 33–43 rpm"),
        (BULK, {"goal": "fuel"}, "engine's lowest speed"),
        (BULK, {"goal": "sfoc"}, None),
    ],
)
def test_the_limit_that_binds_is_named(model, question, limit):
    assert ask(model, **question).bound_by == limit


def test_one_step_above_the_highest_safe_speed_overloads():
    rpm = ask(**PAPERS_SEA).engine_rpm + 0.5
    power_kw = BULK.steady(rpm, None, RegimeRequest(**PAPERS_SEA).conditions())["engine_power_kw"]
    x = rpm / 129
    assert power_kw > 7860 * (-0.0002 + 1.0707 * x - 0.0420 * x**2) * x


def test_least_sfoc_is_where_the_paper_has_it_and_is_not_least_fuel():
    result = ask(goal="sfoc")
    assert result.engine_rpm == pytest.approx(0.716 * 129, abs=0.25)
    assert result.fuel_kg_nm > 2 * ask(goal="fuel").fuel_kg_nm


def test_an_arrival_time_allows_for_the_current():
    result = ask(distance_nm=1000, hours=100, current_knots=-1.5)
    assert result.required_knots == 11.5
    assert 99.4 < result.hours <= 100
    assert result.fuel_t == pytest.approx(result.fuel_kg_h * result.hours / 1000)


def test_into_a_head_sea_the_slowest_rpm_is_not_the_cheapest():
    question = {"goal": "fuel", "wind_m_s": 12, "wave_height_m": 3}

    def fuel_a_mile(rpm):
        state = BULK.steady(rpm, None, RegimeRequest(**question).conditions())
        return state["fuel_kg_h"] / state["stw_knots"]

    result = ask(**question)
    assert result.engine_rpm == pytest.approx(minimize_scalar(fuel_a_mile, bounds=(55, 110)).x, abs=0.5)
    assert result.bound_by is None


def test_a_free_pitch_is_at_least_as_good_as_any_held_one():
    free = ask(FERRY_MODEL, speed_knots=15).fuel_kg_nm
    held = [ask(FERRY_MODEL, speed_knots=15, pitch_pct=pitch).fuel_kg_nm for pitch in (75, 90, 100)]
    assert free <= min(held) < held[0]


def test_a_speed_out_of_reach_is_refused_with_the_most_that_can_be_had():
    with pytest.raises(
        InputError, match=r"12.00 knots cannot be held.* at 99.5 rpm, bound by the torque/speed"
    ):
        ask(speed_knots=12, **PAPERS_SEA)


def test_a_calibrated_model_keeps_its_uncertainty_clear_of_the_limit():
    calibration = ModelCalibration(
        name="yard",
        time=0,
        points=5,
        stw_knots=(9, 15),
        pitch_pct=None,
        draught_m=9.75,
        months_since_docking=0,
        expanded_pct={"engine_power_kw": 4},
        particulars=particulars(BULK.settings),
    )
    result = ask(ShipModel(BULK.settings, calibration))
    assert 1.04 <= result.power_limit_kw / result.engine_power_kw < 1.055
    assert result.accuracy.calibration == "yard"


def test_measured_conditions_fill_in_what_is_not_stated():
    knots = 4 * 3600 / 1852
    angle_deg = np.degrees(np.arctan2(3, 4))
    recent = [
        {"wind_speed_m_s": 5, "wind_angle_deg": angle_deg, "sog_knots": knots, "depth_m": 5, "draught_m": 9}
    ]
    result = ask(recent=recent, measured=True, draught_m=8)
    used = result.conditions
    assert (used.wind_m_s, used.wind_from_deg, used.draught_m, used.depth_m) == (3, 90, 8, 13)
    assert [note.split()[0] for note in result.notes] == ["The", "Waves", "Safe"]
    with pytest.raises(ConflictError, match="nothing was measured"):
        ask(measured=True)


def test_hot_air_derates_the_limit():
    """At 45 °C air and 36 °C coolant, ISO 3046-1 leaves 0.87325 of the power."""
    air = {"air_temperature_c": 45, "air_pressure_kpa": 100, "coolant_temperature_c": 36}
    limits = ask(FERRY_MODEL, [air], measured=True).curves.power_limit_kw
    assert max(limits) == pytest.approx(8000 * 0.87325, rel=0.001)


def test_without_an_sfoc_curve_there_is_no_fuel_figure():
    model = bulk_carrier(engine={"sfoc": None})
    assert ask(model, speed_knots=12).fuel_kg_h is None
    with pytest.raises(InputError, match=r"add \[shaft.engine.sfoc\]"):
        ask(model, goal="sfoc")

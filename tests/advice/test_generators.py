"""A shaft generator in every kind of advice. The truth is the simulated coaster's, or plain arithmetic."""

import math

import numpy as np
import pytest

from shaftline.advice.adviser import Adviser
from shaftline.advice.best_setting import Optimiser
from shaftline.advice.load_diagram import shaft_diagram
from shaftline.advice.load_up.plan import plan_load_up
from shaftline.advice.plan_check import check_plan
from shaftline.advice.regime import RegimeRequest, advise
from shaftline.advice.routes.prediction import predict_file
from shaftline.advice.routes.request import RouteRequest, example_routes
from shaftline.advice.sources import table_optimiser
from shaftline.frame import Frame, Section
from shaftline.performance.fitting import fit
from shaftline.performance.sea_trial import from_table
from shaftline.settings.load import load_settings
from shaftline.ship_model.curves import model_curves
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import ShipState
from shaftline.simulator.physical_ships import COASTER
from shaftline.tables.options import TableOptions
from shaftline.trial.planning import plan_trial
from shaftline.trial.table import analyse_table
from tests.campaign.sailing import Options, write_ship
from tests.support.sailing import Notebook

STATED_KW, DRIVE_KW = 323, 340
"""A fifth of the coaster's 1,700 kW, through the default efficiency of 0.95."""


def coaster(folder, generator):
    (folder := folder / str(generator)).mkdir()
    return load_settings(write_ship(folder, "small", Options(generator=generator, propeller=True)))


def trial_table(folder, settings, generator_kw):
    """Her true steady states at the points of her trial."""
    lines = ["engine_rpm,pitch_pct,stw_knots,shaft_power_kw,fuel_kg_h,generator_power_kw"]
    for order in plan_trial(settings.trial, settings.shafts):
        true = COASTER.steady(order.engine_rpm, order.pitch_pct, generator_kw / 0.95)
        shaft_kw = 0.97 * (true["engine_power_kw"] - generator_kw / 0.95)
        row = order.engine_rpm, order.pitch_pct, true["stw_knots"], shaft_kw, true["fuel_kg_h"], generator_kw
        lines.append(",".join(map(str, row)))
    (path := folder / "trial.csv").write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(("then_kw", "now_kw"), [(0, 323), (323, 323), (323, 0), (150, 500)])
def test_advice_holds_for_todays_load_and_not_the_trials(tmp_path, then_kw, now_kw):
    settings = coaster(tmp_path, "metered")
    result = analyse_table(trial_table(tmp_path, settings, then_kw), settings)
    advice = table_optimiser(result, "table", settings, now_kw).curve()
    assert len(advice.curve) > 10
    for row in advice.curve:
        true = COASTER.steady(row.engine_rpm, row.pitch_pct, now_kw / 0.95)
        assert true["engine_power_kw"] <= 1.7 * row.engine_rpm
        assert row.load_pct == pytest.approx(100 * true["engine_power_kw"] / (1.7 * row.engine_rpm), abs=2)
        assert row.fuel_kg_h == pytest.approx(true["fuel_kg_h"], abs=8)
    assert f"{now_kw} kW on the shaft generator, as given" in advice.notes[0]


def test_the_models_fit_does_not_blame_the_engine_for_the_generators_fuel(tmp_path):
    settings, factors = coaster(tmp_path, "metered"), []
    for generator_kw in (0, STATED_KW):
        runs = from_table(trial_table(tmp_path, settings, generator_kw), settings, TableOptions())
        calibration = fit(settings, runs, ShipState(), keep=False).calibration
        factors.append((calibration.torque_factor, calibration.fuel_factor))
    (torque_without, _), (torque_with, fuel_with) = factors
    assert torque_with == pytest.approx(torque_without)
    # The generator burns over a third as much as the propeller; her SFOC is near the maker's.
    assert fuel_with == pytest.approx(1, abs=0.04)
    assert ShipModel(settings, calibration).generator.model_dump() == {
        "power_kw": STATED_KW,
        "shafts": {"main": STATED_KW},
        "source": "trial",
    }


def test_the_model_adds_the_drive_to_the_engine_and_not_to_the_propeller(tmp_path):
    plain, loaded = (
        model_curves(ShipModel(coaster(tmp_path, generator)), ShipState()).calm_water
        for generator in (None, "stated")
    )
    assert np.subtract(loaded.engine_power_kw, plain.engine_power_kw) == pytest.approx(DRIVE_KW)
    assert (loaded.stw_knots, loaded.torque_knm) == (plain.stw_knots, plain.torque_knm)


def test_the_highest_safe_speed_leaves_room_for_it(tmp_path):
    model = ShipModel(coaster(tmp_path, None))
    regime = advise(model, RegimeRequest(generator_power_kw=STATED_KW))
    propulsion_kw = model.steady(regime.engine_rpm, regime.pitch_pct)["engine_power_kw"]
    assert 0.97 < (propulsion_kw + DRIVE_KW) / min(1.7 * regime.engine_rpm, 1700) <= 1


def test_no_advice_lets_a_shaft_motor_drive_the_engine(tmp_path):
    model = ShipModel(coaster(tmp_path, None)).with_generator(-400)
    assert min(row.engine_power_kw for row in Optimiser.of_model(model).curve().curve) > 0
    assert advise(model, RegimeRequest(speed_knots=6)).engine_power_kw > 0


def test_a_load_up_leaves_room_for_it(tmp_path):
    model, settings = ShipModel(coaster(tmp_path, None)), coaster(tmp_path, "stated")
    plan = plan_load_up(settings, ShipState(pitch_pct=80))
    knots = model.steady(660, 80)["stw_knots"]
    for step in plan.steps:
        load = (model.at(step.engine_rpm, knots, 80)["engine_power_kw"] + DRIVE_KW) / (1.7 * step.engine_rpm)
        assert step.load_pct == pytest.approx(100 * load, abs=0.05)
        assert load <= 0.95
        knots = step.stw_knots


def test_on_a_route_it_costs_speed_and_is_no_sea_margin(tmp_path):
    (path := tmp_path / "calm.csv").write_text("course_deg,wave_from_deg,wave_height_m,probability\n0,0,0,1")
    settings, request = coaster(tmp_path, "stated"), RouteRequest(rule="full-power", pitch_pct=85)
    calm = predict_file(settings, path, request)
    assert calm.means["engine_power_kw"] == pytest.approx(0.9 * 1700, rel=1e-3)
    assert calm.means["shaft_power_kw"] == pytest.approx(0.97 * (0.9 * 1700 - DRIVE_KW), rel=1e-3)
    assert calm.working_point.sea_margin_pct == pytest.approx(0, abs=0.05)
    rough = predict_file(settings, next(iter(example_routes().values())), request)
    assert rough.means["stw_knots"] < calm.means["stw_knots"]


def test_the_plans_loads_include_it_or_say_that_they_cannot(tmp_path):
    plain, stated, metered = (coaster(tmp_path, generator) for generator in (None, "stated", "metered"))
    plan = plan_trial(plain.trial, plain.shafts)
    before, after = (check_plan(plan, settings, None).loads_pct for settings in (plain, stated))
    for order in plan:
        added_pct = 100 * DRIVE_KW / (1.7 * order.engine_rpm)
        assert after[order.number] - before[order.number] == pytest.approx(added_pct, abs=0.01)
    assert "generator's load is not known" in check_plan(plan, metered, None).warnings[-1]


def test_the_diagram_shows_its_part_of_the_power(tmp_path):
    point = shaft_diagram(coaster(tmp_path, "stated"), None, 800, 1020).working_point
    assert (point.generator_drive_kw, point.load_pct) == pytest.approx((DRIVE_KW, 75))


def test_the_daemon_advises_for_the_load_that_it_measures(tmp_path):
    adviser = Adviser(coaster(tmp_path, "metered"), Notebook())
    unknown = adviser.best_setting(10)
    assert "may be overloaded" in unknown.notes[0]
    for second in range(200):
        values = {"engine_rpm": 800, "generator_power_kw": (100 if second < 100 else 200) + math.sin(second)}
        adviser.on_frame(Frame(1e9 + second, Section(), {"main": Section(values)}, second))
    best = adviser.best_setting(10)
    assert (best.generator.power_kw, best.generator.source) == (pytest.approx(200, abs=0.1), "measured")
    assert best.engine_power_kw > unknown.engine_power_kw + 200

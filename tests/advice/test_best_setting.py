import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.combinator import chart, trial_curve, trial_optimiser
from shaftline.errors import InputError
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.model import ShipModel
from tests.support.advice import as_sailed, exact_trial, horyzont, shaft_with, with_engine
from tests.support.sailing import example
from tests.support.trials import FIXED_PITCH_ORDER, paper, sail

RPM, PITCH = np.meshgrid(np.arange(660, 1000.1, 0.25), np.arange(60, 100.01, 0.05))
IN_CIRCLE = np.hypot((RPM - 830) / 170, (PITCH - 80) / 20) <= 1
SPEED, POWER, FUEL = (paper(name, RPM, PITCH) for name in ("stw_knots", "engine_power_kw", "fuel_kg_h"))
AIR_LIMITED = {"torque_speed": {"coefficients": (0, 1, 0)}}

engines = st.fixed_dictionaries(
    {
        "rated_power_kw": st.floats(500, 1400),
        "speed_limit_pct": st.floats(85, 105),
        "lines": st.sampled_from([{}, AIR_LIMITED]),
        "barred_rpm": st.lists(
            st.tuples(st.floats(640, 980), st.floats(5, 80)).map(lambda pair: (pair[0], sum(pair))),
            max_size=2,
        ),
    }
)


@pytest.mark.parametrize(
    ("knots", "rpm", "pitch", "fuel"), [(8, 685, 90.4, 67.0), (9, 739, 96.8, 92.8), (10, 806, 99.8, 125.4)]
)
def test_the_three_optima_of_horyzont_ii(knots, rpm, pitch, fuel):
    best = horyzont().best(knots)
    assert best.engine_rpm == pytest.approx(rpm, abs=0.5)
    assert best.pitch_pct == pytest.approx(pitch, abs=0.1)
    assert best.fuel_kg_h == pytest.approx(fuel, abs=0.05)
    assert best.bound_by == ["edge of the measured region"]
    assert not best.load_limit_applied
    assert "No engine is known" in best.notes[-1]


@pytest.mark.parametrize(
    ("engine", "knots", "bound_by"),
    [
        ({"rated_power_kw": 690}, 9, "mean effective pressure limit"),
        ({"rated_power_kw": 850, "lines": AIR_LIMITED}, 9, "torque/speed limit"),
        ({"barred_rpm": [(720, 780)]}, 9, "barred range"),
        ({"barred_rpm": [(600, 700), (690, 800)]}, 8, "barred range"),
        ({}, 7.1, "edge of the measured region"),
        ({}, 11.1, "edge of the measured region"),
    ],
)
def test_the_optimum_agrees_with_a_brute_force_grid(engine, knots, bound_by):
    best, x = horyzont(shaft_with(**engine)).best(knots), RPM / 1000
    # The trial has no scatter, so this margin is the instruments' alone.
    margin = best.expanded_uncertainty["engine_power_kw"] / best.engine_power_kw
    assert margin > 0.02
    limit_kw = engine.get("rated_power_kw", 1300) * x ** (2 if "lines" in engine else 1)
    allowed = IN_CIRCLE & (limit_kw >= (1 + margin) * POWER)
    for low, high in engine.get("barred_rpm", ()):
        allowed &= (low - 2 > RPM) | (high + 2 < RPM)
    assert best.fuel_kg_h == pytest.approx(FUEL[allowed & (abs(SPEED - knots) < 0.002)].min(), rel=2e-3)
    assert best.bound_by == [bound_by]


@given(engines, st.none() | st.floats(660, 1000))
def test_no_advice_breaks_a_limit(keys, fixed_rpm):
    engine = (shaft := shaft_with(**keys)).engine
    if fixed_rpm and (engine.is_barred(fixed_rpm) or fixed_rpm > engine.speed_limit_rpm):
        with pytest.raises(InputError, match=r"barred|speed limit|outside"):
            horyzont(shaft).at_fixed_rpm(fixed_rpm)
        return
    advice = horyzont(shaft).at_fixed_rpm(fixed_rpm and min(max(fixed_rpm, 660.01), 999.99)).curve()
    for row in advice.curve:
        rpm, pitch = row.engine_rpm, row.pitch_pct
        assert paper("stw_knots", rpm, pitch) == pytest.approx(row.stw_knots, abs=1e-3)
        assert paper("engine_power_kw", rpm, pitch) <= engine.power_limit_kw(rpm)
        assert math.hypot((rpm - 830) / 170, (pitch - 80) / 20) <= 1 + 1e-6
        assert not engine.is_barred(rpm)
        assert rpm <= engine.speed_limit_rpm
    # Each end of the stated reach can really be had. The table may start above the slowest.
    ends = [end for ends in advice.reach_knots for end in ends]
    for end in set(ends) - {row.stw_knots for row in advice.curve}:
        assert end < advice.curve[0].stw_knots
        assert horyzont(shaft).at_fixed_rpm(fixed_rpm).best(end).stw_knots == end


def test_no_speed_is_tabled_that_a_faster_one_beats():
    advice, thriftiest = horyzont().curve(), FUEL[IN_CIRCLE].argmin()
    assert advice.reach_knots[0][0] < SPEED[IN_CIRCLE][thriftiest] - 0.02 < advice.curve[0].stw_knots
    assert advice.curve[0].fuel_kg_h == pytest.approx(FUEL[IN_CIRCLE][thriftiest], rel=0.003)
    assert np.all(np.diff([row.fuel_kg_h for row in advice.curve]) > 0)
    assert "burns no more" in horyzont().best(advice.reach_knots[0][0]).notes[0]
    assert not any("burns no more" in note for note in horyzont().best(7.5).notes)


@pytest.mark.parametrize("knots", [6.9, 11.3, 0, -3, math.nan, math.inf])
def test_a_speed_out_of_reach_is_refused_with_the_range(knots):
    slowest, fastest = SPEED[IN_CIRCLE].min(), SPEED[IN_CIRCLE].max()
    reach = f"{math.ceil(100 * slowest) / 100} to {math.floor(100 * fastest) / 100} knots"
    with pytest.raises(InputError, match=reach):
        horyzont().best(knots)


def test_at_fixed_rpm_only_the_pitch_moves():
    best = horyzont().at_fixed_rpm(830).best(paper("stw_knots", 830, 80))
    assert (best.engine_rpm, best.pitch_pct) == pytest.approx((830, 80), abs=0.01)
    assert best.fuel_kg_h == pytest.approx(101.3, abs=0.05)


def test_the_weaker_of_two_engines_sets_the_limit():
    twins = [shaft_with("port", rated_power_kw=345), shaft_with("starboard", rated_power_kw=650)]
    best = Optimiser(horyzont().characteristic, PlantLimits(twins)).best(9)
    highest_kw = best.engine_power_kw + best.expanded_uncertainty["engine_power_kw"]
    assert highest_kw / 2 == pytest.approx(0.345 * best.engine_rpm, rel=1e-3)


def test_an_engine_that_carried_more_than_half_meets_its_limit_first():
    limits = PlantLimits([shaft_with("port"), shaft_with("starboard")], {"port": 0.52, "starboard": 0.48})
    assert limits.power_limit_kw(np.array(1000.0)) == pytest.approx(2500, rel=1e-3)


def test_a_barred_range_splits_the_reach_of_a_fixed_pitch():
    result = as_sailed(sail(noise=1e-6, orders=FIXED_PITCH_ORDER)).result
    optimiser = Optimiser.of_result(result, "the trial", [shaft_with(barred_rpm=[(800, 850)])])
    expected = [paper("stw_knots", rpm, 80) for rpm in (660, 798, 852, 1000)]
    assert np.ravel(optimiser.reach()) == pytest.approx(expected, abs=0.011)
    best = optimiser.best(paper("stw_knots", 900, 80))
    assert (best.engine_rpm, best.pitch_pct) == (pytest.approx(900), None)


def test_the_models_optimum_agrees_with_a_brute_force_grid():
    settings = with_engine(example("bulk-34000", pitch_pct=(60, 100)), rated_power_kw=4800)
    model, engine = ShipModel(settings), settings.shaft().engine
    rpm, pitch = np.arange(90, 135, 0.1), np.arange(60, 100.1, 0.25)[:, None]
    grid = model.steady(rpm, pitch)
    # One step of rpm is 0.3 % of fuel, so each pitch is read between the nodes, at 12 knots exactly.
    at_12 = [
        [np.interp(12, knots, grid[name][row]) for name in ("engine_rpm", "engine_power_kw", "fuel_kg_h")]
        for row, knots in enumerate(grid["stw_knots"])
        if knots[0] < 12 < knots[-1]
    ]
    least = min(fuel for n, power, fuel in at_12 if power <= engine.power_limit_kw(n))
    best = Optimiser.of_model(model).best(12)
    assert best.fuel_kg_h == pytest.approx(least, rel=3e-3)
    assert best.engine_power_kw <= engine.power_limit_kw(best.engine_rpm)
    assert best.bound_by == ["torque/speed limit"]


def test_a_trial_gives_its_curve_and_an_unfinished_one_none():
    assert {row.stw_knots: round(row.engine_rpm) for row in trial_curve(exact_trial())}[9] == 739
    assert trial_curve(sail(accepted=4)) == []


def test_a_trial_advises_for_calm_water_unless_it_was_never_reduced_to_it():
    advice = trial_optimiser(sail(noise=1e-6), ()).curve()
    assert any(note.startswith("For calm water") for note in advice.notes)
    for row in advice.curve[1:-1]:
        knots, fuel = (paper(name, row.engine_rpm, row.pitch_pct) for name in ("stw_knots", "fuel_kg_h"))
        assert fuel < 1.005 * FUEL[IN_CIRCLE & (abs(SPEED - knots) < 0.002)].min()
    assert any("trial recompute" in note for note in trial_optimiser(exact_trial(), ()).best(9).notes)


def test_contours_lie_on_their_levels_inside_the_region():
    drawn = chart(horyzont(shaft_with(rated_power_kw=690))).model_dump()
    pitch = np.array(drawn["pitch_pct"])
    for name, contours in drawn["contours"].items():
        assert len(contours) >= 5
        for contour in contours:
            rpm = np.array(contour["engine_rpm"], dtype=float)
            known = np.isfinite(rpm)
            assert paper(name, rpm, pitch)[known] == pytest.approx(contour["level"], rel=1e-3)
            assert np.all(np.hypot((rpm - 830) / 170, (pitch - 80) / 20)[known] < 1.001)
    rpm = np.array(drawn["load_limit_rpm"], dtype=float)
    assert np.nanmax(abs(paper("engine_power_kw", rpm, pitch) / (0.69 * rpm) - 1)) < 1e-3

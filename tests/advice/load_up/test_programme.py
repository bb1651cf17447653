from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.advice.load_up.programme import LoadUpPlanner
from shaftline.advice.load_up.surge import ship_surge
from shaftline.errors import InputError
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.model import ShipModel
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.vessel import Vessel
from tests.support.advice import PAPER_STEPS, with_engine
from tests.support.sailing import example

CARGO_SHIP, DESIGN = example("cargo-ship"), DESIGNS["cargo-ship"]


def planner(settings=CARGO_SHIP, model=None, **rules):
    rules = settings.load_up.model_copy(update=rules)
    return LoadUpPlanner(ship_surge(settings, model), PlantLimits(settings.shafts), rules)


def test_the_papers_steps_take_the_papers_time():
    programme = planner().timed(PAPER_STEPS)
    assert programme.total_s == pytest.approx(3324.4, abs=0.05)
    assert programme.total_s == pytest.approx(3044, rel=0.1)  # Measured at sea.
    bounds = [9.85, 10.29, 10.89, 11.38, 12.21, 12.59, 13.19, 13.85, 14.40, 14.89]
    assert [step.stw_knots for step in programme.steps] == pytest.approx(bounds, abs=0.01)
    assert programme.integrated_total_s == pytest.approx(1951, abs=1)


def test_the_dwell_lengthens_a_short_step():
    assert [step.time_s for step in planner(dwell_s=600).timed([74.5, 90, 100]).steps] == [600, 600]


def test_given_steps_that_break_a_limit_say_so():
    steps = planner(with_engine(CARGO_SHIP, barred_rpm=((78, 82),))).timed([74.5, 80, 122, 135]).steps
    assert steps[0].warnings == ["80 rpm is in the barred range 78–82 rpm"]
    assert "overloads" in steps[1].warnings[0]
    assert "speed limit" in steps[2].warnings[0]


def test_no_other_choice_of_stops_is_quicker():
    search = planner(margin_pct=7)
    stops = [112 + half / 2 for half in range(1, 18)]
    rivals = (search.timed([112, *some, 121]) for count in range(4) for some in combinations(stops, count))
    times = [rival.total_s for rival in rivals if not any(step.warnings for step in rival.steps)]
    assert search.quickest(112, 121).total_s == pytest.approx(min(times))


@given(
    st.floats(40, 100),
    st.floats(2400, 4000),
    st.floats(1, 15),
    st.floats(0, 600),
    st.floats(60, 115),
    st.floats(1, 8),
)
def test_no_programme_breaks_a_limit(start, rated_kw, margin_pct, dwell_s, barred_from, barred_width):
    barred = (barred_from, barred_from + barred_width)
    settings = with_engine(CARGO_SHIP, rated_power_kw=rated_kw, barred_rpm=(barred,))
    try:
        programme = planner(settings, margin_pct=margin_pct, dwell_s=dwell_s).quickest(
            start, 122, or_nearest=True
        )
    except InputError:
        assert start > 90 or barred[0] < start + 1
        return
    knots = DESIGN.steady_knots(start, 100)
    for step in programme.steps:
        rpm = step.engine_rpm
        assert DESIGN.power_kw(rpm, 100, knots) <= (1 - margin_pct / 100) * rated_kw * rpm / 125
        assert not barred[0] <= rpm <= barred[1]
        assert step.time_s >= dwell_s
        assert not step.warnings
        knots = step.stw_knots
    assert rpm == 122 or "highest speed that can be reached" in programme.notes[0]


def test_on_the_simulator_the_programme_never_overloads_where_a_single_step_does():
    def peak_load(programme):
        vessel, loads = Vessel(DESIGN), []
        for step in programme.steps:
            vessel.set_levers(step.engine_rpm)
            for _ in range(round(step.time_s)):
                vessel.step(1)
                loads.append(vessel.power_kw / (2900 * vessel.rpm / 125))
        assert vessel.knots == pytest.approx(14.91, abs=0.1)
        return max(loads)

    assert peak_load(planner().timed([74.5, 122])) > 1.2
    assert peak_load(planner().quickest(74.5, 122)) < 0.97


def test_a_ship_known_only_by_hull_and_propeller_passes_through_her_barred_range():
    settings = example("bulk-34000")
    model, engine = ShipModel(settings), settings.shaft().engine
    programme = planner(settings, model).quickest(30, 120)
    knots = model.steady(30)["stw_knots"]
    for step in programme.steps:
        assert model.at(step.engine_rpm, knots)["engine_power_kw"] <= 0.95 * engine.power_limit_kw(
            step.engine_rpm
        )
        assert step.engine_rpm > 43
        assert step.integrated_s < step.time_s
        knots = step.stw_knots
    assert step.engine_rpm == 120
    assert planner(settings, model).timed([30, 120]).steps[0].load_pct > 100


@pytest.mark.parametrize(
    ("engine", "message"),
    [
        # 95 % of her rated torque is 172.4 kN·m at the gauge, which her law gives at a steady 113.0 rpm.
        ({"rated_power_kw": 2400}, r"122 rpm cannot be reached .* is 112\.5 rpm"),
        ({"misfire_barred_rpm": ((90, 140),), "misfiring": True}, r"barred range .* is 89\.5 rpm"),
        ({"rated_power_kw": 500}, "no step up"),
    ],
)
def test_a_target_out_of_reach_is_refused_with_the_highest_speed(engine, message):
    with pytest.raises(InputError, match=message):
        planner(with_engine(CARGO_SHIP, **engine)).quickest(74.5, 122)


def test_without_a_torque_law_steps_are_timed_and_not_judged():
    laws = CARGO_SHIP.load_up.laws.model_copy(update={"torque_knm": None})
    blind = planner(
        CARGO_SHIP.model_copy(update={"load_up": CARGO_SHIP.load_up.model_copy(update={"laws": laws})})
    )
    programme = blind.timed(PAPER_STEPS)
    assert programme.steps[0].load_pct is None
    assert "not judged" in programme.notes[0]
    with pytest.raises(InputError, match="torque_knm"):
        blind.quickest(74.5, 122)

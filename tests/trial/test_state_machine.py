"""The trial's state machine, on frames from a simulated ship."""

import dataclasses

import pytest

from shaftline.acquisition.setup import Setup
from shaftline.errors import ConflictError, InputError
from shaftline.settings.root import Channels
from shaftline.simulator.ships import HoryzontII
from shaftline.trial.averages import point_means
from shaftline.trial.forecast import point_duration_s
from shaftline.trial.noise import Noise
from shaftline.trial.record import Trial, TrialConditions
from tests.support.sailing import Bridge, Voyage, example, sail_trial


@pytest.fixture
def bridge():
    return Bridge(Voyage()).start()


def until_phase(bridge, phase):
    bridge.sail_until(lambda: bridge.progress.phase == phase)


def until_points(bridge, count):
    bridge.sail_until(lambda: len(bridge.trial.points) == count)


def command(bridge):
    return bridge.manager.under_way("current")


def stored(bridge):
    return [
        Trial.model_validate(body) for (kind, _), body in bridge.notebook.documents.items() if kind == "trial"
    ]


@pytest.mark.parametrize("time_constant_s", [20, 400])
def test_every_point_of_a_quick_or_a_sluggish_hull_is_settled(time_constant_s):
    design = HoryzontII()
    design.time_constant_s = time_constant_s
    bridge = Bridge(voyage := Voyage(design=design)).start()
    bridge.sail_until(lambda: not bridge.trial.pending)
    foretold_s = 13 * point_duration_s(voyage.settings.trial, time_constant_s, Noise(speed_knots=0.01))
    assert foretold_s == pytest.approx(voyage.elapsed_s, rel=0.12)
    assert [point.order.number for point in bridge.trial.points] == list(range(1, 14))
    for point in bridge.trial.points:
        means = point_means(point)
        truth = design.steady(means["engine_rpm"], means["pitch_pct"])
        assert means["stw_knots"] == pytest.approx(truth["stw_knots"], abs=0.05)
        assert {repetition.frames for repetition in point.repetitions} == {60}
        assert 3 <= len(point.repetitions) <= 6
        assert point.flags == []


def test_a_fixed_pitch_ship_sails_nine_points():
    assert [point.order.pitch_pct for point in sail_trial("bulk-34000").points] == [None] * 9


def test_it_waits_for_the_levers_and_says_which(bridge):
    bridge.crew = None
    bridge.vessel.set_levers(800, 86)
    bridge.sail(600)
    progress = bridge.progress
    assert (progress.phase, bridge.trial.points) == ("setting", [])
    assert progress.instruction == "Point 1 of 13: set 830 rpm, 80 % pitch"
    assert progress.waiting_for == "Raise speed by 30 rpm and lower pitch by 6 %."


@pytest.mark.parametrize(
    ("overrides", "reason"),
    [
        ({"rudder": 12}, "the rudder averages"),
        ({"heading": 50}, "the ship is turning"),
        ({"engine_speed": 900}, "the setting was left: lower speed"),
        ({"pitch": 70}, "the setting was left: raise pitch"),
        ({"stw": None}, "speed through water is missing (stale)"),
        ({"torque_bridge": None}, "torque bridge is missing (stale)"),
        ({"fuel_return": None}, "fuel is missing (no return flow)"),
        ({"rudder": None}, "rudder is missing (stale)"),
    ],
)
def test_a_disturbance_voids_the_repetition_which_is_then_repeated(bridge, overrides, reason):
    until_phase(bridge, "recording")
    bridge.sail(70)
    bridge.voyage.overrides = overrides
    bridge.sail(30)
    disturbed_until = bridge.voyage.utc()
    bridge.voyage.overrides = {}
    until_points(bridge, 1)
    [void] = bridge.trial.voided
    assert void.reason.startswith(f"repetition 2: {reason}")
    first, second, _ = bridge.trial.points[0].repetitions
    assert first.end < void.time
    assert second.start > disturbed_until + 50


def test_a_gap_in_the_frames_voids_the_repetition(bridge):
    until_phase(bridge, "recording")
    bridge.voyage.elapsed_s += 40
    bridge.sail(1)
    assert "no frames for 41 s" in bridge.trial.voided[0].reason


@pytest.mark.parametrize("overrides", [{"stw": None}, {"torque_bridge": None}, {"rudder": None}])
def test_a_short_silence_costs_only_its_own_seconds(overrides):
    took_s = []
    for silence in ({}, overrides):
        bridge = Bridge(Voyage()).start()
        until_phase(bridge, "recording")
        bridge.voyage.overrides = silence
        bridge.sail(12)
        bridge.voyage.overrides = {}
        until_points(bridge, 1)
        assert bridge.trial.voided == []
        took_s.append(bridge.voyage.elapsed_s)
    assert 0 < took_s[1] - took_s[0] <= 12


@pytest.mark.parametrize("overrides", [{"rudder": 14}, {"engine_speed": 850}, {"pitch": 84}])
def test_one_wild_sample_voids_nothing(bridge, overrides):
    until_phase(bridge, "recording")
    bridge.voyage.overrides = overrides
    bridge.sail(1)
    bridge.voyage.overrides = {}
    until_points(bridge, 1)
    assert bridge.trial.voided == []


def test_a_lever_that_moves_within_its_tolerance_voids_the_repetition(bridge):
    until_phase(bridge, "recording")
    bridge.sail(70)
    bridge.crew = None
    bridge.vessel.set_levers(bridge.vessel.rpm_lever + 8, bridge.vessel.pitch_lever)
    bridge.sail(45)
    assert "the setting was left" in bridge.trial.voided[0].reason


def test_a_swing_of_fuel_is_recorded_for_longer_and_left_out_of_the_consumption(bridge):
    until_phase(bridge, "recording")
    bridge.sail(70)
    burnt_kg_h = bridge.vessel.fuel_kg_h
    bridge.voyage.overrides = {"fuel_return": 0.01}
    bridge.sail(15)
    bridge.voyage.overrides = {}
    until_points(bridge, 1)
    [point] = bridge.trial.points
    assert (bridge.trial.voided, point.flags) == ([], [])
    assert len(point.repetitions) > 3
    measured_kg_h = point_means(point)["fuel_kg_h"]
    assert measured_kg_h > 1.015 * burnt_kg_h
    assert measured_kg_h * point.repetitions[0].fuel_factor == pytest.approx(burnt_kg_h, rel=0.005)


def test_repetitions_that_plainly_disagree_are_kept_and_flagged(bridge):
    until_phase(bridge, "recording")
    bridge.sail(120)
    bridge.voyage.overrides = {"stw": 3}
    until_points(bridge, 1)
    [flag] = bridge.trial.points[0].flags
    assert flag.startswith("the repetitions disagree: speed through water differs by")


def test_a_pitch_that_a_load_controller_holds_back_is_offered(bridge):
    bridge.crew = None
    bridge.vessel.set_levers(830, 70)
    bridge.sail(20)
    bridge.vessel.set_levers(830, 76.2)
    bridge.sail(120)
    assert (bridge.progress.offer.engine_rpm, bridge.progress.offer.pitch_pct) == (830, 75)
    with command(bridge) as machine:
        machine.take_offer()
    until_points(bridge, 1)
    assert bridge.trial.points[0].order.pitch_pct == 75


@pytest.mark.parametrize(
    ("overrides", "cause", "remedy"),
    [
        ({"rudder": 9}, "the rudder averages 9°", "Ask the bridge"),
        ({"stw": None}, "speed through water is missing", "Check that instrument"),
        ({"engine_speed": 800}, "raise speed by 30 rpm", "take the setting that is offered"),
    ],
)
def test_after_a_quarter_of_an_hour_it_says_what_is_in_the_way(bridge, overrides, cause, remedy):
    bridge.voyage.overrides = overrides
    bridge.sail(890)
    assert bridge.progress.hindrance is None
    bridge.sail(20)
    assert cause in bridge.progress.hindrance
    assert remedy in bridge.progress.hindrance


def test_half_way_it_advises_the_reciprocal_course(bridge):
    until_points(bridge, 5)
    assert bridge.progress.advice is None
    until_points(bridge, 6)
    assert f"turn to {round(bridge.vessel.heading_deg + 180) % 360:03d}°" in bridge.progress.advice


def test_wind_and_depth_are_flagged_and_a_lost_sounder_is_too(bridge):
    bridge.vessel.weather.head_wind_m_s, bridge.vessel.weather.depth_m = 12, 15
    until_points(bridge, 1)
    bridge.vessel.weather.head_wind_m_s, bridge.voyage.overrides = 2, {"depth": None}
    until_points(bridge, 2)
    assert [point.flags for point in bridge.trial.points] == [
        ["true wind 12.0 m/s, above the limit of 7.9", "depth 15 m, below the 23 m that she needs"],
        ["depth was not measured"],
    ]


def test_a_speed_that_never_settles_is_recorded_with_a_flag(bridge):
    while not bridge.trial.points:
        bridge.voyage.overrides = {"stw": 4 + bridge.voyage.elapsed_s / 300}
        bridge.sail(1)
    assert bridge.trial.points[0].flags == ["the speed had not settled after 50 min"]


def test_checks_without_a_channel_are_left_out_and_named():
    settings = example().model_copy(update={"channels": Channels(stw="nav.VBW.stw")})
    bridge = Bridge(Voyage(settings=settings)).start()
    until_points(bridge, 1)
    assert [text.partition(":")[0] for text in bridge.trial.checks_left_out] == [
        "Turning",
        "Rudder",
        "Wind",
        "Depth",
    ]
    assert bridge.trial.points[0].flags == []


def test_an_overload_is_told_at_once_with_a_setting_that_can_be_sailed():
    settings = example()
    engine = settings.shaft().engine.model_copy(update={"rated_power_kw": 1000})
    settings = settings.model_copy(
        update={"shafts": (settings.shaft().model_copy(update={"engine": engine}),)}
    )
    bridge = Bridge(Voyage(settings=settings))
    bridge.manager.start(TrialConditions(), settings=[(950, 94)])
    bridge.sail(12)
    assert "overloaded" in bridge.progress.overload
    bridge.sail(600)
    assert bridge.trial.points == []
    offer = bridge.progress.offer
    assert offer.engine_rpm == 950
    assert 0.9 * 950 < HoryzontII().steady(950, offer.pitch_pct)["engine_power_kw"] < 950
    with command(bridge) as machine:
        machine.take_offer()
    until_points(bridge, 1)
    assert bridge.trial.points[0].order.pitch_pct == offer.pitch_pct


def test_a_pause_records_nothing_until_it_is_resumed(bridge):
    until_phase(bridge, "recording")
    with command(bridge) as machine:
        machine.pause()
    bridge.sail(500)
    assert (bridge.trial.state, bridge.trial.points) == ("paused", [])
    bridge.manager.resume("current")
    until_points(bridge, 1)


def test_a_repeat_replaces_its_point_only_once_it_is_accepted(bridge):
    until_points(bridge, 2)
    first = bridge.trial.points[0]
    with command(bridge) as machine:
        machine.repeat(1)
    assert (bridge.manager.view().order.number, len(bridge.trial.points)) == (1, 2)
    bridge.sail_until(lambda: first not in bridge.trial.points)
    assert sorted(point.order.number for point in bridge.trial.points) == [1, 2]
    assert bridge.manager.view().order.number == 3


def test_a_skip_needs_a_reason_and_can_be_undone(bridge):
    with command(bridge) as machine:
        with pytest.raises(InputError, match="reason"):
            machine.skip(None, " ")
        machine.skip(None, "traffic")
        assert bridge.manager.view().order.number == 2
        assert [(remark.number, remark.reason) for remark in stored(bridge)[0].skipped] == [(1, "traffic")]
        machine.repeat(1)
        assert bridge.manager.view().order.number == 1
        with pytest.raises(InputError, match="no point 14"):
            machine.skip(14, "no such point")


def test_an_aborted_trial_keeps_its_points_and_says_why_it_has_no_surfaces(bridge):
    with pytest.raises(ConflictError, match="finish or abort"):
        bridge.start()
    until_points(bridge, 2)
    with command(bridge) as machine:
        machine.abort("fog")
    bridge.manager.analyse_ended()
    view = bridge.manager.view()
    assert (view.state, view.order, len(view.points), view.surfaces) == ("aborted", None, 2, {})
    assert view.refusal
    with pytest.raises(ConflictError, match="is aborted"):
        bridge.manager.resume("current")
    assert bridge.start().trial.id != view.id


def test_after_a_restart_it_goes_on_with_its_accepted_points(bridge):
    with command(bridge) as machine:
        machine.note(TrialConditions(draught_aft_m=5.4, notes="Overcast"))
    until_points(bridge, 2)
    until_phase(bridge, "recording")
    restarted = Bridge(bridge.voyage, stored(bridge))
    until_points(restarted, 3)
    assert restarted.trial.points[:2] == bridge.trial.points
    assert (restarted.trial.conditions.draught_aft_m, restarted.trial.conditions.notes) == (5.4, "Overcast")


def test_one_trial_never_mixes_two_sets_of_constants(bridge):
    before = Setup.of(bridge.voyage.settings)
    regeared = [before.shafts[0].model_copy(update={"gear_ratio": 5})]
    bridge.manager.use(dataclasses.replace(before, shafts=regeared))
    assert bridge.trial.state == "paused"
    with pytest.raises(ConflictError, match="constants"):
        bridge.manager.resume("current")
    bridge.manager.use(before)
    bridge.manager.resume("current")
    assert bridge.trial.state == "running"


@pytest.mark.parametrize(("later_s", "state"), [(99, "booked"), (100, "running"), (4000, "aborted")])
def test_a_booking_starts_at_its_time_unless_that_is_long_past(later_s, state):
    bridge = Bridge(Voyage())
    with pytest.raises(InputError, match="has passed"):
        bridge.manager.start(TrialConditions(), at=bridge.voyage.utc() - 1)
    bridge.manager.start(TrialConditions(), at=bridge.voyage.utc() + 100)
    bridge.voyage.elapsed_s += later_s
    restarted = Bridge(bridge.voyage, stored(bridge))
    restarted.manager.start_if_due()
    assert restarted.trial.state == state


def test_a_trial_keeps_the_method_that_it_began_with(bridge):
    until_points(bridge, 1)
    changed = Voyage(settings=example(repetitions=1, repetition_s=5))
    restarted = Bridge(changed, stored(bridge))
    until_points(restarted, 2)
    assert [repetition.frames for repetition in restarted.trial.points[1].repetitions] == [60, 60, 60]


def test_an_instrument_that_comes_and_goes_while_recording_is_named_as_the_hindrance():
    bridge = Bridge(Voyage(settings=example(repetitions=6))).start()
    until_phase(bridge, "recording")
    for _ in range(60):
        bridge.voyage.overrides = {"stw": None}
        bridge.sail(18)
        bridge.voyage.overrides = {}
        bridge.sail(3)
        if bridge.progress.hindrance:
            break
    assert (bridge.trial.points, bridge.trial.voided) == ([], [])
    assert "speed through water is missing" in bridge.progress.hindrance


def test_a_lever_that_rests_just_past_rated_speed_is_offered_at_the_rating(bridge):
    bridge.voyage.overrides = {"engine_speed": 1004}
    bridge.sail(920)
    assert (bridge.progress.offer.engine_rpm, bridge.progress.offer.pitch_pct) == (1000, 80)

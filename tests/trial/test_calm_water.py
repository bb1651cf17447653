"""The reduction to calm water, on a ferry whose laws are not the product's."""

import numpy as np
import pytest

from shaftline.stats.surface import Surface
from shaftline.trial.comparison import compare
from shaftline.trial.prediction import predict_trial
from tests.support.trials import PAPER, analysed, in_a_calm, paper
from tests.support.weathered import Day, steady, weathered

SETTINGS = [(600, 82), (490, 82), (680, 93), (600, 67), (525, 93), (675, 71)]
HEAD_WIND = Day(wind_m_s=7, wave_m=1, swell_m=0.5)


def errors_and_widths(trial, name, day=None, as_sailed=False):
    """In per cent of the truth. The widths leave out the instruments, which are exact here."""
    surface, truth = (
        trial.result.calm_water.surface(name, as_sailed),
        [steady(*at, day)[name] for at in SETTINGS],
    )
    at = np.transpose(SETTINGS)
    return 100 * (surface.value(*at) / truth - 1), 196 * surface.uncertainty(*at).random / truth


@pytest.fixture(scope="module")
def days():
    return [weathered(seed, turns=seed % 2) for seed in range(60)]


@pytest.mark.parametrize(
    ("name", "most_rms"), [("stw_knots", 1), ("engine_power_kw", 1.2), ("fuel_kg_h", 2.2)]
)
def test_ordinary_days_give_the_calm_water_truth_within_their_intervals(days, name, most_rms):
    errors, widths = np.swapaxes([errors_and_widths(trial, name) for trial in days], 0, 1)
    print(name, np.sqrt(np.mean(errors**2)), np.mean(abs(errors) <= widths), np.median(widths))
    assert np.sqrt(np.mean(errors**2)) <= most_rms
    assert np.mean(abs(errors) <= widths) >= 0.92
    assert np.median(widths) <= 2 * most_rms


def test_an_ordinary_day_or_a_turn_or_the_quadratics_misfit_is_no_reservation(days):
    assert any("departs from its quadratic" in text for trial in days for text in trial.result.warnings)
    assert np.mean([trial.result.validity.verdict == "valid" for trial in days]) >= 0.95


def test_an_unchanged_ship_is_seldom_called_changed_and_a_fouled_one_mostly_is(days):
    def changed(first, second):
        return compare(first, second).quantities["engine_power_kw"].changed

    assert np.mean([changed(*pair) for pair in zip(days, days[1:] + days[:1], strict=True)]) <= 0.07
    assert np.mean([changed(days[seed], weathered(100 + seed, fouling=0.2)) for seed in range(15)]) >= 0.8


def test_it_says_how_large_the_correction_was_and_also_gives_the_ship_as_sailed():
    trial = weathered(1, HEAD_WIND)
    lost_pct = 100 * (steady(600, 82)["stw_knots"] / steady(600, 82, HEAD_WIND)["stw_knots"] - 1)
    by_cause = {each.cause: each for each in trial.result.calm_water.corrections}
    assert by_cause["all"].speed_pct == pytest.approx(lost_pct, abs=by_cause["all"].speed_u95_pct)
    assert by_cause["wind"].speed_pct > 1 > 0 > by_cause["wind"].power_pct
    errors, widths = errors_and_widths(trial, "stw_knots", HEAD_WIND, as_sailed=True)
    assert (abs(errors) < widths).all()
    assert (widths < errors_and_widths(trial, "stw_knots")[1]).all()
    assert Surface.of(trial.result.surfaces["stw_knots"]).value(600, 82) == pytest.approx(
        steady(600, 82, HEAD_WIND)["stw_knots"], rel=0.01
    )


def test_out_and_back_and_entered_waves_each_narrow_the_interval():
    def width(**options):
        return errors_and_widths(weathered(1, HEAD_WIND, **options), "stw_knots")[1][0]

    assert width(turns=True) < 0.6 * width()
    assert width(wave_height_m=1) < width()


def test_the_legs_are_reported_with_their_wind():
    out, back = weathered(1, HEAD_WIND, turns=True).result.calm_water.legs
    assert (out.points, back.points) == (list(range(1, 7)), list(range(7, 14)))
    assert (out.wind_m_s, back.wind_m_s) == pytest.approx((7, 7), abs=0.3)
    assert (out.wind_off_bow_deg, back.wind_off_bow_deg) == pytest.approx((0, 180), abs=3)


@pytest.mark.parametrize(
    ("lacking", "need"), [({"hull": None}, "Add [hull]"), ({"wind": False}, "wire wind_speed")]
)
def test_without_hull_or_wind_the_intervals_widen_to_hold_the_truth(lacking, need):
    trials = [weathered(seed, **lacking) for seed in range(25)]
    errors, widths = np.swapaxes([errors_and_widths(trial, "stw_knots") for trial in trials], 0, 1)
    assert np.mean(abs(errors) <= widths) >= 0.92
    calm = trials[0].result.calm_water
    assert not calm.is_corrected
    assert need in calm.needs[0]


def test_a_turn_that_cannot_be_corrected_for_is_a_reservation():
    reasons = weathered(1, HEAD_WIND, turns=True, hull=None).result.validity.reasons
    assert any(reason.startswith("The ship turned during the trial") for reason in reasons)


def test_a_point_that_a_squall_spoilt_is_a_reservation():
    trial = weathered(1, Day())
    for repetition in trial.points[6].repetitions:
        repetition.means["stw_knots"] *= 0.88
    assert "most at point 7" in analysed(trial).result.validity.reasons[0]


def test_a_log_that_is_three_per_cent_out_is_found_out_and_back_and_widens_the_interval():
    trial = weathered(1, turns=True, log_error=0.03)
    check = trial.result.calm_water.log_check
    assert check.is_out
    assert check.error_pct == pytest.approx(3, abs=check.u95_pct)
    assert "Calibrate the log" in trial.result.validity.reasons[0]
    [row] = predict_trial(trial, [(600, 82)]).rows
    assert row.stw_knots == pytest.approx(steady(600, 82)["stw_knots"], abs=row.stw_knots_u95)


def test_a_sound_log_is_not_blamed_and_its_error_is_within_the_interval(days):
    checks = [trial.result.calm_water.log_check for trial in days]
    assert not any(check.is_out for check in checks)
    assert np.mean([abs(check.error_pct) <= check.u95_pct for check in checks]) >= 0.92


def test_an_unmetered_generator_is_named_and_the_interval_of_power_reaches_to_it(days):
    assert not any(trial.result.calm_water.unmetered_load_kw for trial in days)
    trial = weathered(1, unmetered_kw=900)
    assert "shaft generator" in trial.result.validity.reasons[-1]
    [row] = predict_trial(trial, [(600, 82)]).rows
    assert row.engine_power_kw + row.engine_power_kw_u95 > steady(600, 82)["engine_power_kw"] + 900


def test_a_ship_whose_truth_is_the_papers_quadratic_keeps_it():
    calm = in_a_calm(noise=0.2).result.calm_water
    rpm, pitch = calm.surface("stw_knots").region.outline()
    for name in PAPER:
        assert calm.surface(name).value(rpm, pitch) == pytest.approx(paper(name, rpm, pitch), rel=0.01)


@pytest.mark.parametrize("trial", [weathered, in_a_calm])
def test_the_gradient_is_that_of_the_value(trial):
    surface = trial(1).result.calm_water.surface("engine_power_kw")
    rpm, pitch = 1.05 * np.array(surface.region.centre)
    by_rpm = surface.value(rpm + 0.5, pitch) - surface.value(rpm - 0.5, pitch)
    by_pitch = 10 * (surface.value(rpm, pitch + 0.05) - surface.value(rpm, pitch - 0.05))
    assert surface.gradient(rpm, pitch) == pytest.approx((by_rpm, by_pitch), rel=1e-4)


def test_a_setting_that_cannot_be_answered_says_why(days):
    rows = predict_trial(days[0], [(720, 100), (None, 80), (600, None), (-600, 80)]).rows
    assert [row.stw_knots for row in rows] == [None] * 4
    assert ["outside" in rows[0].reason, "engine_rpm" in rows[1].reason, "pitch_pct" in rows[2].reason] == [
        True
    ] * 3


def without(trial, name, numbers):
    for point in trial.points:
        for repetition in point.repetitions if point.order.number in numbers else ():
            del repetition.means[name]
    return analysed(trial)


def holds_the_truth(trial):
    errors, widths = errors_and_widths(trial, "stw_knots")
    return abs(errors[0]) <= widths[0]


def test_low_waves_in_sheltered_water_are_not_taken_to_mean_no_wind():
    assert holds_the_truth(weathered(1, Day(6, 0, 0.2), wind=False, wave_height_m=0.2, swell_height_m=0))


def test_a_depth_that_was_lost_is_taken_from_the_nearest_point_and_not_as_deep():
    trial = weathered(1, Day())
    for repetition in (each for point in trial.points for each in point.repetitions):
        repetition.means["depth_m"] = 12
    whole = analysed(trial).result.calm_water.surface("stw_knots").value(600, 82)
    patchy = without(trial, "depth_m", range(4, 14)).result.calm_water
    assert patchy.surface("stw_knots").value(600, 82) == pytest.approx(whole)
    assert any("depth was lost" in need for need in patchy.needs)


def test_with_no_heading_a_wind_that_was_lost_is_not_carried_across_a_turn():
    trial = without(weathered(1, HEAD_WIND, turns=True), "heading_deg", range(1, 14))
    calm = without(trial, "wind_speed_m_s", range(1, 7)).result.calm_water
    assert not calm.is_corrected
    assert not any("one course" in need for need in calm.needs)


def test_a_ship_with_no_torque_meter_gets_her_speed_and_fuel():
    trial = weathered(1, HEAD_WIND, turns=True)
    for repetition in (each for point in trial.points for each in point.repetitions):
        for means in (repetition.means, *repetition.shafts.values()):
            del means["torque_knm"], means["shaft_power_kw"], means["engine_power_kw"]
    [row] = predict_trial(analysed(trial), [(600, 82)]).rows
    assert row.fuel_kg_h == pytest.approx(steady(600, 82)["fuel_kg_h"], abs=row.fuel_kg_h_u95)
    assert (row.engine_power_kw, row.reason) == (
        None,
        "the trial did not measure shaft_power_kw, engine_power_kw",
    )

"""A small ship on the cube law, in a swell that no column gives. Its spells follow a gamma distribution."""

from dataclasses import replace

import numpy as np
import pytest

from shaftline.history.experience import GatheredExperience
from shaftline.history.hull_trend import hull_trend
from shaftline.performance.hull_state import hull_history
from shaftline.performance.learning import learn
from shaftline.performance.observations import (
    CALM,
    DAY_S,
    POWER,
    REPORT,
    SPEED,
    SWELL,
    Benchmark,
    Experience,
    ShipFacts,
    Situations,
    Work,
)
from shaftline.performance.terms import Form

ROWS = 4 * 365


def calm_knots(power_kw):
    return 12 * (power_kw / 1000) ** (1 / 3)


def a_year(seed, fouling=0.0, winter_loss=0.0, sudden_loss=0.0, days_ago=30):
    """Six-hour rows. In midwinter, the swell takes `winter_loss` of her speed on average."""
    dice, years = np.random.default_rng(seed), np.arange(ROWS) / ROWS
    power_kw = np.repeat(dice.uniform(600, 1300, ROWS // 2), 2)
    winter = (1.2 + np.cos(2 * np.pi * (years - dice.uniform()))) / 2.2
    swell = winter_loss * winter * np.repeat(dice.gamma(0.8, 1 / 0.8, ROWS // 20), 20)
    knots = calm_knots(power_kw) * (1 - fouling * years) / (1 + swell) * dice.normal(1, 0.003, ROWS)
    knots[-4 * days_ago :] *= 1 - sudden_loss
    columns = {SPEED: knots, POWER: power_kw, "true_wind_m_s": 0.0, "water_temperature_c": 15.0}
    service = Situations({"time": 365 * DAY_S * (55 + years), "hours": 6.0, **columns})
    return Experience(service, facts=ShipFacts(beam_m=12, rated_power_kw=1700))


def verdict_on(year):
    return hull_trend(GatheredExperience(year, is_over_ground=False, notes=[]), None, [], {}).verdict


@pytest.mark.parametrize("fouling", [0, 0.04])
def test_her_best_days_give_the_loss_through_a_winters_swell(fouling):
    found, u95 = np.array([hull_history(a_year(seed, fouling, 0.06)).now() for seed in range(25)]).T
    errors = found - 100 * fouling
    # A fit to the middle of her days errs by 1.9 points.
    assert np.sqrt(np.mean(errors**2)) < 1
    assert np.mean(abs(errors) <= u95) >= 0.92


def test_against_a_calm_trial_the_swell_is_no_loss():
    power_kw = np.linspace(600, 1300, 7)
    points = Situations({"time": 55 * 365 * DAY_S, POWER: power_kw, SPEED: calm_knots(power_kw)})
    trial = Benchmark("the trial", points, speed_u=0.003)
    found, u95 = np.array([hull_history(a_year(seed, 0.04, 0.06), trial).now() for seed in range(25)]).T
    # The swell's mean would add 3 points.
    assert abs(found.mean() - 4) < 0.5
    assert np.mean(abs(found - 4) <= u95) >= 0.92


@pytest.mark.parametrize("seed", range(5))
def test_a_sudden_loss_in_a_light_swell_is_not_taken_for_swell(seed):
    history = hull_history(year := a_year(seed, winter_loss=0.005, sudden_loss=0.04))
    assert history.now().value == pytest.approx(4, abs=1)
    assert "Around 2025-11-18 she became about 4 % slower" in verdict_on(year)


def test_a_sudden_loss_in_a_heavy_swell_is_within_the_interval():
    years = (a_year(seed, winter_loss=0.06, sudden_loss=0.04) for seed in range(25))
    found, u95 = np.array([hull_history(year).now() for year in years]).T
    assert np.mean(abs(found - 4) <= u95) >= 0.92


def test_ten_slow_days_are_too_few_to_blame_the_hull_or_to_clear_it():
    history = hull_history(year := a_year(1, winter_loss=0.005, sudden_loss=0.05, days_ago=10))
    found = history.now()
    assert found.value - found.u95 < 0 < 5 < found.value + found.u95
    assert "a long swell or a sudden loss" in verdict_on(year)


def test_a_cleaning_is_asked_about_until_it_is_in_the_logbook():
    year = a_year(2, winter_loss=0.005, sudden_loss=-0.04, days_ago=100)
    unlogged = hull_history(year)
    assert unlogged.now().value == pytest.approx(-4, abs=1)
    assert "about 4 % faster, and the logbook has no cleaning then" in verdict_on(year)
    cleaning = Work(time=year.service["time"][-400] - 1, kind="cleaning")
    assert not hull_history(replace(year, works=[cleaning])).sudden_changes


def test_a_cleaning_of_two_weeks_ago_that_nobody_entered_is_within_the_interval():
    history = hull_history(year := a_year(3, winter_loss=0.005, sudden_loss=-0.04, days_ago=14))
    assert abs(history.now().value + 4) < history.now().u95
    assert "If she was cleaned, enter it" in verdict_on(year)


@pytest.mark.parametrize("first_day", [0, 150, 360])
def test_days_of_a_torque_meter_that_reads_low_are_not_taken_for_her_best(first_day):
    rows, days = (year := a_year(4, 0.04, 0.02)).service, np.arange(ROWS) // 4
    is_faulty = (days >= first_day) & (days < first_day + 5)
    history = hull_history(replace(year, service=rows.replaced({POWER: rows[POWER] * (1 - 0.2 * is_faulty)})))
    assert history.now().value == pytest.approx(4, abs=1)
    assert history.bad_days()[first_day : first_day + 5].all()


@pytest.mark.parametrize("reported_days", [150, 280])
def test_the_change_from_noon_reports_to_instruments_is_no_loss(reported_days):
    histories = []
    for seed in range(15):
        rows, dice = (year := a_year(seed, winter_loss=0.02)).service, np.random.default_rng(seed)
        reports = rows.rows(np.arange(0, 4 * reported_days, 4))
        flattering = reports[SPEED] * dice.normal(1.02, 0.025, reported_days)
        parts = [
            reports.replaced({SPEED: flattering, REPORT: 1, "hours": 24}),
            rows.rows(np.arange(4 * reported_days, ROWS)),
        ]
        histories.append(hull_history(replace(year, service=Situations.joined(parts))))
    found, u95 = np.array([history.now() for history in histories]).T
    assert np.mean(found > u95) <= 0.1


def test_a_swell_that_is_judged_roughly_does_no_harm():
    errors = []
    for seed in range(15):
        rows = (year := a_year(seed, 0.04, 0.06)).service
        slowing = calm_knots(rows[POWER]) * (1 - 0.04 * np.arange(ROWS) / ROWS) / rows[SPEED] - 1
        judged = np.sqrt(60 * abs(slowing)) * np.repeat(np.random.default_rng(seed).uniform(0.6, 1.4, 73), 20)
        history = hull_history(replace(year, service=rows.replaced({SWELL: judged.round()})))
        errors.append(history.now().value - 4)
    assert np.sqrt(np.mean(np.square(errors))) < 1


def test_a_record_without_scatter_is_not_credited_with_a_swell():
    model = learn(a_year(1), [Form(SPEED, POWER)])
    knots = model.predict(Situations({POWER: 1000, CALM: 1}))[SPEED]
    assert knots.value[0] == pytest.approx(calm_knots(1000), rel=0.005)

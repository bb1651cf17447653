"""A small ship on the cube law, in a swell that no column gives. Its spells follow a gamma distribution."""

import numpy as np
import pytest

from shaftline.performance.hull_state import hull_history
from shaftline.performance.learning import learn
from shaftline.performance.observations import CALM, DAY_S, POWER, SPEED, Experience, ShipFacts, Situations
from shaftline.performance.terms import Form

ROWS = 4 * 365


def calm_knots(power_kw):
    return 12 * (power_kw / 1000) ** (1 / 3)


def a_year(seed, fouling=0.0, winter_loss=0.0, last_months_loss=0.0):
    """Six-hour rows. In midwinter, the swell takes `winter_loss` of her speed on average."""
    dice, years = np.random.default_rng(seed), np.arange(ROWS) / ROWS
    power_kw = np.repeat(dice.uniform(600, 1300, ROWS // 2), 2)
    winter = (1.2 + np.cos(2 * np.pi * (years - dice.uniform()))) / 2.2
    swell = winter_loss * winter * np.repeat(dice.gamma(0.8, 1 / 0.8, ROWS // 20), 20)
    knots = calm_knots(power_kw) * (1 - fouling * years) / (1 + swell) * dice.normal(1, 0.003, ROWS)
    knots[-4 * 30 :] *= 1 - last_months_loss
    columns = {SPEED: knots, POWER: power_kw, "true_wind_m_s": 0.0, "water_temperature_c": 15.0}
    service = Situations({"time": 365 * DAY_S * (55 + years), "hours": 6.0, **columns})
    return Experience(service, facts=ShipFacts(beam_m=12, rated_power_kw=1700))


@pytest.mark.parametrize("fouling", [0, 0.04])
def test_her_best_days_give_the_loss_through_a_winters_swell(fouling):
    found, u95 = np.array([hull_history(a_year(seed, fouling, 0.06)).now() for seed in range(25)]).T
    errors = found - 100 * fouling
    # A fit to the middle of her days errs by 1.9 points.
    assert np.sqrt(np.mean(errors**2)) < 1
    assert np.mean(abs(errors) <= u95) >= 0.92


@pytest.mark.parametrize("seed", range(5))
def test_a_sudden_loss_in_a_light_swell_is_not_taken_for_swell(seed):
    found = hull_history(a_year(seed, winter_loss=0.005, last_months_loss=0.04)).now()
    assert found.value == pytest.approx(4, abs=1)


def test_a_record_without_scatter_is_not_credited_with_a_swell():
    model = learn(a_year(1), [Form(SPEED, POWER)])
    knots = model.predict(Situations({POWER: 1000, CALM: 1}))[SPEED]
    assert knots.value[0] == pytest.approx(calm_knots(1000), rel=0.005)

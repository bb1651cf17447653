"""A year ahead, from 400 daily reports of a ship on the cube law."""

import numpy as np
import pytest

from shaftline.performance.learning import learn
from shaftline.performance.observations import DAY_S, POWER, REPORT, SPEED, Experience, Situations
from shaftline.performance.terms import Form

DAYS = np.arange(400)


def next_year_over_clean(seed, growth_a_year, spells):
    dice = np.random.default_rng(seed)
    knots = dice.uniform(11, 15, len(DAYS))
    errors = np.repeat(dice.normal(0, spells, len(DAYS) // 20), 20) + dice.normal(0, spells, len(DAYS))
    power_kw = 2.4 * knots**3 * (1 + growth_a_year * DAYS / 365) * (1 + errors)
    service = Situations({"time": DAYS * DAY_S, "hours": 24, REPORT: 1, SPEED: knots, POWER: power_kw})
    model = learn(Experience(service), [Form(POWER, SPEED)])
    return model.predict(Situations({"time": 765 * DAY_S, SPEED: 13}))[POWER].value[0] / (2.4 * 13**3)


def test_a_noisy_records_chance_trend_is_not_carried_on():
    errors = np.array([next_year_over_clean(seed, 0, spells=0.1) for seed in range(30)]) - 1
    # A straight line through twenty spells of 10 % errs by 11 % a year later.
    assert np.sqrt(np.mean(errors**2)) < 0.09


def test_a_clear_records_fouling_is():
    assert next_year_over_clean(1, 0.1, spells=0.005) == pytest.approx(1 + 0.1 * 765 / 365, abs=0.02)

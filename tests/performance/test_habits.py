"""Daily reports of a ship on the cube law, whose power is 10 % out in spells of ten days."""

import numpy as np
import pytest

from shaftline.performance.learning import learn
from shaftline.performance.observations import (
    CALM,
    DAY_S,
    DRAUGHT,
    POWER,
    REPORT,
    SPEED,
    WIND,
    Experience,
    Situations,
)
from shaftline.performance.terms import Form


def learnt(seed, days, bump=0.0):
    """Each spell has its own speed and draught. With `bump`, she needs that much more near 13 knots."""
    dice = np.random.default_rng(seed)

    def by_spell(values):
        return np.repeat(values, 10)

    knots = by_spell(dice.uniform(9, 17, days // 10)) + dice.normal(0, 0.3, days)
    draught_m, wind_m_s = by_spell(dice.uniform(8, 12, days // 10)), dice.uniform(2, 9, days)
    errors = by_spell(dice.normal(0, 0.1, days // 10)) + dice.normal(0, 0.03, days)
    power_kw = 4 * knots**3 * (draught_m / 10) ** 0.6 * (1 + 0.001 * wind_m_s**2) * (1 + errors)
    power_kw *= 1 + bump * np.exp(-(((knots - 13) / 1.5) ** 2))
    columns = {SPEED: knots, POWER: power_kw, DRAUGHT: draught_m, WIND: wind_m_s}
    service = Situations({"time": np.arange(days) * DAY_S, "hours": 24, REPORT: 1, **columns})
    return learn(Experience(service), [Form(POWER, SPEED)])


def test_a_voyages_chance_seldom_makes_a_breeze_look_better_than_calm_water():
    asked = Situations({SPEED: np.repeat([10, 13, 16], 2), DRAUGHT: 10, CALM: [1, 0] * 3, WIND: [0, 5.5] * 3})
    powers = np.array([learnt(seed, 80).predict(asked)[POWER].value for seed in range(40)])
    assert np.mean(powers[:, 1::2] < powers[:, ::2]) <= 0.05


def test_a_habit_that_lasts_is_learnt():
    asked = Situations({SPEED: [11, 13], DRAUGHT: 10, WIND: 5.5})
    slow, fast = learnt(1, 1500, bump=0.3).predict(asked)[POWER].value
    assert fast / slow == pytest.approx((13 / 11) ** 3 * 1.3 / (1 + 0.3 * np.exp(-16 / 9)), rel=0.08)

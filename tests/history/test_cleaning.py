"""When a cleaning pays. The expected days are worked by hand, or found by trying every interval."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from typer.testing import CliRunner

from shaftline.cli.main import build_app
from shaftline.errors import InputError
from shaftline.history.cleaning import Prices, cleaning_advice, prices_of
from tests.support.sailing import example
from tests.support.service import NEW_YEAR
from tests.years.records import record_blocks, write_ship
from tests.years.truth import Fate, Years

PRICES = Prices(cleaning=30_000, fuel_per_t=600)


def advice(grown, rate, at_sea=0.5):
    grown, rate = (own and SimpleNamespace(cost_t_day=own[0], cost_u95_t_day=own[1]) for own in (grown, rate))
    hull = SimpleNamespace(since_cleaning=grown, rate_per_year=rate, as_of=NEW_YEAR)
    return cleaning_advice(hull, PRICES, at_sea)


def test_the_payback_is_the_price_over_what_fouling_costs_a_day():
    payback = advice((2, 0.5), (3, 1)).payback
    assert (payback.days, payback.least, payback.most) == pytest.approx((50, 40, 200 / 3))
    assert payback.text == "50 days (40 to 67)"


def test_the_best_interval_is_the_cheapest_of_all():
    days = np.arange(1, 1500)
    a_day = (30_000 + np.cumsum(0.5 * 600 * 3 * (days - 0.5) / 365.25)) / days
    found = advice((1, 0.2), (3, 1))
    assert found.best_interval.days == pytest.approx(days[a_day.argmin()], abs=1)
    assert found.due_in.days == pytest.approx(days[a_day.argmin()] - 365.25 / 3, abs=1)
    assert found.due_in.least < found.due_in.days < found.due_in.most
    assert "costs least to wait until about" in found.verdict


@pytest.mark.parametrize(
    ("grown", "rate", "words"),
    [
        ((4, 0.5), (3, 1), "It is due."),
        ((4, 0.5), (-0.1, 1), "It is due."),
        ((0.3, 0.5), (0.3, 1), "not clear yet"),
        ((-0.6, 0.5), (0, 1), "would not pay"),
        ((None, None), (None, None), "fuel_kg_h"),
        (None, None, "needs a speed loss"),
    ],
)
def test_the_verdict_agrees_with_the_interval(grown, rate, words):
    assert words in advice(grown, rate).verdict


@pytest.mark.parametrize("prices", [(1, None), (None, 1), (0, 1), (1, float("nan"))])
def test_a_price_that_is_absent_or_absurd_is_refused(prices):
    with pytest.raises(InputError, match="price"):
        prices_of(example(), *prices)


def test_the_payback_of_a_fouled_ship_holds_the_truth(tmp_path):
    years = Years(Fate(hull_loss_pct=5, levers="fixed pitch", seed=3))
    record_blocks(config := write_ship(tmp_path, years), years)
    flags = ["--cleaning-price", "30000", "--fuel-price-per-t", "600", "--json"]
    done = CliRunner().invoke(build_app("trend"), ["trend", "-c", str(config), *flags])
    payback = json.loads(done.stdout)["cleaning"]["payback"]

    # At the speeds of her last month, with today's hull and with a clean one.
    def extra_kg_h(hour):
        ships = (years.afloat(each, hour.draught_m / 9.3) for each in (years.hours[-1], years.hours[0]))
        fouled, clean = (
            ship.fuel_kg_h(ship.rpm_for(hour.knots, hour.pitch), hour.pitch, hour.knots) for ship in ships
        )
        return fouled - clean

    extra_t_day = 0.024 * np.mean([extra_kg_h(hour) for hour in years.hours[-960::24] if hour.rpm])
    true_days = 30_000 / (600 * extra_t_day * np.mean(years.column("rpm") > 0))
    assert payback["least"] < true_days < payback["most"] < 2 * true_days

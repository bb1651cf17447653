"""The truth is the simulator's story: a year of weather, port stays and gaps."""

import numpy as np
import pytest

from shaftline.history.indicators import indicators
from shaftline.history.series import TrendValue
from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from shaftline.simulator.voyages import Story
from shaftline.storage.ship_journal import open_journal
from tests.support.histories import write_history
from tests.support.service import DAY, NEW_YEAR

YEARS = [
    ("horyzont-ii", 1),
    ("horyzont-ii", 2),
    ("bulk-34000", 3),
    ("cargo-ship", 4),
    ("twin-gas-turbine", 5),
]


def after_a_year(folder, ship="horyzont-ii", seed=1, **story):
    config = write_history(folder, Story(365, **{"fouling_pct": 0, "wear_pct": 0} | story, seed=seed), ship)
    with open_journal(settings := load_settings(config)) as journal:
        return trend(journal, settings, NEW_YEAR)


@pytest.mark.parametrize(("ship", "seed"), YEARS)
def test_four_per_cent_of_fouling_is_found_within_half_a_point(tmp_path, ship, seed):
    hull = after_a_year(tmp_path, ship, seed, fouling_pct=4).hull
    assert hull.speed_loss.value_pct == pytest.approx(4, abs=0.5)
    assert hull.cause == "hull"


@pytest.mark.parametrize(("ship", "seed"), YEARS)
def test_a_clean_year_gives_none(tmp_path, ship, seed):
    found = after_a_year(tmp_path, ship, seed)
    assert found.hull.speed_loss.value_pct == pytest.approx(0, abs=0.5)
    assert found.hull.cause == "none"
    assert found.engines[0].sfoc_change.value_pct == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize(("ship", "seed"), YEARS)
def test_a_drifting_log_is_blamed_and_not_the_hull(tmp_path, ship, seed):
    hull = after_a_year(tmp_path, ship, seed, log_drift_pct=-4).hull
    assert hull.apparent_loss_pct == pytest.approx(4, abs=0.6)
    assert hull.cause == "log"


def test_wear_is_told_from_fouling_and_a_cleaning_has_its_effect(tmp_path):
    found = after_a_year(tmp_path, "bulk-34000", fouling_pct=6, wear_pct=2, cleaned_on_days=(240,))
    assert found.engines[0].sfoc_change.value_pct == pytest.approx(2, abs=0.3)
    # Each side's mean lies 45 days from the cleaning, so the step is the fouling of the 240 days less 90.
    effect = found.hull.indicators["maintenance_effect"].change
    assert effect.value_pct == pytest.approx(-6 * 150 / 365, abs=0.5)
    assert effect.cost_t_day < 0


def test_a_loss_costs_the_fuel_of_the_cube_law(tmp_path):
    loss = after_a_year(tmp_path, "bulk-34000", fouling_pct=4).hull.speed_loss
    with open_journal(load_settings(tmp_path / "ship.toml")) as journal:
        flows = [block.plant().get("fuel_kg_h", 0) for block in journal.blocks(NEW_YEAR - 45 * DAY)]
    a_day_t = np.mean([flow for flow in flows if flow]) * 24 / 1000
    assert loss.cost_t_day == pytest.approx(a_day_t * (1 - (1 - loss.value_pct / 100) ** 3), rel=0.15)


def test_the_four_indicators_on_a_sawtooth():
    """One point in 100 days from each docking, and half a point worse after the second, on day 800."""
    days = np.arange(1600) + 0.5
    loss = np.where(days < 800, days / 100, 0.5 + (days - 800) / 100)
    listed = indicators(
        days * DAY, lambda weights: TrendValue(weights @ loss, 0), [0, 800 * DAY], [], 1600 * DAY
    )
    found = {each.name: each.change.value for each in listed}
    assert found == pytest.approx(
        {
            "dry_docking": 0.5,
            "in_service": ((365 + 800) / 2 - 365 / 2) / 100,
            "maintenance_trigger": (800 - 91) / 100,
            "maintenance_effect": 0.5 - (800 - 91) / 100,
        }
    )

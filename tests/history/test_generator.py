"""A shaft generator whose load changes from day to day, and grows with the season."""

import random

import pytest

from shaftline.history.blocks import update_blocks
from shaftline.history.characteristic import service_characteristic
from shaftline.history.daily import latest_reports
from shaftline.history.trend import trend
from shaftline.settings.root import Settings
from shaftline.stats.surface import Surface
from tests.support.service import DAY, HOUR, NEW_YEAR, frames, new_journal

DAYS = 120
SHAFT = {
    "gear_ratio": 4,
    "transmission_efficiency": 1,
    "generator_efficiency": 0.8,
    "engine": {"type": "diesel-turbo", "rated_power_kw": 1500, "rated_rpm": 1000},
}


def fuel_kg_h(engine_kw):
    """A Willans line."""
    return 5 + 0.19 * engine_kw


def state(rpm, electrical_kw, loss=0.0, counted=True):
    shaft_kw = 1000 * (rpm / 1000) ** 3
    engine_kw = shaft_kw + electrical_kw / 0.8
    return {
        "engine_rpm": rpm,
        "shaft_rpm": rpm / 4,
        "shaft_power_kw": shaft_kw,
        **dict.fromkeys(("stw_knots", "sog_knots"), rpm / 80 * (1 - loss)),
        **dict.fromkeys(("engine_power_kw", "engine_power_iso_kw"), engine_kw if counted else shaft_kw),
        **dict.fromkeys(("fuel_kg_h", "fuel_iso_kg_h"), fuel_kg_h(engine_kw)),
        "generator_power_kw": electrical_kw if counted else None,
    }


@pytest.fixture
def record(tmp_path):
    document = {"ship": {"name": "Reefer"}, "shaft": [SHAFT]}
    settings = Settings.model_validate(document, context={"folder": tmp_path})
    with new_journal(settings) as journal:

        def sail(state_on, days=DAYS):
            for day in range(days):
                journal.add_frames(frames(day * DAY, day * DAY + 4 * HOUR, 150, state_on(day)))
            update_blocks(journal, settings)
            return journal, settings

        yield sail


def test_a_growing_load_is_neither_fouling_nor_wear(record):
    dice = random.Random(1)
    found = trend(*record(lambda day: state(dice.uniform(700, 900), 50 + day + dice.uniform(0, 100))))
    assert found.hull.speed_loss.value_pct == pytest.approx(0, abs=0.1)
    # The bound of a clean year in test_trend.py. Against shaft power, SFOC would rise by a fifth.
    assert found.engines[0].sfoc_change.value_pct == pytest.approx(0, abs=0.3)


def test_fouling_costs_no_fuel_of_the_generators(record):
    loss = trend(*record(lambda day: state(800, 400, loss=0.04 * day / DAYS))).hull.speed_loss
    # At the speed that she now makes, the clean ship needs (1 − loss)³ of the 512 kW.
    saved_kg_h = fuel_kg_h(512) - fuel_kg_h(512 * (1 - loss.value_pct / 100) ** 3)
    assert loss.value_pct == pytest.approx(4, abs=0.2)
    assert loss.cost_t_day == pytest.approx(saved_kg_h * 24 / 1000, rel=0.05)


def test_wiring_the_generators_meter_is_no_improvement_of_the_engine(record):
    dice = random.Random(2)
    found = trend(*record(lambda day: state(dice.uniform(700, 900), 200, counted=day >= 50)))
    assert found.engines[0].sfoc_change.value_pct == pytest.approx(0, abs=0.1)
    assert found.engines[0].since >= NEW_YEAR + 50 * DAY


def test_the_characteristic_is_for_one_load_though_it_was_higher_at_low_speeds(record):
    settings_and_loads = [(650, 300), (700, 100), (750, 320), (800, 60), (850, 260), (900, 160)]
    found = service_characteristic(*record(lambda day: state(*settings_and_loads[day % 6]), days=30))
    assert any("200 kW" in note for note in found.notes)
    for name in ("engine_power_kw", "fuel_kg_h"):
        surface = Surface.of(found.surfaces[name])
        for rpm, _ in settings_and_loads:
            assert surface.value(rpm, None) == pytest.approx(state(rpm, 200)[name], rel=0.01)


def test_a_day_reports_the_load_and_counts_it_in_the_engines_energy(record):
    (day,) = latest_reports(*record(lambda day: state(800, 200), days=1), 1, None)
    assert (day.means["shaft_power_kw"], day.means["generator_power_kw"]) == pytest.approx((512, 200))
    assert day.shafts[0].energy_kwh == pytest.approx(762 * day.under_way_h)


def test_an_engine_that_drives_only_its_generator_is_not_under_way(record):
    journal, settings = record(lambda day: {"engine_power_kw": 250, "shaft_power_kw": 0}, days=1)
    (day,) = latest_reports(journal, settings, 1, None)
    assert (day.under_way_h, day.shafts[0].energy_kwh) == pytest.approx((0, 1000))

"""A propeller that drives its engine adds nothing to a limit, a load or the day's energy."""

import pytest

from shaftline.alarms.causes import causes
from shaftline.frame import Frame, Section
from shaftline.history.blocks import update_blocks
from shaftline.history.daily import daily_report
from tests.support.sailing import example
from tests.support.service import HOUR, frames, new_journal, plain_ship
from tests.support.ships import Plant


def present(limit_kw, *shafts):
    settings = example("twin-gas-turbine")
    limits = settings.alarms.model_copy(update={"shaft_power_limit_kw": limit_kw})
    sections = {
        shaft.name: Section({"engine_rpm": rpm, "shaft_power_kw": kw, "engine_power_kw": kw})
        for shaft, (rpm, kw) in zip(settings.shafts, shafts, strict=True)
    }
    found = causes(Frame(0, Section(), sections), (), True, settings.model_copy(update={"alarms": limits}))
    return {cause.key: cause.level for cause in found if cause.present}


def test_a_windmilling_shaft_neither_adds_to_the_power_limit_nor_takes_from_it():
    assert present(10_000, (3600, 9600), (1200, -600)) == {}
    assert present(9500, (3600, 9600), (1200, -600)) == {"power-limit": 9600}


def test_a_windmilling_shaft_does_not_overload_its_engine():
    assert present(None, (3600, 9600), (180, -600)) == {}


@pytest.mark.parametrize(("fuel_kg_s", "sign"), [(0, -1), (0.008, 1)], ids=["windmilling", "slow astern"])
def test_the_fuel_tells_windmilling_from_astern_on_an_unsigned_tachometer(tmp_path, fuel_kg_s, sign):
    plant = Plant(tmp_path, {'type = "int16", scale = 0.1': 'type = "uint16", scale = 0.1'})
    assert sign * plant.shaft(bridge=-0.02, fuel=fuel_kg_s).values["shaft_power_kw"] > 40


def test_windmilling_adds_no_energy_and_leaves_the_days_sfoc_alone(tmp_path):
    settings = plain_ship(tmp_path)
    with new_journal(settings) as journal:
        journal.import_frames(
            frames(13 * HOUR, 15 * HOUR, 60, sfoc_g_kwh=200)
            + frames(15 * HOUR, 17 * HOUR, 60, engine_rpm=300, engine_power_kw=-60, fuel_kg_h=0)
        )
        update_blocks(journal, settings)
        report = daily_report(journal, settings, "2025-01-02")
    assert (report.energy_kwh, report.means["sfoc_g_kwh"]) == pytest.approx((1000, 200))

"""Shaft generators. The steady plant puts 542.16 kW through the gauge, with a transmission of 0.97."""

import math

import pytest

from shaftline.acquisition.setup import Setup
from shaftline.errors import InputError
from shaftline.frame import Frame, Section
from shaftline.storage.columns import to_columns
from shaftline.storage.packing import pack
from tests.support.ships import Plant

PROPULSION_KW = 517.73 * 100 / 250 / 8 * 200 * math.pi / 30 / 0.97
METERED = {
    "warmth =": 'grid = { table = "holding", address = 30, type = "int16", unit = "kW" }\nwarmth =',
    "[fuel]": 'generator_power = "plc.grid"\n[fuel]',
}
STATED = {"gear_ratio": "generator_power_kw = 180\ngenerator_efficiency = 0.9\ngear_ratio"}


def near(value):
    return pytest.approx(value, rel=2e-5)


def derived(plant, **row):
    """What a table's row of these values is completed to."""
    section = Section(row)
    Setup.of(plant.settings).derivations()["main"].complete(section, Section())
    return section


@pytest.mark.parametrize(("electrical_kw", "drive_kw"), [(190, 200), (0, 0), (-200, -190)])
def test_engine_power_and_sfoc_include_a_metered_generator(tmp_path, electrical_kw, drive_kw):
    values = Plant(tmp_path, METERED).shaft(grid=electrical_kw).values
    assert values["generator_power_kw"] == electrical_kw
    assert values["engine_power_kw"] == near(PROPULSION_KW + drive_kw)
    assert values["sfoc_g_kwh"] == near(108_000 / (PROPULSION_KW + drive_kw))
    assert values["engine_power_iso_kw"] == near((PROPULSION_KW + drive_kw) * 19_596.3 / 20_000)


def test_without_its_generator_engine_power_is_missing(tmp_path):
    shaft = Plant(tmp_path, METERED).shaft(grid="sensor fault")
    assert "shaft_power_kw" in shaft.values
    assert shaft.missing["engine_power_kw"] == "no shaft generator power"
    assert "sfoc_g_kwh" in shaft.missing


def test_a_stated_load_counts_only_while_the_engine_turns(tmp_path):
    plant = Plant(tmp_path, STATED)
    assert plant.shaft().values["engine_power_kw"] == near(PROPULSION_KW + 200)
    stopped = plant.shaft(rpm=0.3, bridge=0).values
    assert (stopped["generator_power_kw"], stopped["engine_power_kw"]) == (0, 0)
    assert plant.shaft(rpm="sensor fault").missing["generator_power_kw"] == "no engine speed"


def test_a_meter_and_a_stated_load_exclude_each_other(tmp_path):
    with pytest.raises(InputError, match="generator_power_kw, not both"):
        Plant(tmp_path, METERED | STATED)


def test_a_table_of_engine_power_gives_the_shaft_its_share(tmp_path):
    metered, stated = Plant(tmp_path, METERED), Plant(tmp_path, STATED)
    assert derived(metered, engine_power_kw=1200, generator_power_kw=190).values["shaft_power_kw"] == near(
        970
    )
    assert derived(stated, engine_power_kw=1200).values["shaft_power_kw"] == near(970)
    assert derived(stated, shaft_power_kw=970).values["engine_power_kw"] == near(1200)
    assert "shaft_power_kw" in derived(stated, engine_power_kw=150).missing
    assert "shaft_power_kw" in derived(metered, engine_power_kw=1200).missing
    assert "engine_power_kw" in derived(metered, shaft_power_kw=970).missing


def test_a_plant_with_a_generator_on_one_of_two_shafts():
    starboard = Section({"engine_power_kw": 1000})
    ports = [{"engine_power_kw": 1200, "generator_power_kw": 190}, {"shaft_power_kw": 970}]
    frames = [Frame(0, Section(), {"port": Section(port), "starboard": starboard}) for port in ports]
    assert [frame.plant().get("generator_power_kw") for frame in frames] == [190, None]
    column = to_columns([pack(frame) for frame in frames]).plant()["generator_power_kw"]
    assert column.tolist() == pytest.approx([190, math.nan], nan_ok=True)

"""Expected values follow from the papers' figures: 0.2 mV/V is 100 µε, on an eighth of 400 mm's section."""

import math

import pytest

from shaftline.frame import combine_shafts
from tests.support.ships import Plant

TORQUE_KNM = 517.73 * 100 / 250 / 8
SHAFT_KW = TORQUE_KNM * 200 * math.pi / 30
ENGINE_KW = SHAFT_KW / 0.97


def near(value):
    return pytest.approx(value, rel=2e-5)


def test_a_frame_from_raw_signals(tmp_path):
    shaft = Plant(tmp_path).shaft()
    assert shaft.values == {
        "engine_rpm": 800,
        "shaft_rpm": 200,
        "pitch_pct": 80,
        "bridge_mv_v": 0.2,
        "torque_knm": near(TORQUE_KNM),
        "torque_u_knm": pytest.approx(0.0123 * TORQUE_KNM, rel=2e-3),
        "shaft_power_kw": near(SHAFT_KW),
        "engine_power_kw": near(ENGINE_KW),
        "fuel_kg_h": near(108),
        "sfoc_g_kwh": near(108_000 / ENGINE_KW),
        "engine_iso_rpm": near(800 * 3481.2 / 3600),
        "engine_power_iso_kw": near(ENGINE_KW * 19_596.3 / 20_000),
        "fuel_iso_kg_h": near(108 * 19_596.3 / 20_000),
        "sfoc_iso_g_kwh": near(108_000 / ENGINE_KW),
    }
    assert shaft.labels == {"calibration": "configured", "reduction": "gas-turbine", "fuel_grade": "unnamed"}


def test_zero_drift_rules_at_no_load(tmp_path):
    plant = Plant(tmp_path, {"zero_mv_v = 0": "zero_mv_v = { value = 0.2, standard_uncertainty = 0.002 }"})
    shaft = plant.shaft()
    assert (shaft.values["torque_knm"], shaft.values["torque_u_knm"]) == (0, near(TORQUE_KNM / 100))
    assert shaft.missing["sfoc_g_kwh"] == "too little power"


@pytest.mark.parametrize(
    ("changes", "bridge", "rpm", "sign"),
    [
        ({}, -0.2, -800, -1),
        ({"gear_ratio": 'ahead_torque_sign = -1\nspeed_signal = "reversed"\ngear_ratio'}, -0.2, -800, 1),
        ({"gear_ratio": "ahead_torque_sign = -1\ngear_ratio"}, -0.2, 800, 1),
        ({'"int16", scale = 0.1': '"uint16", scale = 0.1'}, -0.2, 800, -1),
    ],
    ids=["astern", "left-handed", "gauge reversed", "astern on an unsigned tachometer"],
)
def test_a_driving_engine_gives_positive_power_either_way(tmp_path, changes, bridge, rpm, sign):
    values = Plant(tmp_path, changes).shaft(bridge=bridge, rpm=rpm).values
    assert (values["torque_knm"], values["shaft_power_kw"]) == (near(sign * TORQUE_KNM), near(SHAFT_KW))


def test_windmilling_is_negative_but_a_wrong_sign_is_no_number(tmp_path):
    plant = Plant(tmp_path)
    assert plant.shaft(bridge=-0.02).values["engine_power_kw"] == near(-SHAFT_KW / 10 * 0.97)
    wrong = plant.shaft(bridge=-0.2)
    assert "ahead_torque_sign" in wrong.missing["shaft_power_kw"]
    assert "engine_power_kw" in wrong.missing


def test_fast_signals_are_averaged_and_power_as_a_product(tmp_path):
    plant = Plant(tmp_path)
    for at, bridge, rpm in ((0.25, 0.1, 400), (0.75, 0.3, 1200)):
        plant.feed("bridge", bridge, at)
        plant.feed("rpm", rpm, at)
    values = plant.shaft(bridge=None, rpm=None).values
    assert values["torque_knm"] == near(TORQUE_KNM)
    assert values["shaft_power_kw"] == near(SHAFT_KW * (0.5 * 0.5 + 1.5 * 1.5) / 2)


def test_headings_are_averaged_across_north(tmp_path):
    plant = Plant(tmp_path, {"[channels]": '[channels]\nheading = "nav.HDT.heading"'})
    plant.feed("heading", 357)
    assert plant.frame(heading=1).ship.values["heading_deg"] == near(359)


def test_fuel_is_supply_less_return(tmp_path):
    plant = Plant(tmp_path, {"[fuel]": 'fuel_return = "plc.spare"\n[fuel]'})
    assert plant.shaft(spare=0.01).values["fuel_kg_h"] == near(72)
    assert plant.shaft(spare="sensor fault").missing["fuel_kg_h"] == "no return flow"
    assert plant.shaft(spare=0.04).values["fuel_kg_h"] == near(-36)


def test_a_volume_meter_is_corrected_to_15_degrees(tmp_path):
    changes = {
        '"kg/s"': '"l/h"',
        "[fuel]": 'fuel_supply_temperature = "plc.warmth"\n[fuel]\ndensity_15c_kg_m3 = 985',
    }
    plant = Plant(tmp_path, changes)
    assert plant.shaft(fuel=100, warmth=318.15).values["fuel_kg_h"] == near(98.5 * 0.97929)
    assert plant.shaft(fuel=100, warmth="sensor fault").missing["fuel_kg_h"] == "no fuel temperature"


def test_a_diesels_power_is_never_reduced_but_its_fuel_is(tmp_path):
    changes = {
        "gas-turbine": "diesel-turbo-cooled",
        "42700": "40200",
        "[channels]": '[channels]\ncoolant_temperature = "plc.warmth"',
    }
    values = Plant(tmp_path, changes).shaft(air_c=45, warmth=309.15).values
    assert values["engine_power_iso_kw"] == values["engine_power_kw"]
    assert values["fuel_iso_kg_h"] == near(108 / 1.02162 * 40_200 / 42_700)


def test_moisture_counts_only_inside_the_makers_table(tmp_path):
    changes = {
        "[shaft.channels]": "reduction.moisture_table = [[0, 1, 1], [0.02, 0.98, 1]]\n[shaft.channels]",
        "[channels]": '[channels]\nair_humidity = "nav.MDA.air_humidity"',
    }
    plant = Plant(tmp_path, changes)
    saturated = plant.shaft(air_c=15, air_kpa=101.325, humidity=100)  # 0.01065 kg/kg on the chart
    assert saturated.values["engine_power_iso_kw"] == near(ENGINE_KW / (1 - 0.01065))
    assert plant.shaft(humidity=100).missing["engine_power_iso_kw"] == "outside the moisture table"


def test_without_air_there_is_no_reduced_value(tmp_path):
    shaft = Plant(tmp_path).shaft(air_kpa=None)
    assert "engine_power_kw" in shaft.values
    assert shaft.missing["engine_power_iso_kw"] == "no air pressure"


def test_what_follows_from_a_missing_value_is_missing(tmp_path):
    plant = Plant(tmp_path)
    plant.frame()
    shaft = plant.shaft(bridge="sensor fault")
    assert shaft.missing["bridge_mv_v"] == "sensor fault"
    assert shaft.values.keys() == {
        "engine_rpm",
        "shaft_rpm",
        "pitch_pct",
        "fuel_kg_h",
        "engine_iso_rpm",
        "fuel_iso_kg_h",
    }
    assert {
        "torque_knm",
        "torque_u_knm",
        "engine_power_kw",
        "sfoc_g_kwh",
        "sfoc_iso_g_kwh",
    } <= shaft.missing.keys()


def test_two_shafts_make_one_plant():
    port = {"engine_rpm": 100, "engine_power_kw": 1000, "fuel_kg_h": 300, "sfoc_g_kwh": 300, "thrust_kn": 5}
    starboard = {"engine_rpm": 110, "engine_power_kw": 3000, "fuel_kg_h": 600, "sfoc_g_kwh": 200}
    assert combine_shafts([port, starboard]) == {
        "engine_rpm": 105,
        "engine_power_kw": 4000,
        "fuel_kg_h": 900,
        "sfoc_g_kwh": 225,
    }


@pytest.mark.parametrize("leap", [{"fuel": 4.5}, {"spare": 4.5}])
def test_a_flow_that_no_engine_of_this_rating_can_burn_is_missing(tmp_path, leap):
    plant = Plant(tmp_path, {"[fuel]": 'fuel_return = "plc.spare"\n[fuel]'})
    circulating = {"fuel": 0.53, "spare": 0.5}
    plant.frame(**circulating)
    assert "rating" in plant.shaft(**circulating | leap).missing["fuel_kg_h"]
    assert plant.shaft(**circulating).values["fuel_kg_h"] == near(108)


def test_a_power_that_no_engine_of_this_rating_gives_is_missing(tmp_path):
    plant = Plant(tmp_path)
    assert plant.shaft(bridge=0.8).values["shaft_power_kw"] > 1300
    glitch = plant.shaft(bridge=4)
    assert "rating" in glitch.missing["bridge_mv_v"]
    assert {"torque_knm", "shaft_power_kw", "engine_power_kw", "sfoc_g_kwh"} <= glitch.missing.keys()

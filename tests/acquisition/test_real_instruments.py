"""Coarse, lossy and noisy instruments, as ships have them. The signals are simulated here."""

import math
import random
from statistics import fmean

import pytest

from tests.support.ships import Plant

RETURN_METER = {"[fuel]": 'fuel_return = "plc.spare"\n[fuel]'}
BOOSTER_KG_H = 520
FULL_AHEAD = {"bridge": 0.36, "rpm": 950, "pitch": 94}


def fuel(supply_kg_h, return_kg_h):
    return {"fuel": supply_kg_h / 3600, "spare": return_kg_h / 3600}


def reasons(frames):
    return {
        (name, reason)
        for frame in frames
        for name, reason in (frame.ship.missing | frame.shafts["main"].missing).items()
        if not reason.startswith("no ")
    }


@pytest.mark.parametrize("constant", ["supply", "return"])
def test_a_constant_flow_is_not_stuck_while_the_other_meter_follows_the_load(tmp_path, constant):
    plant = Plant(tmp_path, RETURN_METER)

    def meters(net):
        return fuel(BOOSTER_KG_H, BOOSTER_KG_H - net) if constant == "supply" else fuel(300 + net, 300)

    frames = [plant.frame(**meters(110)) for _ in range(60)]
    frames += [plant.frame(**meters(240), **FULL_AHEAD, stw=11 + second % 2 / 10) for second in range(200)]
    assert reasons(frames) == set()
    assert frames[-1].shafts["main"].values["fuel_kg_h"] == pytest.approx(240)


def test_a_frozen_return_meter_behind_a_booster_pump_is_stuck(tmp_path):
    plant = Plant(tmp_path, RETURN_METER)
    for second in range(120):
        levers = FULL_AHEAD if second > 60 else {}
        shaft = plant.shaft(**fuel(BOOSTER_KG_H + second % 3, 410), **levers)
    assert shaft.missing["fuel_return_kg_h"] == "stuck"
    assert "fuel_kg_h" in shaft.missing
    assert plant.shaft(**fuel(BOOSTER_KG_H, 280), **FULL_AHEAD).values["fuel_kg_h"] == pytest.approx(240)


def test_a_tank_that_swings_and_a_filter_that_flushes_do_not_bias_the_mean(tmp_path):
    plant, flows = Plant(tmp_path, RETURN_METER), []
    for second in range(1920):
        swing = 0.04 * BOOSTER_KG_H * math.sin(2 * math.pi * second / 240)
        flush = 200 * ((600 <= second < 630) - (630 <= second < 660))
        flows.append(plant.shaft(**fuel(BOOSTER_KG_H, BOOSTER_KG_H - 60 + swing + flush)).values["fuel_kg_h"])
    assert fmean(flows) == pytest.approx(60)


@pytest.mark.parametrize("circulating_kg_h", [BOOSTER_KG_H, 0])
def test_a_stopped_engine_burns_nothing(tmp_path, circulating_kg_h):
    plant, noise = Plant(tmp_path, RETURN_METER), random.Random(1).gauss
    sigma = 5 if circulating_kg_h else 1
    flows = [
        plant.shaft(rpm=0, bridge=0, **fuel(noise(circulating_kg_h, sigma), noise(circulating_kg_h, sigma)))
        for _ in range(2500)
    ]
    known = [shaft.values["fuel_kg_h"] for shaft in flows if "fuel_kg_h" in shaft.values]
    assert len(known) > 2490
    assert abs(fmean(known)) < 3 * sigma * math.sqrt(2 / 2500)


def test_swapped_meters_give_no_number_and_a_reversal_that_lasts_ends_it(tmp_path):
    plant = Plant(tmp_path, RETURN_METER)
    assert plant.shaft(**fuel(410, 520)).missing["fuel_kg_h"] == "more fuel returns than is supplied"
    assert ["fuel_kg_h" in plant.shaft(**fuel(520, 410)).values for _ in range(30)][10:] == [True] * 20
    assert not any(["fuel_kg_h" in plant.shaft(**fuel(0, 410)).values for _ in range(90)][65:])


def test_a_coarse_log_is_not_stuck_while_the_ground_speed_stays_too(tmp_path):
    plant = Plant(tmp_path, {"[channels]": '[channels]\nsog = "nav.VHW.stw"'})
    frames = []
    for second in range(300):
        levers = {"rpm": 1000, "pitch": 75, "bridge": 0.22, "fuel": 0.04} if second > 20 else {}
        frames.append(plant.frame(stw=9.1, log2=9.6 + second % 2 / 10, **levers))
    assert reasons(frames) == set()


def test_whole_rpm_is_not_stuck_because_the_pitch_was_silent_for_a_while(tmp_path):
    plant = Plant(tmp_path)
    frames = [plant.frame(pitch=None) for _ in range(5)] + [plant.frame() for _ in range(10)]
    frames += [plant.frame(pitch=100, bridge=0.33, stw=10.5, fuel=0.05) for _ in range(60)]
    assert reasons(frames) == set()


def test_lost_messages_cost_nothing_and_a_silence_only_its_own_seconds(tmp_path):
    plant, chance = Plant(tmp_path), random.Random(2).random
    plant.frame()
    missing = []
    for second in range(1, 1500):
        silent = second % 300 < 5 and second > 5
        frame = plant.frame(**{name: None for name in Plant.STEADY if silent or chance() < 0.01})
        if frame.ship.missing or frame.shafts["main"].missing:
            missing.append(second % 300)
    assert missing
    assert set(missing) <= {1, 2, 3, 4}


def send_on_change(plant, values):
    """The rpm of each frame, where a value is sent only if it differs from the one before."""
    sent = [
        value if value != before else None for value, before in zip(values, [None, *values], strict=False)
    ]
    return [plant.shaft(rpm=value).values.get("engine_rpm") for value in sent]


WHOLE_RPM = [800, 801, 800] + [801] * 8 + [800] * 12 + [799] * 6 + [800]


def test_a_value_sent_on_change_holds_until_the_next(tmp_path):
    later = [800] * 59 + [801] + [802] * 60 + [801] * 3
    assert send_on_change(Plant(tmp_path), WHOLE_RPM + later)[len(WHOLE_RPM) :] == later


def test_a_value_sent_on_change_does_not_outlive_its_device(tmp_path):
    plant = Plant(tmp_path)
    assert send_on_change(plant, WHOLE_RPM + [800] * 90)[-1] is None
    send_on_change(plant, [801])
    silent = [plant.shaft(**dict.fromkeys(Plant.STEADY)) for _ in range(5)]
    assert silent[-1].missing["engine_rpm"] == "stale"
    assert plant.shaft(rpm=None).values["engine_rpm"] == 801


def test_a_link_that_drops_out_often_is_not_taken_for_one_that_sends_on_change(tmp_path):
    plant, noise = Plant(tmp_path), random.Random(3).gauss
    for second in range(595):
        ship = plant.frame(stw=noise(9, 0.3) if second % 30 < 20 else None).ship
        assert ("stw_knots" in ship.values) == (second % 30 < 22)


def test_a_stuck_source_gives_way_to_a_sound_one(tmp_path):
    plant = Plant(tmp_path, {'"plc.fuel"': '["plc.fuel", "plc.spare"]'})
    for second in range(100):
        shaft = plant.shaft(spare=0.06 + second % 2 / 1000, **FULL_AHEAD) if second > 20 else plant.shaft()
    assert shaft.labels["fuel_supply_source"] == "plc.spare"
    assert shaft.values["fuel_kg_h"] == pytest.approx(0.061 * 3600)


def test_a_return_flow_that_no_pump_circulates_is_missing(tmp_path):
    shaft = Plant(tmp_path, RETURN_METER).shaft(**fuel(BOOSTER_KG_H, 50 * BOOSTER_KG_H))
    assert {"fuel_kg_h", "fuel_return_kg_h"} <= shaft.missing.keys()

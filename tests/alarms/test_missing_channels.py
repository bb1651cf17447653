"""Readings go through the assembler to the panel, as in the daemon."""

import pytest

from shaftline.alarms.panel import AlarmPanel
from shaftline.records import Health
from shaftline.settings.signals import SHIP_SIGNALS
from tests.support.sailing import Notebook
from tests.support.ships import SHIP, Plant

SOUNDER = {"[channels]": '[channels]\ndepth = "nav.DPT.depth"'}


class Bridge:
    def __init__(self, folder, changes=None):
        self.plant = Plant(folder, changes)
        self.panel = AlarmPanel(self.plant.settings, Notebook())

    def sail(self, seconds, healths=(), **changes):
        """Returns the texts of the active alarms, by key."""
        for _ in range(seconds):
            self.panel.on_frame(self.plant.frame(**changes), healths)
        return {alarm.key: alarm.text for alarm in self.panel.standing() if alarm.active}


@pytest.mark.parametrize(
    ("fault", "key", "words"),
    [
        ({"bridge": None}, "main.bridge_mv_v", ["stale", "overload"]),
        ({"bridge": 1e6}, "main.bridge_mv_v", ["out of range", "overload"]),
        ({"bridge": -0.2}, "main.shaft_power_kw", ["ahead_torque_sign", "overload"]),
        ({"rpm": "sensor fault"}, "main.engine_rpm", ["sensor fault", "overload"]),
        ({"pitch": None}, "main.pitch_pct", ["advice"]),
        ({"fuel": "sensor fault"}, "main.fuel_kg_h", ["fuel totals"]),
        ({"stw": "empty field"}, "stw_knots", ["empty field", "speed loss"]),
        ({"air_c": None}, "air_temperature_c", ["ISO"]),
    ],
)
def test_one_alarm_names_a_missing_channel_and_what_is_lost_with_it(tmp_path, fault, key, words):
    bridge = Bridge(tmp_path)
    assert bridge.sail(20) == bridge.sail(25, **fault) == {}
    alarms = bridge.sail(15, **fault)
    assert list(alarms) == [f"missing:{key}"]
    assert all(word in alarms[f"missing:{key}"] for word in words), alarms
    assert bridge.sail(61) == {}


@pytest.mark.parametrize(
    ("state", "name", "unit"), [("density", "density_kg_m3", "kg/m3"), ("temperature", "temperature_c", "K")]
)
def test_a_dead_fuel_density_or_temperature_is_told_though_the_flow_goes_on(tmp_path, state, name, unit):
    wired = f'fuel_supply_{state} = "plc.warmth"\n[fuel]'
    bridge = Bridge(tmp_path, {'unit = "K"': f'unit = "{unit}"', "[fuel]": wired})
    assert bridge.sail(60, warmth=450) == {}
    alarms = bridge.sail(40, warmth="sensor fault")
    assert list(alarms) == [f"missing:main.fuel_supply_{name}"]
    assert f"Fuel supply {state} is missing (sensor fault)" in alarms[f"missing:main.fuel_supply_{name}"]


def test_short_silences_raise_nothing(tmp_path):
    bridge = Bridge(tmp_path)
    for _ in range(50):
        assert bridge.sail(15) == bridge.sail(5, **dict.fromkeys(Plant.STEADY)) == {}


def test_nothing_is_raised_in_port(tmp_path):
    assert Bridge(tmp_path).sail(200, rpm=0, stw=0, bridge=None, fuel="sensor fault", air_c=None) == {}


def test_a_sound_fallback_raises_nothing(tmp_path):
    bridge = Bridge(tmp_path, {'"nav.VBW.stw"': '["nav.VBW.stw", "nav.VHW.stw"]'})
    assert bridge.sail(100, stw=None, log2=9) == {}


def test_a_lost_instrument_is_one_alarm_for_all_its_channels(tmp_path):
    bridge, lost = Bridge(tmp_path), [Health("instrument", "plc", False, "no answer")]
    bridge.sail(20)
    alarms = bridge.sail(100, lost, bridge=None, rpm=None, pitch=None, fuel=None)
    assert list(alarms) == ["instrument:plc"]
    assert "overload" in alarms["instrument:plc"]
    assert "fuel totals" in alarms["instrument:plc"]


def test_a_sounder_may_lose_the_bottom_but_not_fall_silent(tmp_path):
    bridge = Bridge(tmp_path, SOUNDER)
    assert bridge.sail(100, depth=0) == bridge.sail(100, depth="empty field") == {}
    bridge.sail(5, depth=50)
    assert list(bridge.sail(40)) == ["missing:depth_m"]


def test_a_dead_tachometer_is_told_though_nothing_else_shows_a_speed(tmp_path):
    alarms = Bridge(tmp_path, {'stw = "nav.VBW.stw"': ""}).sail(60, rpm="sensor fault")
    assert "overload" in alarms["missing:main.engine_rpm"]


@pytest.mark.parametrize("channel", SHIP_SIGNALS)
def test_each_channel_of_the_ship_says_what_is_lost_with_it(tmp_path, channel):
    unit = SHIP_SIGNALS[channel].units[0]
    only = SHIP[SHIP.index("[channels]") : SHIP.index("[[shaft]]")]
    # A consumer's return meter needs its supply meter, and they share one alarm.
    supply = channel.removesuffix("_return")
    wired = "".join(f'{key} = "plc.warmth"\n' for key in {channel, supply})
    bridge = Bridge(tmp_path, {'unit = "K"': f'unit = "{unit}"', only: f"[channels]\n{wired}"})
    quantity = SHIP_SIGNALS[supply].quantity.replace("_fuel_flow", "_fuel_kg_h")
    assert "No longer watched" in bridge.sail(45)[f"missing:{quantity}"]

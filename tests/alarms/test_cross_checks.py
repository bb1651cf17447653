"""Seeded faults on simulated ships in an ordinary sea, and sound ships that must raise nothing."""

import struct

import pytest

from shaftline.alarms.cross_checks import doubts_now
from shaftline.alarms.log_check import LogComparison, Speeds
from tests.alarms.month import SHIPS, Trader
from tests.support.sailing import Voyage
from tests.support.service import frame, plain_ship

SFOC, TORQUE, ZERO, LOG = (
    f"implausible:{key}" for key in ("main.sfoc", "main.torque", "main.torque-zero", "log")
)


def times(factor):
    return lambda value: factor * value


def swapped_words(value):
    data = struct.pack(">f", value)
    return struct.unpack(">f", data[2:] + data[:2])[0]


def both_meters(fault):
    return {"fuel_supply": fault, "fuel_return": fault}


@pytest.mark.parametrize("ship", SHIPS)
@pytest.mark.parametrize(
    ("faults", "keys", "words"),
    [
        pytest.param(both_meters(times(2.2046)), {SFOC}, "fuel flow's unit", id="fuel in lb/h"),
        pytest.param(both_meters(times(1 / 60)), {SFOC}, "fuel flow's unit", id="fuel in kg/min"),
        pytest.param({"torque": times(1 / 9.81)}, {TORQUE}, "unit, scale", id="torque in t·m"),
        pytest.param({"torque": times(2.5)}, {TORQUE}, "unit, scale", id="amplifier range"),
        pytest.param(
            dict.fromkeys(("engine_speed", "shaft_speed"), times(0.1047)), {TORQUE}, "rpm", id="rpm in rad/s"
        ),
        pytest.param({"stw": times(1.852)}, {LOG}, "km/h", id="log in km/h"),
        pytest.param({"stw": times(0.1)}, {LOG}, "scale", id="log's scale"),
    ],
)
def test_a_wrong_unit_or_scale_is_a_warning_with_its_cause(tmp_path, ship, faults, keys, words):
    trader = Trader(tmp_path, ship)
    trader.faults = faults
    trader.sail(0.6)
    found = trader.warnings()
    assert keys <= found.keys() <= keys | {SFOC}, found
    assert all(words in found[key] for key in keys), found
    at_once = {doubt.check for _, doubt in doubts_now(trader.frame, trader.settings) if doubt.finding}
    assert at_once >= {key.replace(".", ":").rpartition(":")[2] for key in keys}
    trader.faults = {}
    trader.sail(0.4)
    assert set(trader.standing()) <= {LOG}


@pytest.mark.parametrize("ship", SHIPS)
def test_a_floats_swapped_words_give_some_values_in_range_and_those_are_doubted(tmp_path, ship):
    trader = Trader(tmp_path, ship)
    trader.faults = {"torque": swapped_words}
    trader.sail(0.6)
    assert "word order" in trader.warnings()[TORQUE]
    assert "word order" in trader.warnings("missing:")["missing:main.torque_knm"]


def test_a_pitch_as_a_fraction_is_blamed_on_the_pitch_as_the_fuel_agrees(tmp_path):
    trader = Trader(tmp_path, "coaster")
    trader.faults = {"pitch": times(0.01)}
    trader.sail(0.3)
    assert list(trader.warnings()) == [TORQUE]
    assert "the pitch's scale" in trader.warnings()[TORQUE]


def test_a_drifted_zero_is_found_in_port_and_stands_until_it_is_seen_to_be_mended(tmp_path):
    trader = Trader(tmp_path, "coaster")
    trader.faults = {"torque": lambda value: value + 0.02 * trader.settings.shaft().rated_torque_knm}
    trader.sail(0.5)
    assert trader.warnings() == {}
    trader.lie_in_port(0.3)
    assert "calibrate zero" in trader.warnings()[ZERO]
    trader.faults = {}
    trader.sail(0.3, *trader.design.cruise)
    assert trader.standing() == [ZERO]
    trader.lie_in_port(0.2)
    assert trader.standing() == []


def test_a_log_that_was_fouled_from_the_start_shows_through_the_tide(tmp_path):
    trader = Trader(tmp_path, "tanker", tide_knots=2)
    trader.faults = {"stw": times(0.85)}
    trader.sail(13)
    assert "fouled" in trader.warnings()[LOG]


def judged_after(*tides):
    """Each tide is the log's and the ground's speed at 100 rpm."""
    check = LogComparison()
    return [check.add(Speeds(stw, sog, 100)) for stw, sog in tides for _ in range(800)][-1]


def test_the_propeller_tells_a_current_from_a_faulty_log_or_receiver():
    assert not judged_after((12, 12), (12, 16)).finding
    assert "fouled" in judged_after((12, 12), (11, 12)).likely_cause
    assert "speed over ground" in judged_after((12, 12), (12, 22.2)).likely_cause
    assert "current" in judged_after((12, 16)).likely_cause


@pytest.mark.parametrize("ship", SHIPS)
def test_nothing_is_raised_in_manoeuvres_on_passage_or_in_port(tmp_path, ship):
    trader = Trader(tmp_path, ship, seed=2, tide_knots=2)
    trader.manoeuvre(1.5)
    trader.sail(1, *trader.design.cruise)
    trader.lie_in_port(0.5)
    assert trader.warnings() == {}


@pytest.mark.parametrize("stem", ["horyzont-ii", "twin-gas-turbine", "bulk-34000", "cargo-ship"])
def test_the_published_ships_are_plausible_over_their_levers_range(stem):
    voyage = Voyage(stem)
    design = voyage.vessel.design
    for rpm in design.rpm_range:
        for pitch in design.pitch_range or [None]:
            voyage.vessel.set_levers(rpm, pitch)
            *_, last = (voyage.frame() for _ in range(900))
            doubts = [doubt for _, doubt in doubts_now(last, voyage.settings)]
            assert doubts
            assert [doubt for doubt in doubts if doubt.finding] == []


def test_sfoc_is_judged_by_the_fuels_energy_and_a_check_can_be_left_out(tmp_path):
    def doubted(settings):
        return [doubt.check for _, doubt in doubts_now(frame(0, fuel_kg_h=215), settings) if doubt.finding]

    assert doubted(plain_ship(tmp_path)) == ["sfoc"]
    assert doubted(plain_ship(tmp_path, fuel={"grade": "MGO", "lcv_kj_kg": 19_900})) == []
    assert doubted(plain_ship(tmp_path, alarms={"cross_checks": ["log"]})) == []

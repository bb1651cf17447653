"""The simulated day is as hard as docs/simulator.md says, and its ships obey their forces."""

import math
from dataclasses import replace

import numpy as np
import pytest

from shaftline.simulator.fleet import FLEET, launch
from shaftline.simulator.physical_ships import COASTER, TANKER
from shaftline.simulator.seas import CALM, ORDINARY, ROUGH
from shaftline.simulator.seaway import Machinery, SeagoingVessel
from tests.campaign import recordings

SHIPS = pytest.mark.parametrize("ship", [COASTER, TANKER], ids=lambda ship: ship.example)


def each_second(vessel, seconds, read):
    values = []
    for _ in range(seconds):
        vessel.step(1)
        values.append(read(vessel))
    return values


def autocorrelation(values, lag):
    return np.corrcoef(values[:-lag], values[lag:])[0, 1]


@SHIPS
def test_her_propeller_is_a_plausible_one_and_power_is_near_cubic_in_rpm(ship):
    rpm, pitch = ship.cruise
    knots = ship.steady_knots(rpm, pitch)
    thrust_kw = ship.thrust_kn(rpm, pitch, knots) * knots * 0.5144 * (1 - ship.wake)
    assert 0.45 < thrust_kw / (ship.power_kw(rpm, pitch, knots) * ship.efficiency) < 0.72
    slow, fast = (ship.steady(share * rpm, pitch)["engine_power_kw"] for share in (0.85, 1.15))
    assert 2.9 < math.log(fast / slow) / math.log(1.15 / 0.85) < 3.4


@SHIPS
@pytest.mark.parametrize("logarithms", [False, True])
def test_no_quadratic_is_her_truth(ship, logarithms):
    rpm, pitch = np.meshgrid(np.linspace(0.8, 1.2, 7) * ship.cruise[0], np.linspace(60, 100, 7))
    power = [ship.steady(*setting)["engine_power_kw"] for setting in zip(rpm.flat, pitch.flat, strict=True)]
    n, h, power = (np.log if logarithms else np.array)([rpm.ravel(), pitch.ravel(), power])
    terms = np.transpose([n**0, n, h, n * h, n**2, h**2])
    misfit = terms @ np.linalg.lstsq(terms, power)[0] - power
    assert np.abs(misfit if logarithms else misfit / power).max() > (0.002 if logarithms else 0.03)


@SHIPS
def test_in_a_calm_she_settles_at_her_stated_truth(ship):
    vessel, setting = SeagoingVessel(ship, CALM), (ship.rpm_range[1] * 0.9, 92)
    vessel.set_levers(*setting)
    vessel.step(8 * ship.time_constant_s)
    means = np.mean(each_second(vessel, 480, lambda v: (v.knots, v.power_kw, v.fuel_kg_h)), axis=0)
    assert means == pytest.approx([*ship.steady(*setting).values()], rel=0.002)


def test_a_head_wind_and_its_sea_slow_her_and_load_her_engine():
    def sailed(wind_off_bow):
        vessel = SeagoingVessel(COASTER, replace(ORDINARY, wind_m_s=(7, 7), swell_m=0, water_c=(15, 15)), 2)
        vessel.day.wind_from = math.radians(vessel.heading_deg + wind_off_bow)
        return np.mean(each_second(vessel, 900, lambda v: (v.knots, v.power_kw))[300:], axis=0)

    (head_knots, head_kw), (following_knots, following_kw) = sailed(0), sailed(180)
    assert head_knots < 0.97 * COASTER.steady_knots(*COASTER.cruise) < following_knots
    assert head_kw > 1.03 * following_kw


@pytest.mark.parametrize(("sea", "times"), [(ORDINARY, 1), (ROUGH, 2)], ids=["ordinary", "rough"])
def test_steering_log_and_links_are_as_noisy_as_stated(sea, times):
    vessel = SeagoingVessel(TANKER, sea, seed=2)
    shown, knots = zip(*each_second(vessel, 14_400, lambda v: (v.read(), v.knots)), strict=True)
    log = np.array([each.stw_knots for each in shown])
    log_error = log - vessel.scales.log * np.array(knots)
    assert log == pytest.approx(log.round(1))
    assert log_error.std() == pytest.approx(0.1 * times, rel=0.15)
    assert autocorrelation(log_error, 15) == pytest.approx(1 / math.e, abs=0.1)
    assert np.std([each.rudder_deg for each in shown]) == pytest.approx(2 * times, rel=0.1)
    heading = np.unwrap([each.heading_deg for each in shown], period=360)
    assert heading.std() == pytest.approx(1.5 * times, rel=0.1)
    assert np.mean(["nav" in each.lost for each in shown]) == pytest.approx(0.01 + 5 / 1200, rel=0.25)
    assert len({each.supply_kg_h for each in shown}) == 1


@SHIPS
@pytest.mark.parametrize(("seed", "turned_deg"), [(1, 180), (2, 0)])
def test_an_odd_day_has_one_turn(ship, seed, turned_deg):
    vessel = SeagoingVessel(ship, ORDINARY, seed)
    before_deg = vessel.heading_deg
    vessel.step(7200)
    assert (vessel.heading_deg - before_deg) % 360 == pytest.approx(turned_deg)


def test_a_generator_burns_fuel_but_does_not_twist_the_shaft():
    plain, loaded = (SeagoingVessel(COASTER, CALM, machinery=Machinery(share)) for share in (0, 0.2))
    assert loaded.torque_knm == pytest.approx(plain.torque_knm, rel=0.005)
    assert loaded.power_kw - plain.power_kw == pytest.approx(340, rel=0.05)
    assert 0.160 < (loaded.fuel_kg_h - plain.fuel_kg_h) / 340 < 0.200


def test_a_load_controller_holds_the_torque_by_taking_off_pitch():
    vessel = SeagoingVessel(COASTER, ORDINARY, 2, Machinery(torque_limit=0.7))
    vessel.set_levers(950, 100)
    power_kw, pitch = np.mean(each_second(vessel, 900, lambda v: (v.power_kw, v.pitch))[300:], axis=0)
    assert power_kw == pytest.approx(0.7 * 0.95 * 1700, rel=0.01)
    assert pitch < 92


@pytest.mark.parametrize("ship", FLEET)
def test_every_ship_can_stop_and_get_under_way_again_in_a_rough_sea(ship):
    vessel = launch(design := FLEET[ship], ROUGH, seed=2)
    for levers in ((0, None), (design.rpm_range[1], 100), design.cruise):
        vessel.set_levers(*levers)
        assert np.isfinite(each_second(vessel, 1200, lambda v: v.read()[:-1])).all()
    assert vessel.knots == pytest.approx(design.steady_knots(*design.cruise), rel=0.25)


def test_the_replayed_noise_is_no_gentler_than_sikuliaqs():
    """Straight lines over 3 to 5 minutes leave 0.2 kn and 2°. A moving mean takes out less than they do."""
    log, yaw = (
        np.fromiter(series(1), float, 7200) for series in (recordings.log_noise_knots, recordings.yaw_deg)
    )
    assert 0.2 <= log.std() < 0.35
    assert 2 <= yaw.std() < 3

import json
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from shaftline.advice.routes.prediction import predict_file, sail
from shaftline.advice.routes.request import RouteRequest, example_routes
from shaftline.errors import InputError
from shaftline.history.blocks import update_blocks
from shaftline.history.statistics import Selection, statistics
from shaftline.physics import holtrop, wageningen, waves
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.model import ShipModel
from shaftline.storage.ship_journal import open_journal
from tests.support.service import frame
from tests.support.ship_models import FERRY, bulk_carrier, bulk_settings, settings_of

KNOT = 1852 / 3600
BULK = bulk_carrier()

ORDERED_KNOTS = 12.5
COURSES = {80: 0.5, 260: 0.5}
DIRECTIONS = {270: 0.75, 20: 0.25}
SEAS = {(1, 6, 6): 0.5, (2.5, 7.5, 11): 0.375, (4, 9, 15): 0.125}
"""Height, period and wind."""


def route_table(folder):
    lines = [
        "course_deg,speed_knots,wave_from_deg,wave_height_m,wave_period_s,wind_m_s,probability",
        f",{ORDERED_KNOTS},,,,,1",
        *(f"{course},,,,,,{share}" for course, share in COURSES.items()),
        *(f",,{direction},,,,{share}" for direction, share in DIRECTIONS.items()),
        *(f",,,{height},{period},{wind},{share}" for (height, period, wind), share in SEAS.items()),
    ]
    (path := folder / "route.csv").write_text("\n".join(lines))
    return path


class SteppedShip:
    """The bulk carrier under Newton's law and a governor, one step at a time.

    With the prediction she shares only the published formulas and the hull's constants.
    """

    STEP_S = 60
    MASS_KG = 1.1 * 43_119_000

    def __init__(self, hold_speed):
        self.hold_speed, self.rpm, self.speed = hold_speed, 105, 6.3
        self.hull = BULK.loaded()
        self.kt, self.kq = map(self.cubic, (wageningen.THRUST_TERMS, wageningen.TORQUE_TERMS))

    @staticmethod
    def cubic(terms):
        powers = [0, 0, 0, 0]
        for coefficient, digits in terms:
            s, t, u, v = map(int, digits)
            powers[s] += coefficient * 0.73**t * 0.85**u * 4**v
        return lambda j: sum(coefficient * j**s for s, coefficient in enumerate(powers))

    def propeller(self, rpm):
        n = rpm / 60
        j = self.speed * (1 - self.hull.wake_fraction) / (n * 5.6)
        torque_knm = self.kq(j) * 1.025 * n**2 * 5.6**5 / (self.hull.rotative_efficiency * 0.99)
        return self.kt(j) * 1025 * n**2 * 5.6**4, torque_knm, math.tau * n * torque_knm / 0.99

    def overload_kw(self, rpm):
        x = rpm / 129
        return self.propeller(rpm)[2] - 7860 * min(0.9, x, (-0.0002 + 1.0707 * x - 0.042 * x**2) * x)

    def resistances(self, speeds, off_bow_deg, height, period, wind):
        frequency, spread = np.linspace(0.2, 5, 120)[:, None], np.arange(-88, 90, 4)
        energy = (
            2
            * height**2
            * waves.spectrum(frequency, period)
            * 4.8
            / 119
            * np.cos(np.radians(spread)) ** 2
            / 22.5
        )
        for speed in speeds:
            ahead = speed + wind * math.cos(math.radians(off_bow_deg))
            relative = math.hypot(ahead, wind * math.sin(math.radians(off_bow_deg)))
            air = 0.7 * 1.225 / 2 * 600 * (relative * ahead - speed**2)
            sea = (energy * waves.snnm(self.hull.form, frequency, off_bow_deg + spread, speed)).sum()
            yield holtrop.resistance(self.hull.form, speed).total + air + sea

    def sail(self, steps, *weather):
        speeds = np.arange(2.5, 8.1, 0.25)
        resistances = list(self.resistances(speeds, *weather))
        for _ in range(steps):
            self.rpm += 3 * (ORDERED_KNOTS * KNOT - self.speed) if self.hold_speed else 2
            if self.overload_kw(self.rpm) > 0:
                self.rpm = brentq(self.overload_kw, 50, self.rpm)
            thrust, torque_knm, power_kw = self.propeller(self.rpm)
            sfoc = 170 * (1.1425 - 0.3982 * self.rpm / 129 + 0.2781 * (self.rpm / 129) ** 2)
            yield {
                "engine_rpm": self.rpm,
                "shaft_rpm": self.rpm,
                "stw_knots": self.speed / KNOT,
                "ordered_speed_knots": ORDERED_KNOTS,
                "thrust_kn": thrust / 1000,
                "torque_knm": torque_knm,
                "shaft_power_kw": 0.99 * power_kw,
                "engine_power_kw": power_kw,
                "fuel_kg_h": sfoc * power_kw / 1000,
                "sfoc_g_kwh": sfoc,
            }
            surplus = thrust * (1 - self.hull.thrust_deduction) - np.interp(self.speed, speeds, resistances)
            self.speed += surplus / self.MASS_KG * self.STEP_S


@pytest.mark.parametrize("rule", ["hold-speed", "full-power"])
def test_predicted_and_simulated_statistics_agree_within_2_per_cent(tmp_path, rule):
    settings, ship, states = bulk_settings(tmp_path), SteppedShip(rule == "hold-speed"), []
    for (sea, p), (course, q), (direction, r) in product(SEAS.items(), COURSES.items(), DIRECTIONS.items()):
        states += ship.sail(round(9600 * p * q * r), direction - course, *sea)
    with open_journal(settings, create=True) as journal:
        journal.add_frames(frame(step * ship.STEP_S, state) for step, state in enumerate(states))
        update_blocks(journal, settings)
        sailed = statistics(journal, settings, Selection())

    predicted = predict_file(settings, route_table(tmp_path), RouteRequest(rule=rule))
    assert len(predicted.means) == 10
    assert {name: sailed.means[name] for name in predicted.means} == pytest.approx(predicted.means, rel=0.02)
    assert 0.5 < predicted.ordered_speed_share < 0.95, "the route has both easy and heavy weather"
    assert sailed.ordered_speed_share == pytest.approx(predicted.ordered_speed_share, rel=0.02)
    for name in ("stw_knots", "engine_power_kw", "calm_power_kw", "sea_margin_pct"):
        assert getattr(sailed.working_point, name) == pytest.approx(
            getattr(predicted.working_point, name), rel=0.02
        )


@pytest.mark.parametrize("model", [BULK, ShipModel(settings_of(FERRY))], ids=["bulk", "ferry"])
@given(seed=st.integers(0, 3), hold_speed=st.booleans())
def test_every_situation_is_steady_and_within_the_limits(model, seed, hold_speed):
    height, angle, ordered = np.random.default_rng(seed).uniform([0, 0, 2], [5, 360, 22], (300, 3)).T
    weather = Conditions(None, 4 * height, angle, height, None, angle)
    state, troubles = sail(model, weather, ordered if hold_speed else None, None)
    engine, moving = model.engine, ~troubles["the ship makes no headway"]
    for rpm, power_kw in zip(state["engine_rpm"], state["engine_power_kw"] / model.shafts, strict=True):
        assert power_kw <= min(engine.power_limit_kw(rpm), 0.9 * engine.rated_power_kw)
        assert not engine.is_barred(rpm)
        assert rpm <= engine.speed_limit_rpm
    assert state["net_thrust_kn"][moving] == pytest.approx(state["resistance_kn"][moving], rel=1e-3, abs=0.01)


def test_j_in_weather_from_ahead_of_the_beam_never_exceeds_its_calm_water_value():
    height, angle = np.random.default_rng(1).uniform([0.1, -80], [6, 80], (500, 2)).T
    state, _ = sail(BULK, Conditions(None, 3 * height, angle, height, None, angle), np.full(500, 13.0), None)
    assert (state["advance_ratio"] <= BULK.steady(BULK.rpm_for(13))["advance_ratio"]).all()


def test_the_harder_example_has_the_greater_margin(tmp_path):
    easy, hard = (
        predict_file(bulk_settings(tmp_path), path, RouteRequest()) for path in example_routes().values()
    )
    json.dumps(hard.model_dump(), allow_nan=False)
    assert 0 < easy.working_point.sea_margin_pct < hard.working_point.sea_margin_pct
    assert easy.ordered_speed_share > hard.ordered_speed_share
    assert any("makes no headway" in warning for warning in hard.warnings)


def test_holding_a_speed_needs_one(tmp_path):
    (path := tmp_path / "calm.csv").write_text("course_deg,wave_from_deg,wave_height_m,probability\n0,0,0,1")
    with pytest.raises(InputError, match="ordered speed"):
        predict_file(bulk_settings(tmp_path), path, RouteRequest())
    result = predict_file(bulk_settings(tmp_path), path, RouteRequest(rule="full-power"))
    assert result.means["engine_power_kw"] == pytest.approx(0.9 * 7860, rel=0.001)
    assert result.working_point.sea_margin_pct == pytest.approx(0, abs=0.05)
    assert result.ordered_speed_share is None

"""Trials of a ferry in wind and waves, made point by point from a balance of forces.

Her laws are neither the product's nor the simulator's. The points hold no record of their approach, as in a
trial of release 0.1, so the reduction has only her particulars to go by.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from shaftline.settings.fuel import Grade
from shaftline.settings.model import Hull
from shaftline.settings.trial import Accuracy, TrialSettings
from shaftline.trial.planning import plan_trial
from shaftline.trial.record import Basis, Particulars, Point, Repetition, Trial, TrialConditions
from tests.support.trials import START, analysed, shaft

KNOT = 1852 / 3600
HULL = Hull(length_m=100, block_coefficient=0.64, windage_area_m2=330)
BEAM_M, DRAUGHT_M, DIAMETER_M, RATED_KW = 17, 5.5, 3.8, 4600
RANGES = TrialSettings(rpm=(480, 720), pitch_pct=(65, 100))


@dataclass(frozen=True)
class Day:
    wind_m_s: float = 0
    wind_from_deg: float = 0
    wave_m: float = 0
    swell_m: float = 0
    swell_from_deg: float = 0
    water_c: float = 15

    @classmethod
    def ordinary(cls, rng):
        wind_m_s, (wind_from, swell_from) = rng.uniform(1.6, 7.5), rng.uniform(0, 360, 2)
        return cls(
            wind_m_s,
            wind_from,
            0.02 * rng.uniform(0.6, 1.2) * wind_m_s**2,
            0.5,
            swell_from,
            rng.uniform(5, 25),
        )

    def relative_wind(self, speed, heading_deg):
        angle = math.radians(self.wind_from_deg - heading_deg)
        ahead, across = speed + self.wind_m_s * math.cos(angle), self.wind_m_s * math.sin(angle)
        return math.hypot(ahead, across), math.atan2(across, ahead)

    def added_n(self, speed, heading_deg):
        relative, angle = self.relative_wind(speed, heading_deg)
        drag = (
            0.5
            * 1.2
            * 330
            * (0.85 * relative**2 * math.cos(angle) * abs(math.cos(angle)) ** -0.3 - 0.85 * speed**2)
        )
        waves = sum(
            7000 * height**2 * (0.15 + 0.85 * max(math.cos(math.radians(source - heading_deg)), 0))
            for height, source in ((self.wave_m, self.wind_from_deg), (self.swell_m, self.swell_from_deg))
        )
        return drag + waves + 2.2 * speed**2 * 2.0 * (15 - self.water_c)


def steady(rpm, pitch, day=None, heading_deg=0, fouling=0):
    """Speed in knots, engine power in kW and fuel in kg/h."""
    revs, ratio = rpm / 4 / 60, 1.05 * pitch / 100

    def thrust_coefficient(speed):
        return 0.46 * ratio - 0.42 * 0.75 * speed / (revs * DIAMETER_M)

    def excess_n(speed):
        thrust = 0.84 * 1025 * revs**2 * DIAMETER_M**4 * thrust_coefficient(speed)
        return thrust - (1 + fouling) * 1900 * speed**2.35 - (day or Day()).added_n(speed, heading_deg)

    speed = brentq(excess_n, 1, 12)
    torque_coefficient = 0.14 * ratio * thrust_coefficient(speed) + 0.006
    power_kw = math.tau * 1025 * revs**3 * DIAMETER_M**5 * torque_coefficient / 1000 / 0.97
    load = power_kw / RATED_KW
    sfoc = 0.19 * (0.455 * load**2 - 0.71 * load + 1.28) * (1 + 0.08 * (rpm / 720 - 1))
    return {"stw_knots": speed / KNOT, "engine_power_kw": power_kw, "fuel_kg_h": sfoc * power_kw}


def weathered(
    seed, day=None, turns=False, log_error=0, fouling=0, hull=HULL, wind=True, unmetered_kw=0, **entered
):
    """An analysed trial. By default the day is an ordinary one, drawn from the seed."""
    rng = np.random.default_rng(seed)
    day, tide_phase = day or Day.ordinary(rng), rng.uniform(0, math.tau)
    line = shaft(engine={"type": "diesel-turbo", "rated_power_kw": RATED_KW, "rated_rpm": 720})
    plan, points = plan_trial(RANGES, [line]), []
    for order in plan:
        heading_deg, repetitions = 180 * (turns and order.number > 6), []
        rpm, pitch = order.engine_rpm + rng.normal(0, 1), order.pitch_pct - abs(rng.normal(0, 0.3))
        true = steady(rpm, pitch + rng.normal(0, 0.2), day, heading_deg, fouling)
        relative, angle = day.relative_wind(true["stw_knots"] * KNOT, heading_deg)
        for start in START + 500 * order.number + 60 * np.arange(3):
            power_kw = true["engine_power_kw"] * rng.normal(1, 0.004)
            plant = {"engine_rpm": rpm, "pitch_pct": pitch, "engine_power_kw": power_kw}
            plant |= {
                "shaft_power_kw": 0.97 * power_kw,
                "torque_knm": 0.97 * power_kw / (math.tau * rpm / 240),
            }
            plant["fuel_kg_h"] = (true["fuel_kg_h"] + 0.19 * unmetered_kw) * rng.normal(1, 0.015)
            current = math.sin(tide_phase + math.tau * (start - START) / 44_700) * (-1 if heading_deg else 1)
            ship = {
                "stw_knots": true["stw_knots"] * (1 + log_error) + rng.normal(0, 0.07),
                "sog_knots": true["stw_knots"] + current + rng.normal(0, 0.03),
                "heading_deg": heading_deg,
                "water_temperature_c": day.water_c,
                "depth_m": 300,
            }
            if wind:
                ship |= {
                    "wind_speed_m_s": relative * rng.normal(1, 0.03),
                    "wind_angle_deg": math.degrees(angle) % 360,
                }
            repetitions.append(
                Repetition(
                    start=start,
                    end=start + 59,
                    frames=60,
                    means=ship | plant,
                    errors={},
                    shafts={line.name: plant},
                )
            )
        points.append(Point(order=order, repetitions=repetitions))
    basis = Basis(
        shafts=[line],
        calibrations={line.name: "2026-05-30"},
        fuel_grade="MGO",
        fuel=Grade(lcv_kj_kg=42700),
        accuracy=Accuracy(),
        trial=RANGES,
        software="0.1.0",
        particulars=hull and Particulars(hull=hull, beam_m=BEAM_M, draught_m=DRAUGHT_M),
    )
    return analysed(
        Trial(
            id=f"day-{seed}",
            state="complete",
            ship="Ferry",
            simulated=True,
            started_at=START,
            ended_at=START + 7200,
            conditions=TrialConditions(**entered),
            basis=basis,
            plan=plan,
            points=points,
        )
    )

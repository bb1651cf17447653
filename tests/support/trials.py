"""Simulated trials of Horyzont II, made from the paper's polynomials without the daemon."""

import math
import tomllib

import numpy as np
from scipy.signal import lfilter

from shaftline.frame import Frame, Section
from shaftline.settings.fuel import Grade
from shaftline.settings.model import Hull
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy, TrialSettings
from shaftline.trial.analysis import analyse
from shaftline.trial.averages import summarise
from shaftline.trial.record import Basis, Order, Particulars, Point, Trial, TrialConditions
from tests.support import shared_data

# Górski and Cwilewicz, eq. 18: a0, a1, a2, a12, a11, a22.
PAPER = {
    "stw_knots": (-2.174, 0.01195, -0.008727, 0.000125, -7.574e-6, -0.0001725),
    "engine_power_kw": (2470, -4.355, -33.72, 0.04058, 0.001829, 0.06657),
    "fuel_kg_h": (363.89, -0.6959, -4.545, 0.006214, 0.0003259, 0.00648),
}
CENTRE = (830, 80)
CORNERS = [(710, 66), (710, 94), (950, 66), (950, 94)]
STARS = [(1000, 80), (660, 80), (830, 100), (830, 60)]
PAPER_ORDER = CORNERS + STARS + [CENTRE] * 5
SAILING_ORDER = [PAPER_ORDER[index] for index in (8, 5, 0, 9, 7, 2, 10, 4, 3, 11, 6, 1, 12)]
FIXED_PITCH_ORDER = [(rpm, None) for rpm in (830, 710, 660, 830, 950, 1000, 830)]
START = 1_780_300_800.0
AIR = {"air_temperature_c": 24.0, "air_pressure_kpa": 100.6}
HULL = Hull(length_m=52, block_coefficient=0.55, midship_coefficient=0.88, windage_area_m2=110)

CONFIG = """
[ship]
name = "Horyzont II"
simulated = true
[fuel]
lcv_kj_kg = 42700
[[shaft]]
gear_ratio = 4
transmission_efficiency = 0.97
outer_diameter_mm = { value = 200, limit = 0.1 }
shear_modulus_gpa = { value = 82.4, limit_pct = 3.45, distribution = "normal" }
[shaft.engine]
type = "gas-turbine"
rated_power_kw = 1300
rated_rpm = 1000
[shaft.gauge]
factor = { value = 2.0, limit_pct = 0.5 }
resistance_ohm = { value = 350, limit_pct = 0.2 }
shunt_ohm = { value = 174650, limit_pct = 0.01 }
"""


def paper(name, rpm, pitch):
    a0, a1, a2, a12, a11, a22 = PAPER[name]
    return a0 + a1 * rpm + a2 * pitch + a12 * rpm * pitch + a11 * rpm**2 + a22 * pitch**2


def shaft(**changes):
    """The shaft of the published torque budget. A table's changes are merged into it."""
    keys = tomllib.loads(CONFIG)["shaft"][0]
    for table in ("gauge", "engine"):
        if changes.get(table):
            changes[table] = keys[table] | changes[table]
    return Shaft.model_validate(keys | changes)


def wander(rng, sd, count, correlation=0.8):
    """A stationary first-order autoregressive series."""
    shocks = rng.normal(0, sd * math.sqrt(1 - correlation**2), count)
    shocks[0] = rng.normal(0, sd)
    return lfilter([1], [1, -correlation], shocks)


def frames_at(time, rpm, pitch, series, shafts, air):
    """One frame a second from series of speed, engine power and fuel, shared equally among the shafts."""
    for second, (speed, power, fuel) in enumerate(
        zip(*(series[name].tolist() for name in PAPER), strict=True)
    ):
        values = {
            "engine_rpm": rpm,
            "shaft_rpm": rpm / 4,
            "torque_knm": 0.97 * power / len(shafts) / (math.tau * rpm / 240),
            "shaft_power_kw": 0.97 * power / len(shafts),
            "engine_power_kw": power / len(shafts),
            "fuel_kg_h": fuel / len(shafts),
            "sfoc_g_kwh": 1000 * fuel / power,
        } | ({} if pitch is None else {"pitch_pct": pitch})
        sections = {line.name: Section(dict(values)) for line in shafts}
        yield Frame(time + second, Section({"stw_knots": speed, **air}), sections)


def sail(seed=1, noise=1.0, orders=SAILING_ORDER, shafts=None, air=AIR, truth=paper, frames=30, **fields):
    """A finished trial with its result. `noise` scales the sea's scatter and the crew's misses."""
    rng, shafts = np.random.default_rng(seed), shafts or [shaft()]
    plan = [
        Order(number=number, engine_rpm=rpm, pitch_pct=pitch, role=_role(rpm, pitch))
        for number, (rpm, pitch) in enumerate(orders, 1)
    ]
    points = []
    for order in plan[: fields.pop("accepted", None)]:
        rpm = order.engine_rpm + noise * rng.normal(0, 2)
        pitch = order.pitch_pct and order.pitch_pct + noise * rng.normal(0, 0.3)
        series = {
            name: truth(name, rpm, pitch or 80) + wander(rng, noise * sd, 3 * frames)
            for name, sd in zip(PAPER, (0.08, 10, 2), strict=True)
        }
        sailed = list(frames_at(START + 600 * order.number, rpm, pitch, series, shafts, air))
        repetitions = [summarise(sailed[start : start + frames]) for start in range(0, 3 * frames, frames)]
        points.append(Point(order=order, repetitions=repetitions))
    basis = Basis(
        shafts=shafts,
        calibrations={line.name: "2026-05-30" for line in shafts},
        fuel_grade="MGO",
        fuel=Grade(lcv_kj_kg=42700),
        accuracy=Accuracy(),
        trial=TrialSettings(),
        software="0.1.0",
    )
    usual = {"id": f"trial-{seed}", "state": "complete", "ship": "Horyzont II", "simulated": True}
    times = {"started_at": START, "ended_at": START + 600 * (len(plan) + 1)}
    return analysed(Trial(**usual | times | fields, basis=basis, plan=plan, points=points))


def in_a_calm(seed=1, **options):
    """The same, with her hull described and a wind gauge that shows only her own speed."""
    trial = sail(seed, **{"conditions": TrialConditions(sea_state=0)} | options)
    trial.basis.particulars = Particulars(hull=HULL, beam_m=12, draught_m=5.3)
    for means in (repetition.means for point in trial.points for repetition in point.repetitions):
        wind_m_s = means["stw_knots"] * 1852 / 3600
        means |= {"wind_speed_m_s": wind_m_s, "wind_angle_deg": 0, "water_temperature_c": 15}
    return analysed(trial)


def analysed(trial):
    return trial.model_copy(update={"result": analyse(trial)})


def without_calm_water(trial):
    """As release 0.1 stored it."""
    return trial.model_copy(update={"result": trial.result.model_copy(update={"calm_water": None})})


def _role(rpm, pitch):
    return "centre" if (rpm, pitch or 80) == CENTRE else "corner" if (rpm, pitch) in CORNERS else "star"


def nist_rows(name):
    """The data of a NIST Statistical Reference Dataset, which follow its last heading."""
    lines = shared_data(f"fits/{name}.dat").read_text().rpartition("Data:")[2].splitlines()[1:]
    return np.loadtxt(lines, comments="--")


def write_config(folder, *lines):
    """The published budget's ship, with its journal in `folder`. `lines` go at the end."""
    path = folder / "ship.toml"
    path.write_text(CONFIG + "\n".join(lines), encoding="utf-8")
    return path

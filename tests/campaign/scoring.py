"""One trial's predictions and advice, set against the simulator's truth."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from shaftline.advice.combinator import trial_optimiser
from shaftline.errors import InputError
from shaftline.trial.prediction import predict_trial
from tests.campaign.sailing import SHIPS, Sailed

QUANTITIES = {"stw_knots": "speed", "engine_power_kw": "power", "fuel_kg_h": "fuel"}
PROBES = 32
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Prediction(NamedTuple):
    """Of one quantity at one setting, in per cent of the truth. NaN where the trial gave no answer."""

    error_pct: float
    """Against the truth as the day's instruments would show it, so with their errors of scale aside."""
    whole_error_pct: float
    half_width_pct: float


class Advice(NamedTuple):
    """What one row of the lever table would truly do in calm water."""

    cost_pct: float
    """Fuel over the least that gives the same true speed inside the circle. NaN if nothing there does."""
    cost_anywhere_pct: float
    """The same, over the whole range of her levers."""
    load_pct: float


class Score(NamedTuple):
    seed: int
    sailed: Sailed
    failure: str | None
    """None if the trial finished; otherwise the product's reason, which may be empty."""
    predictions: dict[str, list[Prediction]]
    advice: list[Advice]


class Circle(NamedTuple):
    """The planned region: the ellipse through the star points."""

    rpm: tuple[float, float]
    pitch: tuple[float, float]

    def probes(self):
        """Settings spread evenly over its area, as the seeds of a sunflower are."""
        for index in range(PROBES):
            radius, angle = math.sqrt((index + 0.5) / PROBES), index * _GOLDEN_ANGLE
            shares = radius * math.cos(angle), radius * math.sin(angle)
            yield tuple(
                (low + high + share * (high - low)) / 2
                for (low, high), share in zip(self, shares, strict=True)
            )

    def holds(self, rpm, pitch):
        shares = (
            (2 * value - low - high) / (high - low)
            for (low, high), value in zip(self, (rpm, pitch), strict=True)
        )
        return math.hypot(*shares) <= 1


def score(seed, sailed):
    if (failure := _failure(sailed)) is not None:
        return Score(seed, sailed, failure, {name: [] for name in QUANTITIES}, [])
    trial, truth = sailed.trial, sailed.truth
    circle = Circle(trial.basis.trial.rpm, trial.basis.trial.pitch_pct)
    return Score(seed, sailed, None, _predictions(trial, truth, circle), _advice(trial, truth, circle))


def _failure(sailed):
    trial = sailed.trial
    if trial.state != "complete":
        return trial.end_reason or sailed.waiting_for
    if trial.skipped:
        return trial.skipped[0].reason
    return (trial.result.refusal or None) if trial.result else ""


def _predictions(trial, truth, circle):
    settings = [setting for setting in circle.probes() if _can_be_sailed(trial, truth, *setting)]
    predictions = {name: [] for name in QUANTITIES}
    for setting, row in zip(settings, predict_trial(trial, settings, as_sailed=False).rows, strict=True):
        true, metered = truth.calm(*setting), truth.calm_as_metered(*setting)
        for name in QUANTITIES:
            value, u95 = np.array([getattr(row, name), getattr(row, f"{name}_u95")], float).tolist()
            shares = value / metered[name] - 1, value / true[name] - 1, u95 / true[name]
            predictions[name].append(Prediction(*(100 * share for share in shares)))
    return predictions


def _can_be_sailed(trial, truth, rpm, pitch):
    """No answer is owed for a setting that the engine or its load controller forbids."""
    power_kw, design = truth.calm(rpm, pitch)["engine_power_kw"], truth.design
    torque_share = power_kw / (design.rated_kw * rpm / design.rpm_range[1])
    return _load_pct(trial, rpm, power_kw) <= 100 and torque_share <= (truth.options.torque_limit or math.inf)


def _load_pct(trial, rpm, power_kw):
    """The load diagram is a particular of the engine, which the configuration states."""
    return 100 * power_kw / trial.basis.shafts[0].engine.power_limit_kw(rpm)


def _advice(trial, truth, circle):
    try:
        table = trial_optimiser(trial, trial.basis.shafts).curve().curve
    except InputError:
        return []
    rows = []
    for advised in table:
        true = truth.calm(advised.engine_rpm, advised.pitch_pct)
        fuels = dict(_equal_speed_fuels(trial, truth, true["stw_knots"]))
        inside = [fuel for setting, fuel in fuels.items() if circle.holds(*setting)]
        rows.append(
            Advice(
                100 * (true["fuel_kg_h"] / min(inside, default=math.nan) - 1),
                100 * (true["fuel_kg_h"] / min(fuels.values(), default=math.nan) - 1),
                _load_pct(trial, advised.engine_rpm, true["engine_power_kw"]),
            )
        )
    return rows


def _equal_speed_fuels(trial, truth, knots):
    """Each setting within the load limit that truly gives this speed, with its fuel."""
    design = truth.design
    rpms, speeds_by_pitch = _true_speeds(truth.ship, truth.options.fouling)
    for pitch, speeds in speeds_by_pitch.items():
        if speeds[0] <= knots <= speeds[-1]:
            rpm = float(np.interp(knots, speeds, rpms))
            power_kw = design.power_kw(rpm, pitch, knots) + truth.generator_drive_kw
            if _load_pct(trial, rpm, power_kw) <= 100:
                yield (rpm, pitch), design.fuel_kg_h(rpm, pitch, power_kw)


@cache
def _true_speeds(ship, fouling):
    design = replace(SHIPS[ship], fouling=fouling)
    rpms, pitches = np.linspace(*design.rpm_range, 41), np.linspace(*design.pitch_range, 301).tolist()
    return rpms, {
        pitch: np.array([design.steady_knots(rpm, pitch) for rpm in rpms.tolist()]) for pitch in pitches
    }

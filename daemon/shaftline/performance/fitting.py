"""Fits the model to a sea trial, in the order of a trial's usual analysis: wake, torque, resistance, fuel.

It imports the uncertainty budget, so the daemon runs it in a worker.
"""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from shaftline.errors import InputError
from shaftline.frame import combine_shafts
from shaftline.performance.laws import fit_laws
from shaftline.performance.sea_trial import SeaTrial, from_trial
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import save_calibration
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.correction import Correction, ModelCalibration, particulars
from shaftline.ship_model.model import ShipModel, State
from shaftline.ship_model.stated import ShipState
from shaftline.stats.arrays import Floats, listed
from shaftline.stats.distributions import student_t95
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.common_errors import CommonErrors
from shaftline.trial.store import load_trial

MOST_WAKE_SHIFT = 0.15
"""Beyond it the propeller is unlike its curves, and the torque factor takes the rest."""
CREDIBLE_FACTORS = (0.5, 2.0)
RUNS_FOR_A_SLOPE = 5
COMPARED = ("stw_knots", "engine_power_kw", "fuel_kg_h")


def stored_trial(settings: Settings, trial_id: str) -> SeaTrial:
    with open_journal(settings) as journal:
        return from_trial(load_trial(journal, trial_id))


def fit(settings: Settings, trial: SeaTrial, ship: ShipState, keep: bool) -> dict[str, Any]:
    """The trial's laws, and the model before and after calibration. `keep` puts the calibration in use.

    Either part can be had without the other; the notes then say what stood in the way.
    """
    result: dict[str, Any] = {"name": trial.name, "laws": None, "calibration": None, "runs": None}
    obstacles = []
    try:
        result["laws"] = fit_laws(trial)
    except InputError as error:
        obstacles.append(str(error))
    try:
        conditions = trial.conditions(ship.draught_m, ship.months_since_docking)
        calibration = calibrate(settings, trial, conditions)
    except InputError as error:
        if keep or obstacles:
            raise
        obstacles.append(str(error))
    else:
        result |= _comparison(settings, trial, conditions, calibration)
        if keep:
            with open_journal(settings, create=True) as journal:
                save_calibration(journal, calibration, calibration.time)
    return result | {"in_use": keep, "notes": trial.notes + obstacles}


def fit_stored(settings: Settings, trial_id: str, ship: ShipState, keep: bool) -> dict[str, Any]:
    return fit(settings, stored_trial(settings, trial_id), ship, keep)


def calibrate(settings: Settings, trial: SeaTrial, conditions: Conditions) -> ModelCalibration:
    plain = ShipModel(settings)
    rpm, knots, torque_knm, pitch = map(trial.column, ("engine_rpm", "stw_knots", "torque_knm", "pitch_pct"))
    if plain.controllable and np.isnan(pitch).any():
        raise InputError(f"{trial.name}: the pitch is controllable, so every run needs its pitch_pct")
    hull = plain.loaded(conditions)
    hull.critical_m_s(conditions)

    wakes = plain.from_torque(torque_knm, trial.column("shaft_rpm"), knots, pitch, conditions)[
        "wake_fraction"
    ]
    shift = float(np.nanmedian(wakes)) - hull.wake_fraction if np.isfinite(wakes).any() else 0
    correction = Correction(wake_shift=min(max(shift, -MOST_WAKE_SHIFT), MOST_WAKE_SHIFT))
    state = ShipModel(settings, correction).at(rpm, knots, pitch, conditions)
    correction.torque_factor = _credible(trial, "torque", torque_knm / state["torque_knm"])

    parts = hull.resistance_parts(knots * M_S_PER_KNOT, conditions)
    hull_kn = (parts["calm_water"] + parts.get("shallow_water", 0)) / 1000
    factors = 1 + (state["net_thrust_kn"] - state["resistance_kn"]) / hull_kn
    correction.resistance_factors = _along_speed(trial, knots, factors)

    state = ShipModel(settings, correction).at(rpm, knots, pitch, conditions)
    if np.isfinite(fuel := trial.column("fuel_kg_h") / state["fuel_kg_h"]).any():
        correction.fuel_factor = _credible(trial, "fuel", fuel[np.isfinite(fuel)])

    fitted = ShipModel(settings, correction).steady(rpm, pitch, conditions)
    return ModelCalibration(
        **correction.model_dump(),
        name=trial.name,
        time=time.time(),
        points=len(rpm),
        stw_knots=(knots.min(), knots.max()),
        pitch_pct=(pitch.min(), pitch.max()) if plain.controllable else None,
        draught_m=hull.form.draught_m,
        months_since_docking=conditions.months_since_docking,
        expanded_pct=_expanded_pct(settings, trial, fitted, len(correction.resistance_factors)),
        particulars=particulars(settings),
    )


def _credible(trial: SeaTrial, what: str, ratios: Floats) -> float:
    """The mean ratio. A run that is far from any ship like the model is a mistake, not something to learn."""
    low, high = CREDIBLE_FACTORS
    if (wrong := ratios[~((ratios >= low) & (ratios <= high))]).size:
        raise InputError(
            f"{trial.name}: the {what} of a run is {wrong[0]:.2f} times the model's, which is too far off to "
            "calibrate; check the runs and their units, the draught, and [hull] and [propeller]"
        )
    return float(ratios.mean())


def _along_speed(trial: SeaTrial, knots: Floats, factors: Floats) -> tuple[tuple[float, float], ...]:
    mean = _credible(trial, "resistance", factors)
    if len(knots) < RUNS_FOR_A_SLOPE or np.ptp(knots) < 0.1 * knots.max():
        return ((float(knots.mean()), mean),)
    line = np.polynomial.Polynomial.fit(knots, factors, 1)
    return tuple((float(end), float(line(end))) for end in (knots.min(), knots.max()))


def _expanded_pct(settings: Settings, trial: SeaTrial, fitted: State, parameters: int) -> dict[str, float]:
    """A prediction interval from the runs' scatter about the model, with the errors that they all share."""
    plant = combine_shafts(list(trial.shafts.values())) | {"stw_knots": trial.runs[0]["stw_knots"]}
    common = CommonErrors(settings.shafts, settings.accuracy).at(plant, trial.shafts)
    expanded = {}
    for name in COMPARED:
        errors = fitted[name] / trial.column(name) - 1
        errors = errors[np.isfinite(errors)]
        if name in common and (freedom := len(errors) - parameters) > 0:
            scatter = math.sqrt(float(errors @ errors) / freedom * (1 + parameters / len(errors)))
            shared = math.hypot(*common[name].values()) / plant[name]
            expanded[name] = 100 * math.hypot(student_t95(freedom) * scatter, 2 * shared)
    return expanded


def _comparison(
    settings: Settings, trial: SeaTrial, conditions: Conditions, calibration: ModelCalibration
) -> dict[str, Any]:
    rpm, pitch = trial.column("engine_rpm"), trial.column("pitch_pct")
    model = ShipModel(settings, calibration)
    states = {
        "measured": {name: trial.column(name) for name in COMPARED},
        "uncalibrated": ShipModel(settings).steady(rpm, pitch, conditions),
        "calibrated": model.steady(rpm, pitch, conditions),
    }
    return {
        "calibration": calibration.model_dump(mode="json"),
        "accuracy": model.accuracy(replace(conditions, wind_m_s=0, depth_m=None)),
        "warnings": model.warnings(states["calibrated"], pitch if model.controllable else None, conditions),
        "runs": {"engine_rpm": listed(rpm), "pitch_pct": listed(pitch)}
        | {source: {name: listed(state[name]) for name in COMPARED} for source, state in states.items()},
    }

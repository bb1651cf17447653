"""Fits the model to a sea trial, in the order of a trial's usual analysis: wake, torque, resistance, fuel.

It imports the uncertainty budget, so the daemon runs it in a worker.
"""

import math
from dataclasses import replace
from statistics import fmean

import numpy as np
from pydantic import Field

from shaftline.errors import InputError
from shaftline.frame import combine_shafts
from shaftline.performance.laws import TrialLaws, fit_laws
from shaftline.performance.sea_trial import SeaTrial, from_trial
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import save_calibration
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.correction import Correction, ModelCalibration, particulars
from shaftline.ship_model.curves import Series
from shaftline.ship_model.generators import drive_kw
from shaftline.ship_model.model import ModelAccuracy, ShipModel, State
from shaftline.ship_model.stated import ShipState
from shaftline.stats.arrays import Floats, floats, listed
from shaftline.stats.distributions import student_t95
from shaftline.stats.least_squares import fit_polynomial
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import time_aboard
from shaftline.trial.common_errors import CommonErrors
from shaftline.trial.store import load_trial

MOST_WAKE_SHIFT = 0.15
"""A larger misfit is the propeller's and not the wake's, so the torque factor takes the rest."""
CREDIBLE_FACTORS = (0.5, 2.0)
RUNS_FOR_A_SLOPE = 5
COMPARED = ("stw_knots", "engine_power_kw", "fuel_kg_h")


class RunFigures(Result):
    """One entry for each run."""

    stw_knots: Series
    engine_power_kw: Series
    fuel_kg_h: Series


class ComparedRuns(Result):
    """The runs as measured, and as the model has them before and after its calibration."""

    engine_rpm: Series
    pitch_pct: Series
    measured: RunFigures
    uncalibrated: RunFigures
    calibrated: RunFigures


class ModelFit(Result):
    """A sea trial's laws, and the model's calibration with it. A part that cannot be had is null."""

    name: str
    """Of the trial or table."""
    laws: TrialLaws | None
    calibration: ModelCalibration | None = None
    runs: ComparedRuns | None = None
    accuracy: ModelAccuracy | None = None
    warnings: list[str] = Field(default_factory=list)
    """Where the runs are outside the range of the model's methods."""
    in_use: bool
    """Whether the calibration was put in use."""
    notes: list[str]


def stored_trial(settings: Settings, trial_id: str) -> SeaTrial:
    with open_journal(settings) as journal:
        return from_trial(load_trial(journal, trial_id))


def fit(settings: Settings, trial: SeaTrial, ship: ShipState, keep: bool) -> ModelFit:
    """`keep` puts the calibration in use. If the laws or the calibration fail, the notes say why."""
    laws, notes = None, list(trial.notes)
    try:
        laws = fit_laws(trial)
    except InputError as error:
        notes.append(str(error))
    try:
        conditions = trial.conditions(ship.draught_m, ship.months_since_docking)
        calibration = calibrate(settings, trial, conditions)
    except InputError as error:
        if keep or not laws:
            raise
        return ModelFit(name=trial.name, laws=laws, in_use=False, notes=[*notes, str(error)])
    if keep:
        with open_journal(settings, create=True) as journal:
            save_calibration(journal, calibration, calibration.time)

    model, pitch = ShipModel(settings, calibration), trial.column("pitch_pct")
    if model.generator and not calibration.generator_kw:
        notes.append("The runs have no load for the shaft generator, so it is taken to have been off.")
    calibrated = _steady(model, trial, conditions)
    return ModelFit(
        name=trial.name,
        laws=laws,
        calibration=calibration,
        runs=ComparedRuns(
            engine_rpm=listed(trial.column("engine_rpm")),
            pitch_pct=listed(pitch),
            measured=_figures({name: trial.column(name) for name in COMPARED}),
            uncalibrated=_figures(_steady(ShipModel(settings), trial, conditions)),
            calibrated=_figures(calibrated),
        ),
        accuracy=model.accuracy(replace(conditions, wind_m_s=0, depth_m=None)),
        warnings=model.warnings(calibrated, pitch if model.controllable else None, conditions),
        in_use=keep,
        notes=notes,
    )


def fit_stored(settings: Settings, trial_id: str, ship: ShipState, keep: bool) -> ModelFit:
    if ship.generator_power_kw is not None:
        raise InputError("a stored trial has its own generator load, so none can be given")
    return fit(settings, stored_trial(settings, trial_id), ship, keep)


def _figures(state: State) -> RunFigures:
    return RunFigures(**{name: listed(state[name]) for name in COMPARED})


def _steady(model: ShipModel, trial: SeaTrial, conditions: Conditions) -> State:
    state = model.steady(trial.column("engine_rpm"), trial.column("pitch_pct"), conditions)
    return _with_generators(model, trial, state)


def _with_generators(model: ShipModel, trial: SeaTrial, state: State) -> State:
    """The model's state for each run, with that run's own load on the shaft generators."""
    shafts = model.settings.shafts
    drives_kw = floats([drive_kw(shafts, loads) for loads in trial.generator_kw(shafts)]).T
    return state | model.engines_at(state["engine_rpm"], state["propulsion_kw"], drives_kw)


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
    torque_factor = _credible(trial, "torque", torque_knm / state["torque_knm"])

    parts = hull.resistance_parts(knots * M_S_PER_KNOT, conditions)
    hull_kn = (parts["calm_water"] + parts.get("shallow_water", 0)) / 1000
    factors = 1 + (state["net_thrust_kn"] - state["resistance_kn"]) / hull_kn
    correction = Correction(
        wake_shift=correction.wake_shift,
        torque_factor=torque_factor,
        resistance_factors=_along_speed(trial, knots, factors),
    )

    model = ShipModel(settings, correction)
    state = _with_generators(model, trial, model.at(rpm, knots, pitch, conditions))
    if np.isfinite(fuel := trial.column("fuel_kg_h") / state["fuel_kg_h"]).any():
        fuel_factor = _credible(trial, "fuel", fuel[np.isfinite(fuel)])
        correction = correction.model_copy(update={"fuel_factor": fuel_factor})

    fitted = _steady(ShipModel(settings, correction), trial, conditions)
    loads = [each for each in trial.generator_kw(settings.shafts) if each]
    return ModelCalibration(
        **correction.model_dump(),
        name=trial.name,
        time=time_aboard(settings),
        points=len(rpm),
        stw_knots=(knots.min(), knots.max()),
        pitch_pct=(pitch.min(), pitch.max()) if plain.controllable else None,
        draught_m=hull.form.draught_m,
        months_since_docking=conditions.months_since_docking,
        expanded_pct=_expanded_pct(settings, trial, fitted, len(correction.resistance_factors)),
        generator_kw={name: fmean(each[name] for each in loads) for name in (loads[0] if loads else ())},
        particulars=particulars(settings),
    )


def _credible(trial: SeaTrial, what: str, ratios: Floats) -> float:
    """The mean ratio. A run far from the model is refused, as it is most likely a mistake in the data."""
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
    offset, slope = fit_polynomial(knots, factors, 1)
    return tuple((float(end), float(offset + slope * end)) for end in (knots.min(), knots.max()))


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

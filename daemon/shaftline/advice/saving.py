"""The fuel that the best setting would save against the present one, at the same speed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from shaftline import wording
from shaftline.advice.best_setting import Optimiser
from shaftline.advice.characteristic import Characteristic, Measured, RpmAndPitch, States
from shaftline.advice.learnt_characteristic import Learnt
from shaftline.advice.steady_running import NoAdviceError, steady_means
from shaftline.frame import Frame
from shaftline.physics.validity import M_S_PER_KNOT, least_depth_m
from shaftline.quantities import QUANTITIES
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.stats.arrays import floats
from shaftline.stats.surface import Uncertainty

ALIKE = {"stw_knots": 0.03, "engine_power_kw": 0.06, "fuel_kg_h": 0.08}
"""How far the ship may be from the characteristic, as a share, beyond the trial's own scatter."""
WEATHER_LOSS, MOST_WEATHER_LOSS = 0.03, 0.07
"""A head wind and its sea may take a further 0.03·(wind/speed)² of the speed, up to 7 %. Both are assumed."""
PER_SPEED_LOST = {"stw_knots": -1, "engine_power_kw": 1.2, "fuel_kg_h": 1.2}
"""The relative change of each output at fixed levers, for a relative loss of speed."""
UNMEASURED_WIND_M_S = 5
DRAUGHT_ALIKE = 0.1
WIND_ALIKE_M_S = 3


class RunningState(Result):
    """A setting of the levers, and what the plant does there."""

    engine_rpm: float
    pitch_pct: float
    stw_knots: float
    engine_power_kw: float | None = None
    fuel_kg_h: float


class Saving(Result):
    """The fuel saved at the same speed. `low_` and `high_` are the ends of the 95 % interval."""

    pct: float
    """Of the present consumption."""
    kg_h: float
    low_kg_h: float
    high_kg_h: float
    t_day: float
    low_t_day: float
    high_t_day: float
    text: dict[str, str]
    """The intervals as they are shown, under `kg_h` and `t_day`."""


class SavingAdvice(Result):
    """What the present setting costs, or why that cannot be said."""

    saving: Saving | None = None
    reason: str | None = None
    """Why there is no saving."""
    present: RunningState | None = None
    """The measured means."""
    best: RunningState | None = None
    """The setting of least fuel for the same speed, with the characteristic's figures for it."""


def live_saving(
    settings: Settings,
    optimiser: Optimiser,
    frames: Sequence[Frame],
    trial_draught_m: float | None = None,
    log_factor: float = 1,
) -> SavingAdvice:
    """From the frames of the last `trial.steady_s`.

    Both settings are read off the characteristic, so that the day's offset in speed or fuel cancels.
    `log_factor` is the log's error that the trial's speeds were corrected for.
    """
    present = best = None
    try:
        measured = _usable(optimiser)
        assert isinstance(measured, Measured)
        tolerances = _tolerances(settings, measured)
        means = steady_means(frames, (*tolerances, *measured.surfaces), tolerances, settings.trial)
        means["stw_knots"] = means.get("stw_knots", math.nan) / log_factor
        present, setting = RunningState.model_validate(means), (means["engine_rpm"], means["pitch_pct"])
        state = measured.at_rpm(*map(floats, setting))
        optimiser = replace(optimiser, heavy_running=_heavy_running(optimiser, state, means))
        found = _best_for(optimiser, state)
        # The best setting often lies on the region's edge, so one within tolerance of it may be just outside.
        arrived = _arrived(found, means, tolerances)
        if not (arrived or measured.holds(state)):
            raise NoAdviceError("The setting is outside the region that the trial measured.")
        if differences := list(_differences(settings, measured, means, trial_draught_m)):
            raise NoAdviceError(f"The conditions are not those of the trial: {'; '.join(differences)}.")
        if not found:
            raise NoAdviceError("No setting within the engine's limits gives this speed.")
        best = RunningState.model_validate(found)
        kg_h = float(state.fuel_kg_h) - best.fuel_kg_h
        expanded = saving_u(measured, setting, (best.engine_rpm, best.pitch_pct))
        if arrived or not kg_h > expanded:
            raise NoAdviceError(_why_no_saving(optimiser, state, arrived))
    except NoAdviceError as refusal:
        return SavingAdvice(reason=str(refusal), present=present, best=best)
    return SavingAdvice(saving=_saving(kg_h, expanded, float(state.fuel_kg_h)), present=present, best=best)


def learnt_saving(settings: Settings, optimiser: Optimiser, frames: Sequence[Frame]) -> SavingAdvice:
    """As `live_saving`, from the learnt model. That knows every draught, and the weather is left out."""
    present = best = None
    try:
        learnt = _usable(optimiser)
        assert isinstance(learnt, Learnt)
        tolerances = _tolerances(settings, learnt)
        needs = (*tolerances, "stw_knots", "fuel_kg_h", *["engine_power_kw"] * learnt.has_power)
        means = steady_means(frames, needs, tolerances, settings.trial)
        present = RunningState.model_validate(means)
        state = learnt.at_rpm(floats([present.engine_rpm]), floats([present.pitch_pct]))
        state = States(*(column[0, ...] for column in state))
        if not learnt.holds(state):
            raise NoAdviceError("She has not sailed near this setting before.")
        if abs(present.stw_knots / state.stw_knots - 1) > MOST_WEATHER_LOSS + ALIKE["stw_knots"]:
            raise NoAdviceError("Her speed is too far from that of calm water for its best setting to hold.")
        optimiser = replace(optimiser, heavy_running=_heavy_running(optimiser, state, means))
        if not (found := _best_for(optimiser, state)):
            raise NoAdviceError("No setting within the engine's limits gives this speed.")
        best = RunningState.model_validate(found)
        settings_of = ((floats(each.engine_rpm), floats(each.pitch_pct)) for each in (present, best))
        kg_h, expanded = state.fuel_kg_h - best.fuel_kg_h, learnt.saving_u95(learnt.contrast(*settings_of))
        if (arrived := _arrived(found, means, tolerances)) or not kg_h > expanded * state.fuel_kg_h:
            raise NoAdviceError(_why_no_saving(optimiser, state, arrived))
    except NoAdviceError as refusal:
        return SavingAdvice(reason=str(refusal), present=present, best=best)
    saving = _saving(float(kg_h), float(expanded * state.fuel_kg_h), float(state.fuel_kg_h))
    return SavingAdvice(saving=saving, present=present, best=best)


def _best_for(optimiser: Optimiser, state: States) -> dict[str, float]:
    """The best state for the same speed. Empty if there is none."""
    solved = optimiser.solve(floats([state.stw_knots]))
    if not np.isfinite(solved.engine_rpm[0]):
        return {}
    return {name: float(column[0]) for name, column in solved._asdict().items() if np.isfinite(column[0])}


def _arrived(best: Mapping[str, float], means: Mapping[str, float], tolerances: Mapping[str, float]) -> bool:
    return all(abs(best.get(name, math.inf) - means[name]) <= most for name, most in tolerances.items())


def _heavy_running(optimiser: Optimiser, state: States, means: Mapping[str, float]) -> float:
    """The propulsion power measured now over the characteristic's, if that is above 1."""
    if not optimiser.characteristic.has_power:
        return 1.0
    expected_kw = float(state.engine_power_kw) - optimiser.drive_kw
    return max(1 + (means["engine_power_kw"] - float(state.engine_power_kw)) / max(expected_kw, 1), 1)


def _why_no_saving(optimiser: Optimiser, state: States, arrived: bool) -> str:
    breaches = optimiser.breaches(state)
    # Within the levers' tolerance of the best setting, only the limit itself counts, and not its margin.
    if arrived:
        breaches["load limit"] = optimiser.load_pct(state) > 100
    broken = [name for name, breaks in breaches.items() if breaks and name != optimiser.characteristic.edge]
    if broken:
        return f"The setting does not keep to the {broken[0]}."
    return "No other setting is better by more than the uncertainty."


def _saving(kg_h: float, expanded: float, present_kg_h: float) -> Saving:
    low, high, t_day = kg_h - expanded, kg_h + expanded, 24 / 1000
    return Saving(
        pct=100 * kg_h / present_kg_h,
        kg_h=kg_h,
        low_kg_h=low,
        high_kg_h=high,
        t_day=t_day * kg_h,
        low_t_day=t_day * low,
        high_t_day=t_day * high,
        text={
            "kg_h": f"{wording.fixed(low, 1)} to {wording.fixed(high, 1)}",
            "t_day": f"{wording.fixed(t_day * low, 2)} to {wording.fixed(t_day * high, 2)}",
        },
    )


def saving_u(measured: Measured, present: RpmAndPitch, best: RpmAndPitch) -> float:
    """Half the 95 % interval of the fuel saved at equal speed.

    The equality of the two speeds is uncertain too; that is converted to fuel along the engine speed.
    """
    fuel, speed = measured.surfaces["fuel_kg_h"], measured.surfaces["stw_knots"]
    of_fuel = fuel.difference_u(present, best)
    kg_h_per_knot = abs(fuel.gradient(*best)[0] / speed.gradient(*best)[0])
    of_speed = kg_h_per_knot * speed.difference_u(present, best).random
    shared = 2 * measured.error_correlation(present, best) * of_fuel.random * of_speed
    random = math.sqrt(max(of_fuel.random**2 + of_speed**2 - shared, 0))
    return float(Uncertainty.of(random, max(fuel.t95, speed.t95), of_fuel.common).expanded)


def _usable(optimiser: Optimiser) -> Characteristic:
    if optimiser.fixed_pitch:
        raise NoAdviceError("With a fixed pitch there is only one setting for each speed.")
    if not optimiser.characteristic.has_fuel:
        raise NoAdviceError(
            "The trial measured no fuel." if optimiser.trial_id else "Her record has no fuel."
        )
    return optimiser.characteristic


def _tolerances(settings: Settings, plant: Characteristic) -> dict[str, float]:
    return {
        "engine_rpm": settings.trial.rpm_tolerance or plant.rpm_range[1] / 100,
        "pitch_pct": settings.trial.pitch_tolerance_pct,
    }


def _differences(
    settings: Settings, measured: Measured, means: Mapping[str, float], trial_draught_m: float | None
) -> Iterator[str]:
    setting, then = (means["engine_rpm"], means["pitch_pct"]), measured.conditions
    state = measured.at_rpm(*map(floats, setting))
    wind = means.get("true_wind_m_s", UNMEASURED_WIND_M_S)
    loss = min(WEATHER_LOSS * (wind / (float(state.stw_knots) * M_S_PER_KNOT)) ** 2, MOST_WEATHER_LOSS)
    for name, surface in measured.surfaces.items():
        expected = float(getattr(state, name))
        plausible = expected, measured.as_sailed(name, setting), expected * (1 + PER_SPEED_LOST[name] * loss)
        scatter = surface.prediction_u(*setting) + ALIKE[name] * expected
        if not min(plausible) - scatter <= means[name] <= max(plausible) + scatter:
            pct = 100 * (means[name] / expected - 1)
            yield f"{QUANTITIES[name].label.lower()} is {abs(pct):.0f} % {'higher' if pct > 0 else 'lower'}"

    if (
        wind > max(settings.trial.max_wind_m_s, then.get("true_wind_m_s", 0)) + WIND_ALIKE_M_S
        and "true_wind_m_s" in means
    ):
        yield f"the true wind is {wind:.0f} m/s"
    draught, before = means.get("draught_m"), trial_draught_m or then.get("draught_m")
    if draught and before and abs(draught / before - 1) > DRAUGHT_ALIKE:
        yield f"the draught is {draught:.1f} m against {before:.1f} m"
    deep = least_depth_m(settings.ship.beam_m, draught or settings.ship.draught_m, means["stw_knots"])
    if (depth := means.get("depth_m", math.inf)) < min(deep, 0.8 * then.get("depth_m", math.inf)):
        yield f"the water is only {depth:.0f} m deep"

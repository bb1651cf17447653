"""What the present setting costs against the best one, said only where the trial can tell."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.characteristic import Measured
from shaftline.advice.steady_running import NoAdviceError, steady_means
from shaftline.frame import Frame
from shaftline.physics.validity import least_depth_m
from shaftline.quantities import QUANTITIES
from shaftline.settings.root import Settings
from shaftline.stats.arrays import floats
from shaftline.stats.surface import Uncertainty

Setting = tuple[float, float]

ALIKE = {"stw_knots": 0.03, "engine_power_kw": 0.06, "fuel_kg_h": 0.08}
"""How far beyond the trial's own scatter the ship may be, as a share, in conditions that count as alike."""
DRAUGHT_ALIKE = 0.1
WIND_ALIKE_M_S = 3


def live_saving(
    settings: Settings, optimiser: Optimiser, frames: Sequence[Frame], trial_draught_m: float | None = None
) -> dict[str, Any]:
    """`saving` or else `reason`, from the frames of the last `trial.steady_s`."""
    answer: dict[str, Any] = {"saving": None, "reason": None, "present": None, "best": None}
    try:
        measured = _usable(optimiser)
        tolerances = _tolerances(settings, measured)
        means = steady_means(frames, (*tolerances, *measured.surfaces), tolerances, settings.trial)
        present = means["engine_rpm"], means["pitch_pct"]
        answer["present"] = {name: means[name] for name in ("engine_rpm", "pitch_pct", *measured.surfaces)}
        state = measured.at_rpm(*map(floats, present))
        # Both settings are read off the surfaces, so that the day's offset in speed or fuel cancels.
        best = optimiser.solve(floats([state.stw_knots]))
        misses = abs(floats([best.engine_rpm[0], best.pitch_pct[0]]) - present)
        # The best setting often lies on the region's edge, and no hand sets it exactly.
        arrived = np.all(misses <= floats([*_tolerances(settings, measured).values()]))
        if not (arrived or measured.holds(state)):
            raise NoAdviceError("The setting is outside the region that the trial measured.")
        if differences := list(_differences(settings, measured, means, trial_draught_m)):
            raise NoAdviceError(f"The conditions are not those of the trial: {'; '.join(differences)}.")
        if np.isnan(best.engine_rpm[0]):
            raise NoAdviceError("No setting within the engine's limits gives this speed.")
        answer["best"] = {name: float(v[0]) for name, v in best._asdict().items() if np.isfinite(v[0])}
        saving = float(state.fuel_kg_h - best.fuel_kg_h[0])
        expanded = saving_u(measured, present, (float(best.engine_rpm[0]), float(best.pitch_pct[0])))
        if arrived or not saving > expanded:
            breaches = optimiser.breaches(state)
            broken = [name for name, breaks in breaches.items() if breaks and name != measured.edge]
            raise NoAdviceError(
                f"The setting does not keep to the {broken[0]}."
                if broken
                else "No other setting is better by more than the uncertainty."
            )
    except NoAdviceError as silence:
        return answer | {"reason": str(silence)}
    interval = {"": saving, "low_": saving - expanded, "high_": saving + expanded}
    answer["saving"] = {"pct": 100 * saving / float(state.fuel_kg_h)}
    for end, kg_h in interval.items():
        answer["saving"] |= {f"{end}kg_h": kg_h, f"{end}t_day": kg_h * 24 / 1000}
    return answer


def saving_u(measured: Measured, present: Setting, best: Setting) -> float:
    """Half the 95 % interval of the fuel saved at equal speed.

    That the two speeds are equal is itself uncertain, and speed that turns out to lack is bought with rpm.
    """
    fuel, speed = measured.surfaces["fuel_kg_h"], measured.surfaces["stw_knots"]
    of_fuel = fuel.difference_u(present, best)
    kg_h_per_knot = abs(fuel.gradient(*best)[0] / speed.gradient(*best)[0])
    of_speed = kg_h_per_knot * speed.difference_u(present, best).random
    shared = 2 * _residual_correlation(measured) * of_fuel.random * of_speed
    random = math.sqrt(max(of_fuel.random**2 + of_speed**2 - shared, 0))
    return float(Uncertainty.of(random, max(fuel.t95, speed.t95), of_fuel.common).expanded)


def _residual_correlation(measured: Measured) -> float:
    """A head wind at one point lowers its speed and raises its fuel, and those errors add."""
    fuel, speed = (
        {row.number: row.residual for row in measured.result.surfaces[name].residuals}
        for name in ("fuel_kg_h", "stw_knots")
    )
    norms = math.hypot(*fuel.values()) * math.hypot(*speed.values())
    if fuel.keys() != speed.keys() or not norms:
        return -1.0
    return float(sum(fuel[number] * speed[number] for number in fuel) / norms)


def _usable(optimiser: Optimiser) -> Measured:
    measured = optimiser.characteristic
    assert isinstance(measured, Measured)
    if optimiser.fixed_pitch:
        raise NoAdviceError("With a fixed pitch there is only one setting for each speed.")
    if not measured.has_fuel:
        raise NoAdviceError("The trial measured no fuel.")
    return measured


def _tolerances(settings: Settings, measured: Measured) -> dict[str, float]:
    return {
        "engine_rpm": settings.trial.rpm_tolerance or measured.rpm_range[1] / 100,
        "pitch_pct": settings.trial.pitch_tolerance_pct,
    }


def _differences(
    settings: Settings, measured: Measured, means: Mapping[str, float], trial_draught_m: float | None
) -> Iterator[str]:
    setting, then = (means["engine_rpm"], means["pitch_pct"]), measured.conditions
    for name, surface in measured.surfaces.items():
        expected = surface.value(*setting)
        if abs(means[name] - expected) > surface.prediction_u(*setting) + ALIKE[name] * expected:
            pct = 100 * (means[name] / expected - 1)
            yield f"{QUANTITIES[name].label.lower()} is {abs(pct):.0f} % {'higher' if pct > 0 else 'lower'}"

    wind = means.get("true_wind_m_s", 0)
    if wind > max(settings.trial.max_wind_m_s, then.get("true_wind_m_s", 0) + WIND_ALIKE_M_S):
        yield f"the true wind is {wind:.0f} m/s"
    draught, before = means.get("draught_m"), trial_draught_m or then.get("draught_m")
    if draught and before and abs(draught / before - 1) > DRAUGHT_ALIKE:
        yield f"the draught is {draught:.1f} m against {before:.1f} m"
    deep = least_depth_m(settings.ship.beam_m, draught or settings.ship.draught_m, means["stw_knots"])
    if (depth := means.get("depth_m", math.inf)) < min(deep, 0.8 * then.get("depth_m", math.inf)):
        yield f"the water is only {depth:.0f} m deep"

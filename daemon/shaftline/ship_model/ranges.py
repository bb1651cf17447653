"""Warnings for where the model is outside the range of a method or of its calibration."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from shaftline.physics import holtrop, restricted_water, wageningen, waves
from shaftline.physics.hull_form import HullForm
from shaftline.physics.validity import GRAVITY_M_S2, M_S_PER_KNOT, least_depth_m
from shaftline.settings.engine import SFOC_REACH_PCT, Engine
from shaftline.settings.model import Hull, Propeller
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.correction import ModelCalibration
from shaftline.ship_model.hull import LoadedHull
from shaftline.stats.arrays import Floats, floats

SLACK = 1e-6


def _beyond(
    method: str, what: str, values: ArrayLike, bounds: tuple[float, float], slack: float = SLACK
) -> Iterator[str]:
    known = floats(values)[np.isfinite(floats(values))]
    if known.size == 0:
        return
    low, high = bounds
    for extreme, outside in (
        (known.min(), known.min() < low - slack),
        (known.max(), known.max() > high + slack),
    ):
        if outside:
            yield f"{method} covers {what} from {low:.3g} to {high:.3g}, but here it is {extreme:.3g}."


def _knots_at(froude: float, length_m: float) -> float:
    return froude * math.sqrt(GRAVITY_M_S2 * length_m) / M_S_PER_KNOT


def of_hull(hull: Hull, form: HullForm, knots: Floats) -> Iterator[str]:
    if rows := hull.resistance:
        yield from _beyond("The resistance table", "a speed in knots", knots, (rows[0][0], rows[-1][0]))
        return
    method = "Holtrop and Mennen's method"
    yield from _beyond(method, "C_P", form.prismatic_coefficient, holtrop.PRISMATIC_COEFFICIENTS)
    yield from _beyond(method, "L/B", form.length_m / form.beam_m, holtrop.LENGTHS_PER_BEAM)
    yield from _beyond(method, "B/T", form.beam_m / form.draught_m, holtrop.BEAMS_PER_DRAUGHT)
    fastest = _knots_at(holtrop.highest_froude_number(form), form.length_m)
    yield from _beyond(method, "a speed in knots", knots, (0, fastest))


def _off_design(screw: Propeller, pitch_ratio: Floats) -> bool:
    return bool(np.any(np.abs(pitch_ratio / screw.pitch_ratio - 1) > 0.02))


def of_propeller(screw: Propeller, pitch_ratio: Floats, j: ArrayLike) -> Iterator[str]:
    if screw.open_water:
        yield from _beyond("The open-water table", "J", j, (screw.open_water[0][0], screw.open_water[-1][0]))
    if _off_design(screw, pitch_ratio) or not screw.open_water:
        yield from _beyond("The B-series", "P/D", pitch_ratio, wageningen.PITCH_RATIOS)
        yield from _beyond("The B-series", "an area ratio", screw.area_ratio, wageningen.AREA_RATIOS)


def of_engine(engine: Engine, rpm: Floats, power_kw: Floats) -> Iterator[str]:
    """For arrays of one engine's speed and power."""
    if curve := engine.sfoc:
        pct = np.where(power_kw > 0, 100 * engine.sfoc_x(rpm, power_kw), np.nan)  # type: ignore[arg-type]
        what = f"a {curve.against} in per cent"
        yield from _beyond("The SFOC curve", what, pct, curve.range_pct, SFOC_REACH_PCT)


def assumptions(screw: Propeller, pitch_ratio: Floats, form: HullForm) -> Iterator[str]:
    if _off_design(screw, pitch_ratio):
        yield "Away from 100 % pitch, the B-series only approximates a controllable-pitch propeller."
    if form.draught_m < screw.diameter_m:
        yield "The draught is below the propeller's diameter; the model assumes trim keeps it covered."


def of_conditions(hull: LoadedHull, conditions: Conditions, knots: Floats) -> Iterator[str]:
    form = hull.form
    if np.any(conditions.wave_height_m):
        yield from _of_waves(form, conditions, knots)
    usable_knots = restricted_water.USABLE_SHARE_OF_CRITICAL * hull.critical_m_s(conditions) / M_S_PER_KNOT
    if canal := conditions.canal:
        yield "The canal model allows for the return current only; expect the engine to run heavier."
        yield from _beyond(
            "The canal model", "a blockage", canal.blockage(form), restricted_water.CANAL_BLOCKAGES
        )
        yield from _beyond("The canal model", "a speed in knots", knots, (0, usable_knots))
    elif depth_m := conditions.depth_m:
        method, most = "Raven's shallow-water method", restricted_water.RAVEN_MOST_DRAUGHT_PER_DEPTH
        yield from _beyond(method, "draught over depth", form.draught_m / depth_m, (0, most))
        fastest = _knots_at(restricted_water.RAVEN_MOST_DEPTH_FROUDE, depth_m)
        yield from _beyond(method, "a speed in knots", knots, (0, fastest))


def _of_waves(form: HullForm, conditions: Conditions, knots: Floats) -> Iterator[str]:
    method = "The SNNM wave formula"
    yield from _beyond(method, "a length in metres", form.length_m, waves.LENGTHS_M)
    yield from _beyond(method, "L/B", form.length_m / form.beam_m, waves.LENGTHS_PER_BEAM)
    yield from _beyond(method, "B/T", form.beam_m / form.draught_m, waves.BEAMS_PER_DRAUGHT)
    yield from _beyond(method, "C_B", form.block_coefficient, waves.BLOCK_COEFFICIENTS)
    slowest, fastest = (_knots_at(froude, form.length_m) for froude in waves.FROUDE_NUMBERS)
    yield from _beyond(method, "a speed in knots", knots, (slowest, fastest))


def of_calibration(
    calibration: ModelCalibration | None, knots: Floats, pitch_pct: ArrayLike | None
) -> Iterator[str]:
    if not calibration:
        return
    slowest, fastest = calibration.stw_knots
    yield from _beyond("The calibration", "a speed in knots", knots, (0.98 * slowest, 1.02 * fastest))
    if calibration.pitch_pct:
        low, high = calibration.pitch_pct
        pitch_pct = 100 if pitch_pct is None else pitch_pct
        yield from _beyond("The calibration", "a pitch in per cent", pitch_pct, (low - 1, high + 1))


def accuracy_statement(calibration: ModelCalibration, conditions: Conditions, form: HullForm) -> str:
    names = {"stw_knots": "speed", "engine_power_kw": "power", "fuel_kg_h": "fuel"}
    figures = ", ".join(f"{names[name]} ±{pct:.1f} %" for name, pct in calibration.expanded_pct.items())
    shallow_m = least_depth_m(form.beam_m, form.draught_m, calibration.stw_knots[1])
    changes = {
        "wind": np.any(conditions.wind_m_s),
        "waves": np.any(conditions.wave_height_m),
        "restricted water": conditions.canal or (conditions.depth_m or math.inf) < shallow_m,
        "draught": abs(form.draught_m / calibration.draught_m - 1) > 0.02,
        "roughness": conditions.months_since_docking != calibration.months_since_docking,
    }
    statement = f'Calibrated with "{calibration.name}". At a given rpm, with 95 % confidence: {figures}.'
    if "fuel_kg_h" not in calibration.expanded_pct:
        statement += " The error in fuel is unknown."
    if changed := ", ".join(name for name, differs in changes.items() if differs):
        statement += (
            f" That holds for the trial's conditions; the error in allowing for {changed} is unknown."
        )
    return statement

"""Keeps a shaft generator's load, which changes from day to day, out of the results on propulsion."""

from collections.abc import Sequence

import numpy as np

from shaftline.frame import combine_shafts, restate_ratios
from shaftline.history.averaging import STEADY
from shaftline.history.validity import column
from shaftline.quantities import GENERATOR, RATIOS, SHAFT_QUANTITIES
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.least_squares import solver
from shaftline.storage.columns import Columns
from shaftline.trial.record import Point

LEAST_SPREAD = 0.05
"""Of engine power, as a share of its mean, from which the slope of fuel against power can be fitted."""


def generator_drive_kw(blocks: Columns, shafts: Sequence[Shaft]) -> Floats:
    """The engine power that all generators took in each block; a motor's counts as negative."""
    total = np.zeros(len(blocks))
    for shaft in shafts:
        if (section := blocks.shafts.get(shaft.name)) and STEADY + GENERATOR in section.values:
            electrical_kw = np.nan_to_num(column(blocks, STEADY + GENERATOR, section))
            total += np.vectorize(shaft.generator_drive_kw)(electrical_kw)
    return total


def at_mean_load(points: Sequence[Point], shafts: Sequence[Shaft]) -> tuple[list[Point], list[str]]:
    """The points with engine power and fuel restated for each generator's mean load, and notes saying so."""
    restated, notes = [point.model_copy(deep=True) for point in points], []
    repetitions = [repetition for point in restated for repetition in point.repetitions]
    for shaft in shafts:
        rows = [repetition.shafts.get(shaft.name, {}) for repetition in repetitions]
        rows = [row for row in rows if row.get("engine_power_kw", 0) > 0]
        if loads_kw := [row[GENERATOR] for row in rows if GENERATOR in row]:
            _restate(rows, shaft, mean_kw := float(np.mean(loads_kw)))
            whose = f' of "{shaft.name}"' if len(shafts) > 1 else ""
            notes.append(f"Engine power and fuel are for a load of {mean_kw:.0f} kW on the generator{whose}.")
    for repetition in repetitions if notes else ():
        of_ship = {name: mean for name, mean in repetition.means.items() if name not in SHAFT_QUANTITIES}
        repetition.means = of_ship | combine_shafts([*repetition.shafts.values()])
    return restated, notes


def _restate(rows: list[dict[str, float]], shaft: Shaft, load_kw: float) -> None:
    """In place. Fuel moves along the engine's Willans line: linear in power."""
    kg_per_kwh = _marginal_fuel([row for row in rows if GENERATOR in row and "fuel_kg_h" in row])
    for row in rows:
        if GENERATOR not in row:  # From before the generator was metered: its share is unknown.
            for name in ("engine_power_kw", "engine_power_iso_kw", "fuel_kg_h", "fuel_iso_kg_h", *RATIOS):
                row.pop(name, None)
            continue
        extra_kw = shaft.generator_drive_kw(load_kw) - shaft.generator_drive_kw(row[GENERATOR])
        row[GENERATOR] = load_kw
        _add(row, "engine_power_kw", "engine_power_iso_kw", extra_kw)
        _add(row, "fuel_kg_h", "fuel_iso_kg_h", extra_kw * kg_per_kwh)
        restate_ratios(row)


def _marginal_fuel(rows: list[dict[str, float]]) -> float:
    """In kg/kWh. Where power hardly varies, the mean SFOC stands in."""
    if not rows:
        return 0.0
    power_kw, fuel_kg_h = (floats([row[name] for row in rows]) for name in ("engine_power_kw", "fuel_kg_h"))
    if power_kw.std() < LEAST_SPREAD * power_kw.mean():
        return float(fuel_kg_h.sum() / power_kw.sum())
    return float((solver(np.vander(power_kw, 2)) @ fuel_kg_h)[0])


def _add(row: dict[str, float], measured: str, reduced: str, extra: float) -> None:
    if before := row.get(measured):
        row[measured] += extra
        if reduced in row:
            row[reduced] *= row[measured] / before

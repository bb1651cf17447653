"""Reduced SFOC at equal load, against the engine as it was after its last overhaul."""

from itertools import pairwise
from typing import Any

import numpy as np

from shaftline.history.blocks import Table, rows_of
from shaftline.history.hull_trend import recent_fuel_t_day, with_cost
from shaftline.history.series import FEWEST_FOR_LINE, Adjustment, Daily
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import floats

ENGINE_COLUMNS = ("engine_rpm", "engine_power_iso_kw", "fuel_iso_kg_h", "fuel_kg_h")
LEAST_LOAD = 0.1


def engine_trend(blocks: Table, shaft: Shaft, overhauls: list[float]) -> dict[str, Any]:
    """`blocks` holds the steady `ENGINE_COLUMNS` of this shaft, in valid blocks."""
    load = blocks["engine_power_iso_kw"] / shaft.engine.rated_power_kw
    speed = blocks["engine_rpm"] / shaft.engine.rated_rpm
    usable = (load > LEAST_LOAD) & (speed > 0) & (blocks["fuel_iso_kg_h"] > 0)
    blocks = rows_of(blocks | {"load": load, "speed": speed}, usable)

    spans = pairwise([-np.inf, *overhauls, np.inf])
    spells = [
        _change_pct(rows_of(blocks, (blocks["time"] >= start) & (blocks["time"] < end)))
        for start, end in spans
    ]
    lines = [spell.line() for spell in spells]
    result = {
        "shaft": shaft.name,
        "sfoc_change": None,
        "since": None,
        "days": [day for spell in spells for day in spell.to_json()],
        "lines": [line.to_json() for line in lines if line],
        "note": f"It needs {FEWEST_FOR_LINE} valid days with reduced fuel and power since the last overhaul.",
    }
    if not (line := lines[-1]):
        return result
    change, fuel_t_day = (
        line.change(line.start, line.end),
        recent_fuel_t_day(blocks["time"], blocks["fuel_kg_h"]),
    )
    priced = with_cost(change, fuel_t_day, change.value / (100 + change.value), change.u95 / 100)
    return result | {"sfoc_change": priced, "since": line.start, "note": ""}


def _change_pct(blocks: Table) -> Daily:
    """SFOC against that at the spell's start, at the same load and engine speed."""
    if not len(blocks["time"]):
        return Daily(blocks["time"], blocks["time"])
    x, n = (np.log(blocks[name]) - np.log(blocks[name]).mean() for name in ("load", "speed"))
    conditions = np.column_stack([x, x * x, n, n * n, x * n])
    sfoc = np.log(blocks["fuel_iso_kg_h"] / blocks["engine_power_iso_kw"])
    adjustment = Adjustment.fit(blocks["time"], conditions, floats([0.02, 0.005, 0.007, 0.002, 0.003]), sfoc)
    return Daily.of(blocks["time"], 100 * np.expm1(sfoc - adjustment.expected(conditions)))

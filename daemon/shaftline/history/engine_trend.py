"""The engine's trend: the change of ISO-reduced SFOC at equal load and speed since its last overhaul."""

from itertools import pairwise

import numpy as np

from shaftline.history.blocks import BlockArrays, rows_of
from shaftline.history.fuel_cost import CostedChange, recent_fuel_t_day, with_cost
from shaftline.history.series import FEWEST_FOR_LINE, Adjustment, DailyMeans, DayValue, TrendPoint
from shaftline.results import Result
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import floats

ENGINE_COLUMNS = ("engine_rpm", "engine_power_iso_kw", "fuel_iso_kg_h", "fuel_kg_h", "generator_power_kw")
LEAST_LOAD = 0.1
"""A fraction of the rated power. Below it, SFOC is too uncertain to follow."""
TOO_FEW_DAYS = f"It needs {FEWEST_FOR_LINE} valid days with reduced fuel and power since the last overhaul."


class EngineTrend(Result):
    """The change of one engine's SFOC, in per cent, at equal load and speed."""

    shaft: str
    sfoc_change: CostedChange | None
    """From `since` to the last valid day. Null with too few days."""
    since: float | None
    """The first valid day after the last overhaul, in Unix seconds."""
    days: list[DayValue]
    """Each valid day's time in Unix seconds, and its change."""
    lines: list[list[TrendPoint]]
    """A fitted line for each period between overhauls."""
    note: str
    """Why there is no `sfoc_change`."""


def engine_trend(blocks: BlockArrays, shaft: Shaft, overhauls: list[float]) -> EngineTrend:
    """`blocks` holds the steady `ENGINE_COLUMNS` of this shaft in valid blocks, with their `hours`."""
    load = blocks["engine_power_iso_kw"] / shaft.engine.rated_power_kw
    speed = blocks["engine_rpm"] / shaft.engine.rated_rpm
    usable = (load > LEAST_LOAD) & (speed > 0) & (blocks["fuel_iso_kg_h"] > 0)
    if (with_generator := np.isfinite(blocks["generator_power_kw"])).any():
        usable &= with_generator  # Before the generator was configured, engine power left it out.
    blocks = rows_of(blocks | {"load": load, "speed": speed}, usable)

    spans = pairwise([-np.inf, *overhauls, np.inf])
    spells = [
        _change_pct(rows_of(blocks, (blocks["time"] >= start) & (blocks["time"] < end)))
        for start, end in spans
    ]
    lines = [spell.line() for spell in spells]
    costed = None
    if latest := lines[-1]:
        change = latest.change(latest.start, latest.end)
        fuel_t_day = recent_fuel_t_day(blocks["time"], blocks["fuel_kg_h"], blocks["hours"])
        costed = with_cost(change, fuel_t_day, change.value / (100 + change.value), change.u95 / 100)
    return EngineTrend(
        shaft=shaft.name,
        sfoc_change=costed,
        since=latest.start if latest else None,
        days=[day for spell in spells for day in spell.listed()],
        lines=[line.points() for line in lines if line],
        note="" if latest else TOO_FEW_DAYS,
    )


def _change_pct(blocks: BlockArrays) -> DailyMeans:
    """Daily SFOC against that at the start of the blocks, adjusted by a quadratic in ln load and ln rpm."""
    if not len(blocks["time"]):
        return DailyMeans(blocks["time"], blocks["time"])
    x, n = (np.log(blocks[name]) - np.log(blocks[name]).mean() for name in ("load", "speed"))
    conditions = np.column_stack([x, x * x, n, n * n, x * n])
    sfoc = np.log(blocks["fuel_iso_kg_h"] / blocks["engine_power_iso_kw"])
    adjustment = Adjustment.fit(blocks["time"], conditions, floats([0.02, 0.005, 0.007, 0.002, 0.003]), sfoc)
    change_pct = 100 * np.expm1(sfoc - adjustment.expected(conditions))
    return DailyMeans.of(blocks["time"], change_pct, blocks["hours"]).without_outliers()

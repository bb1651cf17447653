"""The clean ship's speed that a loss is measured from, fitted to her own record if she has no reference."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shaftline.history.blocks import BlockArrays, rows_of
from shaftline.history.indicators import QUARTER_S
from shaftline.history.reference import admiralty_factor
from shaftline.history.series import FEWEST_FOR_LINE, Adjustment, DailyMeans
from shaftline.history.ship_time import DAY_S
from shaftline.stats.arrays import Floats, floats
from shaftline.times import iso


class Baseline(NamedTuple):
    name: str
    u95_pct: float
    """Half the 95 % interval of its speeds."""
    knots: Callable[[Floats, Floats, Floats], Floats]
    """The clean ship's speed, from shaft power in kW, pitch in per cent and draught in m."""


NO_BASELINE = Baseline("none", 0, lambda power_kw, *_: power_kw * np.nan)


def own_record_baseline(valid: BlockArrays, works: list[float]) -> Baseline | None:
    """The ship as she was in the record's first three months, at her median draught.

    `valid` holds the valid blocks, with `true_knots` and wind-corrected `calm_kw`. `works` are the times of
    dockings and cleanings. None if there are too few days.
    """
    if not len(valid["time"]):
        return None
    start = float(valid["time"][0])
    end = min([start + QUARTER_S, *(time for time in works if time > start + 2 * FEWEST_FOR_LINE * DAY_S)])
    start = max([start, *(time for time in works if time < end)])
    first = rows_of(valid, (valid["time"] >= start) & (valid["time"] < end))
    draughts = np.sort(first["draught_m"][np.isfinite(first["draught_m"])])
    draught_m = float(draughts[len(draughts) // 2]) if len(draughts) else None
    first = rows_of(first, np.isfinite(admiralty_factor(first["draught_m"], draught_m)))
    if len(DailyMeans.of(first["time"], first["calm_kw"])) < FEWEST_FOR_LINE:
        return None
    usual_kw = float(np.median(first["calm_kw"]))

    def conditions(power_kw: Floats, pitch_pct: Floats, draught: Floats) -> Floats:
        x = np.log(power_kw / admiralty_factor(draught, draught_m) / usual_kw)
        return np.column_stack([x, x * x, np.nan_to_num(pitch_pct)])

    own = conditions(first["calm_kw"], first["pitch_pct"], first["draught_m"])
    # Fit the departure from the cube law, so that a ship that was held at one power follows that law.
    departure = np.log(first["true_knots"]) - own[:, 0] / 3
    adjustment = Adjustment.fit(first["time"], own, floats([0.04, 0.01, 0.7]), departure)

    if not (line := DailyMeans.of(first["time"], 100 * (departure - adjustment.expected(own))).line()):
        return None
    # Later losses are read from a line through daily means, so read the zero from such a line too.
    at_start = line.at(start)

    def knots(power_kw: Floats, pitch_pct: Floats, draught: Floats) -> Floats:
        asked = conditions(power_kw, pitch_pct, draught)
        return floats(np.exp(adjustment.expected(asked) + at_start.value / 100 + asked[:, 0] / 3))

    return Baseline(f"the ship's own record on {iso(start)[:10]}", at_start.u95, knots)

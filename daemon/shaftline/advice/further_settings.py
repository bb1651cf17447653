"""The few settings beyond a trial's measured region that could save most, to be sailed and merged into it.

A trial's region is the ellipse inside the levers' ranges, and the best setting often lies towards a corner.
The surfaces are extrapolated there only to choose what to measure, and never to advise.
"""

import math
from collections.abc import Callable

import numpy as np

from shaftline.advice.characteristic import Measured, States
from shaftline.results import Result
from shaftline.settings.trial import TrialSettings
from shaftline.stats.arrays import Floats, Mask, floats
from shaftline.trial.planning import rpm_lever

MOST_SETTINGS = 3
LEAST_SAVING_PCT = 0.3
MOST_LOAD_PCT = 97
PITCHES = 161
_ANGLES = np.linspace(0, math.tau, 180, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


class FurtherSetting(Result):
    """A setting outside the measured region that is worth sailing. Its figures are extrapolated."""

    engine_rpm: float
    pitch_pct: float
    stw_knots: float
    load_pct: float | None
    """Of the load limit. Null without an engine."""
    saving_pct: float
    """The most fuel, or else power, that it could save at any speed, beyond those listed before it."""


def further_settings(
    measured: Measured,
    advised: States,
    rules: TrialSettings,
    allowed: Callable[[States], Mask],
    load_pct: Callable[[States], Floats],
) -> list[FurtherSetting]:
    """For the speeds of `advised`, best first. `allowed` says which states keep the engine's limits.

    A sailed setting widens the region to its convex hull. Each is chosen for what that adds to the saving,
    summed over the speeds.
    """
    if not (rules.rpm and rules.pitch_pct and len(advised.stw_knots)):
        return []
    knots, known_cost = advised.stw_knots[:, None], measured.cost(advised)
    candidates = _candidates(
        measured, knots, rules, lambda states: allowed(states) & ~(load_pct(states) > MOST_LOAD_PCT)
    )
    loads_pct = load_pct(candidates)

    grid = measured.at_speed(knots, np.linspace(*rules.pitch_pct, PITCHES))
    costs = measured.cost(grid)
    better = allowed(grid) & (costs > 0) & (costs < known_cost[:, None])
    spans = np.ptp([rules.rpm, rules.pitch_pct], axis=1)

    def projected(rpm: Floats, pitch: Floats) -> Floats:
        """A point is inside a convex hull if it reaches further than the corners in no direction."""
        return floats(np.column_stack([rpm, pitch]) / spans @ _DIRECTIONS)

    nodes = projected(grid.engine_rpm[better], grid.pitch_pct[better])
    corners = projected(candidates.engine_rpm, candidates.pitch_pct)
    hull = projected(*measured.region.outline()).max(axis=0)

    def least_cost(hull: Floats) -> Floats:
        inside = better.copy()
        inside[better] = np.all(nodes <= hull + 1e-9, axis=1)
        return floats(np.minimum(known_cost, np.where(inside, costs, np.inf).min(axis=1)))

    chosen: list[FurtherSetting] = []
    while len(corners) and len(chosen) < MOST_SETTINGS:
        widened = floats([least_cost(np.maximum(hull, corner)) for corner in corners])
        gains_pct = 100 * (1 - widened / known_cost)
        worth = gains_pct.max(axis=1) >= LEAST_SAVING_PCT
        if not worth.any():
            break
        best = int((worth * gains_pct.sum(axis=1)).argmax())
        chosen.append(
            FurtherSetting(
                engine_rpm=round(float(candidates.engine_rpm[best]), 6),
                pitch_pct=candidates.pitch_pct[best],
                stw_knots=candidates.stw_knots[best],
                load_pct=loads_pct[best] if np.isfinite(loads_pct[best]) else None,
                saving_pct=gains_pct[best].max(),
            )
        )
        hull, known_cost = np.maximum(hull, corners[best]), widened[best]
    return chosen


def _candidates(
    measured: Measured, knots: Floats, rules: TrialSettings, allowed: Callable[[States], Mask]
) -> States:
    """For each speed that has one, the cheapest order outside the region that the levers can be set to."""
    assert rules.pitch_pct
    lever, pitches = rpm_lever(rules), _stops(*rules.pitch_pct, rules.pitch_step_pct)
    exact = measured.at_speed(knots, pitches)
    orders = measured.at_rpm((exact.engine_rpm / lever.step).round() * lever.step, pitches)
    in_range = (lever.low <= orders.engine_rpm) & (orders.engine_rpm <= lever.high)
    usable = in_range & allowed(orders) & ~measured.holds(orders) & (measured.cost(exact) > 0)
    rows = np.flatnonzero(usable.any(axis=1))
    cheapest = rows, np.where(usable, measured.cost(exact), np.inf).argmin(axis=1)[rows]
    return States(*(column[cheapest] for column in orders))


def _stops(low: float, high: float, step: float) -> Floats:
    """The multiples of `step` from `low` to `high`, and both ends."""
    multiples = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return np.unique(np.append(multiples, (low, high)).round(6))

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
    """The possible saving of fuel, or else of power, against the advised setting for the same speed."""


def further_settings(
    measured: Measured,
    advised: States,
    rules: TrialSettings,
    allowed: Callable[[States], Mask],
    load_pct: Callable[[States], Floats],
) -> list[FurtherSetting]:
    """For the speeds of `advised`, best first. `allowed` says which states keep the engine's limits.

    Each one chosen widens the region to its convex hull, and the next is judged by what it adds to that.
    """
    if not (rules.rpm and rules.pitch_pct and len(advised.stw_knots)):
        return []
    knots, advised_cost = advised.stw_knots[:, None], measured.cost(advised)
    lever, (finest, coarsest) = rpm_lever(rules), rules.pitch_pct

    stops = _stops(finest, coarsest, rules.pitch_step_pct)
    exact = measured.at_speed(knots, stops)
    orders = measured.at_rpm((exact.engine_rpm / lever.step).round() * lever.step, stops)
    rpm = orders.engine_rpm
    sailable = (
        (lever.low <= rpm) & (rpm <= lever.high) & allowed(orders) & ~(load_pct(orders) > MOST_LOAD_PCT)
    )
    worth = sailable & ~measured.holds(orders) & (measured.cost(exact) > 0)
    costs = np.where(worth, measured.cost(exact), np.inf)
    cheapest = np.arange(len(costs)), costs.argmin(axis=1)
    candidates, cost = States(*(column[cheapest] for column in orders)), costs[cheapest]

    grid = measured.at_speed(knots, np.linspace(finest, coarsest, PITCHES))
    grid_cost = np.where(allowed(grid), measured.cost(grid), np.inf)
    spans = floats([lever.high - lever.low, coarsest - finest])
    corners, known_cost, loads = (
        np.column_stack(measured.region.outline()),
        advised_cost,
        load_pct(candidates),
    )
    chosen: list[FurtherSetting] = []
    while len(chosen) < MOST_SETTINGS:
        gain_pct = 100 * (1 - cost / known_cost)
        if gain_pct[row := int(gain_pct.argmax())] < LEAST_SAVING_PCT:
            break
        chosen.append(
            FurtherSetting(
                engine_rpm=round(float(candidates.engine_rpm[row]), 6),
                pitch_pct=candidates.pitch_pct[row],
                stw_knots=candidates.stw_knots[row],
                load_pct=loads[row] if np.isfinite(loads[row]) else None,
                saving_pct=100 * (1 - cost[row] / advised_cost[row]),
            )
        )
        corners = np.vstack([corners, (candidates.engine_rpm[row], candidates.pitch_pct[row])])
        inside = _in_hull(np.stack([grid.engine_rpm, grid.pitch_pct], axis=-1) / spans, corners / spans)
        known_cost = np.minimum(known_cost, np.where(inside, grid_cost, np.inf).min(axis=1))
        cost[(candidates.engine_rpm == corners[-1, 0]) & (candidates.pitch_pct == corners[-1, 1])] = np.inf
    return chosen


def _stops(low: float, high: float, step: float) -> Floats:
    """The multiples of `step` from `low` to `high`, and both ends."""
    multiples = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return np.unique(np.append(multiples, (low, high)).round(6))


def _in_hull(points: Floats, corners: Floats) -> Mask:
    """A point is inside a convex hull if it lies beyond the corners in no direction."""
    inside: Mask = np.all(points @ _DIRECTIONS <= (corners @ _DIRECTIONS).max(axis=0) + 1e-9, axis=-1)
    return inside

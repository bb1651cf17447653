"""The four performance indicators of ISO 19030. Each is the change of mean speed loss between two periods."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shaftline.history.series import FEWEST_FOR_MEAN, TrendValue
from shaftline.history.ship_time import DAY_S
from shaftline.stats.arrays import Floats

QUARTER_S, YEAR_S = 91 * DAY_S, 365 * DAY_S

TITLES = {
    "dry_docking": "Dry-docking performance",
    "in_service": "In-service performance",
    "maintenance_trigger": "Maintenance trigger",
    "maintenance_effect": "Maintenance effect",
}

Period = tuple[float, float]


class Indicator(NamedTuple):
    name: str
    change: TrendValue | None
    """In points of speed loss: positive is slower."""
    reference: Period | None
    evaluation: Period | None
    note: str
    """Why there is no value, or why it is provisional."""


def indicators(
    days: Floats,
    change: Callable[[Floats], TrendValue],
    dockings: Sequence[float],
    cleanings: Sequence[float],
    now: float,
) -> Iterator[Indicator]:
    """`days` are the times of those with data, and `change` gives a weighted sum of their losses.

    If the logbook has no docking, the record's first day is used as the date of the last docking.
    """

    def averaging(period: Period) -> list[Floats]:
        inside = (days >= period[0]) & (days < period[1])
        return [inside / inside.sum()] if inside.sum() >= FEWEST_FOR_MEAN else []

    def compare(name: str, before: list[Period], after: Period, full_s: float, note: str = "") -> Indicator:
        earlier, later = [weights for period in before for weights in averaging(period)], averaging(after)
        periods = (before[0][0], before[-1][1]), after
        if not earlier or not later:
            lacking = "reference" if later else "evaluation"
            return Indicator(
                name, None, *periods, f"Its {lacking} period has under {FEWEST_FOR_MEAN} days with data."
            )
        if min(end - start for start, end in (*before, after)) < full_s - DAY_S:
            note = f"{note} Provisional: a period is under {full_s / DAY_S:.0f} days.".strip()
        return Indicator(name, change(later[0] - np.mean(earlier, axis=0)), *periods, note)

    def absent(name: str, note: str) -> Indicator:
        return Indicator(name, None, None, None, note)

    if len(dockings) >= 2:
        spells = zip(dockings, [*dockings[1:], now], strict=True)
        *past, latest = [(start, min(start + YEAR_S, end)) for start, end in spells]
        yield compare("dry_docking", past, latest, YEAR_S)
    else:
        yield absent("dry_docking", "It needs two dockings in the logbook.")

    docked = dockings[-1] if dockings else float(days[0])
    stand_in = "" if dockings else "Counted from the record's start, as the logbook has no docking."
    if now > docked + YEAR_S:
        yield compare("in_service", [(docked, docked + YEAR_S)], (docked + YEAR_S, now), YEAR_S, stand_in)
    else:
        yield absent("in_service", "It needs more than a year since the last docking.")

    if now > docked + QUARTER_S:
        start = max([now - QUARTER_S, docked + QUARTER_S, *cleanings])
        yield compare(
            "maintenance_trigger", [(docked, docked + QUARTER_S)], (start, now), QUARTER_S, stand_in
        )
    else:
        yield absent("maintenance_trigger", "It needs more than three months since the last docking.")

    if works := sorted([*dockings, *cleanings]):
        start, after = max([works[-1] - QUARTER_S, *works[:-1]]), (works[-1], min(works[-1] + QUARTER_S, now))
        yield compare("maintenance_effect", [(start, works[-1])], after, QUARTER_S)
    else:
        yield absent("maintenance_effect", "It needs a cleaning or a docking in the logbook.")

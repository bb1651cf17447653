"""The full trial: the central composite plan over the ranges under [trial]."""

from collections.abc import Sequence

from shaftline.errors import InputError
from shaftline.settings.root import Settings
from shaftline.trial.analysis import analyse
from shaftline.trial.planning import plan_trial
from shaftline.trial.record import Order

__all__ = ["analyse", "plan"]


def plan(ship: Settings, settings: Sequence[tuple[float, float | None]]) -> list[Order]:
    if settings:
        raise InputError("a full trial takes its settings from the ranges under [trial]; leave them out")
    return plan_trial(ship.trial, ship.shafts)

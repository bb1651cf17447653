"""The short trial: only the given settings, such as those that complete a characteristic from service."""

from collections.abc import Sequence

from shaftline.errors import InputError
from shaftline.settings.root import Settings
from shaftline.trial.analysis import analyse
from shaftline.trial.planning import plan_short_trial
from shaftline.trial.record import Order

__all__ = ["analyse", "plan"]


def plan(ship: Settings, settings: Sequence[tuple[float, float | None]]) -> list[Order]:
    if not settings:
        raise InputError("a short trial needs the settings to sail")
    return plan_short_trial(settings, ship.trial, ship.shafts)

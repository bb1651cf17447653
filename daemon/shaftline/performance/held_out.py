"""The learnt model's own error: it learns without the ship's last days at sea, and then predicts them."""

from collections.abc import Collection, Iterable

import numpy as np

from shaftline.performance.learning import learn
from shaftline.performance.learnt import Predicted
from shaftline.performance.observations import DAY_S, FUEL, POWER, REPORT, SPEED, Experience, Situations
from shaftline.performance.terms import Form
from shaftline.results import Result
from shaftline.stats.arrays import Floats

HELD_SHARE, FEWEST_DAYS, MOST_DAYS = 0.3, 5, 90
"""Of the days at sea."""


class HeldOutError(Result):
    """How far the predictions of one quantity were from the measured means of days not learnt from."""

    days: int
    mean_error_pct: float
    """The mean size of the error, in per cent of the measured value."""
    bias_pct: float
    """The median error. Positive where it predicted too much."""
    within_interval_pct: float
    """The share of days inside their `_day_u95`. It should be about 95."""


class HeldOut(Result):
    """The model's error on the ship's recent past, from the columns that the table gives."""

    start: float
    """The days from this time on were held out. Unix seconds."""
    end: float
    errors: dict[str, HeldOutError]
    """By quantity."""


def held_out(experience: Experience, forms: Iterable[Form], given: Collection[str]) -> HeldOut | None:
    """None where the record is too short, or measured nothing that these columns predict."""
    service = experience.service
    days = np.unique(service["time"] // DAY_S)
    if (count := min(int(HELD_SHARE * len(days)), MOST_DAYS)) < FEWEST_DAYS:
        return None
    start = float(days[-count] * DAY_S)
    recent = service.rows(service["time"] >= start)
    asked = Situations({name: recent[name] for name in ("time", "hours", REPORT, *given)})
    found = learn(experience.until(start), forms).predict(asked)
    errors = {name: _error(recent, recent[name], found[name]) for name in (SPEED, POWER, FUEL)}
    known = {name: error for name, error in errors.items() if error}
    return HeldOut(start=start, end=recent["time"][-1], errors=known) if known else None


def _error(rows: Situations, measured: Floats, predicted: Predicted) -> HeldOutError | None:
    both = (measured > 0) & np.isfinite(predicted.value)
    days, day = np.unique(rows["time"][both] // DAY_S, return_inverse=True)
    if len(days) < FEWEST_DAYS:
        return None
    truth, value, half_width = (
        np.bincount(day, (column * rows["hours"])[both])
        for column in (measured, predicted.value, predicted.day_u95)
    )
    return HeldOutError(
        days=len(days),
        mean_error_pct=100 * np.abs(value / truth - 1).mean(),
        bias_pct=100 * np.median(value / truth - 1),
        within_interval_pct=100 * np.mean(np.abs(value - truth) <= half_width),
    )

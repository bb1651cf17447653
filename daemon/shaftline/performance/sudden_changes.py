"""Compares a ship's best days with those of the weeks around: for freak days, and for changes that stay.

`levels` are each day's ln of speed at equal power, with the known conditions taken out. A swell lowers them
too, but it comes and goes. So a difference counts only by what it exceeds her days' scatter.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shaftline.stats.arrays import Floats, Mask

WINDOW_DAYS, AMPLE_DAYS, FEWEST_DAYS = 40, 25, 7
"""Days of sailing: before a change; after it, for it to be clear; and for it to be possible."""
BEST, GOOD = 0.95, 0.75
"""The quantiles that stand for her best days, and for good ones, which a week of freaks cannot reach."""
LEAST_CHANGE, LEAST_FREAK = 0.015, 0.01
"""As shares of speed, beyond what the scatter explains."""
FREAK_PER_STEP = 6
"""Times the lower quartile of the steps from day to day. In white noise, a freak is then 4 deviations out."""
MOST_SWELL, LIKELY_SWELL = 1.0, 0.2
"""What a swell takes from her best days, over what more it takes from her mean day."""


class SuddenChange(NamedTuple):
    day: int
    """The first that shows it."""
    size: float
    is_clear: bool
    """If not, it is in the last weeks, and may yet prove to be a long swell or an instrument's fault."""


class _Windows(NamedTuple):
    """For each day, of the days on one side of it."""

    days: Floats
    best: Floats
    good: Floats
    median: Floats
    mean: Floats

    @property
    def scatter(self) -> Floats:
        return self.best - self.mean


def freak_days(levels: Floats, is_after_work: Mask) -> Mask:
    """Those that no calm can have made so fast, by the good days both before and after them."""
    is_freak = np.zeros(len(levels), bool)
    for days in _stretches(is_after_work):
        margin = max(LEAST_FREAK, FREAK_PER_STEP * float(np.quantile(np.abs(np.diff(levels[days])), 0.25)))
        limits = [
            np.where(side.days >= AMPLE_DAYS, 2 * side.good - side.median, np.nan)
            for side in _sides(levels[days])
        ]
        is_freak[days] = levels[days] > np.fmax(*limits) + margin
    return is_freak


def sudden_changes(levels: Floats, is_after_work: Mask, is_freak: Mask) -> list[SuddenChange]:
    return [
        change._replace(day=days.start + change.day)
        for days in _stretches(is_after_work)
        for change in _between_works(levels[days], is_freak[days], is_last=days.stop == len(levels))
    ]


def _stretches(is_after_work: Mask) -> list[slice]:
    ends = pairwise([0, *np.flatnonzero(is_after_work).tolist(), len(is_after_work)])
    return [slice(first, after) for first, after in ends if after - first >= AMPLE_DAYS + FEWEST_DAYS]


def _between_works(levels: Floats, is_freak: Mask, is_last: bool) -> list[SuddenChange]:
    before, after = _sides(np.where(is_freak, np.nan, levels))
    # The first days after a cleaning are freaks, so a recent gain is read with them.
    with_freaks = _sides(levels)[1]
    is_recent = is_last & (with_freaks.days >= FEWEST_DAYS) & (with_freaks.days < WINDOW_DAYS)
    possible = np.where(is_recent & (before.days >= AMPLE_DAYS), _possible(before, after, with_freaks), 0)
    clear = np.where(np.arange(len(levels)) >= WINDOW_DAYS, _clear(before, after), 0)
    size = np.where(clear != 0, clear, possible)

    # Her best days show one change for weeks around, and the means say when it was.
    days = np.minimum(before.days, with_freaks.days)
    contrast, found = np.sign(size) * (with_freaks.mean - before.mean) * np.sqrt(days), []
    while contrast.max() > 0:
        day = int(np.argmax(contrast))
        found.append(SuddenChange(day, float(size[day]), is_clear=bool(clear[day])))
        contrast[max(day - WINDOW_DAYS, 0) : day + WINDOW_DAYS] = 0
    return sorted(found)


def _clear(before: _Windows, after: _Windows) -> Floats:
    """The size of each change that no swell explains, or else zero."""
    # One side may lie within a steady swell, so the other's scatter counts too.
    size, swell = after.best - before.best, MOST_SWELL * np.maximum(before.scatter, after.scatter)
    is_ample = np.minimum(before.days, after.days) >= AMPLE_DAYS
    return np.where(is_ample & (np.abs(size) > LEAST_CHANGE + swell), size, 0)


def _possible(before: _Windows, after: _Windows, with_freaks: _Windows) -> Floats:
    """The size of each change that a usual swell does not explain, or else zero."""
    of_few = np.maximum(before.scatter, after.scatter) * AMPLE_DAYS / np.maximum(after.days, 1)
    swell = LIKELY_SWELL * np.where(after.days < AMPLE_DAYS, of_few, after.scatter)
    gain, loss = with_freaks.good - before.best, before.best - after.best
    return np.select([gain > LEAST_CHANGE, loss > LEAST_CHANGE + swell], [gain, -loss], 0)


def _sides(levels: Floats) -> tuple[_Windows, _Windows]:
    """The days before each day; and those from it on."""
    windows = np.sort(sliding_window_view(np.pad(levels, WINDOW_DAYS, constant_values=np.nan), WINDOW_DAYS))
    days = np.isfinite(windows).sum(axis=1)
    ranks = np.round(np.outer([BEST, GOOD, 0.5], days - 1)).astype(int)
    mean = np.nansum(windows, axis=1) / np.maximum(days, 1)
    both = np.array([days, *windows[np.arange(len(windows)), ranks], mean])
    return _Windows(*both[:, : len(levels)]), _Windows(*both[:, WINDOW_DAYS : WINDOW_DAYS + len(levels)])

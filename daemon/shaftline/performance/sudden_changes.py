"""Finds the days on which a ship's best days became slower or faster, and stayed so.

A swell slows her too, but it comes and goes. So a change counts only by what it exceeds her days' scatter.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shaftline.stats.arrays import Floats, Mask

WINDOW_DAYS, AMPLE_DAYS, FEWEST_DAYS = 40, 25, 7
"""Days of sailing: before a change; after it, for it to be clear; and for it to be possible."""
BEST = 0.95
"""The quantile that stands for her best days."""
LEAST_CHANGE = 0.015
MOST_SWELL, LIKELY_SWELL = 1.0, 0.2
"""What a swell takes from her best days, over what more it takes from her mean day."""


class SuddenChange(NamedTuple):
    day: int
    """The first that shows it."""
    size: float
    is_clear: bool
    """If not, it is a loss in the last weeks that may yet prove to be a long swell."""


class _Windows(NamedTuple):
    """For each day, of the days on one side of it."""

    days: Floats
    best: Floats
    mean: Floats
    scatter: Floats


def sudden_changes(levels: Floats, is_after_work: Mask) -> list[SuddenChange]:
    """`levels` are each day's ln of speed at equal power, with the known conditions taken out."""
    return [
        change._replace(day=int(first) + change.day)
        for first, after in pairwise([0, *np.flatnonzero(is_after_work), len(levels)])
        if after - first >= AMPLE_DAYS + FEWEST_DAYS
        for change in _between_works(levels[first:after], is_last=after == len(levels))
    ]


def _between_works(levels: Floats, is_last: bool) -> list[SuddenChange]:
    before, after = _sides(levels)
    size, days = after.best - before.best, np.maximum(np.minimum(before.days, after.days), 1)
    # One side may lie within a steady swell, so the other's scatter counts too.
    excess, scatter = np.abs(size) - LEAST_CHANGE, np.maximum(before.scatter, after.scatter)
    is_clear = (before.days == WINDOW_DAYS) & (after.days >= AMPLE_DAYS) & (excess > MOST_SWELL * scatter)
    likely_swell = LIKELY_SWELL * np.where(days < AMPLE_DAYS, scatter * AMPLE_DAYS / days, after.scatter)
    is_recent = is_last & (days >= FEWEST_DAYS) & (after.days < WINDOW_DAYS)
    is_possible = is_recent & (size < 0) & (excess > likely_swell)

    # Her best days show one change for weeks around, and the means say when it was.
    contrast = np.where(is_clear | is_possible, np.sign(size) * (after.mean - before.mean) * np.sqrt(days), 0)
    found = []
    while contrast.max() > 0:
        day = int(np.argmax(contrast))
        found.append(SuddenChange(day, float(size[day]), bool(is_clear[day])))
        contrast[max(day - WINDOW_DAYS, 0) : day + WINDOW_DAYS] = 0
    return sorted(found)


def _sides(levels: Floats) -> tuple[_Windows, _Windows]:
    """The days before each day; and those from it on."""
    windows = np.sort(sliding_window_view(np.pad(levels, WINDOW_DAYS, constant_values=np.nan), WINDOW_DAYS))
    days = np.isfinite(windows).sum(axis=1)
    best = windows[np.arange(len(windows)), np.round(BEST * (days - 1)).astype(int)]
    mean = np.nansum(windows, axis=1) / np.maximum(days, 1)
    both = np.array([days, best, mean, best - mean])
    return _Windows(*both[:, : len(levels)]), _Windows(*both[:, WINDOW_DAYS : WINDOW_DAYS + len(levels)])

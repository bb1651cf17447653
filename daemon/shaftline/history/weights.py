"""How much time each frame stands for, whether frames come ten a second or one an hour."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shaftline.stats.arrays import Floats

NEIGHBOURS = 5
"""The steps on each side that show the usual pace."""
LONGEST_S = 3600
"""The slowest pace that counts as a continuous record."""
SLACK = 1.5
"""A step this much longer than the usual one is a gap."""


def frame_seconds(times: Floats, lone_s: float) -> Floats:
    """The time until the next frame, or one usual step where a gap follows.

    The pace is judged on each side apart, so a change from a fast record to a slow one is not a gap.
    """
    steps = np.append(np.diff(times), np.nan)
    margin = np.full(NEIGHBOURS, np.nan)
    windows = sliding_window_view(np.concatenate([margin, steps, margin]), NEIGHBOURS)
    before, after = windows[: len(steps)], windows[NEIGHBOURS + 1 :]
    # The longest step nearby may be another gap, so the second longest sets the limit.
    longish = [
        _ranked(nearby, lambda count: count - 2) for nearby in (before, after, np.hstack([before, after]))
    ]
    bar = np.fmin(np.fmax.reduce(longish), LONGEST_S)

    past, coming = (_ranked(nearby, lambda count: (count - 1) // 2) for nearby in (before, after))
    pace = np.where(np.isnan(past), coming, past)
    # The first frame after a gap takes the interval of the frames that follow it.
    pace = np.where(np.append(False, steps[:-1] > SLACK * bar[:-1]), np.fmin(pace, coming), pace)
    pace = np.fmin(np.where(np.isnan(pace), lone_s, pace), LONGEST_S)
    return np.where(steps <= SLACK * bar, steps, np.fmin(pace, steps))


def _ranked(rows: Floats, rank: Callable[[Any], Any]) -> Floats:
    """From each row the known value whose rank follows from how many are known; NaN if none is."""
    places = np.maximum(rank(np.isfinite(rows).sum(axis=1)), 0)
    return np.asarray(np.sort(rows)[np.arange(len(rows)), places])

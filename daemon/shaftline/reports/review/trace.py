"""How a trial was sailed, against the minutes since its start.

A graph over time shows only the dashboard's range, so it would be empty for any but the latest trial.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shaftline.records import Record
from shaftline.storage.journal import Journal
from shaftline.trial.publish import result_time
from shaftline.trial.record import Trial

TRACED = ("engine_rpm", "pitch_pct", "torque_knm", "stw_knots")
MOST_ROWS = 240
LEAST_STEP_S = 10


def trace_records(journal: Journal, trial: Trial) -> Iterator[Record]:
    """Means of the frames that the journal still holds. `accepted` marks those within a point."""
    if (start := trial.started_at) is None:
        return
    end = result_time(trial)
    repetitions = [repetition for point in trial.points for repetition in point.repetitions]
    steps = int(np.clip((end - start) // LEAST_STEP_S, 1, MOST_ROWS))
    for first, last in pairwise(np.linspace(start, end, steps + 1).tolist()):
        frames, middle = journal.frame_columns(first, last), (first + last) / 2
        place = {
            "minute": round((middle - start) / 60, 2),
            "accepted": any(each.start <= middle <= each.end for each in repetitions),
        }
        for shaft, section in frames.shafts.items():
            values = frames.ship.values | section.values
            means = {name: float(f"{np.nanmean(values[name]):.5g}") for name in TRACED if name in values}
            yield Record("trial_trace", middle, {"trial": trial.id, "shaft": shaft}, place | means)

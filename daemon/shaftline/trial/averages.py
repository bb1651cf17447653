"""From frames to a repetition, and from repetitions to a point."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from shaftline.frame import Frame, restate_ratios
from shaftline.quantities import ANGLES, RATIOS
from shaftline.stats.means import mean_direction, standard_error, turn_deg
from shaftline.trial.record import Point, Repetition

LEAST_SHARE = 0.9
"""A quantity that fewer of the frames hold has no mean: it would describe another stretch of time."""

Row = Mapping[str, float]


def summarise(frames: Sequence[Frame]) -> Repetition:
    """The means of one or more frames, with their standard errors."""
    rows = [frame.plant() for frame in frames]
    means = average(rows)
    errors = {name: standard_error(_fluctuations(name, rows, means)) for name in means}
    return Repetition(
        start=frames[0].time,
        end=frames[-1].time,
        frames=len(frames),
        means=means,
        errors={name: error for name, error in errors.items() if error is not None},
        shafts={name: average([frame.shafts[name].values for frame in frames]) for name in frames[0].shafts},
    )


def point_means(point: Point) -> dict[str, float]:
    """Of the ship and its plant, over the repetitions that hold each quantity."""
    return average([repetition.means for repetition in point.repetitions], least_share=0)


def shaft_means(point: Point) -> dict[str, dict[str, float]]:
    """The same for each shaft."""
    return {
        name: average([repetition.shafts[name] for repetition in point.repetitions], least_share=0)
        for name in point.repetitions[0].shafts
    }


def average(rows: Sequence[Row], least_share: float = LEAST_SHARE) -> dict[str, float]:
    columns = defaultdict(list)
    for row in rows:
        for name, value in row.items():
            columns[name].append(value)
    means = {
        name: _mean(name, column)
        for name, column in columns.items()
        if len(column) >= least_share * len(rows)
    }
    restate_ratios(means)
    return means


def _mean(name: str, column: Sequence[float]) -> float:
    if name not in ANGLES:
        return fmean(column)
    direction = mean_direction(column)
    return float(turn_deg(direction, 0)) if name == "longitude_deg" else direction


def _fluctuations(name: str, rows: Sequence[Row], means: Row) -> Sequence[float]:
    """A series whose mean is as uncertain as that of the quantity."""
    fuel, power = RATIOS.get(name, ("", ""))
    if fuel in means and means.get(power, 0) > 0:
        whole = [row for row in rows if fuel in row and power in row]
        return [(1000 * row[fuel] - means[name] * row[power]) / means[power] for row in whole]
    column = [row[name] for row in rows if name in row]
    return list(turn_deg(np.array(column), means[name])) if name in ANGLES else column

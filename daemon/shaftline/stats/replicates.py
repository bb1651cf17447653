"""What repeated measurements say: repeatability, pure error and drift."""

import math
from collections.abc import Sequence

import numpy as np

from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.least_squares import Variation, least_squares, sum_of_squares
from shaftline.stats.region import RADIUS
from shaftline.stats.surface_fit import Drift, Repeatability

NEIGHBOURS = 0.3
"""In coded units: further than two attempts at one order lie apart, and nearer than any two orders."""
WIDEST_MISS = 0.04
"""Attempts at one engine speed differ by less than this share of it."""


def same_settings(settings: Floats) -> list[int]:
    """A label for each row, equal for rows that aimed at one setting."""
    span = np.ptp(settings, axis=0)
    coded = (settings - settings.min(axis=0)) * 2 * RADIUS / np.where(span > 0, span, 1)
    distance = np.linalg.norm(coded[:, None] - coded[None], axis=-1)
    near = distance <= NEIGHBOURS
    labels = near.argmax(axis=1)
    if not np.array_equal(near, labels[:, None] == labels[None]):
        # Neighbours run into each other, as in a fine sweep. Only equal settings are then repeats.
        labels = (distance == 0).argmax(axis=1)
    for label in set(labels):
        # In a wide table, settings that were meant to differ can still be neighbours.
        rpm = settings[labels == label, 0]
        if np.ptp(rpm) > WIDEST_MISS * max(np.abs(rpm).mean(), span[0]):
            labels = np.where(labels == label, (distance == 0).argmax(axis=1), labels)
    return [int(label) for label in labels]


def within_groups(source: str, groups: Sequence[Sequence[float]]) -> Variation | None:
    """The scatter about each group's own mean; None where no group has two members."""
    filled = [np.asarray(group, dtype=float) for group in groups if len(group)]
    if not (freedom := sum(len(group) - 1 for group in filled)):
        return None
    deviations = np.concatenate([group - group.mean() for group in filled])
    return Variation(source, freedom, sum_of_squares(deviations, np.concatenate(filled)))


def repeatability(points: Sequence[Sequence[float]]) -> Repeatability | None:
    """Górski and Cwilewicz's eq. 19 to 21: the variance within points, and its root over the grand mean."""
    if not (scatter := within_groups("Repetitions", points)):
        return None
    sd, grand_mean = math.sqrt(scatter.mean_square), float(np.concatenate(points).mean())
    return Repeatability(
        variance=scatter.mean_square,
        sd=sd,
        pct=100 * sd / abs(grand_mean) if grand_mean else None,
        degrees_of_freedom=scatter.degrees_of_freedom,
    )


def drift(times: Floats, residuals: Floats) -> Drift | None:
    """The straight-line change from the first to the last of three or more runs at one setting."""
    if len(times) < 3 or not np.ptp(times):
        return None
    share = (times - times.min()) / np.ptp(times)
    line = least_squares(np.column_stack([np.ones_like(share), share]), residuals)
    return Drift(
        change=float(line.coefficients[1]),
        u95=student_t95(line.residual.degrees_of_freedom) * math.sqrt(line.covariance[1, 1]),
        p=line.regression.against(line.residual).p,
    )

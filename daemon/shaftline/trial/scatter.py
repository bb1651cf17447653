"""The random part of the uncertainty of each point's mean."""

import math
from collections.abc import Sequence
from statistics import fmean

from shaftline.quantities import ANGLES
from shaftline.stats.distributions import NORMAL_95, student_t95
from shaftline.stats.means import turn_deg
from shaftline.stats.replicates import within_groups
from shaftline.trial.hold import FOLLOW_POWER
from shaftline.trial.record import Point


def repetition_values(point: Point, name: str) -> list[float]:
    """A quantity's mean in each repetition that has it. Directions are unwound about the first."""
    values = [repetition.means[name] for repetition in point.repetitions if name in repetition.means]
    return turn_deg(values, values[0]).tolist() if values and name in ANGLES else values


def random_errors(points: Sequence[Point], name: str) -> tuple[list[float | None], float]:
    """Each point's standard error, None where nothing shows it, and the factor that expands them to 95 %.

    Three repetitions are too few to give one point a variance of its own, and frames miss what is slower
    than a repetition. So the frames say how the points differ, and where the repetitions of all points
    together scatter more than the frames explain, the excess is added.
    """
    values = [repetition_values(point, name) for point in points]
    from_frames = [_frame_variance(point, name) for point in points]
    between = within_groups("Repetitions", values)
    excess, t95 = 0.0, NORMAL_95
    if between:
        weights = [max(len(group) - 1, 0) for group in values]
        explained = fmean([variance or 0 for variance in from_frames], weights)
        excess, t95 = max(between.mean_square - explained, 0), student_t95(between.degrees_of_freedom)
    return [
        math.sqrt(((variance or 0) + excess) / len(group) + _approach_u(point, name) ** 2)
        if group and (between or variance is not None)
        else None
        for point, group, variance in zip(points, values, from_frames, strict=True)
    ], t95


def _approach_u(point: Point, name: str) -> float:
    """Of the correction for the approach. One fit gives it for all repetitions, so it is not averaged."""
    source = "shaft_power_kw" if name in FOLLOW_POWER else name
    corrected = [each for each in point.repetitions if source in each.approach and name in each.means]
    return fmean(each.approach[source].u * abs(each.means[name]) for each in corrected) if corrected else 0


def _frame_variance(point: Point, name: str) -> float | None:
    errors = [repetition.errors[name] for repetition in point.repetitions if name in repetition.errors]
    return fmean(error**2 for error in errors) if errors else None

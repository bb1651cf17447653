"""When a point may be recorded: once what is left of the approach is small, and known well enough."""

import math
from typing import NamedTuple

from shaftline.settings.trial import TrialSettings
from shaftline.trial.approach import Approach

LARGEST_CORRECTION = 0.015
"""As a share of the speed. A smaller gap is corrected for, and a larger one is waited out."""
POWER_TOLERANCE = 0.005
"""The share of power that stands in for `speed_tolerance_knots` on a ship with no speed channel."""
START_DOUBT, END_DOUBT = 1.2, 0.7
"""The most standard uncertainty of the correction, in tolerances, at which recording may start and end."""


class Settling(NamedTuple):
    may_record: bool
    is_sure: bool
    """Whether the correction is known well enough for the recording to end."""
    seconds_left: float
    knots_to_go: float | None
    """Given where the ship is plainly still gaining or losing speed."""


def judge_settling(
    approach: Approach, speed: str | None, start_s: float, end_s: float, trial: TrialSettings
) -> Settling:
    """For a recording between two times of the hold."""
    name = speed or "shaft_power_kw"
    if name not in approach:
        left_s = max(trial.steady_s - start_s, 0)
        return Settling(not left_s, True, left_s, None)
    size, gap = abs(approach.final(name)), approach.gap(name, start_s, end_s)
    tolerance = trial.speed_tolerance_knots if speed else POWER_TOLERANCE * size + 1
    excess = max(abs(gap.value) / max(LARGEST_CORRECTION * size, tolerance), gap.u / START_DOUBT / tolerance)
    now = approach.gap(name, start_s, start_s)
    return Settling(
        may_record=excess <= 1,
        is_sure=gap.u <= END_DOUBT * tolerance,
        seconds_left=approach.time_constant_s * math.log(max(excess, 1)),
        knots_to_go=abs(now.value) if speed and abs(now.value) > max(2 * now.u, 0.1) else None,
    )

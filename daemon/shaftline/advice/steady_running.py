"""Whether the ship is running steadily at one setting, judged on means so that a sea's noise passes."""

from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from shaftline.frame import Frame
from shaftline.quantities import QUANTITIES
from shaftline.settings.trial import TrialSettings
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.least_squares import least_squares
from shaftline.stats.means import standard_error

LONGEST_GAP_S = 10
LEAST_KNOWN_SHARE = 0.75
PARTS = 6
"""The window is averaged in this many parts, so that a wave is not taken for a move of the levers."""
MOST_SPEED_CHANGE = 0.03
"""Over the window, as a share of the speed, beyond what the log's noise explains."""
MOST_TURN_DEG = 20


class NoAdviceError(Exception):
    """Carries the reason why no advice can be given."""


def steady_means(
    frames: Sequence[Frame], needs: Sequence[str], tolerances: Mapping[str, float], rules: TrialSettings
) -> dict[str, float]:
    """The mean of each quantity over `frames`. Raises `NoAdviceError` unless the ship is steady.

    `needs` are the quantities that must be measured, and `tolerances` say how far each lever may wander.
    """
    plants = [frame.plant() for frame in frames]
    for name in needs if frames else ():
        seen = [frame.elapsed_s for frame, plant in zip(frames, plants, strict=True) if name in plant]
        if len(seen) < LEAST_KNOWN_SHARE * len(frames) or frames[-1].elapsed_s - seen[-1] > LONGEST_GAP_S:
            raise NoAdviceError(f"{QUANTITIES[name].label} is missing.")
    whole = [index for index, plant in enumerate(plants) if all(name in plant for name in needs)]
    if len(whole) < PARTS or frames[-1].elapsed_s - frames[0].elapsed_s < rules.steady_s:
        raise NoAdviceError("The ship has not been watched for long enough yet.")

    for name, tolerance in tolerances.items():
        levers = floats([[shaft.values[name] for shaft in frames[index].shafts.values()] for index in whole])
        parts = _part_means(levers, PARTS)
        if np.ptp(parts, axis=0).max() > tolerance or abs(levers[-1] - parts[-1]).max() > 2 * tolerance:
            raise NoAdviceError("The ship is not steady: the levers have moved.")
        if np.ptp(parts.mean(axis=0)) > 2 * tolerance:
            raise NoAdviceError("The shafts are not at one setting, as they were in the trial.")
    if _turning(plants, rules.max_rudder_deg):
        raise NoAdviceError("The ship is not steady: she is turning.")
    if _speed_changing(*floats([(frames[index].elapsed_s, plants[index]["stw_knots"]) for index in whole]).T):
        raise NoAdviceError("The ship is not steady: her speed is still changing.")
    names = {name for plant in plants for name in plant}
    return {name: fmean(plant[name] for plant in plants if name in plant) for name in names}


def _part_means(values: Floats, count: int) -> Floats:
    return floats([part.mean(axis=0) for part in np.array_split(values, count)])


def _turning(plants: Sequence[Mapping[str, float]], max_rudder_deg: float) -> bool:
    """An autopilot's weave cancels in a signed mean, and a turn does not."""
    rudder, heading = (
        floats([plant[name] for plant in plants if name in plant]) for name in ("rudder_deg", "heading_deg")
    )
    if len(rudder) >= PARTS and abs(_part_means(rudder, 2)).max() > max_rudder_deg:
        return True
    if len(heading) < PARTS:
        return False
    return bool(np.ptp(_part_means(np.unwrap(heading, period=360), PARTS)) > MOST_TURN_DEG)


def _speed_changing(seconds: Floats, knots: Floats) -> bool:
    """A straight line's rise over the window has √12 times the standard error of the mean."""
    line = least_squares(
        np.column_stack([np.ones_like(knots), (seconds - seconds[0]) / np.ptp(seconds)]), knots
    )
    noise = 12**0.5 * (standard_error(line.residuals) or 0)
    return bool(abs(line.coefficients[1]) > MOST_SPEED_CHANGE * knots.mean() + 2 * noise)

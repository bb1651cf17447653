"""Tells a turn from an autopilot's weaving.

A short mean catches a sharp turn within seconds, and a long one a gentle turn. Each limit is widened by as
much of today's scatter as is left in that mean.
"""

from shaftline.frame import Frame
from shaftline.settings.trial import TrialSettings
from shaftline.stats.moving_mean import MovingMean
from shaftline.trial.heading import UnwoundHeading
from shaftline.trial.noise import Noise
from shaftline.trial.obstacles import Obstacle

QUICK_S, HALF_S, SLOW_S, COURSE_S = 10, 30, 60, 240
"""The windows. The slow one spans about one period of the weaving, and the last defines the course."""
TURNING = "the ship is turning: hold a straight course"


class Steering:
    def __init__(self, trial: TrialSettings, turn_quantity: str | None) -> None:
        self._trial = trial
        self._heading = UnwoundHeading(turn_quantity)
        self._rudder_means = [MovingMean(trial.window_s(each)) for each in (QUICK_S, SLOW_S)]
        self._heading_means = [
            MovingMean(trial.window_s(each)) for each in (QUICK_S, HALF_S, SLOW_S, COURSE_S)
        ]
        self._turning = False

    def obstacle(self, frame: Frame, noise: Noise) -> Obstacle | None:
        rudder, turn = self._rudder(frame, noise.rudder_deg), self._turn(frame, noise.heading_deg)
        return rudder or turn

    def _rudder(self, frame: Frame, scatter_deg: float) -> Obstacle | None:
        if (angle := frame.ship.values.get("rudder_deg")) is None:
            return None
        quick, slow = (abs(mean.add(frame.elapsed_s, angle)) for mean in self._rudder_means)
        limit = self._trial.max_rudder_deg
        for mean, allowance, window_s in ((quick, 3, QUICK_S), (slow, 0.75, SLOW_S)):
            if mean > limit + allowance * scatter_deg:
                text = f"the rudder averages {mean:.0f}°: keep it within {limit:g}°"
                return Obstacle("steering", text, self._trial.window_s(window_s))
        return None

    def _turn(self, frame: Frame, scatter_deg: float) -> Obstacle | None:
        if (heading := self._heading.read(frame)) is None:
            return None
        quick, half, slow, course = (mean.add(frame.elapsed_s, heading) for mean in self._heading_means)
        limit = self._trial.max_turn_deg
        if self._turning:
            if max(abs(half - slow), abs(quick - slow) / 3) > limit / 4 + scatter_deg:
                return Obstacle("steering", TURNING)
            self._turning = False
            for mean in self._heading_means:
                mean.clear()
            return None
        for recent, allowance, window_s in ((quick, 3, QUICK_S), (slow, 1.5, SLOW_S)):
            if abs(recent - course) > limit + allowance * scatter_deg:
                self._turning = True
                return Obstacle("steering", TURNING, self._trial.window_s(window_s))
        return None

"""Learns the hull's surge time constant from the changes of speed in ordinary sailing.

Each change is fitted as a trial's point is, to the speed and the shaft power together, with their noise.
"""

import math
import statistics
from collections.abc import Iterable, Mapping

import numpy as np

from shaftline.errors import NotFoundError
from shaftline.frame import Frame
from shaftline.records import Outlet
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.settings.trial import TrialSettings
from shaftline.stats.arrays import floats
from shaftline.stats.means import turn_deg
from shaftline.stats.moving_mean import MovingMean
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import journal_if_any
from shaftline.times import iso
from shaftline.trial.hold import Expectation, Hold
from shaftline.trial.noise import Noise

KIND = "speed_change"
REMEMBERED = 25
"""Few enough for the median to follow a change of draught within a voyage or two."""
LEAST_GAIN_KNOTS = 0.3
MOST_DOUBT = 0.3
"""A change is kept if it gives the time constant to this relative standard uncertainty."""
SHORTEST_S, LONGEST_S = 60, 1800
LONGEST_GAP_S = 40
LEVER_MEAN_S, STEERING_MEAN_S = 5, 60
"""Levers and steering are judged on means over these times, so that a sea's noise ends no record."""
MOST_TURN_DEG = 15

Levers = tuple[float, float]
"""Rpm and pitch. Plain numbers, as an array costs too much at every frame."""


class SpeedChange(Result):
    """One change of speed as the journal keeps it: v(t) = final − gain·e^(−t/τ), from the levers' rest."""

    time_constant_s: float
    final_knots: float
    gain_knots: float


def recorded_time_constants(journal: Journal) -> list[float]:
    """The time constants of the latest changes of speed, oldest first."""
    documents = (journal.read_document(KIND, key) for key in journal.document_keys(KIND)[-REMEMBERED:])
    return [document["time_constant_s"] for document in documents if document]


def recorded_time_constant_s(journal: Journal) -> float | None:
    """The hull's time constant as the journal has it; None before the first clean change of speed."""
    return _typical(recorded_time_constants(journal))


def _typical(known_s: list[float]) -> float | None:
    return statistics.median(known_s) if known_s else None


class _Response:
    """The ship's answer to one move of the levers."""

    def __init__(self, frame: Frame, levers: Levers, heading_deg: float | None) -> None:
        self.time, self._heading_deg = frame.time, heading_deg
        self.hold = Hold(TrialSettings(), Expectation("stw_knots", None, None), frame.elapsed_s)
        self._levers, self._lever_sum = [levers], levers
        self._rudder, self._yaw = MovingMean(STEERING_MEAN_S), MovingMean(STEERING_MEAN_S)

    @property
    def setting(self) -> Levers:
        """The mean rpm and pitch so far."""
        return self._lever_sum[0] / len(self._levers), self._lever_sum[1] / len(self._levers)

    def add(self, frame: Frame, levers: Levers) -> None:
        self.hold.add(frame)
        self._levers.append(levers)
        self._lever_sum = self._lever_sum[0] + levers[0], self._lever_sum[1] + levers[1]

    def turns(self, elapsed_s: float, plant: Mapping[str, float], max_rudder_deg: float) -> bool:
        rudder_deg = yaw_deg = 0.0
        if "rudder_deg" in plant:
            rudder_deg = self._rudder.add(elapsed_s, plant["rudder_deg"])
        if "heading_deg" in plant and self._heading_deg is not None:
            yaw_deg = self._yaw.add(elapsed_s, float(turn_deg(plant["heading_deg"], self._heading_deg)))
        turning = abs(rudder_deg) > max_rudder_deg or abs(yaw_deg) > MOST_TURN_DEG
        return turning and self.hold.age_s >= STEERING_MEAN_S

    def fitted(self, tolerances: Levers) -> SpeedChange | None:
        """None unless the record tells the time constant."""
        if self.hold.age_s < SHORTEST_S:
            return None
        first_half, second_half = np.array_split(floats(self._levers), 2)
        # While a lever creeps, the speed follows it, and gives no time constant.
        if np.any(abs(first_half.mean(axis=0) - second_half.mean(axis=0)) > floats(tolerances) / 4):
            return None
        if "stw_knots" not in (approach := self.hold.fit(Noise().speed_knots)):
            return None
        log_tau, gap = approach.measured_log_time_constant, approach.gap("stw_knots", 0, 0)
        tau_s = math.exp(log_tau.value)
        if log_tau.u > MOST_DOUBT or tau_s > self.hold.age_s / 2 or abs(gap.value) < LEAST_GAIN_KNOTS:
            return None
        return SpeedChange(
            time_constant_s=tau_s, final_knots=approach.final("stw_knots"), gain_knots=-gap.value
        )


class TimeConstantLearner:
    """Records the speed from each move of the levers to the next, and keeps the clean responses."""

    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self._outlet, self._rules = outlet, settings.trial
        rated_rpm = min((shaft.engine.rated_rpm for shaft in settings.shafts), default=0)
        self._tolerances = rated_rpm / 100, settings.trial.pitch_tolerance_pct
        self._rpm, self._pitch = MovingMean(LEVER_MEAN_S), MovingMean(LEVER_MEAN_S)
        self._known_s: list[float] = []
        self._setting: Levers | None = None
        self._response: _Response | None = None
        self._last_s = -math.inf
        self.time_constant_s: float | None = None
        """The median of the latest changes; None before the first."""

    def remember(self, known_s: Iterable[float]) -> None:
        """Go on from these time constants, oldest first."""
        self._known_s = list(known_s)[-REMEMBERED:]
        self.time_constant_s = _typical(self._known_s)

    def on_frame(self, frame: Frame) -> None:
        plant, now_s = frame.plant(), frame.elapsed_s
        if "engine_rpm" not in plant:
            return
        if plant["engine_rpm"] <= 0 or not 0 <= now_s - self._last_s <= LONGEST_GAP_S:
            self.finish()
            self._setting = None
            self._rpm.clear()
            self._pitch.clear()
        self._last_s = now_s
        pitch = plant.get("pitch_pct", 0 if self._setting is None else self._setting[1])
        levers = self._rpm.add(now_s, plant["engine_rpm"]), self._pitch.add(now_s, pitch)
        if self._setting is None:
            self._setting = levers
        elif any(abs(levers[each] - self._setting[each]) > self._tolerances[each] for each in (0, 1)):
            self.finish(LEVER_MEAN_S)
            self._setting, self._response = levers, _Response(frame, levers, plant.get("heading_deg"))
        if response := self._response:
            response.add(frame, levers)
            self._setting = response.setting
            if response.turns(now_s, plant, self._rules.max_rudder_deg):
                self.finish(STEERING_MEAN_S)
            elif response.hold.age_s > LONGEST_S:
                self.finish()

    def finish(self, spoilt_s: float = 0) -> None:
        """Judge the change of speed that is being recorded, without its last `spoilt_s`."""
        response, self._response = self._response, None
        if not response:
            return
        response.hold.drop_last(spoilt_s)
        if change := response.fitted(self._tolerances):
            self.remember([*self._known_s, change.time_constant_s])
            self._outlet.document(KIND, iso(response.time), change.model_dump())


def learn_from_journal(settings: Settings, journal: Journal) -> None:
    """Go through all frames, for those that were imported or replayed. A change found again is kept once."""
    learner = TimeConstantLearner(settings, journal)
    for frame in journal.frames():
        learner.on_frame(frame)
    learner.finish()


class LearntTimeConstant(Result):
    """The hull's time constant, from the recorded changes of speed."""

    time_constant_s: float | None
    """The median; null where no change was clean enough."""
    speed_changes: int


def learn_time_constant(settings: Settings) -> LearntTimeConstant:
    with journal_if_any(settings) as journal:
        if not journal:
            raise NotFoundError(f"there are no frames yet, as {settings.storage.directory} holds no journal")
        learn_from_journal(settings, journal)
        known_s = recorded_time_constants(journal)
    return LearntTimeConstant(time_constant_s=_typical(known_s), speed_changes=len(known_s))

"""Learns the hull's surge time constant from the changes of speed in ordinary sailing."""

import statistics
from collections.abc import Iterable, Mapping

import numpy as np

from shaftline.errors import NotFoundError
from shaftline.frame import Frame
from shaftline.physics.acceleration import fit_approach
from shaftline.records import Outlet
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import journal_if_any
from shaftline.times import iso

KIND = "speed_change"
REMEMBERED = 25
"""Few enough for the median to follow a change of draught within a voyage or two."""
LEAST_GAIN_KNOTS = 0.3
SHORTEST_S, LONGEST_S = 40, 1800
SAMPLE_S = 2


def recorded_time_constants(journal: Journal) -> list[float]:
    """The time constants of the latest changes of speed, oldest first."""
    documents = (journal.read_document(KIND, key) for key in journal.document_keys(KIND)[-REMEMBERED:])
    return [document["time_constant_s"] for document in documents if document]


def recorded_time_constant_s(journal: Journal) -> float | None:
    """The hull's time constant as the journal has it; None before the first clean change of speed."""
    return _typical(recorded_time_constants(journal))


def _typical(known_s: list[float]) -> float | None:
    return statistics.median(known_s) if known_s else None


class TimeConstantLearner:
    """Records the speed from each move of the levers to the next, and keeps the clean responses."""

    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self._outlet, self._rules = outlet, settings.trial
        self._rpm_tolerance = min((shaft.engine.rated_rpm for shaft in settings.shafts), default=0) / 100
        self._known_s: list[float] = []
        self._setting: tuple[float, float] | None = None
        self._moved_at: float | None = None
        self._samples: list[tuple[float, float, float]] = []
        self.time_constant_s: float | None = None
        """The median of the latest changes; None before the first."""

    def remember(self, known_s: Iterable[float]) -> None:
        """Go on from these time constants, oldest first."""
        self._known_s = list(known_s)[-REMEMBERED:]
        self.time_constant_s = _typical(self._known_s)

    def on_frame(self, frame: Frame) -> None:
        plant = frame.plant()
        if plant.get("engine_rpm", 0) <= 0:
            self.finish()
            self._setting = None
            return
        setting = plant["engine_rpm"], plant.get("pitch_pct", 0)
        if self._setting is None:
            self._setting = setting
        elif self._differs(setting, self._setting):
            self.finish()
            self._setting, self._moved_at = setting, frame.time
        if self._moved_at is not None:
            self._sample(frame.elapsed_s, plant)

    def finish(self) -> None:
        """Judge the change of speed that is being recorded."""
        samples, moved_at = self._samples, self._moved_at
        self._samples, self._moved_at = [], None
        if moved_at is None or len(samples) < SHORTEST_S / SAMPLE_S:
            return
        seconds, knots, rpm = np.array(samples).T
        approach = fit_approach(seconds, knots)
        first_half, second_half = np.array_split(rpm, 2)
        if (
            abs(approach.gain_knots) >= max(LEAST_GAIN_KNOTS, 6 * approach.scatter_knots)
            and 2 * SAMPLE_S <= approach.time_constant_s <= (seconds[-1] - seconds[0]) / 2
            # While the rpm creeps, the speed follows the lever, and gives no time constant.
            and abs(first_half.mean() - second_half.mean()) < self._rpm_tolerance / 4
        ):
            self.remember([*self._known_s, approach.time_constant_s])
            self._outlet.document(KIND, iso(moved_at), approach._asdict())

    def _differs(self, setting: tuple[float, float], other: tuple[float, float]) -> bool:
        rpm, pitch = abs(setting[0] - other[0]), abs(setting[1] - other[1])
        return rpm > self._rpm_tolerance or pitch > self._rules.pitch_tolerance_pct

    def _sample(self, elapsed_s: float, plant: Mapping[str, float]) -> None:
        first_s, last_s = (self._samples[0][0], self._samples[-1][0]) if self._samples else (elapsed_s,) * 2
        turning = abs(plant.get("rudder_deg", 0)) > self._rules.max_rudder_deg
        if turning or elapsed_s - first_s > LONGEST_S or not 0 <= elapsed_s - last_s <= SHORTEST_S:
            self.finish()
        elif "stw_knots" in plant and (not self._samples or elapsed_s - last_s >= SAMPLE_S):
            self._samples.append((elapsed_s, plant["stw_knots"], plant["engine_rpm"]))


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

"""The part of the daemon's advice that rests on the learnt model."""

import threading
from collections import deque
from collections.abc import Sequence
from statistics import fmean

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.expected import AVERAGED_S, ExpectedNow, expectation
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.performance.learnt import LearntModel
from shaftline.settings.root import Settings

KEPT_EVERY_S = 5
LONGEST_GAP_S = 30
NOT_LEARNT = "Her performance is learnt each noon, once she has sailed for some days."


class LearntAdviser:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._lock = settings, threading.Lock()
        self._window: deque[Frame] = deque(maxlen=AVERAGED_S // KEPT_EVERY_S + 1)
        self._model: LearntModel | None = None
        self._logged_draught_m: float | None = None
        self._expected: ExpectedNow | None = None

    def use(self, model: LearntModel | None, logged_draught_m: float | None) -> None:
        self._model, self._logged_draught_m, self._expected = model, logged_draught_m, None

    def on_frame(self, frame: Frame) -> None:
        with self._lock:
            since_s = frame.elapsed_s - self._window[-1].elapsed_s if self._window else KEPT_EVERY_S
            if since_s > LONGEST_GAP_S:
                self._window.clear()
            if since_s >= KEPT_EVERY_S - 0.01:
                self._window.append(frame)
                self._expected = None

    def expected(self) -> ExpectedNow:
        if not (model := self._model):
            return ExpectedNow(reason=NOT_LEARNT)
        if not (found := self._expected):
            self._expected = found = expectation(
                model, self._settings, self._frames(), self._logged_draught_m
            )
        return found

    def optimiser(self) -> Optimiser | str:
        """At today's draught; or a string saying why there is none."""
        if not (model := self._model):
            return NOT_LEARNT
        draughts = [
            frame.ship.values["draught_m"] for frame in self._frames() if "draught_m" in frame.ship.values
        ]
        try:
            return Optimiser.of_learnt(
                model, self._settings, fmean(draughts) if draughts else self._logged_draught_m
            )
        except InputError as error:
            return str(error)

    def _frames(self) -> Sequence[Frame]:
        with self._lock:
            return list(self._window)

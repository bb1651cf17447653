"""The daemon's advice. The frame loop feeds it, and any thread may ask it."""

import math
import threading
from collections import deque
from dataclasses import replace
from typing import Literal

from shaftline.advice.best_setting import BestSetting, Optimiser
from shaftline.advice.combinator import chart, latest_advising_trial, trial_optimiser
from shaftline.advice.learnt_adviser import LearntAdviser
from shaftline.advice.live import ChartedCurve, LiveAdvice, LiveDiagram, LiveDiagrams
from shaftline.advice.load_diagram import EnginePoint, engine_point, load_diagram
from shaftline.advice.load_up.guide import LoadUpGuide, LoadUpProgress
from shaftline.advice.load_up.plan import LoadUpPlan, ship_planner
from shaftline.advice.load_up.programme import LoadUpPlanner, usual_range
from shaftline.advice.load_up.time_constant import TimeConstantLearner, recorded_time_constants
from shaftline.advice.saving import SavingAdvice, learnt_saving, live_saving
from shaftline.advice.saving_check import Offer, SavingChecker
from shaftline.errors import ConflictError, InputError
from shaftline.frame import Frame
from shaftline.records import Outlet
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import load_calibration
from shaftline.ship_model.correction import ModelCalibration
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import LEAST_PITCH_PCT, MOST_PITCH_PCT, ShipState
from shaftline.storage.journal import Journal
from shaftline.trial import store
from shaftline.trial.record import Trial

Source = Literal["trial", "learnt", "model"]

RECORD_EVERY_S = 300
TRAIL_EVERY_S = 5
TRAIL_S = 1800
LONGEST_GAP_S = 30


class Adviser:
    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self._settings, self._outlet = settings, outlet
        self._lock = threading.Lock()
        self._window: deque[Frame] = deque()
        self._trails = {
            shaft.name: deque[tuple[float, float, float]](maxlen=TRAIL_S // TRAIL_EVERY_S)
            for shaft in settings.shafts
        }
        self._frame: Frame | None = None
        self._trailed_s = self._recorded_s = -math.inf
        self._learner = TimeConstantLearner(settings, outlet)
        self._checker = SavingChecker(settings, outlet)
        self._guide: LoadUpGuide | None = None
        self._trial_keys: list[str] = []
        # The trial or model, or a string saying why it is unavailable.
        self._trial: tuple[Trial, Optimiser] | str = "No full trial has been completed yet."
        self._calibration: ModelCalibration | None = None
        self._model = self._build_model()
        self.learnt = LearntAdviser(settings)

    def load(self, journal: Journal) -> None:
        """Read the last trial, the model's calibration and the recorded changes of speed."""
        if (calibration := load_calibration(journal)) != self._calibration:
            self._calibration = calibration
            self._model = self._build_model()
        known_s = recorded_time_constants(journal)
        with self._lock:
            self._learner.remember(known_s)
        # Trials are slow to read, so they are read only when their list has changed.
        if (keys := journal.document_keys(store.KIND)) != self._trial_keys:
            if trial := latest_advising_trial(journal):
                self.use_trial(trial)
            self._trial_keys = keys

    def use_trial(self, trial: Trial) -> None:
        """Advise from this trial. If it has no characteristic, the previous one stays in use."""
        try:
            self._trial = trial, trial_optimiser(trial, self._settings.shafts, self._settings.trial)
        except InputError as error:
            if isinstance(self._trial, str):
                self._trial = str(error)

    def time_constant_s(self) -> float | None:
        return self._learner.time_constant_s

    def on_frame(self, frame: Frame) -> None:
        with self._lock:
            self._frame = frame
            self._watch(frame)
            self._learner.on_frame(frame)
            self._checker.on_frame(frame, self.time_constant_s())
            if self._guide:
                self._guide.on_frame(frame)
        self.learnt.on_frame(frame)
        if frame.elapsed_s - self._recorded_s >= RECORD_EVERY_S:
            self._recorded_s = frame.elapsed_s
            advice, basis = self._live()
            self._outlet.record(*advice.records(frame.time))
            self._checker.offered(Offer.of(advice, basis.characteristic) if basis else None)

    def live(self) -> LiveAdvice:
        return self._live()[0]

    def _live(self) -> tuple[LiveAdvice, Optimiser | None]:
        with self._lock:
            frame, window = self._frame, list(self._window)
            progress = self._guide.progress() if self._guide else None
        saving, basis = self._saving(window)
        advice = LiveAdvice(
            **dict(saving),
            time=frame.time if frame else None,
            trial=basis.trial_id if basis else None,
            source=basis.characteristic.source if basis else None,
            taken=self._checker.latest,
            expected=self.learnt.expected(),
            working_points=self._working_points(frame),
            load_up=progress,
        )
        return advice, basis

    def _saving(self, window: list[Frame]) -> tuple[SavingAdvice, Optimiser | None]:
        """From the trial; and from the learnt model where the trial has no best setting for today."""
        if isinstance(in_use := self._trial, str):
            saving, basis = SavingAdvice(reason=in_use), None
        else:
            trial, basis = in_use
            factor = trial.basis.log_error.factor if trial.basis.log_error else 1
            saving = live_saving(
                self._settings, self._today(basis), window, trial.conditions.draught_m, factor
            )
        if not saving.best and not isinstance(learnt := self.learnt.optimiser(), str):
            of_sailing = learnt_saving(self._settings, self._today(learnt), window)
            if of_sailing.best or not basis:
                return of_sailing, learnt
        return saving, basis

    def best_setting(
        self,
        speed_knots: float,
        engine_rpm: float | None = None,
        source: Source | None = None,
        generator_kw: float | None = None,
    ) -> BestSetting:
        return self._optimiser(source, generator_kw).at_fixed_rpm(engine_rpm).best(speed_knots)

    def curve(
        self, engine_rpm: float | None = None, source: Source | None = None, generator_kw: float | None = None
    ) -> ChartedCurve:
        optimiser = self._optimiser(source, generator_kw).at_fixed_rpm(engine_rpm)
        return ChartedCurve(**dict(optimiser.curve()), chart=chart(optimiser))

    def diagrams(self) -> LiveDiagrams:
        with self._lock:
            frame, trails = self._frame, {name: list(trail) for name, trail in self._trails.items()}
        points, air = self._working_points(frame), frame.ship.values if frame else {}
        return LiveDiagrams(
            shafts={
                shaft.name: LiveDiagram(
                    **dict(load_diagram(shaft, air, points[shaft.name])), trail=trails[shaft.name]
                )
                for shaft in self._settings.shafts
            }
        )

    def plan_load_up(
        self, from_rpm: float | None = None, to_rpm: float | None = None, generator_kw: float | None = None
    ) -> LoadUpPlan:
        """By default from the present engine speed, if that is below the target."""
        frame, (start, end) = self._frame, usual_range(self._settings)
        present = round(frame.plant().get("engine_rpm", 0), 1) if frame else 0
        target = end if to_rpm is None else to_rpm
        if from_rpm is None:
            from_rpm = present if 1 <= present < target else start
        programme = self._planner(frame, generator_kw).quickest(from_rpm, target, or_nearest=to_rpm is None)
        return LoadUpPlan(**dict(programme), time_constant_s=self.time_constant_s())

    def start_load_up(self, to_rpm: float | None = None) -> LoadUpProgress:
        frame = self._frame
        planner, plant = self._planner(frame), frame.plant() if frame else {}
        if not (frame and plant.get("engine_rpm", 0) >= 1 and {"engine_power_kw", "stw_knots"} <= set(plant)):
            raise ConflictError("the guide needs the engine running ahead, its torque and the speed log")
        if plant.get("pitch_pct", 100) < LEAST_PITCH_PCT:
            raise ConflictError("the guide leads the rpm only; set the pitch for going ahead first")
        target = usual_range(self._settings)[1] if to_rpm is None else to_rpm
        programme = planner.quickest(round(plant["engine_rpm"], 1), target, or_nearest=to_rpm is None)
        with self._lock:
            if self._guide and self._guide.state == "running":
                raise ConflictError("a load-up is under way; stop it first")
            self._guide = LoadUpGuide(planner, programme, self._outlet, self._frame or frame)
            return self._guide.progress()

    def stop_load_up(self) -> LoadUpProgress:
        with self._lock:
            if not (self._frame and self._guide and self._guide.state == "running"):
                raise ConflictError("no load-up is under way")
            self._guide.stop(self._frame.time)
            return self._guide.progress()

    def _build_model(self) -> ShipModel | str:
        try:
            return ShipModel(self._settings, self._calibration)
        except InputError as error:
            return str(error)

    def _watch(self, frame: Frame) -> None:
        window, steady_s = self._window, self._settings.trial.steady_s
        if window and frame.elapsed_s - window[-1].elapsed_s > LONGEST_GAP_S:
            window.clear()
        if not window or frame.elapsed_s - window[-1].elapsed_s >= steady_s / 240:
            window.append(frame)
        while len(window) > 1 and frame.elapsed_s - window[1].elapsed_s >= steady_s * 1.01:
            window.popleft()
        if frame.elapsed_s - self._trailed_s >= TRAIL_EVERY_S:
            self._trailed_s = frame.elapsed_s
            for name, trail in self._trails.items():
                values = frame.shafts[name].values
                if "engine_rpm" in values and "engine_power_kw" in values:
                    trail.append((frame.time, abs(values["engine_rpm"]), values["engine_power_kw"]))

    def _working_points(self, frame: Frame | None) -> dict[str, EnginePoint | None]:
        return {
            shaft.name: engine_point(shaft, frame.shafts[shaft.name].values, frame.ship.values)
            if frame
            else None
            for shaft in self._settings.shafts
        }

    def _recent_frames(self) -> list[Frame]:
        with self._lock:
            return list(self._window)

    def _today(self, optimiser: Optimiser, generator_kw: float | None = None) -> Optimiser:
        """With the present air, and the given or else the present load of the shaft generator."""
        frames = self._recent_frames()
        optimiser = optimiser.with_generator(generator_kw, frames)
        if frames and optimiser.limits:
            return replace(optimiser, limits=optimiser.limits.in_air(frames[-1].ship.values))
        return optimiser

    def _optimiser(self, source: Source | None, generator_kw: float | None) -> Optimiser:
        trial, model = self._trial, self._model
        if source in (None, "trial") and not isinstance(trial, str):
            return self._today(trial[1], generator_kw)
        learnt = self.learnt.optimiser()
        if source in (None, "learnt") and not isinstance(learnt, str):
            return self._today(learnt, generator_kw)
        if source in (None, "model") and not isinstance(model, str):
            return self._today(Optimiser.of_model(model), generator_kw)
        none = f"{str(trial).rstrip('.')}, and {model}"
        raise ConflictError({"trial": trial, "learnt": learnt, "model": model, None: none}[source])

    def _planner(self, frame: Frame | None, generator_kw: float | None = None) -> LoadUpPlanner:
        model = None if isinstance(self._model, str) else self._model
        # Alongside, the pitch is near zero; the programme is then the one for full pitch, and says so.
        pitch_pct = min(frame.plant().get("pitch_pct", 0), MOST_PITCH_PCT) if frame else 0
        ship = ShipState(
            pitch_pct=pitch_pct if pitch_pct >= LEAST_PITCH_PCT else None, generator_power_kw=generator_kw
        )
        return ship_planner(self._settings, model, ship, self._recent_frames())

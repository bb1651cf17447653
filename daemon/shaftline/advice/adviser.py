"""The daemon's advice. The frame loop feeds it, and any thread may ask it."""

import math
import threading
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.combinator import chart, latest_advising_trial, trial_optimiser
from shaftline.advice.load_diagram import load_diagram, working_point
from shaftline.advice.load_up.guide import Guide
from shaftline.advice.load_up.programme import Planner, usual_range
from shaftline.advice.load_up.surge import ship_surge
from shaftline.advice.load_up.time_constant import TimeConstantLearner, recorded_time_constants
from shaftline.advice.saving import live_saving
from shaftline.errors import ConflictError, InputError
from shaftline.frame import Frame
from shaftline.records import Outlet, Record
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import load_model
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import LEAST_PITCH_PCT
from shaftline.storage.journal import Journal
from shaftline.trial import store
from shaftline.trial.record import Trial

Source = Literal["trial", "model"]

RECORD_EVERY_S = 300
TRAIL_EVERY_S = 5
TRAIL_S = 1800
LONGEST_GAP_S = 30


class Adviser:
    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self._settings, self._outlet = settings, outlet
        self._limits = PlantLimits(settings.shafts) if settings.shafts else None
        self._lock = threading.Lock()
        self._window: deque[Frame] = deque()
        self._trails = {
            shaft.name: deque[tuple[float, float, float]](maxlen=TRAIL_S // TRAIL_EVERY_S)
            for shaft in settings.shafts
        }
        self._frame: Frame | None = None
        self._trailed_s = self._recorded_s = -math.inf
        self._learner = TimeConstantLearner(settings, outlet)
        self._guide: Guide | None = None
        self._trial_keys: list[str] = []
        # Each is what it says, or else the reason why there is none.
        self._trial: tuple[Trial, Optimiser] | str = "No full trial has been completed yet."
        self._model = self._read_model(None)

    def load(self, journal: Journal) -> None:
        """Take up the last trial, the model's calibration and the recorded changes of speed."""
        self._model = self._read_model(journal)
        known_s = recorded_time_constants(journal)
        with self._lock:
            self._learner.remember(known_s)
        # Trials are long documents, and one that ends in this daemon comes through `use_trial`.
        if (keys := journal.document_keys(store.KIND)) != self._trial_keys:
            if trial := latest_advising_trial(journal):
                self.use_trial(trial)
            self._trial_keys = keys

    def use_trial(self, trial: Trial) -> None:
        """One that gives no characteristic, such as a short trial, leaves the one before it in use."""
        try:
            self._trial = trial, trial_optimiser(trial, self._settings.shafts)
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
            if self._guide:
                self._guide.on_frame(frame)
        if frame.elapsed_s - self._recorded_s >= RECORD_EVERY_S:
            self._recorded_s = frame.elapsed_s
            self._outlet.record(*_records(frame.time, self.live()))

    def live(self) -> dict[str, Any]:
        with self._lock:
            frame, window = self._frame, list(self._window)
            guide = self._guide.view() if self._guide else None
        if isinstance(in_use := self._trial, str):
            saving = {"saving": None, "reason": in_use, "present": None, "best": None}
        else:
            trial, optimiser = in_use
            saving = live_saving(self._settings, self._today(optimiser), window, trial.conditions.draught_m)
        return {
            "time": frame and frame.time,
            "trial": None if isinstance(in_use, str) else in_use[0].id,
            **saving,
            "working_points": self._working_points(frame),
            "load_up": guide,
        }

    def best_setting(
        self, speed_knots: float, engine_rpm: float | None = None, source: Source | None = None
    ) -> dict[str, Any]:
        return self._optimiser(source).at_fixed_rpm(engine_rpm).best(speed_knots)

    def curve(self, engine_rpm: float | None = None, source: Source | None = None) -> dict[str, Any]:
        optimiser = self._optimiser(source).at_fixed_rpm(engine_rpm)
        return optimiser.curve() | {"chart": chart(optimiser)}

    def diagrams(self) -> dict[str, Any]:
        with self._lock:
            frame, trails = self._frame, {name: list(trail) for name, trail in self._trails.items()}
        points = self._working_points(frame)
        return {
            shaft.name: load_diagram(shaft.engine, frame.ship.values if frame else {})
            | {"working_point": points[shaft.name], "trail": trails[shaft.name]}
            for shaft in self._settings.shafts
        }

    def plan_load_up(self, from_rpm: float | None = None, to_rpm: float | None = None) -> dict[str, Any]:
        """By default from the present engine speed, if that is below the target."""
        frame, (start, end) = self._frame, usual_range(self._settings)
        present = round(frame.plant().get("engine_rpm", 0), 1) if frame else 0
        target = end if to_rpm is None else to_rpm
        if from_rpm is None:
            from_rpm = present if 1 <= present < target else start
        programme = self._planner(frame).quickest(from_rpm, target, or_nearest=to_rpm is None)
        return programme.as_json() | {"time_constant_s": self.time_constant_s()}

    def start_load_up(self, to_rpm: float | None = None) -> dict[str, Any]:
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
            self._guide = Guide(planner, programme, self._outlet, self._frame or frame)
            return self._guide.view()

    def stop_load_up(self) -> dict[str, Any]:
        with self._lock:
            if not (self._frame and self._guide and self._guide.state == "running"):
                raise ConflictError("no load-up is under way")
            self._guide.stop(self._frame.time)
            return self._guide.view()

    def _read_model(self, journal: Journal | None) -> ShipModel | str:
        try:
            return load_model(self._settings, journal)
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

    def _working_points(self, frame: Frame | None) -> dict[str, Any]:
        return {
            shaft.name: frame
            and working_point(shaft.engine, frame.shafts[shaft.name].values, frame.ship.values)
            for shaft in self._settings.shafts
        }

    def _today(self, optimiser: Optimiser) -> Optimiser:
        frame, limits = self._frame, optimiser.limits
        return replace(optimiser, limits=limits.in_air(frame.ship.values)) if frame and limits else optimiser

    def _optimiser(self, source: Source | None) -> Optimiser:
        trial, model = self._trial, self._model
        if source != "model" and not isinstance(trial, str):
            return self._today(trial[1])
        if source != "trial" and not isinstance(model, str):
            return self._today(Optimiser.of_model(model))
        reasons = {"trial": trial, "model": model, None: f"{str(trial).rstrip('.')}, and {model}"}
        raise ConflictError(reasons[source])

    def _planner(self, frame: Frame | None) -> Planner:
        model = None if isinstance(self._model, str) else self._model
        # Alongside, the pitch is near zero; the programme is then the one for full pitch, and says so.
        pitch_pct = frame.plant().get("pitch_pct", 0) if frame else 0
        surge = ship_surge(self._settings, model, pitch_pct if pitch_pct >= LEAST_PITCH_PCT else None)
        limits = self._limits.in_air(frame.ship.values) if frame and self._limits else self._limits
        return Planner(surge, limits, self._settings.load_up)


def _records(time: float, live: Mapping[str, Any]) -> Iterator[Record]:
    fields = {"reason": live["reason"] or "There is a better setting."}
    if saving := live["saving"]:
        fields |= {f"saving_{name}": value for name, value in saving.items()}
        fields |= {f"best_{name}": live["best"][name] for name in ("engine_rpm", "pitch_pct", "fuel_kg_h")}
    if live["trial"]:
        yield Record("advice", time, {"topic": "saving"}, fields)
    for shaft, point in live["working_points"].items():
        if point:
            numbers = {name: float(value) for name, value in point.items() if name != "limit"}
            yield Record("advice", time, {"topic": "working_point", "shaft": shaft}, numbers)

"""The daemon's speed trial: at most one under way, shared by the frame loop, the API and a recurring job."""

import threading
from collections.abc import Callable
from datetime import UTC, datetime

from shaftline.acquisition.log_error import KnownLogError, save_log_error
from shaftline.acquisition.setup import Setup
from shaftline.errors import ConflictError, InputError
from shaftline.frame import Frame
from shaftline.records import Outlet, event
from shaftline.results import Result
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.settings.speed_trial import SpeedTrialSettings
from shaftline.speed_trial.analysis import analyse_runs
from shaftline.speed_trial.record import KIND, SpeedTrial, SpeedTrialRequest, plan_runs, save_speed_trial
from shaftline.speed_trial.results import SpeedTrialResult
from shaftline.speed_trial.run import RunProgress, RunSailer
from shaftline.storage.restamp import NewTime, restamped
from shaftline.storage.retention import keep_frames
from shaftline.version import __version__

SHORTEST_APPROACH_S, APPROACH_TIME_CONSTANTS = 240, 5
TIME_CONSTANT_S_PER_M = 0.8
"""Of her length, until her own changes of speed have given the hull's time constant."""
TYPED = (
    "wave_height_m",
    "wave_direction_deg",
    "swell_height_m",
    "swell_direction_deg",
    "draught_m",
    "displacement_t",
)


class SpeedTrialView(Result):
    """The speed trial under way, or else the last."""

    trial: SpeedTrial | None
    progress: RunProgress | None


def keep_log_error(outlet: Outlet, result: SpeedTrialResult) -> bool:
    """Says whether there was one to keep."""
    if result.log_error_pct is None or result.log_error_u95_pct is None:
        return False
    time = result.runs[-1].measured.time
    save_log_error(
        outlet, KnownLogError(time=time, error_pct=result.log_error_pct, u95_pct=result.log_error_u95_pct)
    )
    return True


class SpeedTrialGuide:
    def __init__(
        self, settings: Settings, outlet: Outlet, utc: Callable[[], float], last: SpeedTrial | None
    ) -> None:
        """After a restart it goes on with the run that was under way, from its approach."""
        self._settings, self._outlet, self._utc = settings, outlet, utc
        self._lock, self._trial = threading.Lock(), last
        self._sailer: RunSailer | None = None
        self._frame: Frame | None = None
        self.time_constant_s: Callable[[], float | None] = lambda: None

    @property
    def is_under_way(self) -> bool:
        return bool(self._trial and self._trial.state in ("running", "analysing"))

    def view(self) -> SpeedTrialView:
        with self._lock:
            return SpeedTrialView(trial=self._trial, progress=self._sailer.progress if self._sailer else None)

    def start(self, request: SpeedTrialRequest) -> None:
        settings, now, plant = self._settings, self._utc(), self._frame.plant() if self._frame else {}
        has_torque = all(
            own.channels.torque or own.channels.torque_bridge for own in settings.shafts or [settings.shaft()]
        )
        if not (has_torque and settings.channels.sog and settings.channels.heading):
            raise InputError("a speed trial needs the channels sog and heading, and each shaft's torque")
        heading_deg = plant.get("heading_deg") if request.heading_deg is None else request.heading_deg
        pitch_pct = (
            (request.pitch_pct or round(plant.get("pitch_pct", 0)))
            if settings.shaft().channels.pitch
            else None
        )
        if heading_deg is None or (pitch_pct is not None and pitch_pct < 30):
            raise InputError("give the first heading, and for a controllable pitch the pitch to sail at")
        trial = SpeedTrial(
            id=f"{datetime.fromtimestamp(now, UTC):%Y%m%d-%H%M%S}",
            ship=settings.ship.name,
            simulated=settings.ship.simulated,
            time=now,
            state="running",
            request=request,
            plan=plan_runs(settings, request, heading_deg, pitch_pct),
            runs=[],
            software=__version__,
        )
        with self._lock:
            if self.is_under_way:
                raise ConflictError("a speed trial is under way; finish it first")
            self._store(trial, f"began, with {len(trial.plan)} runs")

    def finish(self) -> None:
        """End it now. The double runs that are whole are analysed."""
        with self._lock:
            if not (trial := self._trial) or trial.state != "running":
                raise ConflictError("no speed trial is under way")
            self._sailer = None
            if len(trial.runs) < 2:
                ended = {"state": "aborted", "end_reason": "It was ended before one double run was whole."}
                self._store(trial.model_copy(update=ended), "was ended")
            else:
                self._store(trial.model_copy(update={"state": "analysing"}), "was ended early")

    def on_frame(self, frame: Frame) -> None:
        self._frame = frame
        with self._lock:
            if not (trial := self._trial) or trial.state != "running":
                return
            self._sailer = self._sailer or self._next_sailer(trial)
            if run := self._sailer.on_frame(frame):
                typed = trial.request.model_dump(include=set(TYPED), exclude_none=True)
                runs, self._sailer = [*trial.runs, run.model_copy(update=typed)], None
                state = "analysing" if len(runs) == len(trial.plan) else "running"
                keep_frames(self._outlet, f"{KIND}/{trial.id}", trial.time, frame.time)
                self._store(trial.model_copy(update={"runs": runs, "state": state}), f"has run {len(runs)}")

    def analyse_ended(self, setup: Setup) -> None:
        if not (trial := self._trial) or trial.state != "analysing":
            return
        settings = self._settings.model_copy(update={"shafts": tuple(setup.shafts)})
        try:
            result = run_in_worker(analyse_runs, trial.runs, settings, trial.request.power_kw)
        except InputError as error:
            with self._lock:
                self._store(
                    trial.model_copy(update={"state": "aborted", "end_reason": str(error)}),
                    f"has no result: {error}",
                )
            return
        with self._lock:
            self._store(
                trial.model_copy(update={"state": "complete", "result": result}),
                f"is complete. {result.verdict}",
            )
        keep_log_error(self._outlet, result)

    def restamp(self, new_time: NewTime) -> None:
        """Change the times in memory as the journal's are changed."""
        with self._lock:
            if self._trial:
                self._trial = SpeedTrial.model_validate(restamped(KIND, self._trial.model_dump(), new_time))

    def _next_sailer(self, trial: SpeedTrial) -> RunSailer:
        rules, hull = self._settings.speed_trial or SpeedTrialSettings(), self._settings.hull
        time_constant_s = self.time_constant_s() or TIME_CONSTANT_S_PER_M * (hull.length_m if hull else 150)
        approach_s = rules.approach_s or max(SHORTEST_APPROACH_S, APPROACH_TIME_CONSTANTS * time_constant_s)
        return RunSailer(trial.plan[len(trial.runs)], approach_s, rules.run_s)

    def _store(self, trial: SpeedTrial, what: str) -> None:
        self._trial = trial
        save_speed_trial(
            self._outlet, trial, event(self._utc(), "speed-trial", f"Speed trial {trial.id} {what}")
        )

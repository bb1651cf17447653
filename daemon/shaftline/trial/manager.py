"""The daemon's trials: at most one under way, shared by the frame loop, the API and the calendar."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime

from shaftline.acquisition.setup import Setup
from shaftline.errors import ConflictError, InputError, ShaftlineError
from shaftline.frame import Frame
from shaftline.records import Outlet
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.storage.restamp import NewTime
from shaftline.trial.checks import Checks
from shaftline.trial.extension import with_further_settings
from shaftline.trial.kinds import trial_kind
from shaftline.trial.noise import Noise, NoiseMeter
from shaftline.trial.record import Basis, Particulars, Trial, TrialConditions
from shaftline.trial.state_machine import TrialStateMachine
from shaftline.trial.store import current_of
from shaftline.trial.view import TrialView, trial_view
from shaftline.version import __version__

log = logging.getLogger(__name__)

LATEST_START_S = 3600
"""A booking missed by more than this is dropped: nobody is standing by any more."""
CONSTANTS_CHANGED = (
    "The shaft's constants, calibration or fuel have changed since the trial began. "
    "Put them back and restart, or abort the trial."
)


def basis_of(settings: Settings, setup: Setup) -> Basis:
    return Basis(
        shafts=setup.shafts,
        calibrations=setup.calibrations,
        fuel_grade=setup.grade_name,
        fuel=setup.grade,
        accuracy=settings.accuracy,
        trial=settings.trial,
        software=__version__,
        particulars=Particulars.of(settings),
        log_error=setup.log_error,
    )


def require_trial_channels(settings: Settings) -> None:
    for shaft in settings.shafts or [settings.shaft()]:
        channels, where = shaft.channels, f'shaft "{shaft.name}"'
        if not (channels.engine_speed or channels.shaft_speed):
            raise InputError(f"{where}: a trial needs an engine_speed or shaft_speed channel")
        if settings.trial.pitch_pct and not channels.pitch:
            raise InputError(
                f"{where}: trial.pitch_pct needs a pitch channel; for a fixed pitch, leave it out"
            )


class TrialManager:
    def __init__(
        self,
        settings: Settings,
        setup: Setup,
        outlet: Outlet,
        utc: Callable[[], float],
        stored: Sequence[Trial],
    ) -> None:
        self.on_complete: Callable[[Trial], None] = lambda trial: None
        self.time_constant_s: Callable[[], float | None] = lambda: None
        self.is_ship_busy: Callable[[], bool] = lambda: False
        """With a speed trial."""
        self.await_disk: Callable[[], None] = lambda: None
        """Called by `view` and `current`, so that a point seen as accepted outlives a power cut.

        Neither is therefore for the frame loop.
        """
        self._settings, self._outlet, self._utc = settings, outlet, utc
        self._lock = threading.RLock()
        # Spans of a minute fit between the moves of a trial. Longer ones show all of a log's noise.
        self._quick_noise = NoiseMeter(Checks(settings), settings.trial.window_s(60), spans=9)
        self._slow_noise = NoiseMeter(Checks(settings), settings.trial.window_s(240), spans=3)
        self._ids = {trial.id for trial in stored}
        machines = [TrialStateMachine(trial, settings, outlet, utc) for trial in stored]
        current = current_of(stored)
        self._current = next((machine for machine in machines if machine.trial is current), None)
        self._unanalysed = [machine for machine in machines if machine.awaits_analysis]
        self.use(setup)

    def use(self, setup: Setup) -> None:
        """Frames now come from this setup. One trial never mixes two."""
        with self._lock:
            self._basis = basis_of(self._settings, setup)
            if (
                self._current
                and self._current.trial.state == "running"
                and not self._fits(self._current.trial)
            ):
                self._current.pause(CONSTANTS_CHANGED)

    def on_frame(self, frame: Frame) -> None:
        with self._lock:
            self._quick_noise.on_frame(frame)
            self._slow_noise.on_frame(frame)
            if self._current:
                self._current.on_frame(frame, self._quick_noise.noise)

    def restamp(self, new_time: NewTime) -> None:
        """Change the times in memory as the journal's are changed."""
        with self._lock:
            for machine in {self._current, *self._unanalysed}:
                if machine:
                    machine.restamp(new_time)

    def noise(self) -> Noise | None:
        """Today's noise. None in the first minute."""
        meters = self._slow_noise, self._quick_noise
        return next((meter.noise for meter in meters if meter.has_measured), None)

    def start(
        self,
        conditions: TrialConditions,
        at: float | None = None,
        settings: Sequence[tuple[float, float | None]] = (),
        kind: str | None = None,
    ) -> str:
        """Start a trial now or at a booked time: by default the full plan, or with settings a short one."""
        ship, now = self._settings, self._utc()
        require_trial_channels(ship)
        kind = kind or ("short" if settings else "full")
        plan = trial_kind(kind).plan(ship, settings)
        if at is not None and at < now:
            raise InputError("the booked time has passed; give a later one, or none to start now")
        with self._lock:
            self._refuse_if_busy()
            trial = Trial(
                id=self._new_id(at or now),
                kind=kind,
                state="booked",
                ship=ship.ship.name,
                simulated=ship.ship.simulated,
                booked_for=at,
                conditions=conditions,
                basis=self._basis,
                plan=plan,
            )
            self._queue_analysis()
            self._current = TrialStateMachine(trial, ship, self._outlet, self._utc)
            self._current.announce()
            return trial.id

    def extend(self, trial: Trial, settings: Sequence[tuple[float, float | None]]) -> None:
        """Reopen a complete trial, as its next revision, to sail further settings and merge them into it."""
        extended = with_further_settings(trial, settings, self._settings, self._utc())
        with self._lock:
            self._refuse_if_busy()
            if not self._fits(trial):
                raise ConflictError(
                    f"the shaft's constants, calibration or fuel have changed since trial {trial.id}; "
                    "recompute it first, or sail a new trial"
                )
            self._queue_analysis()
            self._current = TrialStateMachine(extended, self._settings, self._outlet, self._utc)
            self._current.announce_extension()

    def start_if_due(self) -> None:
        with self._lock:
            if not self._current or (trial := self._current.trial).state != "booked":
                return
            late_s = self._utc() - (trial.booked_for or 0)
            if late_s > LATEST_START_S:
                self._current.abort("Its booked time was missed by more than an hour.")
            elif late_s >= 0:
                trial.basis = self._basis
                self._current.begin()

    @contextmanager
    def under_way(self, trial_id: str) -> Iterator[TrialStateMachine]:
        """The state machine of the trial under way, to give it a command."""
        with self._lock:
            if not self._current or trial_id not in ("current", self._current.trial.id):
                raise ConflictError(
                    "that trial is not under way" if self._current else "no trial is under way"
                )
            yield self._current

    def resume(self, trial_id: str) -> None:
        with self.under_way(trial_id) as machine:
            if machine.trial.state == "paused" and not self._fits(machine.trial):
                raise ConflictError(CONSTANTS_CHANGED)
            machine.resume()

    def view(self, trial_id: str = "current") -> TrialView | None:
        """The trial under way or just ended, if that is the one named."""
        with self._lock:
            if not self._current or trial_id not in ("current", self._current.trial.id):
                return None
            view = trial_view(
                self._current.trial, self._current.progress(self.time_constant_s(), self.noise())
            )
        self.await_disk()
        return view

    def current(self) -> Trial | None:
        """A copy of the trial under way or just ended. It is here even when the disk is full."""
        with self._lock:
            trial = self._current.trial.model_copy() if self._current else None
        self.await_disk()
        return trial

    def run(self, stop: threading.Event) -> None:
        """Analyse each trial as it ends."""
        while not stop.wait(0.1):
            self.analyse_ended()

    def analyse_ended(self) -> None:
        with self._lock:
            self._queue_analysis()
            waiting, self._unanalysed = [each for each in self._unanalysed if each.awaits_analysis], []
            snapshots = [machine.trial.model_copy(deep=True) for machine in waiting]
        for machine, snapshot in zip(waiting, snapshots, strict=True):
            snapshot.state = "aborted" if snapshot.state == "aborted" else "complete"
            try:
                result = run_in_worker(trial_kind(snapshot.kind).analyse, snapshot)
            except ShaftlineError as error:
                log.error(
                    "trial %s keeps its points, and is analysed at the next start: %s", snapshot.id, error
                )
                result = None
            with self._lock:
                # The engineer may have asked for a repeat meanwhile.
                if machine.awaits_analysis and machine.trial.points == snapshot.points:
                    machine.conclude(result)
            if machine.trial.state == "complete" and result:
                self.on_complete(machine.trial)

    def _refuse_if_busy(self) -> None:
        if self.is_ship_busy():
            raise ConflictError("a speed trial is under way; finish it first")
        if self._current and not (busy := self._current.trial).has_ended:
            raise ConflictError(f"trial {busy.id} is {busy.state}; finish or abort it first")

    def _queue_analysis(self) -> None:
        current = self._current
        if current and current.awaits_analysis and current not in self._unanalysed:
            self._unanalysed.append(current)

    def _fits(self, trial: Trial) -> bool:
        def constants(basis: Basis) -> object:
            shafts = [
                (
                    shaft.name,
                    shaft.torque_scale,
                    shaft.torque_zero.value,
                    shaft.gear_ratio,
                    shaft.engine.type,
                    shaft.transmission_efficiency.value,
                )
                for shaft in basis.shafts
            ]
            return shafts, basis.fuel

        return constants(trial.basis) == constants(self._basis)

    def _new_id(self, time: float) -> str:
        trial_id = stem = f"{datetime.fromtimestamp(time, UTC):%Y%m%d-%H%M%S}"
        for count in range(2, len(self._ids) + 2):
            if trial_id in self._ids:
                trial_id = f"{stem}_{count}"
        self._ids.add(trial_id)
        return trial_id

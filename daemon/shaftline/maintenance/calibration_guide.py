"""The daemon's one calibration under way, shared by the frame loop and the console."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from shaftline.acquisition import zeroing
from shaftline.acquisition.calibration import Calibration, load_calibrations, signal_unit, zeros_of
from shaftline.acquisition.setup import Setup, load_setup
from shaftline.errors import ConflictError, InputError
from shaftline.frame import Frame
from shaftline.maintenance.calibrating import CalibrationProcedure, CalibrationRequest
from shaftline.maintenance.calibration_results import (
    CalibrationOverview,
    CalibrationProgress,
    GaugeState,
    ListedCalibration,
)
from shaftline.runtime.worker import P
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.storage.journal import Journal
from shaftline.times import iso
from shaftline.trial.store import refuse_during_trial

LAPSES_AFTER_S = 3600
"""One that is left alone for this long is dropped, so that an old measurement never passes for today's."""
NO_FRAME = "no frame has been made yet"


class CalibrationGuide:
    """Nothing is stored until `keep`. The journal is never touched inside the lock."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._lock = settings, threading.Lock()
        self._frame: Frame | None = None
        self._procedure: CalibrationProcedure | None = None
        self._problem: str | None = None
        self._active_at_s = 0.0

    def on_frame(self, frame: Frame) -> None:
        with self._lock:
            self._frame = frame
            if self._procedure and self._procedure.is_measuring:
                self._active_at_s = frame.elapsed_s
                self._problem = _refusal(self._procedure.on_frame, frame, frame.elapsed_s)
            elif frame.elapsed_s - self._active_at_s > LAPSES_AFTER_S:
                self._procedure = None

    def unfinished(self) -> Literal["zero", "shunt"] | None:
        return procedure.kind if (procedure := self._procedure) else None

    def start(self, journal: Journal, request: CalibrationRequest) -> None:
        refuse_during_trial(journal, "a calibration")
        procedure = CalibrationProcedure(self._settings, load_setup(journal, self._settings), request)
        with self._lock:
            if self._procedure:
                raise ConflictError("a calibration is under way; finish or cancel it first")
            if not self._frame:
                raise ConflictError(NO_FRAME)
            with suppress(
                zeroing.MissingSignalError
            ):  # The step itself tells a lost reading from a dead link.
                procedure.signal(self._frame)
            self._procedure, self._problem, self._active_at_s = procedure, None, self._frame.elapsed_s
            if not procedure.steps[0].needs_action:
                procedure.begin_step()

    def measure(self) -> None:
        with self._lock:
            procedure = self._under_way()
            if procedure.is_measuring or not procedure.step:
                raise ConflictError("no step is waiting to be measured")
            self._problem = None
            procedure.begin_step()

    def keep(self, journal: Journal, time: float) -> Calibration:
        with self._lock:
            procedure = self._under_way()
            if procedure.step:
                raise ConflictError("a step has yet to be measured")
            procedure.result([], time)  # Steps that give no result are refused for that, before all else.
            if self._frame and procedure.shows_shunt(self._frame):
                raise ConflictError(
                    "the shunt is still on, and would add to every torque; switch it off first"
                )
            self._procedure = None  # So that two screens cannot both keep it.
        try:
            return procedure.keep(journal, time)
        except Exception:
            with self._lock:
                self._procedure = self._procedure or procedure
            raise

    def cancel(self) -> None:
        with self._lock:
            self._procedure = None

    def overview(self, journal: Journal, time: float) -> CalibrationOverview:
        calibrations = load_calibrations(journal)
        with self._lock:
            progress = self._procedure and self._progress(self._procedure, calibrations, time)
        return CalibrationOverview(
            gauges=[
                self._gauge(shaft, calibrations)
                for shaft in Setup.of(self._settings, calibrations).shafts
                if shaft.channels.torque_bridge or shaft.channels.torque
            ],
            under_way=progress,
            calibrations=[ListedCalibration.of(each) for each in calibrations],
        )

    def _under_way(self) -> CalibrationProcedure:
        if not self._procedure:
            raise ConflictError("no calibration is under way")
        return self._procedure

    def _gauge(self, shaft: Shaft, calibrations: list[Calibration]) -> GaugeState:
        frame, zero, zeros = self._frame, shaft.torque_zero, zeros_of(shaft, calibrations)
        return GaugeState(
            shaft=shaft.name,
            zero=f"{zero.value:z.5f}" + (f" ± {2 * zero.u:.5f}" if zero.u else ""),
            unit=signal_unit(shaft),
            zeroed_at=iso(zeros[-1].time) if zeros else None,
            stopped_obstacle=_refusal(zeroing.signal_of, frame, shaft) if frame else NO_FRAME,
            turning_obstacle=_refusal(zeroing.signal_of, frame, shaft, True) if frame else NO_FRAME,
            shunt_obstacle=_refusal(zeroing.expected_shunt_step, shaft),
        )

    def _progress(
        self, procedure: CalibrationProcedure, earlier: list[Calibration], time: float
    ) -> CalibrationProgress:
        step, problem, result = procedure.step, self._problem, None
        state: Literal["waiting", "measuring", "measured", "refused"]
        if step:
            state = "measuring" if procedure.is_measuring else "waiting"
        else:
            try:
                state, result = "measured", procedure.result(earlier, time)
            except InputError as refusal:
                state, problem = "refused", str(refusal)
        return CalibrationProgress(
            kind=procedure.kind,
            shaft=procedure.shaft.name,
            state=state,
            steps=[each.title for each in procedure.steps],
            steps_done=len(procedure.runs),
            instruction=step and step.instruction,
            measured_s=procedure.measured_s,
            needed_s=procedure.seconds,
            signals=procedure.signals if procedure.is_measuring else [],
            unit=signal_unit(procedure.shaft),
            problem=problem,
            findings=procedure.findings(result) if result else [],
            passed=result and result.passed,
            shunt_is_on=bool(result and self._frame and procedure.shows_shunt(self._frame)),
        )


def _refusal(act: Callable[P, object], *arguments: P.args, **keywords: P.kwargs) -> str | None:
    try:
        act(*arguments, **keywords)
    except InputError as refusal:
        return str(refusal)
    return None

"""The daemon's watch on vibration. The frame loop feeds it, and any thread may read `latest`."""

import math
from collections.abc import Mapping

from shaftline.frame import Frame
from shaftline.records import Outlet, Record
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.storage.journal import Journal
from shaftline.vibration.analyser import ShaftAnalyser
from shaftline.vibration.low_orders import LowOrderWatch, UsualLowOrders
from shaftline.vibration.results import LiveVibration, ShaftVibration
from shaftline.vibration.sweeps import SweepRecorder

USUAL = "usual_low_orders"
RECORD_EVERY_S, SAVE_USUAL_EVERY_S = 60, 3600


class _ShaftMonitor:
    def __init__(self, analyser: ShaftAnalyser, outlet: Outlet, journal: Journal | None) -> None:
        self._analyser, self._outlet, self._name = analyser, outlet, analyser.shaft.name
        stored = journal.read_document(USUAL, self._name) if journal else None
        usual = UsualLowOrders.model_validate(stored) if stored else None
        self._low_orders = LowOrderWatch(analyser.shaft, analyser.orders, usual)
        self._sweeps = SweepRecorder(analyser.shaft, outlet)
        self._highest: ShaftVibration | None = None
        self._recorded_s = self._saved_s = -math.inf

    def on_frame(self, frame: Frame, torque_knm: Floats) -> ShaftVibration:
        now = self._analyser.analyse(frame, torque_knm)
        now = now.model_copy(update={"grown": tuple(self._low_orders.grown(now))})
        self._sweeps.add(now, frame.time, frame.elapsed_s)
        if now.stress_mpa and now.stress_mpa > ((self._highest and self._highest.stress_mpa) or 0):
            self._highest = now
        if self._highest and frame.elapsed_s - self._recorded_s >= RECORD_EVERY_S:
            self._outlet.record(self._record(self._highest, frame.time))
            self._highest, self._recorded_s = None, frame.elapsed_s
        if now.stress_mpa and frame.elapsed_s - self._saved_s >= SAVE_USUAL_EVERY_S:
            self._saved_s = frame.elapsed_s
            self._outlet.document(USUAL, self._name, self._low_orders.usual().model_dump())
        return now

    def _record(self, found: ShaftVibration, time: float) -> Record:
        """The window with the highest stress since the last record."""
        fields = {name: value for name, value in found if isinstance(value, float)}
        fields |= {
            f"order_{own.order:.4g}_mpa": own.stress_mpa for own in found.orders if own.stress_mpa is not None
        }
        return Record("vibration", time, {"shaft": self._name}, fields)


class VibrationMonitor:
    def __init__(self, settings: Settings, outlet: Outlet, journal: Journal | None) -> None:
        blades = settings.propeller.blades if settings.propeller else None
        self._shafts = {
            shaft.name: _ShaftMonitor(ShaftAnalyser(shaft, blades), outlet, journal)
            for shaft in settings.shafts
            if shaft.vibration
        }
        self.latest = LiveVibration(shafts=dict.fromkeys(self._shafts, ShaftVibration(reason="no frame yet")))

    def on_frame(self, frame: Frame, torque_knm: Mapping[str, Floats]) -> None:
        """`torque_knm` has each watched shaft's samples of this frame."""
        if self._shafts:
            found = {name: own.on_frame(frame, torque_knm[name]) for name, own in self._shafts.items()}
            self.latest = LiveVibration(shafts=found)

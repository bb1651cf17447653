"""The ship's model inside the daemon."""

import threading
from collections import deque
from contextlib import suppress
from typing import Any

from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.records import Outlet, Record
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import stored_calibration
from shaftline.ship_model.correction import ModelCalibration
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import MEASURED_OVER_S
from shaftline.ship_model.working_point import working_point
from shaftline.times import iso
from shaftline.trial.averages import average

RECORD_EVERY_S = 60
AVERAGED_S = 10
CURVES_ERROR = "Estimated figures also carry the error of the open-water curves, which is unknown."


class LiveModel:
    """Frames go in from the acquiring thread; questions come from any other."""

    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self.settings, self._outlet = settings, outlet
        self._lock = threading.Lock()
        self._frames: deque[Frame] = deque()
        self._conditions: deque[tuple[float, dict[str, float]]] = deque(maxlen=MEASURED_OVER_S // AVERAGED_S)
        self._next_record_s: float | None = None
        self._model: ShipModel | None = None
        self._stored: ModelCalibration | None = None
        # Without a model there are no records, and each question is told why.
        with suppress(ShaftlineError):
            self.model()

    def model(self) -> ShipModel:
        """With the newest calibration, which a command may have written. It reads the journal."""
        stored = stored_calibration(self.settings)
        if not self._model or stored != self._stored:
            self._model, self._stored = ShipModel(self.settings, stored), stored
        return self._model

    def on_frame(self, frame: Frame) -> None:
        if not (model := self._model):
            return
        now_s = frame.elapsed_s
        with self._lock:
            self._frames.append(frame)
            while now_s - self._frames[0].elapsed_s >= AVERAGED_S:
                self._frames.popleft()
            if not self._conditions or now_s - self._conditions[-1][0] >= AVERAGED_S:
                self._conditions.append((now_s, frame.ship.values))
        if self._next_record_s is None:
            self._next_record_s = now_s + AVERAGED_S
        elif now_s >= self._next_record_s:
            self._next_record_s = now_s + RECORD_EVERY_S
            self._record(model, frame.time)

    def recent_conditions(self) -> list[dict[str, float]]:
        with self._lock:
            return [values for _, values in self._conditions]

    def propellers(self) -> dict[str, Any]:
        """Each propeller's working point over the last seconds."""
        return self._propellers(self.model())

    def _propellers(self, model: ShipModel) -> dict[str, Any]:
        with self._lock:
            frames = list(self._frames)
        shafts = {}
        for name in frames[-1].shafts if frames else ():
            rows = [frame.ship.values | frame.shafts[name].values for frame in frames]
            means = {quantity: mean for quantity, mean in average(rows).items() if quantity in rows[-1]}
            shown = {
                quantity: means.get(quantity) for quantity in ("shaft_rpm", "torque_knm", "shaft_power_kw")
            }
            shafts[name] = shown | {"pitch_pct": means.get("pitch_pct")} | working_point(model, means)
        return {
            "time": iso(frames[-1].time) if frames else None,
            "shafts": shafts,
            "accuracy": {"calibration": model.accuracy()["calibration"], "statement": CURVES_ERROR},
        }

    def _record(self, model: ShipModel, time: float) -> None:
        for shaft, point in self._propellers(model)["shafts"].items():
            if figures := point["figures"]:
                fields = {name: figure["value"] for name, figure in figures.items()}
                fields["calibration"] = model.calibration.name if model.calibration else "none"
                fields["within_range"] = float(not point["warnings"])
                if "thrust_kn" in figures:
                    fields["thrust_source"] = figures["thrust_kn"]["source"]
                self._outlet.record(Record("propeller", time, {"shaft": shaft}, fields))

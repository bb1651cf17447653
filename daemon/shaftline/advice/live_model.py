"""The ship's model inside the daemon, with the recent frames that it is evaluated for."""

import threading
from collections import deque
from contextlib import suppress

from shaftline.errors import ShaftlineError
from shaftline.frame import Frame
from shaftline.records import Outlet, Record
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import stored_calibration
from shaftline.ship_model.correction import ModelCalibration
from shaftline.ship_model.model import ModelAccuracy, ShipModel
from shaftline.ship_model.stated import MEASURED_OVER_S
from shaftline.ship_model.working_point import PropellerPoint, propeller_point
from shaftline.times import iso
from shaftline.trial.averages import average

RECORD_EVERY_S = 60
AVERAGED_S = 10
CURVES_ERROR = "Estimated figures also carry the error of the open-water curves, which is unknown."


class LivePropellers(Result):
    """Each propeller's working point, averaged over the last ten seconds."""

    time: str | None
    """Of the last frame, in ISO 8601."""
    shafts: dict[str, PropellerPoint]
    accuracy: ModelAccuracy


class LiveModel:
    """The acquiring thread calls `on_frame`; any thread may call the rest."""

    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self.settings, self._outlet = settings, outlet
        self._lock = threading.Lock()
        self._frames: deque[Frame] = deque()
        self._sampled: deque[Frame] = deque(maxlen=MEASURED_OVER_S // AVERAGED_S)
        self._next_record_s: float | None = None
        self._model: ShipModel | None = None
        self._stored: ModelCalibration | None = None
        # Without a model nothing is recorded, and each request gets this error again.
        with suppress(ShaftlineError):
            self.model()

    def model(self, frames: list[Frame] | None = None) -> ShipModel:
        """With the generator load of `frames`, or the present one. A command may have calibrated it."""
        stored = stored_calibration(self.settings)
        if not self._model or stored != self._stored:
            self._model, self._stored = ShipModel(self.settings, stored), stored
        return self._model.with_generator(frames=self.recent_frames() if frames is None else frames)

    def on_frame(self, frame: Frame) -> None:
        if not (model := self._model):
            return
        now_s = frame.elapsed_s
        with self._lock:
            self._frames.append(frame)
            while now_s - self._frames[0].elapsed_s >= AVERAGED_S:
                self._frames.popleft()
            if not self._sampled or now_s - self._sampled[-1].elapsed_s >= AVERAGED_S:
                self._sampled.append(frame)
        if self._next_record_s is None:
            self._next_record_s = now_s + AVERAGED_S
        elif now_s >= self._next_record_s:
            self._next_record_s = now_s + RECORD_EVERY_S
            self._record(model, frame.time)

    def recent_frames(self) -> list[Frame]:
        """One frame every ten seconds, of the last ten minutes."""
        with self._lock:
            return list(self._sampled)

    def propellers(self) -> LivePropellers:
        return self._propellers(self.model())

    def _propellers(self, model: ShipModel) -> LivePropellers:
        with self._lock:
            frames = list(self._frames)
        shafts = {}
        for name in frames[-1].shafts if frames else ():
            rows = [frame.ship.values | frame.shafts[name].values for frame in frames]
            means = {quantity: mean for quantity, mean in average(rows).items() if quantity in rows[-1]}
            shafts[name] = propeller_point(model, means)
        return LivePropellers(
            time=iso(frames[-1].time) if frames else None,
            shafts=shafts,
            accuracy=ModelAccuracy(
                calibration=model.accuracy().calibration, expanded_pct=None, statement=CURVES_ERROR
            ),
        )

    def _record(self, model: ShipModel, time: float) -> None:
        for shaft, point in self._propellers(model).shafts.items():
            if figures := point.figures:
                fields: dict[str, float | str] = {name: figure.value for name, figure in figures.items()}
                fields["calibration"] = model.calibration.name if model.calibration else "none"
                fields["within_range"] = float(not point.warnings)
                if "thrust_kn" in figures:
                    fields["thrust_source"] = figures["thrust_kn"].source
                self._outlet.record(Record("propeller", time, {"shaft": shaft}, fields))

"""A zeroing or a shunt check, step by step. It consumes frames and knows no clock."""

from statistics import fmean
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from shaftline.acquisition import zeroing
from shaftline.acquisition.calibration import Calibration, load_calibrations, save_calibration, zeros_of
from shaftline.acquisition.setup import Setup
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.settings.base import Number, StrictModel
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.storage.journal import Journal
from shaftline.trial.store import refuse_during_trial

USUAL_SECONDS = {"zero": 30, "shunt": 10}
FEWEST_FRAMES = 3
LOST_SHARE, LOST_S = 1 / 3, 5
"""A step waits out lost readings for this share of its time, or for these seconds if that is more."""
WRONG_SPAN = "The span is wrong. Check the amplifier's range, the cable, resistance_ohm and shunt_ohm."


class CalibrationRequest(StrictModel):
    kind: Literal["zero", "shunt"] = "zero"
    shaft: str | None = None
    """Its name, where there are several."""
    turning: bool = False
    """Zero it on the turning gear, both ways, so that friction cancels."""
    new_gauge: bool = False
    """Earlier zeros say nothing of its drift."""
    seconds: Annotated[Number, Field(ge=1)] | None = None
    """How long to average each step. By default 30 for a zero, and 10 for a shunt check."""


class CalibrationStep(NamedTuple):
    title: str
    instruction: str
    needs_action: bool = True
    """Someone must do something before it can be measured."""


_STOPPED = [CalibrationStep("Shaft stopped", "Keep the shaft stopped.", needs_action=False)]
_TURNED = [
    CalibrationStep(f"Turning {way}", f"Turn the shaft {way} with the turning gear.")
    for way in ("ahead", "astern")
]
_SHUNTED = [
    CalibrationStep("Shunt off", "Keep the shaft stopped and the shunt off.", needs_action=False),
    CalibrationStep("Shunt on", "Switch the shunt on."),
]


class CalibrationProcedure:
    """For each of its `steps`: `begin_step`, then `on_frame` for as long as it `is_measuring`."""

    def __init__(self, settings: Settings, setup: Setup, request: CalibrationRequest) -> None:
        if request.shaft is None and len(settings.shafts) > 1:
            raise InputError(
                f"say which shaft (--shaft): {' or '.join(shaft.name for shaft in settings.shafts)}"
            )
        self.shaft = setup.shafts[settings.shafts.index(settings.shaft(request.shaft))]
        self.kind, self.seconds = request.kind, request.seconds or USUAL_SECONDS[request.kind]
        self._turning, self._new_gauge = request.turning and request.kind == "zero", request.new_gauge
        if self.kind == "shunt":
            zeroing.expected_shunt_step(self.shaft)
        self.steps = _SHUNTED if self.kind == "shunt" else _TURNED if self._turning else _STOPPED
        self.runs: list[zeroing.ZeroRun] = []
        """One for each step that has been measured."""
        self.is_measuring = False
        self.measured_s = 0.0
        self._unsigned_rpm = _has_unsigned_rpm(settings, self.shaft)
        self._zero_in_use = setup.calibrations[self.shaft.name]
        self._last_s: float | None = None
        self._lost_s, self._shunt_seen = 0.0, True
        self.signals: list[float] = []
        """Of the step that is being measured."""
        self._rpms: list[float] = []

    @property
    def step(self) -> CalibrationStep | None:
        """The one to measure now. None once all are measured."""
        return self.steps[len(self.runs)] if len(self.runs) < len(self.steps) else None

    def signal(self, frame: Frame) -> float:
        """The unzeroed torque signal. A frame in which something loads the shaft is refused."""
        return zeroing.signal_of(frame, self.shaft, self._turning)

    def begin_step(self) -> None:
        self.signals, self._rpms, self._last_s = [], [], None
        self.is_measuring, self.measured_s, self._lost_s = True, 0.0, 0.0

    def on_frame(self, frame: Frame, now_s: float) -> None:
        """`now_s` is monotonic. After a refusal the step can be begun again."""
        last_s, self._last_s = self._last_s, now_s
        if last_s is None:
            return  # This frame may hold readings from before the step.
        self.is_measuring = False
        section = frame.shafts[self.shaft.name]
        # A meter's signal is worked back from its torque, which needs the zero that made that torque.
        if not self.shaft.torque_gauge and section.labels["calibration"] != self._zero_in_use:
            raise InputError("another zero came into use meanwhile; start again")
        try:
            self.signals.append(self.signal(frame))
        except zeroing.MissingSignalError:
            self._lost_s += now_s - last_s
            if self._lost_s > max(LOST_SHARE * self.seconds, LOST_S):
                raise
            self.is_measuring = True
            return
        self._rpms.append(section.values["engine_rpm"])
        self.measured_s += now_s - last_s
        if self.measured_s < self.seconds or len(self.signals) < FEWEST_FRAMES:
            self.is_measuring = True
        else:
            zeroing.steady_level(self.shaft, self.signals)
            self.runs.append(zeroing.ZeroRun(self.signals, self._rpms))

    def result(self, earlier: list[Calibration], time: float) -> Calibration:
        if self.kind == "shunt":
            off, on = self.runs
            return zeroing.shunt_check(self.shaft, off.signals, on.signals, time)
        is_first = not zeros_of(self.shaft, earlier)
        return zeroing.zero(self.shaft, self.runs, time, self._new_gauge, is_first, self._unsigned_rpm)

    def keep(self, journal: Journal, time: float) -> Calibration:
        with journal.transaction():
            if self.kind == "zero":
                refuse_during_trial(journal, "a new zero")
            result = self.result(load_calibrations(journal), time)
            save_calibration(journal, result)
        return result

    def shows_shunt(self, frame: Frame) -> bool:
        """After a shunt check: whether the signal is still at the level that is further from the zero."""
        if self.kind != "shunt" or self.step:
            return False
        try:
            signal = self.signal(frame)
        except zeroing.MissingSignalError:
            return self._shunt_seen
        except InputError:
            return False
        zero = self.shaft.torque_zero.value
        off, on = sorted((fmean(run.signals) for run in self.runs), key=lambda level: abs(level - zero))
        self._shunt_seen = abs(signal - on) < abs(signal - off)
        return self._shunt_seen

    def findings(self, result: Calibration) -> list[str]:
        """The result in sentences."""
        if result.kind == "shunt":
            return [
                f"The step was {result.value:.5f} mV/V and should be {result.expected:.5f}: "
                f"{100 * (result.value / result.expected - 1):+z.2f} %.",
                "The span is right." if result.passed else WRONG_SPAN,
            ]
        moved_knm = (result.value - result.expected) * self.shaft.torque_scale
        sentences = [
            f"The zero is {result.value:.5f} ± {2 * result.standard_uncertainty:.5f} {result.unit} (95 %).",
            f"It was {result.expected:.5f}: a change of {moved_knm:+z.2f} kN·m, "
            f"or {100 * abs(moved_knm) / self.shaft.rated_torque_knm:.2f} % of rated torque.",
        ]
        if self._turning and result.method == zeroing.STOPPED_METHOD:
            sentences.append(
                "The tachometer showed no turning, so this has the uncertainty of a stopped shaft's zero."
            )
        return sentences


def _has_unsigned_rpm(settings: Settings, shaft: Shaft) -> bool:
    if shaft.speed_signal:
        return shaft.speed_signal == "unsigned"
    sources = map(settings.locate, shaft.channels.engine_speed or shaft.channels.shaft_speed)
    return any(device.describe(field).unsigned for device, field in sources)

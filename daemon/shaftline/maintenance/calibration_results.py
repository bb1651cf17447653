"""What the console is told about zeroing and shunt checks."""

from typing import Literal, Self

from shaftline.acquisition.calibration import Calibration
from shaftline.results import Result
from shaftline.times import iso


class ListedCalibration(Result):
    """A zero or a shunt check that is on record."""

    id: str
    shaft: str
    time: str
    """ISO 8601."""
    kind: Literal["zero", "shunt"]
    method: str
    unit: str
    value: float
    """The zero, or the step that the shunt made."""
    standard_uncertainty: float
    expected: float
    """The zero in use before, or the step that the shunt should make."""
    passed: bool
    fresh_start: bool
    """The gauge was new."""

    @classmethod
    def of(cls, calibration: Calibration) -> Self:
        return cls.model_validate(calibration.model_dump() | {"time": iso(calibration.time)})


class GaugeState(Result):
    """A shaft's torque instrument, and whether it can be calibrated now."""

    shaft: str
    zero: str
    """The zero in use, with its 95 % interval."""
    unit: str
    zeroed_at: str | None
    """ISO 8601. Null for the configuration's zero."""
    stopped_obstacle: str | None
    """Why it cannot be measured at rest now."""
    turning_obstacle: str | None
    """Why it cannot be measured on the turning gear now."""
    shunt_obstacle: str | None
    """What the configuration lacks for a shunt check."""


class CalibrationProgress(Result):
    """The zeroing or shunt check under way."""

    kind: Literal["zero", "shunt"]
    shaft: str
    state: Literal["waiting", "measuring", "measured", "refused"]
    steps: list[str]
    steps_done: int
    instruction: str | None
    measured_s: float
    needed_s: float
    signals: list[float]
    """Of the step that is being measured, in `unit`."""
    unit: str
    problem: str | None
    """Why the step must be measured again, or why the steps give no result."""
    findings: list[str]
    passed: bool | None
    shunt_is_on: bool
    """The check is measured, and the signal has not yet come back."""


class CalibrationOverview(Result):
    """Each torque instrument, the calibration under way, and those on record."""

    gauges: list[GaugeState]
    under_way: CalibrationProgress | None
    calibrations: list[ListedCalibration]
    """Oldest first."""

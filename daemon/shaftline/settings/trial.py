"""How a trial is planned and judged."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from shaftline.settings.base import NonNegative, Positive, Range, StrictModel


class TrialSettings(StrictModel):
    """The trial's ranges, and what counts as steady."""

    rpm: Range | None = None
    """Lowest and highest engine speed. A trial needs it."""
    pitch_pct: Range | None = None
    """Lowest and highest pitch. Leave it out for a fixed pitch."""
    rpm_step: Positive | None = None
    """The finest step that the lever can set. By default a round number that suits the range."""
    pitch_step_pct: Positive = 1
    """The same for pitch."""
    order: Literal["gentle", "paper"] = "gentle"
    """`gentle` keeps load changes small and spreads the centre runs; `paper` is Górski and Cwilewicz's."""
    rpm_tolerance: Positive | None = None
    """How far the engine speed may be from the order. By default 1 % of the highest speed."""
    pitch_tolerance_pct: Positive = 1.5
    """How far the pitch may be from the order."""
    steady_s: Positive = 120
    """Twice the shortest wait at a setting. Keep it above a quarter of the hull's time constant."""
    speed_tolerance_knots: Positive = 0.05
    """How well the speed that she has yet to gain or lose must be known. A point is corrected for it."""
    repetitions: Annotated[int, Field(ge=1, le=50, strict=True)] = 3
    """Recordings at each point. Where fuel or speed is unsure, up to twice as many are made."""
    repetition_s: Positive = 60
    """The length of each."""
    max_rudder_deg: Positive = 5
    """A greater mean rudder angle voids a repetition. The autopilot's weaving is allowed for."""
    max_turn_deg: Positive = 5
    """So does a greater change of the mean heading."""
    max_wind_m_s: Positive = 7.9
    """A stronger true wind is flagged."""
    patience_s: Positive = 900
    """Once a point has taken this long, the console says what is in the way and what to do."""

    def window_s(self, usual_s: float) -> float:
        """An averaging window. It shrinks with a `steady_s` below the default, as on a test bench."""
        return usual_s * min(self.steady_s / 120, 1)

    @field_validator("rpm", "pitch_pct")
    @classmethod
    def _ahead(cls, span: tuple[float, float] | None, info: ValidationInfo) -> tuple[float, float] | None:
        if span and span[0] <= 0:
            raise ValueError("a trial is sailed ahead, so its range starts above 0")
        if span and info.field_name == "pitch_pct" and span[1] > 100:
            raise ValueError("pitch is in per cent of the greatest, so its range ends at 100 or below")
        return span


class Accuracy(StrictModel):
    """The largest errors of the other instruments, from their data sheets. The defaults are guesses."""

    speed_log_pct: NonNegative = 1.0
    """Speed through water."""
    tachometer_pct: NonNegative = 0.1
    """Shaft or engine speed."""
    fuel_meter_pct: NonNegative = 0.5
    """Each fuel meter, of its own reading."""

"""A trial as the journal keeps it. Later releases must still open every document of this shape."""

from typing import Literal, Self

from pydantic import BaseModel, Field, model_validator

from shaftline.settings.base import NonNegative, Number, Positive, StrictModel
from shaftline.settings.fuel import Grade
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy, TrialSettings
from shaftline.trial.results import TrialResult

State = Literal["booked", "running", "paused", "complete", "aborted"]


class Order(BaseModel):
    """One setting of the plan. `number` is its place in the sailing order, from 1."""

    number: int
    engine_rpm: float
    pitch_pct: float | None
    role: Literal["corner", "star", "centre"]

    @property
    def setting(self) -> str:
        """In words: "950 rpm, 94 % pitch"."""
        pitch = "" if self.pitch_pct is None else f", {self.pitch_pct:g} % pitch"
        return f"{self.engine_rpm:g} rpm{pitch}"


class Repetition(BaseModel):
    start: float
    end: float
    frames: int
    means: dict[str, float]
    """Of the ship and its plant, by quantity."""
    errors: dict[str, float]
    """The standard error of each mean, with the frames' autocorrelation allowed for."""
    shafts: dict[str, dict[str, float]]
    """Each shaft's own means."""


class Point(BaseModel):
    """An accepted point."""

    order: Order
    repetitions: list[Repetition]
    flags: list[str] = []
    """Conditions that were beyond their limits, in words."""
    settling_s: float = 0
    """From reaching the setting to the first repetition."""


class Remark(BaseModel):
    """Why a point was skipped, or a repetition voided."""

    number: int
    time: float
    reason: str


class TrialConditions(StrictModel):
    """What the engineer types in. An ambient value is used only where no instrument gave one."""

    draught_fore_m: Positive | None = Field(None, le=35)
    draught_aft_m: Positive | None = Field(None, le=35)
    sea_state: int | None = Field(None, ge=0, le=9)
    notes: str = Field("", max_length=4000)
    air_temperature_c: Number | None = Field(None, ge=-60, le=80)
    air_pressure_kpa: Number | None = Field(None, ge=60, le=115)
    air_humidity_pct: NonNegative | None = Field(None, le=100)
    coolant_temperature_c: Number | None = Field(None, ge=-5, le=100)

    @property
    def draught_m(self) -> float | None:
        marks = [mark for mark in (self.draught_fore_m, self.draught_aft_m) if mark]
        return sum(marks) / len(marks) if marks else None


class Basis(BaseModel):
    """The settings that produced a trial's numbers."""

    shafts: list[Shaft]
    """With the zero of the calibration in use."""
    calibrations: dict[str, str]
    """The name of that calibration, by shaft."""
    fuel_grade: str
    fuel: Grade
    accuracy: Accuracy
    trial: TrialSettings
    software: str


class Trial(BaseModel):
    id: str
    kind: str = ""
    """A key of `kinds.KINDS`."""
    revision: int = 1
    revision_note: str = ""
    state: State
    ship: str
    simulated: bool
    booked_for: float | None = None
    started_at: float | None = None
    ended_at: float | None = None
    end_reason: str = ""
    conditions: TrialConditions = TrialConditions()
    basis: Basis
    plan: list[Order]
    points: list[Point] = []
    to_repeat: list[int] = []
    """Accepted points to sail again. Each stands until its repeat is accepted."""
    skipped: list[Remark] = []
    voided: list[Remark] = []
    checks_left_out: list[str] = []
    result: TrialResult | None = None
    """The analysis, once the trial has ended."""

    @model_validator(mode="after")
    def _infer_kind(self) -> Self:
        """Release 0.1 stored no kind. Its short trials are those with no centre run."""
        self.kind = self.kind or ("full" if any(order.role == "centre" for order in self.plan) else "short")
        return self

    @property
    def has_ended(self) -> bool:
        return self.state in ("complete", "aborted")

    @property
    def pending(self) -> list[Order]:
        """What is still to be sailed, in order."""
        if self.has_ended:
            return []
        done = {point.order.number for point in self.points} | {remark.number for remark in self.skipped}
        fresh = [order for order in self.plan if order.number not in done]
        return [self.plan[number - 1] for number in self.to_repeat] + fresh

"""A trial as the journal keeps it. Later releases must still open every document of this shape."""

from typing import Literal, Self

from pydantic import BaseModel, Field, model_validator

from shaftline.acquisition.log_error import KnownLogError
from shaftline.physics.hull_form import HullForm
from shaftline.settings.base import NonNegative, Number, Positive, StrictModel
from shaftline.settings.fuel import Grade
from shaftline.settings.model import Hull
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy, TrialSettings
from shaftline.ship_model.hull import DRAUGHT_SHARES, design_form
from shaftline.stats.estimate import Estimate
from shaftline.trial.design import Role
from shaftline.trial.results import TrialResult

State = Literal["booked", "running", "paused", "complete", "aborted"]


class Order(BaseModel):
    """One setting of the plan. `number` is its place in the sailing order, from 1."""

    number: int
    engine_rpm: float
    pitch_pct: float | None
    role: Role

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
    approach: dict[str, Estimate] = {}
    """By quantity, the share that was added to its mean because the ship was not yet steady."""
    fuel_factor: float = 1
    """SFOC over the whole time at this setting, without filter flushes, over that of the repetitions."""


class SurgeResponse(BaseModel):
    """What the approach to a point showed of the hull. See `hull_response`."""

    log_inertia: Estimate | None = None
    torque_per_speed: Estimate | None = None


class Point(BaseModel):
    """An accepted point."""

    order: Order
    repetitions: list[Repetition]
    flags: list[str] = []
    """Conditions that were beyond their limits, in words."""
    settling_s: float = 0
    """From reaching the setting to the first repetition."""
    response: SurgeResponse = SurgeResponse()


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
    water_temperature_c: Number | None = Field(None, ge=-3, le=40)
    wave_height_m: NonNegative | None = Field(None, le=15)
    """Significant height of the wind sea. By default it is estimated from the wind."""
    wave_from_deg: NonNegative | None = Field(None, le=360)
    """Its true direction. By default that of the wind."""
    swell_height_m: NonNegative | None = Field(None, le=15)
    """By default 0.5 m is assumed, or what the sea state suggests."""
    swell_from_deg: NonNegative | None = Field(None, le=360)

    @property
    def draught_m(self) -> float | None:
        marks = [mark for mark in (self.draught_fore_m, self.draught_aft_m) if mark]
        return sum(marks) / len(marks) if marks else None


class Particulars(BaseModel):
    """The hull as configured, with the ship's beam and usual draught."""

    hull: Hull
    beam_m: float
    draught_m: float

    @classmethod
    def of(cls, settings: Settings) -> Self | None:
        ship = settings.ship
        if not (settings.hull and ship.beam_m and ship.draught_m):
            return None
        return cls(hull=settings.hull, beam_m=ship.beam_m, draught_m=ship.draught_m)

    def form(self, draught_m: float | None) -> HullForm:
        """At a draught, held to the range in which the particulars can be scaled. By default the usual."""
        design = design_form(self.hull, self.beam_m, self.draught_m)
        lightest_m, deepest_m = (share * design.draught_m for share in DRAUGHT_SHARES)
        return design.at_draught(min(max(draught_m or self.draught_m, lightest_m), deepest_m))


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
    particulars: Particulars | None = None
    log_error: KnownLogError | None = None
    """From an earlier speed trial. The points hold what the log read, and the analysis takes this out."""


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

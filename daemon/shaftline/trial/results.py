"""A trial's result, as the journal keeps it and the API gives it.

Every stored result must stay readable, so a new field needs a default.
"""

from collections.abc import Sequence
from typing import Literal

from pydantic import ConfigDict, Field

from shaftline.results import Result
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.design import Role


class PointUncertainty(Result):
    """The uncertainty of one mean, in its own unit. A part that is unknown is null."""

    random: float | None
    """Standard uncertainty from scatter (type A)."""
    common: float | None
    """Standard uncertainty from the systematic errors that all points share (type B)."""
    expanded: float | None
    """Half the 95 % interval, from both."""


class AcceptedPoint(Result):
    """An accepted point. The mean of each quantity that it holds is a further field, such as `stw_knots`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float] = Field(init=False)

    number: int
    """Its place in the sailing order, from 1."""
    flags: list[str]
    """Conditions that were beyond their limits, in words."""

    @property
    def means(self) -> dict[str, float]:
        """Of the ship and its plant, by quantity."""
        return self.__pydantic_extra__

    def u95(self, name: str) -> float | None:
        """Half the 95 % interval of a mean, where it is known."""
        return None


class MeasuredPoint(AcceptedPoint):
    """A point after the analysis. The mean of each quantity is a further field, such as `stw_knots`."""

    role: Role
    time: float
    """The end of its last repetition, in Unix seconds."""
    repetitions: int
    shafts: dict[str, dict[str, float]]
    """Each shaft's own means."""
    uncertainty: dict[str, PointUncertainty]
    """By quantity."""

    def u95(self, name: str) -> float | None:
        return self.uncertainty[name].expanded if name in self.uncertainty else None


class TrialBudget(Result):
    """The uncertainty budget of each shaft's torque, at the centre of the trial."""

    shafts: list[TorqueBudget]
    notes: list[str]
    """The inputs that were assumed rather than stated."""


class Validity(Result):
    """Whether the trial can be relied on."""

    verdict: Literal["valid", "valid with reservations", "not valid"]
    reasons: list[str]
    checks_left_out: list[str]
    """Checks that could not be made, for lack of an instrument."""


class TrialResult(Result):
    """The analysis of a trial's points."""

    points: Sequence[MeasuredPoint]
    surfaces: dict[str, SurfaceFit]
    """The quadratic of each output, as sailed, by quantity."""
    budget: TrialBudget
    refusal: str | None
    """Why there are no surfaces."""
    warnings: list[str]
    validity: Validity
    reduction: str | None
    """The engine type whose method reduced power and fuel to a standard atmosphere."""
    inputs_sha256: str
    """A hash of the measurements and constants that the result follows from."""
    calm_water: CalmWater | None = None
    """Null without surfaces of speed through water and of power or fuel, and in a result of release 0.1."""

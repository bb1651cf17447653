"""A trial as the API and the commands give it."""

from collections.abc import Sequence
from typing import Literal

from shaftline.results import Result
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.times import iso
from shaftline.trial.averages import point_means
from shaftline.trial.levers import LeverState
from shaftline.trial.record import Order, Remark, State, Trial, TrialConditions
from shaftline.trial.results import AcceptedPoint, TrialResult, Validity


class Progress(Result):
    """Where a trial that has not ended stands."""

    phase: State | Literal["setting", "settling", "recording", "analysing"]
    instruction: str | None
    """The order in force, in words."""
    waiting_for: str
    repetitions_done: int = 0
    repetitions: int
    point_left_s: float | None = None
    time_left_s: float
    """A forecast of the sailing that is left."""
    levers: Sequence[LeverState] = ()
    overload: str | None = None
    """In words, while an engine is overloaded."""
    offer: Order | None = None
    """A nearer setting, which `take-offer` puts in place of the order."""
    hindrance: str | None = None
    """Once a point has taken longer than `patience_s`: what is in the way, and what the engineer can do."""
    advice: str | None = None
    """When to turn onto the reciprocal course."""


class TrialRemark(Result):
    """Why a point was skipped, or a repetition voided."""

    number: int
    time: str
    reason: str


class TrialSummary(Result):
    """One row of the list of trials. Times are ISO 8601."""

    id: str
    kind: str
    """"full" for the whole plan, or "short" for given settings."""
    revision: int
    revision_note: str
    state: State
    ship: str
    simulated: bool
    end_reason: str
    booked_for: str | None
    started_at: str | None
    ended_at: str | None
    conditions: TrialConditions
    accepted: int
    """How many points have been accepted."""
    planned: int
    validity: Validity | None
    """Null until the trial has been analysed."""


class TrialList(Result):
    """The trials in the journal, oldest first."""

    trials: list[TrialSummary]


class TrialView(TrialSummary):
    """A trial, with the points accepted so far."""

    order: Order | None
    """The setting to sail now."""
    progress: Progress | None
    """Null once the trial has ended, and while the daemon is stopped."""
    plan: list[Order]
    skipped: list[TrialRemark]
    voided: list[TrialRemark]
    checks_left_out: list[str]
    calibrations: dict[str, str]
    """The name of the torque calibration, by shaft."""
    software: str
    points: Sequence[AcceptedPoint]
    surfaces: dict[str, SurfaceFit]
    """Empty until the trial has been analysed."""


class AnalysedTrial(TrialResult, TrialView):
    """A trial that has ended, with its result."""


def instruction(order: Order, trial: Trial) -> str:
    return f"Point {order.number} of {len(trial.plan)}: set {order.setting}"


def trial_summary(trial: Trial) -> TrialSummary:
    return TrialSummary(
        id=trial.id,
        kind=trial.kind,
        revision=trial.revision,
        revision_note=trial.revision_note,
        state=trial.state,
        ship=trial.ship,
        simulated=trial.simulated,
        end_reason=trial.end_reason,
        booked_for=_iso(trial.booked_for),
        started_at=_iso(trial.started_at),
        ended_at=_iso(trial.ended_at),
        conditions=trial.conditions,
        accepted=len(trial.points),
        planned=len(trial.plan),
        validity=trial.result.validity if trial.result else None,
    )


def trial_view(trial: Trial, progress: Progress | None = None) -> TrialView:
    """An `AnalysedTrial` once the trial has a result."""
    pending = trial.pending if trial.state != "booked" else []
    view = TrialView(
        **dict(trial_summary(trial)),
        order=pending[0] if pending else None,
        progress=progress,
        plan=trial.plan,
        skipped=[_remark(remark) for remark in trial.skipped],
        voided=[_remark(remark) for remark in trial.voided],
        checks_left_out=trial.checks_left_out,
        calibrations=trial.basis.calibrations,
        software=trial.basis.software,
        points=[
            AcceptedPoint(number=point.order.number, flags=point.flags, **point_means(point))
            for point in trial.points
        ],
        surfaces={},
    )
    return AnalysedTrial(**dict(view) | dict(trial.result)) if trial.result else view


def _remark(remark: Remark) -> TrialRemark:
    return TrialRemark(number=remark.number, time=iso(remark.time), reason=remark.reason)


def _iso(time: float | None) -> str | None:
    return None if time is None else iso(time)

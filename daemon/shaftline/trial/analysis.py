"""The analysis of a trial's points. The budget imports GTC, so the daemon runs this in a worker."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from shaftline.acquisition.reduction import REDUCED
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy
from shaftline.trial import findings
from shaftline.trial.budget import budget_notes, torque_budget
from shaftline.trial.calm_water.reduction import reduce_to_calm_water
from shaftline.trial.characteristic import SURFACES, characterise
from shaftline.trial.common_errors import CommonErrors
from shaftline.trial.record import Order, Point, Trial
from shaftline.trial.restating import typed_ambient, with_reduction, with_true_speeds
from shaftline.trial.results import MeasuredPoint, TrialBudget, TrialResult


@dataclass(frozen=True, slots=True)
class Measurements:
    """All that a result follows from. Without shafts there is no reduction and no common uncertainty."""

    points: Sequence[Point]
    plan: Sequence[Order]
    shafts: Sequence[Shaft] = ()
    accuracy: Accuracy = field(default_factory=Accuracy)
    lcv_kj_kg: float | None = None
    typed_ambient: Mapping[str, float] = field(default_factory=dict)

    @property
    def sha256(self) -> str:
        """Defaults are left out, so that a release with one more setting gives the same hash."""
        inputs = [getattr(self, name) for name in self.__slots__]
        text = json.dumps(inputs, sort_keys=True, default=lambda part: part.model_dump(exclude_defaults=True))
        return hashlib.sha256(text.encode()).hexdigest()


def analyse(trial: Trial) -> TrialResult:
    trial = with_true_speeds(trial)
    basis = trial.basis
    measurements = Measurements(
        sorted(trial.points, key=lambda point: point.order.number),
        trial.plan,
        basis.shafts,
        basis.accuracy,
        basis.fuel.lcv_kj_kg,
        typed_ambient(trial.conditions),
    )
    sailed = analyse_points(measurements, SURFACES, list(findings.trial_doubts(trial)), trial.checks_left_out)
    points = [_reduced(point, measurements) for point in measurements.points]
    calm = reduce_to_calm_water(trial, points, sailed)
    return findings.with_calm_water(sailed, calm) if calm else sailed


def analyse_points(
    given: Measurements, outputs: Sequence[str], doubts: Sequence[str] = (), unchecked: Sequence[str] = ()
) -> TrialResult:
    """`doubts` and `unchecked` are what is already known against its validity."""
    shafts = given.shafts
    common = CommonErrors(shafts, given.accuracy) if shafts else None
    found = characterise([_reduced(point, given) for point in given.points], given.plan, outputs, common)
    doubts = [
        *doubts,
        *findings.point_doubts(found.points),
        *found.left_out,
        *findings.surface_doubts(found.surfaces),
    ]
    reduced = any(name in point.means for point in found.points for name in REDUCED)
    methods = dict.fromkeys(shaft.engine.type for shaft in shafts)
    return TrialResult(
        points=found.points,
        surfaces=found.surfaces,
        budget=_budget(found.points, given),
        refusal=found.refusal,
        warnings=[*doubts, *findings.gaps(found, shafts, given.typed_ambient)],
        validity=findings.validity(found.refusal, doubts, unchecked),
        reduction=" and ".join(methods) if reduced and shafts else None,
        inputs_sha256=given.sha256,
    )


def _reduced(point: Point, given: Measurements) -> Point:
    repetitions = [
        with_reduction(repetition, given.shafts, given.lcv_kj_kg, given.typed_ambient)
        for repetition in point.repetitions
    ]
    return point.model_copy(update={"repetitions": repetitions})


def _budget(points: Sequence[MeasuredPoint], given: Measurements) -> TrialBudget:
    """Each shaft's budget at its mean torque over the centre runs, or over all points if there are none."""
    loaded = [point for point in points if point.means.get("torque_knm")]
    chosen = [point for point in loaded if point.role == "centre"] or loaded
    errors = [point.uncertainty["torque_knm"].random for point in chosen]
    # Scatter is known for the mean of the shafts. The sea moves them together, so each is given that.
    known = [error for error in errors if error is not None]
    scatter = fmean(known) if known and len(known) == len(errors) else None
    budgets = [
        torque_budget(shaft, torque, scatter)
        for shaft in given.shafts
        if chosen and (torque := fmean(point.shafts[shaft.name]["torque_knm"] for point in chosen))
    ]
    notes = [note for budget in budgets for note in budget_notes(budget)]
    if given.shafts:
        notes += findings.accuracy_notes(given.shafts, given.accuracy)
    return TrialBudget(shafts=budgets, notes=list(dict.fromkeys(notes)))

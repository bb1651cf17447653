"""A trial's result as records, for InfluxDB."""

from collections.abc import Iterator, Mapping

from shaftline.quantities import QUANTITIES
from shaftline.records import Record
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.record import Trial
from shaftline.trial.results import MeasuredPoint


def trial_records(trial: Trial) -> list[Record]:
    """Nothing until the trial has a result. The `revision` tag keeps a recomputed one beside the old."""
    if not (result := trial.result):
        return []
    tags = {"trial": trial.id, "revision": str(trial.revision)}
    end = trial.ended_at or max((point.time for point in result.points), default=0.0)
    return [
        *(_point(point, tags) for point in result.points),
        *(_surface(surface, end, tags | {"quantity": name}) for name, surface in result.surfaces.items()),
        *(record for budget in result.budget.shafts for record in _budget(budget, end, tags)),
    ]


def _point(point: MeasuredPoint, tags: dict[str, str]) -> Record:
    numbers: dict[str, float | None] = {"number": point.number}
    numbers |= {name: point.means[name] for name in QUANTITIES if name in point.means}
    numbers |= {f"{name}_u95": parts.expanded for name, parts in point.uncertainty.items()}
    fields = {**_floats(numbers), "flags": "; ".join(point.flags)}
    return Record("trial_point", point.time, tags | {"point": f"{point.number:02}"}, fields)


def _surface(surface: SurfaceFit, time: float, tags: dict[str, str]) -> Record:
    numbers = surface.coefficients | {f"{term}_se": se for term, se in surface.standard_errors.items()}
    numbers |= surface.model_dump(include={"r2", "f", "lack_of_fit_p", "residual_sd"})
    return Record("trial_surface", time, tags, _floats(numbers))


def _budget(budget: TorqueBudget, time: float, tags: dict[str, str]) -> Iterator[Record]:
    parts = [(part.name, part.contribution_pct, part.share_pct) for part in budget.components]
    for name, contribution, share in (*parts, ("Combined", budget.standard_uncertainty_pct, 100)):
        fields = _floats(
            {"contribution_pct": contribution, "share_pct": share, "torque_knm": budget.torque_knm}
        )
        yield Record("torque_budget", time, tags | {"shaft": budget.shaft, "component": name}, fields)


def _floats(numbers: Mapping[str, float | None]) -> dict[str, float | str]:
    return {name: float(value) for name, value in numbers.items() if value is not None}

"""A trial's result as records, for InfluxDB."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from shaftline.quantities import QUANTITIES
from shaftline.records import Record
from shaftline.stats.contours import contour_chart
from shaftline.stats.surface import ResponseSurface
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.calm_water_columns import point_numbers
from shaftline.trial.display import charted
from shaftline.trial.record import Trial
from shaftline.trial.results import MeasuredPoint

CONTOUR_PITCHES = 41
"""A contour has a vertex at each of these that it crosses, which makes about 700 rows for a trial."""

Line = Sequence[tuple[float, float]]
"""Vertices, as rpm and pitch."""


def trial_records(trial: Trial) -> list[Record]:
    """Nothing until the trial has a result. The `revision` tag keeps a recomputed one beside the old."""
    if not (result := trial.result):
        return []
    tags, end = result_tags(trial), result_time(trial)
    return [
        *(_point(point, result.calm_water, tags) for point in result.points),
        *(_surface(surface, end, tags | {"quantity": name}) for name, surface in result.surfaces.items()),
        *(record for budget in result.budget.shafts for record in _budget(budget, end, tags)),
        *contour_records(charted(result.surfaces, result.calm_water), end, tags),
    ]


def result_tags(trial: Trial) -> dict[str, str]:
    return {"trial": trial.id, "revision": str(trial.revision)}


def result_time(trial: Trial) -> float:
    points = trial.result.points if trial.result else []
    return trial.ended_at or max((point.time for point in points), default=0.0)


def _point(point: MeasuredPoint, calm: CalmWater | None, tags: dict[str, str]) -> Record:
    numbers: dict[str, float | None] = {"number": point.number}
    numbers |= {name: point.means[name] for name in QUANTITIES if name in point.means}
    numbers |= {f"{name}_u95": parts.expanded for name, parts in point.uncertainty.items()}
    numbers |= point_numbers(calm, point) if calm else {}
    fields = {**_floats(numbers), "flags": "; ".join(point.flags)}
    return Record("trial_point", point.time, tags | {"point": f"{point.number:02}"}, fields)


def _surface(surface: SurfaceFit, time: float, tags: dict[str, str]) -> Record:
    numbers = surface.coefficients | {f"{term}_se": se for term, se in surface.standard_errors.items()}
    numbers |= surface.model_dump(include={"r2", "f", "lack_of_fit_p", "residual_sd"})
    return Record("trial_surface", time, tags, _floats(numbers))


def contour_records(
    surfaces: Mapping[str, ResponseSurface], time: float, tags: dict[str, str]
) -> Iterator[Record]:
    """The `line` tag numbers a quantity's unbroken lines. A level that leaves the region may have two."""
    if not surfaces or any(surface.region.fixed_pitch for surface in surfaces.values()):
        return
    chart = contour_chart(surfaces, CONTOUR_PITCHES)
    for name, contours in chart.contours.items():
        lines = [
            (each.level, line) for each in contours for line in unbroken(each.engine_rpm, chart.pitch_pct)
        ]
        for number, (level, line) in enumerate(lines, 1):
            own = tags | {"quantity": name, "level": f"{level:g}", "line": f"{number:02}"}
            yield from vertex_records("trial_contour", line, time, own)


def vertex_records(measurement: str, line: Line, time: float, tags: dict[str, str]) -> Iterator[Record]:
    """They are a millisecond apart, as InfluxDB keeps one row for each time."""
    for index, (rpm, pitch) in enumerate(line):
        fields = _floats({"engine_rpm": rpm, "pitch_pct": pitch})
        yield Record(measurement, round(time) + index / 1000, tags, fields)


def unbroken(rpms: Iterable[float | None], pitches: Iterable[float]) -> list[Line]:
    """The stretches of a line that has one rpm, or none, for each pitch."""
    stretches = groupby(zip(rpms, pitches, strict=True), lambda vertex: vertex[0] is None)
    lines = [[(rpm, pitch) for rpm, pitch in stretch if rpm is not None] for _, stretch in stretches]
    return [line for line in lines if len(line) > 1]


def _budget(budget: TorqueBudget, time: float, tags: dict[str, str]) -> Iterator[Record]:
    parts = [(part.name, part.contribution_pct, part.share_pct) for part in budget.components]
    for name, contribution, share in (*parts, ("Combined", budget.standard_uncertainty_pct, 100)):
        fields = _floats(
            {"contribution_pct": contribution, "share_pct": share, "torque_knm": budget.torque_knm}
        )
        yield Record("torque_budget", time, tags | {"shaft": budget.shaft, "component": name}, fields)


def _floats(numbers: Mapping[str, float | None]) -> dict[str, float | str]:
    return {name: float(value) for name, value in numbers.items() if value is not None}

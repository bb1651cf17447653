"""From accepted points to their uncertainties and surfaces. A sailed trial and a typed table share this."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from shaftline.acquisition.reduction import REDUCED
from shaftline.quantities import QUANTITIES
from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.fitting import FACTORS, UnfittableError, checked_region, fit_surface
from shaftline.stats.region import Region
from shaftline.stats.replicates import drift, repeatability
from shaftline.stats.surface import Uncertainty
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.averages import point_means, shaft_means
from shaftline.trial.common_errors import CommonErrors
from shaftline.trial.record import Order, Point
from shaftline.trial.results import MeasuredPoint, PointUncertainty
from shaftline.trial.scatter import random_errors, repetition_values

SURFACES = (
    "stw_knots",
    "engine_power_kw",
    "shaft_power_kw",
    "fuel_kg_h",
    "engine_power_iso_kw",
    "fuel_iso_kg_h",
)


def label(name: str) -> str:
    """A quantity in words. A table's own column keeps its heading."""
    return QUANTITIES[name].label if name in QUANTITIES else name


@dataclass(frozen=True, slots=True)
class FittedPoints:
    points: list[MeasuredPoint]
    surfaces: dict[str, SurfaceFit]
    refusal: str | None
    left_out: list[str]
    """Why a quantity that some points hold has no surface."""


def characterise(
    points: Sequence[Point], plan: Sequence[Order], outputs: Sequence[str], common: CommonErrors | None
) -> FittedPoints:
    """`plan` sets the coded units. Without `common`, the instruments' accuracy is unknown."""
    runs = _PointTable(points, [order for order in plan if order.role != "further"], common)
    try:
        runs.region(runs.holding(*runs.factors), runs.factors)
    except UnfittableError as error:
        return FittedPoints(runs.describe({}), {}, f"No characteristic: {error}.", [])
    surfaces, left_out = {}, []
    for name in filter(runs.holding, outputs):
        try:
            surfaces[name] = runs.surface(name)
        except UnfittableError as error:
            left_out.append(f"{label(name)} has no surface, as some points lack it: {error}.")
    refusal = None if surfaces else "No characteristic: too few points hold a speed, a power or a fuel flow."
    return FittedPoints(runs.describe(surfaces), surfaces, refusal, left_out)


class _PointTable:
    def __init__(self, points: Sequence[Point], plan: Sequence[Order], common: CommonErrors | None) -> None:
        self.points = points
        self.means = [point_means(point) for point in points]
        self.shafts = [shaft_means(point) for point in points]
        self.shifts = [
            common.at(*means) if common else {} for means in zip(self.means, self.shafts, strict=True)
        ]
        self.factors = FACTORS if any(order.pitch_pct is not None for order in plan) else FACTORS[:1]
        self.planned = np.array([[getattr(order, name) for name in self.factors] for order in plan])

    def holding(self, *names: str) -> list[int]:
        """The points of the design that have these quantities. A further point lies beyond the quadratic."""
        designed = (index for index, point in enumerate(self.points) if point.order.role != "further")
        return [index for index in designed if all(name in self.means[index] for name in names)]

    def describe(self, surfaces: Mapping[str, SurfaceFit]) -> list[MeasuredPoint]:
        names = {name for means in self.means for name in means} - {"torque_u_knm"}
        scatter = {name: random_errors(self.points, name) for name in names}
        for name, surface in surfaces.items():
            if all(error is None for error in scatter[name][0]):
                # Single readings show their scatter only between the centre runs, or else about the surface.
                error = surface.anova[-1]
                sd, t95 = math.sqrt(error.mean_square), student_t95(error.degrees_of_freedom)
                scatter[name] = [sd] * len(self.points), t95
        return [
            MeasuredPoint.model_validate(
                means
                | {
                    "number": point.order.number,
                    "role": point.order.role,
                    "time": point.repetitions[-1].end,
                    "repetitions": len(point.repetitions),
                    "flags": point.flags,
                    "shafts": self.shafts[index],
                    "uncertainty": {
                        name: self._uncertainty(index, name, *scatter[name])
                        for name in means
                        if name in names
                    },
                }
            )
            for index, (point, means) in enumerate(zip(self.points, self.means, strict=True))
        ]

    def region(self, rows: Sequence[int], factors: Sequence[str]) -> Region:
        settings = self._settings(rows, factors)
        if not rows:
            return checked_region(settings)
        # Reduced speed is the ordered speed times a factor that hardly changes during a trial.
        scale = np.ones(len(factors))
        if factors[0] != "engine_rpm":
            scale[0] = settings[:, 0].sum() / self._settings(rows, ["engine_rpm"]).sum()
        return checked_region(settings, Region.spanning(settings, self.planned * scale))

    def surface(self, name: str) -> SurfaceFit:
        # A gas turbine's reduced power and fuel belong with its reduced speed. A diesel's speed is unchanged.
        reduced = name in REDUCED and self.holding("engine_iso_rpm")
        factors = ("engine_iso_rpm", *self.factors[1:]) if reduced else self.factors
        rows = self.holding(name, *factors)
        points = [self.points[row] for row in rows]
        shifts = [self.shifts[row].get(name, {}) for row in rows]
        sources = dict.fromkeys(source for shift in shifts for source, size in shift.items() if size)
        orders = [(point.order.engine_rpm, point.order.pitch_pct) for point in points]
        surface = fit_surface(
            self._settings(rows, factors),
            [self.means[row][name] for row in rows],
            self.region(rows, factors),
            orders,
            {source: [shift.get(source, 0) for shift in shifts] for source in sources},
            [point.order.number for point in points],
        )
        centre = np.array([order == Counter(orders).most_common(1)[0][0] for order in orders])
        starts = np.array([point.repetitions[0].start for point in points])
        residuals = np.array([row.residual for row in surface.residuals])
        return surface.model_copy(
            update={
                "factors": list(factors),
                "repeatability": repeatability([repetition_values(point, name) for point in points]),
                "drift": drift(starts[centre], residuals[centre]),
            }
        )

    def _settings(self, rows: Sequence[int], factors: Sequence[str]) -> Floats:
        return np.array([[self.means[row][name] for name in factors] for row in rows]).reshape(
            -1, len(factors)
        )

    def _uncertainty(
        self, row: int, name: str, errors: Sequence[float | None], t95: float
    ) -> PointUncertainty:
        """An unknown part is null. Scatter alone is expanded only where no accuracy at all is known."""
        random, shifts = errors[row], self.shifts[row].get(name)
        common = math.hypot(*shifts.values()) if shifts else None
        known = (common if self.shifts[row] else random) is not None
        expanded = float(Uncertainty.of(random or 0, t95, common or 0).expanded) if known else None
        return PointUncertainty(random=random, common=common, expanded=expanded)

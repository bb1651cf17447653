"""Lines of equal speed, power and fuel over rpm and pitch. The API, the report and InfluxDB all get these.

All three rise with rpm at any pitch, so a contour is given as one rpm for each pitch.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from shaftline.results import Result
from shaftline.stats.arrays import Floats, floats, listed, round_step
from shaftline.stats.surface import ResponseSurface

MOST_CONTOURS = 12


class Contour(Result):
    """The settings that give one value of speed, power or fuel."""

    level: float
    engine_rpm: list[float | None]
    """For each pitch of the chart. Null where the line is outside the valid region."""


class Outline(Result):
    """The closed boundary of the valid region."""

    engine_rpm: list[float]
    pitch_pct: list[float]


class ContourChart(Result):
    """A controllable-pitch characteristic, ready to draw."""

    pitch_pct: list[float]
    contours: dict[str, list[Contour]]
    """By quantity, in rising order."""
    outline: Outline
    load_limit_rpm: list[float | None]
    """For each pitch, where an engine reaches its load limit. Null where it does not, or has none."""
    barred_rpm: list[tuple[float, float]]
    speed_limit_rpm: float | None


class PropellerCurves(Result):
    """A fixed-pitch characteristic, ready to draw."""

    engine_rpm: list[float]
    values: dict[str, list[float]]
    """By quantity, for each rpm."""
    u95: dict[str, list[float]]
    """Half the 95 % interval of each value."""


class ContourGrid:
    """Traces contours through values on a grid, with one row for each pitch and one column for each rpm."""

    def __init__(
        self,
        rpm_range: tuple[float, float],
        pitch_range: tuple[float, float],
        holds: Callable[[Floats, Floats], ArrayLike],
        pitches: int = 61,
    ) -> None:
        """`holds` says, for arrays of rpm and pitch, which settings lie in the valid region."""
        self.rpm, self.pitch = np.linspace(*rpm_range, 61), np.linspace(*pitch_range, pitches)
        self._holds = holds

    def line(self, values: Floats, level: float) -> list[float | None]:
        """In each row, the rpm at which the values last rise through `level`, interpolated linearly."""
        excess, crossing = values - level, np.full(len(self.pitch), math.nan)
        row, column = np.nonzero((excess[:, :-1] < 0) & (excess[:, 1:] >= 0))
        below, above = excess[row, column], excess[row, column + 1]
        crossing[row] = self.rpm[column] + (self.rpm[1] - self.rpm[0]) * below / (below - above)
        return listed(np.where(self._holds(crossing, self.pitch), crossing.round(2), math.nan))

    def contours(self, values: Floats) -> list[Contour]:
        """At round levels that span the values in the valid region."""
        valid = np.asarray(self._holds(self.rpm, self.pitch[:, None])) & np.isfinite(values)
        return [Contour(level=level, engine_rpm=self.line(values, level)) for level in _levels(values[valid])]


def contour_chart(surfaces: Mapping[str, ResponseSurface], pitches: int = 161) -> ContourChart:
    """The chart of controllable-pitch surfaces, without the engine's limits."""
    region = next(iter(surfaces.values())).region
    contours = {}
    for name, surface in surfaces.items():
        grid = ContourGrid(region.bounds[0], region.bounds[1], surface.region.contains, pitches)
        contours[name] = grid.contours(floats(surface.value(grid.rpm, grid.pitch[:, None])))
    rpm, pitch = region.outline()
    return ContourChart(
        pitch_pct=grid.pitch.tolist(),
        contours=contours,
        outline=Outline(engine_rpm=rpm.tolist(), pitch_pct=pitch.tolist()),
        load_limit_rpm=[None] * pitches,
        barred_rpm=[],
        speed_limit_rpm=None,
    )


def propeller_curves(surfaces: Mapping[str, ResponseSurface]) -> PropellerCurves:
    """The curves of fixed-pitch surfaces, over the engine speeds at which all of them hold."""
    lows, highs = zip(*(surface.region.bounds[0] for surface in surfaces.values()), strict=True)
    rpm = np.linspace(max(lows), min(highs), 61)
    return PropellerCurves(
        engine_rpm=rpm.tolist(),
        values={name: surface.value(rpm).tolist() for name, surface in surfaces.items()},
        u95={name: surface.uncertainty(rpm).expanded.tolist() for name, surface in surfaces.items()},
    )


def _levels(values: Floats) -> list[float]:
    # A constant surface still varies by floating-point rounding.
    if not len(values) or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return []
    step = round_step(float(np.ptp(values)) / MOST_CONTOURS)
    return [round(step * n, 6) for n in range(math.ceil(values.min() / step), math.ceil(values.max() / step))]

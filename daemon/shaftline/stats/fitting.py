"""Fits the quadratic response surface to measured settings, in coded units."""

import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from shaftline.errors import InputError
from shaftline.stats.arrays import Floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.least_squares import Fit, Variation, full_rank, least_squares, solver
from shaftline.stats.region import Region
from shaftline.stats.replicates import within_groups
from shaftline.stats.surface import FIXED_PITCH_TERMS, TERMS, Surface, terms
from shaftline.stats.surface_fit import AnovaRow, Residual, SurfaceFit

FACTORS = ("engine_rpm", "pitch_pct")

GREATEST_MAGNIFICATION = 10
"""Points are refused if, somewhere in the region, the surface is this much less sure than one of them.

The full plan gives 0.8. Rank alone would not do: a crew's small misses make any layout solvable.
"""


class UnfittableError(InputError):
    """The points are too few, or so placed that they cannot carry a quadratic."""


def fit_surface(
    settings: ArrayLike,
    values: ArrayLike,
    region: Region | None = None,
    groups: Sequence[Hashable] | None = None,
    common: Mapping[str, ArrayLike] | None = None,
    numbers: Sequence[int] | None = None,
) -> SurfaceFit:
    """A surface, from one row of engine speed and, unless it is fixed, pitch for each run.

    Runs with equal `groups` aimed at one setting, and judge the lack of fit. `common` gives, for each source
    of error that all runs share, how each value moves when it errs by one standard uncertainty.
    `numbers` label the residuals; by default they count from 1.
    """
    rows, measured = np.asarray(settings, dtype=float), np.asarray(values, dtype=float)
    region = checked_region(rows, region)
    used = _used_terms(region)
    design = terms(region, *rows.T) @ used
    fit = least_squares(design, measured)
    solve = used @ solver(design)
    surface = Surface(
        region,
        used @ fit.coefficients,
        used @ fit.covariance @ used.T,
        math.sqrt(fit.residual.mean_square),
        student_t95(fit.residual.degrees_of_freedom),
        {source: solve @ np.asarray(shift, dtype=float) for source, shift in (common or {}).items()},
    )
    decode = _decoder(region)
    anova = _anova(fit, groups or ())
    return SurfaceFit(
        factors=list(FACTORS[: rows.shape[1]]),
        coefficients=_by_term(decode @ surface.coded_coefficients),
        standard_errors=_by_term(np.sqrt(np.diag(decode @ surface.coded_covariance @ decode.T))),
        coded_coefficients=_by_term(surface.coded_coefficients),
        coded_standard_errors=_by_term(np.sqrt(np.diag(surface.coded_covariance))),
        r2=fit.r2,
        f=anova[0].f,
        p=anova[0].p,
        lack_of_fit_p=next((row.p for row in anova if row.source == "Lack of fit"), None),
        residual_sd=surface.residual_sd,
        degrees_of_freedom=fit.residual.degrees_of_freedom,
        t95=surface.t95,
        anova=anova,
        region=region,
        coded_covariance=surface.coded_covariance.tolist(),
        common={source: shift.tolist() for source, shift in surface.common.items()},
        residuals=_residuals(surface, numbers or range(1, len(rows) + 1), rows, measured, fit.residuals),
    )


def checked_region(settings: Floats, region: Region | None = None) -> Region:
    """The region of a fit to these settings, by default the one that they span; or a refusal."""
    count, factors = settings.shape
    needed = 4 if factors == 1 else 7
    if count < needed:
        raise UnfittableError(
            f"too few points: a quadratic with its uncertainty needs at least {needed}, and there "
            + ("is 1" if count == 1 else f"are {count}")
        )
    for name, column in zip(("engine speed", "pitch"), settings.T, strict=False):
        if np.ptp(column) <= 0.02 * np.abs(column).max():
            raise UnfittableError(f"the points cannot carry a quadratic: all have the same {name}")
    region = region or Region.spanning(settings)
    if magnification(region, settings) > GREATEST_MAGNIFICATION:
        spread = (
            "three or more well separated engine speeds"
            if region.fixed_pitch
            else "three or more levels of both engine speed and pitch, varied separately, and a centre point"
        )
        raise UnfittableError(f"the points cannot carry a quadratic: it needs {spread}")
    return region


def magnification(region: Region, settings: Floats) -> float:
    """The largest standard error of the surface, on the region's edge or amid it, over that of one point."""
    used = _used_terms(region)
    design = terms(region, *settings.T) @ used
    if not full_rank(design):
        return math.inf
    probes = [np.append(edge, edge.mean()) for edge in region.outline()]
    return float(np.linalg.norm(terms(region, *probes) @ used @ solver(design), axis=1).max())


def _used_terms(region: Region) -> Floats:
    """Picks from the six terms those that are fitted."""
    names = FIXED_PITCH_TERMS if region.fixed_pitch else TERMS
    return np.eye(len(TERMS))[:, [TERMS.index(name) for name in names]]


def _decoder(region: Region) -> Floats:
    """Turns coded coefficients into those in rpm and per cent. Coded speed is p·n + q, and pitch r·H + s."""
    p, q = 1 / region.step[0], -region.centre[0] / region.step[0]
    r, s = (0, 0) if region.fixed_pitch else (1 / region.step[1], -region.centre[1] / region.step[1])
    return np.array(
        [
            [1, q, s, q * s, q * q, s * s],
            [0, p, 0, p * s, 2 * p * q, 0],
            [0, 0, r, q * r, 0, 2 * r * s],
            [0, 0, 0, p * r, 0, 0],
            [0, 0, 0, 0, p * p, 0],
            [0, 0, 0, 0, 0, r * r],
        ]
    )


def _by_term(values: Floats) -> dict[str, float]:
    return dict(zip(TERMS, values.tolist(), strict=True))


def _anova(fit: Fit, groups: Sequence[Hashable]) -> list[AnovaRow]:
    rows = [fit.regression.against(fit.residual), fit.residual.against(None)]
    # Residuals and not values, so that the fitted slope between two attempts at one order is taken out.
    repeats: dict[Hashable, list[float]] = {}
    for group, residual in zip(groups, fit.residuals, strict=False):
        repeats.setdefault(group, []).append(residual)
    pure = within_groups("Pure error", list(repeats.values()))
    if pure and (freedom := fit.residual.degrees_of_freedom - pure.degrees_of_freedom) > 0:
        lack = Variation("Lack of fit", freedom, max(fit.residual.sum_of_squares - pure.sum_of_squares, 0))
        rows += [lack.against(pure), pure.against(None)]
    return rows


def _residuals(
    surface: Surface, numbers: Sequence[int], settings: Floats, values: Floats, residuals: Floats
) -> list[Residual]:
    uncertainty = surface.uncertainty(*settings.T)
    columns = dict(zip(FACTORS, settings.T, strict=False)) | {
        "measured": values,
        "fitted": values - residuals,
        "residual": residuals,
        "confidence": surface.t95 * uncertainty.random,
        "prediction": surface.prediction_u(*settings.T),
        "expanded": uncertainty.expanded,
    }
    rows = np.column_stack([*columns.values()]).tolist()
    return [
        Residual(number=number, **dict(zip(columns, row, strict=True)))
        for number, row in zip(numbers, rows, strict=True)
    ]

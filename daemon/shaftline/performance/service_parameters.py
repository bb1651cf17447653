"""Long-term service parameters, after Szelangiewicz and Żelazny.

The samples are a route's situations, weighted by probability, or a ship's own blocks, weighted by time.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from shaftline.quantities import QUANTITIES, RATIOS, Quantity
from shaftline.results import Result
from shaftline.ship_model.calm_curve import CalmCurve
from shaftline.stats.arrays import Floats, floats, round_step

LABELS = QUANTITIES | {"propeller_efficiency": Quantity("Propeller efficiency", "", 3, 0, 1)}
HISTOGRAMS = ("thrust_kn", "engine_rpm", "propeller_efficiency", "engine_power_kw", "sfoc_g_kwh", "stw_knots")
SEA_MARGIN = 0.15
KEPT_WITHIN_KNOTS = 0.2
"""A ship within this much of her ordered speed counts as keeping it."""
MOST_CLASSES = 20


class Histogram(Result):
    """How the time divides among classes of one quantity."""

    edges: list[float]
    """The classes' boundaries: one more than there are shares."""
    shares: list[float]
    """Of the time in which the quantity is known. They add up to 1."""


class JointDistribution(Result):
    """How the time divides among classes of engine speed and ship's speed."""

    engine_rpm: list[float]
    """Class boundaries."""
    stw_knots: list[float]
    """Class boundaries."""
    shares: list[list[float]]
    """A row for each class of engine speed, and a column for each class of ship's speed."""


class MarginCurves(Result):
    """Engine power against speed, with the mean load of any shaft generator."""

    stw_knots: list[float]
    calm_power_kw: list[float]
    margin_power_kw: list[float]
    """With 15 % more propulsion power."""


class MeanWorkingPoint(Result):
    """Mean speed and power, against what the same speeds take in calm water."""

    stw_knots: float
    engine_power_kw: float
    calm_power_kw: float
    """The mean engine power that the same speeds take in calm water, with the same generator load."""
    margin_power_kw: float
    """The same with 15 % more propulsion power."""
    sea_margin_pct: float
    """Propulsion power above that in calm water. A shaft generator's load is left out of both."""
    known_share: float
    """The share of the time that could be compared with calm water."""
    curves: MarginCurves


class ServiceParameters(Result):
    """How a ship is run in the long term."""

    means: dict[str, float | None]
    """By quantity. SFOC is total fuel over total work."""
    known_share: dict[str, float | None]
    """By quantity, the share of the time in which it is known."""
    histograms: dict[str, Histogram]
    """By quantity."""
    joint: JointDistribution | None
    ordered_speed_share: float | None
    """The share of the time at no more than 0.2 knots below the ordered speed."""
    working_point: MeanWorkingPoint | None


def service_parameters(
    weights: ArrayLike, columns: Mapping[str, ArrayLike], calm: CalmCurve | None = None
) -> ServiceParameters:
    """Means, histograms and the mean working point. A NaN takes its sample out of that quantity only.

    Two optional columns serve the sea margin only. `calm_power_kw` is each sample's own propulsion power in
    calm water, in place of that on `calm`. `generator_load_kw` is the part of `engine_power_kw` that drives
    shaft generators.
    """
    counted = floats(weights) > 0
    weight = floats(weights)[counted]
    known = {name: floats(column)[counted] for name, column in columns.items()}
    generator_kw = known.pop("generator_load_kw", np.zeros_like(weight))
    known = {name: column for name, column in known.items() if np.isfinite(column).any()}
    calm_power_kw = known.pop("calm_power_kw", None)
    edges = {name: _class_edges(known[name], LABELS[name].decimals) for name in HISTOGRAMS if name in known}
    return ServiceParameters(
        means={name: _mean(column, _weight_for(name, weight, known)) for name, column in known.items()},
        known_share={name: _mean(np.isfinite(column), weight) for name, column in known.items()},
        histograms={
            name: Histogram(edges=classes.tolist(), shares=_shares(weight, [known[name]], [classes]).tolist())
            for name, classes in edges.items()
        },
        joint=_joint(weight, known, edges),
        ordered_speed_share=_ordered_speed_share(weight, known),
        working_point=_working_point(weight, known, calm, calm_power_kw, generator_kw),
    )


def _mean(column: ArrayLike, weight: Floats) -> float | None:
    values = floats(column)
    known = np.isfinite(values) & (weight > 0)
    return float(np.average(values[known], weights=weight[known])) if known.any() else None


def _weight_for(name: str, weight: Floats, columns: Mapping[str, Floats]) -> Floats:
    """SFOC is weighted by energy, which makes its mean the fuel burnt over the work done."""
    power = columns.get(RATIOS[name][1]) if name in RATIOS else None
    return weight if power is None else weight * power


def _class_edges(column: Floats, decimals: int) -> Floats:
    """Classes of a round width, centred on round values, which is where orders tend to lie."""
    known = column[np.isfinite(column)]
    low, high = float(known.min()), float(known.max())
    width = round_step(max((high - low) / (MOST_CLASSES - 1), 10.0**-decimals))
    centres = np.arange(math.floor(low / width) - 1, math.ceil(high / width) + 3)
    edges = np.round((centres - 0.5) * width, decimals + 1)
    first, last = np.searchsorted(edges, [low, high], side="right")
    return floats(edges[first - 1 : last + 1])


def _shares(weight: Floats, columns: list[Floats], edges: list[Floats]) -> Floats:
    samples = np.column_stack(columns)
    known = np.isfinite(samples).all(axis=1)
    totals, _ = np.histogramdd(samples[known], bins=edges, weights=weight[known])
    return floats(totals / weight[known].sum())


def _joint(
    weight: Floats, columns: Mapping[str, Floats], edges: Mapping[str, Floats]
) -> JointDistribution | None:
    axes = ("engine_rpm", "stw_knots")
    if not np.isfinite(sum(columns.get(name, math.nan) for name in axes)).any():
        return None
    shares = _shares(weight, [columns[name] for name in axes], [edges[name] for name in axes])
    return JointDistribution(
        engine_rpm=edges["engine_rpm"].tolist(), stw_knots=edges["stw_knots"].tolist(), shares=shares.tolist()
    )


def _ordered_speed_share(weight: Floats, columns: Mapping[str, Floats]) -> float | None:
    if not {"ordered_speed_knots", "stw_knots"} <= columns.keys():
        return None
    shortfall = columns["ordered_speed_knots"] - columns["stw_knots"]
    return _mean(shortfall <= KEPT_WITHIN_KNOTS, weight * np.isfinite(shortfall))


def _working_point(
    weight: Floats,
    columns: Mapping[str, Floats],
    calm: CalmCurve | None,
    calm_power_kw: Floats | None,
    generator_kw: Floats,
) -> MeanWorkingPoint | None:
    """The sea margin compares each sample with calm water at its own speed.

    Compared with the curve at the mean speed, a ship that only changed her speed would show a margin.
    """
    if calm is None or not {"stw_knots", "engine_power_kw"} <= columns.keys():
        return None
    speed, power = columns["stw_knots"], columns["engine_power_kw"]
    needed = calm.power_kw(speed) if calm_power_kw is None else calm_power_kw
    compared = np.isfinite(speed + power + needed + generator_kw)
    if not np.any(needed[compared]):
        return None
    mean_speed, mean_power, mean_needed, mean_generator = (
        float(np.average(each[compared], weights=weight[compared]))
        for each in (speed, power, needed, generator_kw)
    )
    return MeanWorkingPoint(
        stw_knots=mean_speed,
        engine_power_kw=mean_power,
        calm_power_kw=mean_needed + mean_generator,
        margin_power_kw=mean_needed * (1 + SEA_MARGIN) + mean_generator,
        sea_margin_pct=100 * ((mean_power - mean_generator) / mean_needed - 1),
        known_share=float(np.average(compared, weights=weight)),
        curves=MarginCurves(
            stw_knots=calm.stw_knots.tolist(),
            calm_power_kw=(calm.engine_power_kw + mean_generator).tolist(),
            margin_power_kw=(calm.engine_power_kw * (1 + SEA_MARGIN) + mean_generator).tolist(),
        ),
    )

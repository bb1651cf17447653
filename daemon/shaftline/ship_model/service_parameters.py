"""Long-term service parameters, after Szelangiewicz and Żelazny.

The samples are a route's situations, weighted by probability, or a ship's own blocks, weighted by time.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shaftline.quantities import QUANTITIES, RATIOS, Quantity
from shaftline.ship_model.calm_curve import CalmCurve as CalmCurve
from shaftline.stats.arrays import Floats, floats, round_step

LABELS = QUANTITIES | {"propeller_efficiency": Quantity("Propeller efficiency", "", 3, 0, 1)}
HISTOGRAMS = ("thrust_kn", "engine_rpm", "propeller_efficiency", "engine_power_kw", "sfoc_g_kwh", "stw_knots")
SEA_MARGIN = 0.15
KEPT_WITHIN_KNOTS = 0.2
"""A ship this little below her ordered speed is keeping it."""
MOST_CLASSES = 20


def service_parameters(
    weights: ArrayLike, columns: Mapping[str, ArrayLike], calm: CalmCurve | None = None
) -> dict[str, Any]:
    """Means, histograms and the mean working point. A NaN takes its sample out of that quantity only.

    A column `calm_power_kw` gives each sample its own calm-water power, in place of the one on `calm`.
    """
    counted = floats(weights) > 0
    weight = floats(weights)[counted]
    known = {name: floats(column)[counted] for name, column in columns.items()}
    known = {name: column for name, column in known.items() if np.isfinite(column).any()}
    calm_power_kw = known.pop("calm_power_kw", None)
    edges = {name: _class_edges(known[name], LABELS[name].decimals) for name in HISTOGRAMS if name in known}
    return {
        "means": {name: _mean(column, _weight_for(name, weight, known)) for name, column in known.items()},
        "known_share": {name: _mean(np.isfinite(column), weight) for name, column in known.items()},
        "histograms": {
            name: {"edges": classes.tolist(), "shares": _shares(weight, [known[name]], [classes])}
            for name, classes in edges.items()
        },
        "joint": _joint(weight, known, edges),
        "ordered_speed_share": _ordered_speed_share(weight, known),
        "working_point": _working_point(weight, known, calm, calm_power_kw),
    }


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


def _shares(weight: Floats, columns: list[Floats], edges: list[Floats]) -> Any:
    samples = np.column_stack(columns)
    known = np.isfinite(samples).all(axis=1)
    if not known.any():
        return None
    totals, _ = np.histogramdd(samples[known], bins=edges, weights=weight[known])
    return (totals / weight[known].sum()).tolist()


def _joint(
    weight: Floats, columns: Mapping[str, Floats], edges: Mapping[str, Floats]
) -> dict[str, Any] | None:
    axes = ("engine_rpm", "stw_knots")
    if not all(name in columns for name in axes):
        return None
    shares = _shares(weight, [columns[name] for name in axes], [edges[name] for name in axes])
    return {name: edges[name].tolist() for name in axes} | {"shares": shares} if shares else None


def _ordered_speed_share(weight: Floats, columns: Mapping[str, Floats]) -> float | None:
    if not {"ordered_speed_knots", "stw_knots"} <= columns.keys():
        return None
    shortfall = columns["ordered_speed_knots"] - columns["stw_knots"]
    return _mean(shortfall <= KEPT_WITHIN_KNOTS, weight * np.isfinite(shortfall))


def _working_point(
    weight: Floats, columns: Mapping[str, Floats], calm: CalmCurve | None, calm_power_kw: Floats | None
) -> dict[str, Any] | None:
    """The sea margin sets each sample against calm water at its own speed.

    Against the curve at the mean speed, a ship that only changed her speed would show a margin.
    """
    if calm is None or not {"stw_knots", "engine_power_kw"} <= columns.keys():
        return None
    speed, power = columns["stw_knots"], columns["engine_power_kw"]
    needed = calm.power_kw(speed) if calm_power_kw is None else calm_power_kw
    compared = np.isfinite(speed + power + needed)
    mean_speed, mean_power, mean_needed = (_mean(each, weight * compared) for each in (speed, power, needed))
    if mean_power is None or not mean_needed:
        return None
    return {
        "stw_knots": mean_speed,
        "engine_power_kw": mean_power,
        "calm_power_kw": mean_needed,
        "margin_power_kw": mean_needed * (1 + SEA_MARGIN),
        "sea_margin_pct": 100 * (mean_power / mean_needed - 1),
        "known_share": _mean(compared, weight),
        "curves": {
            "stw_knots": calm.stw_knots.tolist(),
            "calm_power_kw": calm.engine_power_kw.tolist(),
            "margin_power_kw": (calm.engine_power_kw * (1 + SEA_MARGIN)).tolist(),
        },
    }

"""A trial's least-fuel curve, and the limits that are drawn on its map."""

import math
from collections.abc import Iterator

from shaftline.advice.best_setting import AdvisedSetting
from shaftline.advice.combinator import chart, trial_curve, trial_optimiser
from shaftline.errors import InputError
from shaftline.records import Record
from shaftline.stats.contours import ContourChart
from shaftline.stats.equal_speed import EqualSpeed
from shaftline.stats.surface import Uncertainty
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.publish import Line, result_tags, result_time, unbroken, vertex_records
from shaftline.trial.record import Trial

COSTS = ("engine_power_kw", "fuel_kg_h")


def curve_records(trial: Trial) -> Iterator[Record]:
    """A row for each speed of the lever table, a millisecond apart."""
    calm = trial.result.calm_water if trial.result else None
    for index, row in enumerate(trial_curve(trial)):
        fields: dict[str, float | str] = {name: value for name, value in row if isinstance(value, float)}
        fields |= {f"{name}_text": text for name, text in row.text.items()}
        fields |= {"bound_by": ", ".join(row.bound_by), "fixed_pitch": row.pitch_pct is None}
        if calm:
            fields |= {
                f"{name}_u95": u95_at_speed(calm, name, row) for name in COSTS if name in calm.surfaces
            }
        yield Record("trial_curve", round(result_time(trial)) + index / 1000, result_tags(trial), fields)


def u95_at_speed(calm: CalmWater, name: str, row: AdvisedSetting) -> float:
    """Half the 95 % interval at the row's speed. Unlike that at its setting, it includes the log's error."""
    speed, cost = calm.surface("stw_knots"), calm.surface(name)
    at = EqualSpeed(speed, cost, row.pitch_pct).at_rpm(row.engine_rpm)
    t95 = max(speed.t95, cost.t95)
    return float(Uncertainty.of(at.random, t95, math.hypot(*at.common.values())).expanded)


def limit_records(trial: Trial) -> Iterator[Record]:
    """The limits that held at the trial. None for a fixed pitch, or without a characteristic."""
    try:
        drawn = chart(trial_optimiser(trial, trial.basis.shafts))
    except InputError:
        return
    for number, (limit, line) in enumerate(_limits(drawn) if drawn else (), 1):
        tags = result_tags(trial) | {"limit": limit, "line": f"{number:02}"}
        yield from vertex_records("trial_limit", line, result_time(trial), tags)


def _limits(drawn: ContourChart) -> Iterator[tuple[str, Line]]:
    outline = drawn.outline
    slowest, fastest = min(outline.engine_rpm), max(outline.engine_rpm)
    bottom, top = min(outline.pitch_pct), max(outline.pitch_pct)
    yield "measured region", list(zip(outline.engine_rpm, outline.pitch_pct, strict=True))
    for line in unbroken(drawn.load_limit_rpm, drawn.pitch_pct):
        yield "load limit", line
    if (most := drawn.speed_limit_rpm) and most < fastest:
        yield "speed limit", [(most, bottom), (most, top)]
    for start, end in drawn.barred_rpm:
        if (low := max(start, slowest)) < (high := min(end, fastest)):
            yield "barred range", [(low, bottom), (low, top), (high, top), (high, bottom), (low, bottom)]

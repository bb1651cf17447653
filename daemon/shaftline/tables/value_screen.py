"""Drops single values that this ship cannot have had: a slipped decimal point, or the 0 of a dead sensor."""

import numpy as np

from shaftline.quantities import QUANTITIES
from shaftline.settings.root import Settings
from shaftline.tables.plausibility import MOVING_KNOTS, USUAL_KG_KWH, SampledRows
from shaftline.tables.row_values import FUEL, Owner, RowValues

BEYOND_RATING = "far beyond this ship's rating"
DEAD_SENSOR = "0 under way, so not measured"
TIMES_RATED = 2.5
MEAN_OVER_S = 300
"""In faster rows, a fuel flow of 0 may be the gap between two pulses of the meter."""


class ValueScreen:
    def __init__(self, sample: SampledRows, pace_s: float, settings: Settings, trusts_numbers: bool) -> None:
        self._holds_means = pace_s >= MEAN_OVER_S
        self._shafts = settings.shafts
        # Where much of a column is beyond its limit, the unit or the rating is wrong, and that is reported.
        self._limits = [
            (owner, name, limit)
            for owner, name, limit in ([] if trusts_numbers else _limits(settings))
            if 2 * np.sum((values := sample.of(owner, name)) > limit) < np.isfinite(values).sum()
        ]

    def apply(self, row: RowValues) -> None:
        for owner, name, limit in self._limits:
            if (size := abs(row.values.get(owner, {}).get(name, 0))) <= limit:
                continue
            if name == FUEL and row.period_h and size * row.period_h <= 24 * limit / TIMES_RATED:
                # A day's fuel beside a few minutes of steaming: the amount holds, but it gives no flow.
                del row.values[owner][FUEL]
                row.reasons[owner, FUEL] = BEYOND_RATING
            elif size <= QUANTITIES[name].high or row.period_h:  # Or else it is out of any ship's range.
                row.drop(owner, name, BEYOND_RATING)
        ship = row.values[None]
        if max(ship.get("sog_knots", 0), ship.get("stw_knots", 0)) > MOVING_KNOTS:
            for name in ("stw_knots", "depth_m", "draught_m"):
                if ship.get(name) == 0:
                    row.drop(None, name, DEAD_SENSOR)
            if self._holds_means and not any(own.get(FUEL) for own in row.values.values()):
                self._drop_fuel_of_working_engines(row)

    def _drop_fuel_of_working_engines(self, row: RowValues) -> None:
        # With a row for each shaft, this one may be windmilling while another drives.
        if not all(shaft.name in row.values for shaft in self._shafts):
            return
        for shaft in self._shafts:
            own, engine = row.values[shaft.name], shaft.engine
            rpm = max(own.get("engine_rpm", 0), own.get("shaft_rpm", 0) * shaft.gear_ratio)
            kw = max(own.get("engine_power_kw", 0), own.get("shaft_power_kw", 0))
            if rpm > 0.4 * engine.rated_rpm or kw > 0.1 * engine.rated_power_kw:
                row.drop(shaft.name, FUEL, DEAD_SENSOR)


def _limits(settings: Settings) -> list[tuple[Owner, str, float]]:
    rated: list[tuple[Owner, str, float]] = [(None, "draught_m", settings.ship.draught_m or np.inf)]
    for shaft in settings.shafts:
        kw, rpm = shaft.engine.rated_power_kw, shaft.engine.rated_rpm
        rated += [
            (shaft.name, "engine_rpm", rpm),
            (shaft.name, "shaft_rpm", rpm / shaft.gear_ratio),
            (shaft.name, "engine_power_kw", kw),
            (shaft.name, "shaft_power_kw", kw),
            (shaft.name, FUEL, kw * USUAL_KG_KWH),
        ]
    return [(owner, name, TIMES_RATED * value) for owner, name, value in rated]

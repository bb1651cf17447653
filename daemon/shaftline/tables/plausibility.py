"""Checks a table's numbers against the ship and each other, to catch a wrong unit before it is stored.

The limits are wide: they tell units apart, and do not judge performance.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shaftline.physics.torque import shaft_power_kw
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats
from shaftline.tables.row_values import FUEL, Owner, RowValues

USUAL_KG_KWH = 0.2
MOVING_KNOTS = 5
WORKING_SPEED = 0.3
"""As a share of rated speed."""


class Misfit(NamedTuple):
    """A quantity whose size does not suit the ship."""

    owner: Owner
    quantity: str
    why: str
    ratio: float = 1
    low: float = 0
    high: float = math.inf
    """The right unit brings `ratio` between `low` and `high`."""
    units: Sequence[str] = ()
    """Those that such a column is found in."""


class SampledRows:
    """Some rows of a table, as columns."""

    def __init__(self, rows: Sequence[RowValues]) -> None:
        self._rows = rows

    def of(self, owner: Owner, name: str) -> Floats:
        """The size of each value; NaN where it is absent, 0, or too far out to calculate with."""
        values = np.abs([row.values.get(owner, {}).get(name, np.nan) for row in self._rows])
        return np.where((values > 1e-15) & (values < 1e15), values, np.nan)

    @property
    def hours(self) -> Floats:
        return np.array([row.period_h or np.nan for row in self._rows])


def _percentile(values: Floats, percent: float) -> float:
    known = values[np.isfinite(values)]
    return float(np.percentile(known, percent, method="lower")) if len(known) else math.nan


def _high(values: Floats) -> float:
    return -_percentile(-values, 10)


def _usual(values: Floats) -> float:
    return _percentile(values, 50)


def _size(values: Floats, rated: float) -> float:
    """Over the rating only if most values are, and far below it only if nearly all are."""
    return max(_usual(values), min(_high(values), rated))


def _shown(value: float) -> str:
    return f"{float(f'{value:.4g}'):,.12g}"


Check = Callable[[SampledRows, Settings], Iterator[Misfit]]


def _rpm(survey: SampledRows, shaft: Shaft) -> Floats:
    return np.fmin(survey.of(shaft.name, "engine_rpm"), survey.of(shaft.name, "shaft_rpm") * shaft.gear_ratio)


def _works(survey: SampledRows, shaft: Shaft) -> bool:
    """Whether the table shows her under way. In port, small numbers prove nothing."""
    knots = np.fmax(survey.of(None, "stw_knots"), survey.of(None, "sog_knots"))
    if np.isfinite(knots).any():
        return _high(knots) > MOVING_KNOTS
    return _high(_rpm(survey, shaft)) > WORKING_SPEED * shaft.engine.rated_rpm


def _power(survey: SampledRows, settings: Settings) -> Iterator[Misfit]:
    for shaft in settings.shafts:
        rated_kw, least = shaft.engine.rated_power_kw, 0.003 * _works(survey, shaft)
        for name in ("shaft_power_kw", "engine_power_kw", "generator_power_kw"):
            ratio = (kw := _size(survey.of(shaft.name, name), rated_kw)) / rated_kw
            why = f"{_shown(kw)} kW does not suit an engine rated at {rated_kw:,g} kW"
            if ratio > 1.3 or ratio < least * (name != "generator_power_kw"):
                yield Misfit(
                    shaft.name, name, why, ratio, 0.003, 2.9, ("kW", "W", "MW") * (not 1 < ratio < 2.9)
                )
        rated_knm = rated_kw / shaft_power_kw(1, shaft.engine.rated_rpm / shaft.gear_ratio)
        ratio = (knm := _size(survey.of(shaft.name, "torque_knm"), rated_knm)) / rated_knm
        if ratio > 2.9 or ratio < least:
            why = f"{_shown(knm)} kN·m does not suit a rated torque of {_shown(rated_knm)} kN·m"
            yield Misfit(shaft.name, "torque_knm", why, ratio, 0.003, 2.9, ("kNm", "Nm", "MNm"))


def _fuel(survey: SampledRows, settings: Settings) -> Iterator[Misfit]:
    units = ("kg/h", "t/day", "t/h", "kg/s", "t", "kg")
    for shaft in settings.shafts:
        kg_h, rated_kw = survey.of(shaft.name, FUEL), shaft.engine.rated_power_kw
        kw = np.fmax(survey.of(shaft.name, "engine_power_kw"), survey.of(shaft.name, "shaft_power_kw"))
        loaded_kw = np.where(kw > 0.1 * rated_kw, kw, np.nan)
        speed = _rpm(survey, shaft) / shaft.engine.rated_rpm
        # Without a power, the propeller law gives one. A controllable pitch can take far less.
        by_law_kw = np.where((speed > WORKING_SPEED) & (speed < 1.3), rated_kw * speed**3, np.nan)
        if (ratio := _usual(kg_h / (USUAL_KG_KWH * loaded_kw))) > 0:
            low, high, load = 0.4, 6.0, f"at {_usual(loaded_kw):,.0f} kW"
        elif (ratio := _percentile(kg_h / (USUAL_KG_KWH * by_law_kw), 75)) > 0:
            low, high, load = 0.08, 12.0, f"at {_usual(speed) * shaft.engine.rated_rpm:,.0f} rpm"
        else:
            ratio = _size(kg_h, USUAL_KG_KWH * rated_kw) / (USUAL_KG_KWH * rated_kw)
            low, high, load = 0.04, 3.0, "under way"
        if ratio > high or (ratio < low and (low > 0.1 or _works(survey, shaft))):
            verb = "cannot drive" if ratio < low else "is too much for"
            why = f"{_shown(_usual(kg_h))} kg/h {verb} an engine of {rated_kw:,g} kW {load}"
            yield Misfit(shaft.name, FUEL, why, ratio, low, high, units)


def _air_and_sea(survey: SampledRows, _: Settings) -> Iterator[Misfit]:
    if not 60 < (kpa := _usual(survey.of(None, "air_pressure_kpa"))) < 115 and kpa > 0:
        why = f"{_shown(kpa)} kPa is no air pressure"
        yield Misfit(None, "air_pressure_kpa", why, kpa, 60, 115, ("kPa", "hPa", "Pa", "bar", "mmHg"))
    for name in ("air_temperature_c", "water_temperature_c"):
        if (celsius := _usual(survey.of(None, name))) > 55:
            yield Misfit(None, name, f"{celsius:.0f} °C is too warm; is it in K or °F?")


def _hull(survey: SampledRows, settings: Settings) -> Iterator[Misfit]:
    usual_m = settings.ship.draught_m
    if (metres := _usual(survey.of(None, "draught_m"))) > (2.5 * usual_m if usual_m else 35):
        why = f"{_shown(metres)} m is not this ship's draught"
        yield Misfit(
            None, "draught_m", why, metres / (usual_m or 10), 0.3, 2.5, ("cm", "mm") * (metres > 100)
        )


def _agreement(survey: SampledRows, settings: Settings) -> Iterator[Misfit]:
    stw, sog = survey.of(None, "stw_knots"), survey.of(None, "sog_knots")
    ratio = _usual(np.where(np.fmax(stw, sog) > MOVING_KNOTS, stw / sog, np.nan))
    if abs(math.log(ratio)) > math.log(1.5):
        yield Misfit(None, "stw_knots", f"it is {ratio:.2f} times the speed over ground; check both units")
    ratio = _usual(survey.of(None, "distance_nm") / (np.where(np.isnan(sog), stw, sog) * survey.hours))
    if abs(math.log(ratio)) > math.log(1.25):
        yield Misfit(None, "distance_nm", f"it is {ratio:.2f} times the speed times the hours")
    for shaft in settings.shafts:
        rpm, rated = _rpm(survey, shaft), shaft.engine.rated_rpm
        name = "engine_rpm" if np.isfinite(survey.of(shaft.name, "engine_rpm")).any() else "shaft_rpm"
        if _usual(rpm) > 1.3 * rated or (
            _high(rpm) < WORKING_SPEED * rated and shaft.gear_ratio > 2 and _works(survey, shaft)
        ):
            why = f"it gives {_high(rpm):,.0f} rpm for an engine rated at {rated:,g}"
            why += "; check gear_ratio, and whether it is the engine's or the shaft's"
            yield Misfit(shaft.name, name, why)
        from_torque = shaft_power_kw(1, 1) * survey.of(shaft.name, "torque_knm") * rpm / shaft.gear_ratio
        ratio = _usual(survey.of(shaft.name, "shaft_power_kw") / from_torque)
        if abs(math.log(ratio)) > math.log(1.2):
            yield Misfit(
                shaft.name,
                "shaft_power_kw",
                f"it is {ratio:.2f} times the torque times the rpm; is it in horsepower?",
            )


CHECKS: tuple[Check, ...] = (_power, _fuel, _air_and_sea, _hull, _agreement)
"""In this order: a later check relies on the units that an earlier one has put right."""

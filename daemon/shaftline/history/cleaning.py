"""When a cleaning of the hull pays, from its price and the fuel's."""

import math
from itertools import product
from typing import NamedTuple

from shaftline.errors import InputError
from shaftline.history.hull_results import HullTrend
from shaftline.history.ship_time import DAY_S
from shaftline.performance.observations import YEAR_S
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.times import iso

YEAR_DAYS = YEAR_S / DAY_S
HORIZON_DAYS = 5 * YEAR_DAYS
"""She is docked within five years, so any longer time is as good as never."""


class Prices(NamedTuple):
    """In one currency."""

    cleaning: float
    fuel_per_t: float


def prices_of(
    settings: Settings, cleaning: float | None = None, fuel_per_t: float | None = None
) -> Prices | None:
    """Those given, or else those configured. None where there are none."""
    cleaning = settings.service.cleaning_price if cleaning is None else cleaning
    fuel_per_t = settings.service.fuel_price_per_t if fuel_per_t is None else fuel_per_t
    if cleaning is None and fuel_per_t is None:
        return None
    if cleaning is None or fuel_per_t is None:
        raise InputError("give both prices: that of a cleaning, and that of a tonne of fuel")
    if not (0 < cleaning < math.inf and 0 < fuel_per_t < math.inf):
        raise InputError("a price must be a number above zero")
    return Prices(cleaning, fuel_per_t)


class DayRange(Result):
    """Calendar days, with the ends of their 95 % interval. Null is beyond five years, or never."""

    days: float | None
    least: float | None
    most: float | None
    text: str


class CleaningAdvice(Result):
    """For a cleaning that takes off all that has grown since the last, and a ship that sails as lately."""

    verdict: str
    cleaning_price: float
    fuel_price_per_t: float
    at_sea_pct: float
    """The share of the last year that is recorded as under way."""
    payback: DayRange | None = None
    """Until a cleaning today has saved its price."""
    best_interval: DayRange | None = None
    """Between cleanings, for the least cost of fuel and cleanings together."""
    due_in: DayRange | None = None
    """From the end of the record until the next cleaning is due by that rule. Zero is now."""


def cleaning_advice(hull: HullTrend, prices: Prices, at_sea: float) -> CleaningAdvice:
    """With fouling that costs g·t a day at age t, a cycle of T days costs price/T + g·T/2 a day.

    That is least at T = √(2·price/g).
    """
    stated = CleaningAdvice(
        verdict="",
        cleaning_price=prices.cleaning,
        fuel_price_per_t=prices.fuel_per_t,
        at_sea_pct=100 * at_sea,
    )
    grown, rate = hull.since_cleaning, hull.rate_per_year
    if not (grown and rate and hull.as_of):
        return stated.model_copy(update={"verdict": "It needs a speed loss since the last cleaning."})
    per_t = at_sea * prices.fuel_per_t
    costs = _spread(grown.cost_t_day, grown.cost_u95_t_day, per_t)
    growths = _spread(rate.cost_t_day, rate.cost_u95_t_day, per_t / YEAR_DAYS)
    if not (costs and growths):
        return stated.model_copy(update={"verdict": "It needs her fuel consumption, fuel_kg_h."})

    def interval(growth: float) -> float:
        return math.sqrt(2 * prices.cleaning / growth) if growth > 0 else math.inf

    def due(cost: float, growth: float) -> float:
        if growth > 0:
            return max(interval(growth) - cost / growth, 0)
        return 0 if cost * HORIZON_DAYS > prices.cleaning else math.inf

    payback = _range([prices.cleaning / cost if cost > 0 else math.inf for cost in costs])
    due_in = _range([due(cost, growth) for cost, growth in product(costs, growths)])
    return stated.model_copy(
        update={
            "verdict": _verdict(payback, due_in, hull.as_of),
            "payback": payback,
            "best_interval": _range([interval(growth) for growth in growths]),
            "due_in": due_in,
        }
    )


def _spread(value: float | None, u95: float | None, factor: float) -> list[float]:
    """The estimate first, then the ends of its interval."""
    return [] if value is None or u95 is None else [factor * (value + side * u95) for side in (0, -1, 1)]


def _range(candidates: list[float]) -> DayRange:
    """The estimate comes first."""
    days, least, most = (
        each if each < HORIZON_DAYS else None for each in (candidates[0], min(candidates), max(candidates))
    )
    if least is None:
        text = "over five years"
    elif most is None:
        text = f"{least:.0f} days or more" + ("" if days is None else f", most likely {days:.0f}")
    else:
        text = f"{days:.0f} days ({least:.0f} to {most:.0f})"
    return DayRange(days=days, least=least, most=most, text=text)


def _verdict(payback: DayRange, due_in: DayRange, end: float) -> str:
    if payback.least is None:
        return "A cleaning would not pay."
    if payback.most is None:
        return f"It is not clear yet that a cleaning would pay: it would take {payback.text}."
    pays = f"A cleaning now would pay for itself in {payback.text}."
    if due_in.days is None:
        return pays
    if due_in.days < 1:
        return f"{pays} It is {'due' if due_in.most == 0 else 'probably due'}."
    return f"{pays} Over the years it costs least to wait until about {iso(end + due_in.days * DAY_S)[:10]}."

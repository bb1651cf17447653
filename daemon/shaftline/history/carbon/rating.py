"""The year's CII from the fuel ledger."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from shaftline.errors import InputError, NotFoundError
from shaftline.history.blocks import recorded_period
from shaftline.history.carbon.forecast import FEWEST_DAYS, Outlook
from shaftline.history.carbon.keeping import keeping_rating
from shaftline.history.carbon.results import CarbonRating, RatedIntensity, YearsFuel
from shaftline.history.fuel_ledger import DISTANCE, MAIN, FuelLedger, read_ledger
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import DAY_S
from shaftline.physics import carbon_intensity as cii
from shaftline.quantities import CONSUMER_NAMES
from shaftline.settings.carbon import KeptRating
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, Mask
from shaftline.storage.journal import Journal
from shaftline.storage.timeline import present_time

PAST_DAYS = 365
WHOLE_DAY = 0.9
OVERLOOKED_S, OVERLOOKED_SHARE = 36 * 3600, 0.1
"""A gap is named once it passes either. Today's figure is typed only tomorrow."""
FEWEST_MILES = 100


def carbon_rating(
    journal: Journal,
    settings: Settings,
    year: int | None = None,
    wanted: KeptRating | None = None,
    now: float | None = None,
) -> CarbonRating:
    """By default of the year in which the record ends. The calendar is that of UTC."""
    if not (settings.carbon and settings.ship.type and (capacity := settings.ship.capacity)):
        raise InputError("the carbon rating is off; add [carbon] to the configuration")
    logbook, ship_type = Logbook(journal), settings.ship.type
    start, end, year_end = _period(journal, logbook, year, now)
    year, wanted = datetime.fromtimestamp(start, UTC).year, wanted or settings.carbon.wanted_rating
    typed = settings.carbon.of_year(year)
    edges = np.append(np.arange(start - PAST_DAYS * DAY_S, end, DAY_S), end)
    book = _Book(read_ledger(journal, settings, logbook, edges), settings, edges[:-1] >= start)

    reduction = cii.REDUCTION_PCT.get(year) if typed.reduction_pct is None else typed.reduction_pct
    required = None if reduction is None else cii.required(ship_type, capacity, reduction)
    ends = cii.boundaries(ship_type, capacity, required) if required else []
    co2_t = float(book.co2_t[book.in_year].sum()) - typed.co2_deduction_t
    miles = float(book.miles[book.in_year].sum()) - typed.distance_deduction_nm
    if (typed.co2_deduction_t and co2_t < 0) or (typed.distance_deduction_nm and miles < 0):
        raise InputError(f"the deductions for {year} under [[carbon.year]] are more than the year's totals")
    rated_capacity = capacity * typed.capacity_factor
    attained = cii.attained(co2_t, rated_capacity, miles) if miles >= FEWEST_MILES and co2_t > 0 else None

    outlook = Outlook(rated_capacity, ends, co2_t, miles, (year_end - end) / DAY_S, *book.whole_days())
    forecast = outlook.forecast() if end < year_end and outlook.is_sound else None
    at_risk = forecast and forecast.ratings and forecast.ratings[-1] > wanted
    notes = [*book.notes(), *_notes(settings, year, required, end < year_end and not forecast)]
    missing, rating = list(book.missing()), cii.rating(attained, ends) if attained and ends else None
    return CarbonRating(
        simulated=settings.ship.simulated,
        year=year,
        end=end,
        verdict=_verdict(year, attained, rating, bool(missing), forecast, end < year_end),
        capacity=capacity,
        capacity_unit="GT" if ship_type in cii.BY_GROSS_TONNAGE else "DWT",
        distance_nm=miles,
        co2_t=co2_t,
        attained=attained,
        required=required,
        boundaries=ends,
        rating=rating,
        is_lower_bound=bool(missing),
        missing=missing,
        wanted_rating=wanted,
        forecast=forecast,
        keeping=keeping_rating(journal, settings, outlook, wanted, end) if at_risk else None,
        fuel=list(book.fuel()),
        course=book.course(rated_capacity),
        notes=notes,
    )


def _period(
    journal: Journal, logbook: Logbook, year: int | None, now: float | None
) -> tuple[float, float, float]:
    """The year's start, the end of what is counted, and the year's end."""
    typed = logbook.times("fuel")
    recorded = max([*typed, recorded_period(journal)[1]] if journal.block_range() or not typed else typed)
    ended = recorded if now is None else min(recorded, now)
    last_year = datetime.fromtimestamp(ended - 1, UTC).year
    year = last_year if year is None else year
    if not 1971 <= year <= last_year:
        raise NotFoundError(f"nothing is recorded for {year}; the record ends in {last_year}")
    start, year_end = (datetime(each, 1, 1, tzinfo=UTC).timestamp() for each in (year, year + 1))
    # In a year that is over, the days after the record's end are missing, not still to come.
    is_over = max(ended, present_time(journal) if now is None else now) >= year_end
    return start, year_end if is_over else ended, year_end


class _Book:
    """The ledger's days as CO₂ and miles, and what they lack."""

    def __init__(self, ledger: FuelLedger, settings: Settings, in_year: Mask) -> None:
        assert settings.carbon
        self._ledger, self._fuel, self.in_year = ledger, settings.fuel, in_year
        self._expected = (MAIN, *settings.carbon.consumers)
        self._burning = {name: own for name, own in ledger.accounts.items() if name != DISTANCE}
        self._seconds = np.diff(ledger.edges)
        self.co2_t = np.sum([self._co2_t(name) for name in self._burning], axis=0)
        self.miles = ledger.accounts[DISTANCE].amounts.get(DISTANCE, 0 * self._seconds)

    def fuel(self) -> Iterator[YearsFuel]:
        for consumer, account in self._burning.items():
            for grade, tonnes in account.amounts.items():
                if (fuel_t := float(tonnes[self.in_year].sum())) > 1e-4:
                    idle_t = (tonnes * self._ledger.idle_share)[self.in_year].sum() * (consumer != MAIN)
                    factor = self._fuel.co2_factor(grade)
                    yield YearsFuel(
                        consumer=consumer,
                        grade=grade,
                        fuel_t=fuel_t,
                        not_under_way_t=idle_t,
                        co2_t=None if factor is None else factor * fuel_t,
                    )

    def missing(self) -> Iterator[str]:
        for name in self._expected:
            known_s = self._ledger.accounts[name].known_s
            if days := self._days_lacking(self._seconds - known_s):
                whole = known_s[self.in_year].sum() < 1
                yield f"{CONSUMER_NAMES[name]}: no figures" + ("." if whole else f" for {days:.1f} days.")
        for grade in dict.fromkeys(each.grade for each in self.fuel() if each.co2_t is None):
            yield f'The CO₂ of grade "{grade}" is unknown: give its co2_t_per_t under [fuel].'

    def notes(self) -> Iterator[str]:
        accounts = self._ledger.accounts
        if days := self._days_lacking(np.maximum(accounts[MAIN].known_s - accounts[DISTANCE].known_s, 0)):
            yield f"{days:.1f} days have fuel but no distance over ground, so the intensity is too high."

    def whole_days(self) -> tuple[Floats, Floats, Floats]:
        """CO₂, that of the main engines, and miles, on the last days that have all that is ever known."""
        accounts = self._ledger.accounts
        known_s = [accounts[name].known_s for name in (*self._expected, DISTANCE)]
        least_s = np.min(
            [own for own in known_s if own[-PAST_DAYS:].sum() > 1] or [0 * self._seconds], axis=0
        )
        days = np.flatnonzero(least_s >= WHOLE_DAY * DAY_S)
        days = days[days >= len(least_s) - PAST_DAYS - 1]
        return self.co2_t[days], self._co2_t(MAIN)[days], self.miles[days]

    def course(self, capacity: float) -> list[tuple[float, float]]:
        co2_t, miles = (np.cumsum(own[self.in_year]).tolist() for own in (self.co2_t, self.miles))
        days = zip(self._ledger.edges[1:][self.in_year].tolist(), co2_t, miles, strict=True)
        return [(time, cii.attained(tonnes, capacity, nm)) for time, tonnes, nm in days if nm >= FEWEST_MILES]

    def _co2_t(self, consumer: str) -> Floats:
        amounts = self._ledger.accounts[consumer].amounts.items()
        return sum(((self._fuel.co2_factor(grade) or 0) * own for grade, own in amounts), 0 * self._seconds)

    def _days_lacking(self, seconds: Floats) -> float:
        lacking_s = float(seconds[self.in_year].sum())
        allowed_s = min(OVERLOOKED_S, OVERLOOKED_SHARE * self._seconds[self.in_year].sum())
        return lacking_s / DAY_S if lacking_s > allowed_s else 0


def _notes(settings: Settings, year: int, required: float | None, lacks_forecast: bool) -> Iterator[str]:
    if required is None:
        yield f"No reduction factor is known for {year}: give its reduction_pct under [[carbon.year]]."
    if lacks_forecast:
        yield f"A forecast needs {FEWEST_DAYS} whole days, some of them at sea."
    if (settings.ship.gross_tonnage or cii.LEAST_GROSS_TONNAGE) < cii.LEAST_GROSS_TONNAGE:
        yield "The rating applies only from 5,000 GT."
    yield "This is an estimate, and no statutory return."


def _verdict(
    year: int,
    attained: float | None,
    rating: str | None,
    is_lower_bound: bool,
    forecast: RatedIntensity | None,
    is_open: bool,
) -> str:
    if attained is None:
        return f"{year} has no CII yet: it needs fuel and {FEWEST_MILES} miles over ground."
    at_least, at_best = (" at least", " at best") if is_lower_bound else ("", "")
    words = f"The CII of {year}{' so far' * is_open} is{at_least} {attained:.2f}"
    words += f", rated {rating}{at_best}." if rating else "."
    if forecast:
        ratings = f": {' or '.join(forecast.ratings)}{at_best}" if forecast.ratings else ""
        words += f" At the year's end it will be{at_least} {forecast.text}{ratings}."
    return words

"""The ship in service: statistics, trends, the characteristic, daily reports and the logbook."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from shaftline.history.carbon.rating import carbon_rating
from shaftline.history.carbon.results import CarbonRating
from shaftline.history.characteristic import ServiceCharacteristic, service_characteristic
from shaftline.history.cleaning import prices_of
from shaftline.history.daily import daily_report, latest_reports
from shaftline.history.daily_results import DailyReport, DetailedDailyReport
from shaftline.history.hourly import HourlyAnalyses
from shaftline.history.logbook import ListedEntry, Logbook, LogbookOverview, NewEntry, add_entry, remove_entry
from shaftline.history.statistics import Selection, ServiceStatistics, statistics
from shaftline.history.trend import Trend
from shaftline.history.trend import trend as hull_and_engine_trend
from shaftline.reports.daily_jobs import render_day
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.carbon import KeptRating
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.times import parse_time
from shaftline.trial.display import CharacteristicDisplay, characteristic_display
from shaftline.web.downloads import download, file_in

Days = Annotated[float | None, Query(gt=0, le=36_500)]
WholeHours = Annotated[
    bool,
    Query(description="Leave out the running hour of a long record, so that the answer can be remembered."),
]


class ChartedCharacteristic(ServiceCharacteristic):
    """The characteristic from ordinary sailing, with its chart and its rounded numbers."""

    display: CharacteristicDisplay


def router(settings: Settings, utc: Callable[[], float]) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["service"])

    analyses = HourlyAnalyses(settings, utc)

    @routes.get("/stats")
    def stats(
        start: str | None = None,
        end: str | None = None,
        days: Days = None,
        voyage: str | None = None,
        route: str | None = None,
        whole_hours: WholeHours = False,
    ) -> ServiceStatistics:
        """The measured service parameters. By default of the whole record."""
        # A voyage, a route or a period that is named may have begun within the hour.
        is_long = not (start or end or voyage or route) and (days or 1) >= 1
        until = analyses.until() if whole_hours and is_long else None
        return analyses.ask(until, statistics, Selection(_time(start), _time(end), voyage, route, days))

    @routes.get("/trend")
    def trend(
        trial: str | None = None,
        cleaning_price: float | None = None,
        fuel_price_per_t: float | None = None,
        whole_hours: WholeHours = False,
    ) -> Trend:
        """Speed loss, the log's drift and the change of SFOC. `trial` names the reference."""
        prices = prices_of(settings, cleaning_price, fuel_price_per_t)
        until = analyses.until() if whole_hours else None
        return analyses.ask(until, hull_and_engine_trend, until or utc(), trial, prices)

    @routes.get("/carbon")
    def carbon(
        year: int | None = None, wanted_rating: KeptRating | None = None, whole_hours: WholeHours = False
    ) -> CarbonRating:
        """The year's CII, its forecast, and fuel by consumer. By default of the latest year."""
        until = analyses.until() if whole_hours else None
        return analyses.ask(until, carbon_rating, year, wanted_rating, until)

    @routes.get("/characteristic")
    def characteristic(
        days: Days = None,
        draught_m: Annotated[float | None, Query(gt=0, le=35)] = None,
        whole_hours: WholeHours = False,
    ) -> ChartedCharacteristic:
        """The surfaces from ordinary sailing, or the settings that it lacks for them."""
        found = analyses.ask(
            analyses.until() if whole_hours else None, service_characteristic, days, draught_m
        )
        return ChartedCharacteristic(
            **dict(found), display=characteristic_display(found.surfaces, found.points)
        )

    _add_daily(routes, settings)
    _add_logbook(routes, settings, utc)
    return routes


def _add_daily(routes: APIRouter, settings: Settings) -> None:
    @routes.get("/daily")
    def reports(days: Annotated[int, Query(ge=1, le=100)] = 31, end: str | None = None) -> list[DailyReport]:
        """The daily reports up to `end`, or to the end of the record. Newest first."""
        with open_journal(settings) as journal:
            return latest_reports(journal, settings, days, _time(end))

    @routes.get("/daily/{day}")
    def report(day: str) -> DetailedDailyReport:
        """One day with its blocks: a date, "latest" or "today"."""
        with open_journal(settings) as journal:
            return daily_report(journal, settings, day)

    @routes.get("/daily/{day}/report.{format}", response_class=Response, responses=file_in("html", "csv"))
    def file(day: str, format: Literal["html", "csv"]) -> Response:
        """The report, as a file."""
        found = report(day)
        content = run_in_worker(render_day, found, format)
        return download(content, f"daily-{found.day}", format)


def _add_logbook(routes: APIRouter, settings: Settings, utc: Callable[[], float]) -> None:
    @routes.get("/logbook")
    def logbook() -> LogbookOverview:
        """Its entries, oldest first; the names of voyages and routes; and ship's time."""
        with open_journal(settings) as journal:
            return Logbook(journal).overview(utc())

    @routes.post("/logbook", status_code=201)
    def add(entry: NewEntry) -> ListedEntry:
        """Add an entry: its `kind`, that kind's details, and any `time` and `note`."""
        with open_journal(settings) as journal:
            return add_entry(journal, entry.dated(utc()))

    @routes.delete("/logbook/{number}", status_code=204)
    def remove(number: int) -> None:
        """Strike out an entry."""
        with open_journal(settings) as journal:
            remove_entry(journal, number)


def _time(text: str | None) -> float | None:
    return parse_time(text) if text else None

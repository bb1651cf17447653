"""The record of the shaft power limit. Nothing here limits or frees the engine."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, Response

from shaftline.history.power_limit import entering
from shaftline.history.power_limit.chain import Statement
from shaftline.history.power_limit.uses import PowerLimitRecord, ReserveUse, power_limit_record
from shaftline.reports.jobs import render_reserve_use, render_reserve_year
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.web.downloads import download, file_in


def router(settings: Settings, utc: Callable[[], float]) -> APIRouter:
    routes = APIRouter(prefix="/api/power-limit", tags=["power limit"])

    @routes.get("")
    def record(year: int | None = None) -> PowerLimitRecord:
        """The uses of the power reserve, and whether the entries agree with their hashes."""
        with open_journal(settings) as journal:
            return power_limit_record(journal, settings, year)

    @routes.post("/override", status_code=201)
    def override(statement: Statement) -> ReserveUse:
        """Enter that the limit is overridden from now on. It needs a `reason`."""
        with open_journal(settings) as journal:
            return entering.override(journal, settings, statement, utc())

    @routes.post("/reset")
    def reset() -> ReserveUse:
        """Enter that the limit holds again."""
        with open_journal(settings) as journal:
            return entering.reset(journal, utc())

    @routes.post("/uses/{number}/statement")
    def state(number: int, statement: Statement) -> ReserveUse:
        """Add or correct a use's reason, weather or evidence."""
        with open_journal(settings) as journal:
            return entering.state(journal, number, statement, utc())

    @routes.get("/uses/{number}/record.{format}", response_class=Response, responses=file_in("pdf", "csv"))
    def use_file(number: int, format: Literal["pdf", "csv"]) -> Response:
        """The record to sign, or its data."""
        return download(
            run_in_worker(render_reserve_use, settings, number, format), f"power-limit-{number}", format
        )

    @routes.get("/years/{year}/list.pdf", response_class=Response, responses=file_in("pdf"))
    def year_file(year: int) -> Response:
        """The year's list, to sign."""
        return download(run_in_worker(render_reserve_year, settings, year), f"power-limit-year-{year}", "pdf")

    return routes

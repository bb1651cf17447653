"""The speed trial by reciprocal runs."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, Response

from shaftline.errors import ConflictError
from shaftline.reports.document import ReportTable
from shaftline.reports.jobs import render_speed_trial
from shaftline.reports.speed_trial_tables import budget_table, headline_figures, run_tables
from shaftline.results import Result
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.speed_trial.guide import SpeedTrialGuide, SpeedTrialView
from shaftline.speed_trial.record import SpeedTrial, SpeedTrialRequest, load_speed_trial, speed_trials
from shaftline.storage.ship_journal import open_journal
from shaftline.web.downloads import download, file_in


class ListedSpeedTrial(Result):
    """A speed trial in a list."""

    id: str
    time: float
    verdict: str


class ShownSpeedTrial(SpeedTrial):
    """A speed trial, with its numbers rounded as in its report."""

    headlines: list[tuple[str, str, str]]
    tables: list[ReportTable]


def router(settings: Settings, guide: SpeedTrialGuide, other_trial_runs: Callable[[], bool]) -> APIRouter:
    routes = APIRouter(prefix="/api/speed-trials", tags=["speed trial"])

    @routes.get("")
    def listed() -> list[ListedSpeedTrial]:
        """Those that have a result, newest first."""
        with open_journal(settings) as journal:
            trials = speed_trials(journal)[::-1]
        return [
            ListedSpeedTrial(id=own.id, time=own.time, verdict=own.result.verdict)
            for own in trials
            if own.result
        ]

    @routes.post("", status_code=201)
    def start(request: SpeedTrialRequest | None = None) -> SpeedTrialView:
        """Start one now."""
        if other_trial_runs():
            raise ConflictError("a propulsion trial is booked or under way; finish or abort it first")
        guide.start(request or SpeedTrialRequest())
        return guide.view()

    @routes.get("/current")
    def current() -> SpeedTrialView:
        """The one under way with its order, or else the last."""
        return guide.view()

    @routes.post("/current/finish")
    def finish() -> SpeedTrialView:
        """End it now, and analyse the runs so far."""
        guide.finish()
        return guide.view()

    @routes.get("/{id}")
    def one(id: str) -> ShownSpeedTrial:
        """By its id, or `latest`."""
        if not ((trial := guide.view().trial) and trial.id == id):
            with open_journal(settings) as journal:
                trial = load_speed_trial(journal, id)
        result = trial.result
        tables = [budget_table(result), *run_tables(result)] if result else []
        return ShownSpeedTrial(
            **dict(trial), headlines=headline_figures(result) if result else [], tables=tables
        )

    @routes.get("/{id}/report.{format}", response_class=Response, responses=file_in("pdf", "html"))
    def report(id: str, format: Literal["html", "pdf"]) -> Response:
        """Its report."""
        if not (result := (trial := one(id)).result):
            raise ConflictError(f"speed trial {trial.id} has no result")
        content = run_in_worker(render_speed_trial, result, trial.ship, trial.simulated, format)
        return download(content, f"speed-trial-{trial.id}", format)

    return routes

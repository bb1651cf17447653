"""Starting, commanding and reading trials. "current" stands for the id of the one under way or just ended."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Response
from pydantic import AwareDatetime, Field

from shaftline.advice.readiness import Readiness
from shaftline.errors import ConflictError
from shaftline.reports.jobs import render_trial
from shaftline.reports.trial_report import MEDIA_TYPES
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.base import Number, StrictModel
from shaftline.settings.root import Settings
from shaftline.trial.archive import Archive
from shaftline.trial.display import CharacteristicDisplay, trial_display
from shaftline.trial.manager import TrialManager
from shaftline.trial.record import TrialConditions
from shaftline.trial.results import TrialResult
from shaftline.trial.view import AnalysedTrial, TrialSummary, TrialView, trial_view
from shaftline.web.downloads import download

REPORT_FILE = {
    "description": "The file. Beside the result, JSON has the stored trial with its `accepted` repetitions.",
    "model": TrialResult,
    "content": {media_type: {} for media_type in MEDIA_TYPES.values()},
}


class LeverSetting(StrictModel):
    engine_rpm: Number
    pitch_pct: Number | None = None


class Start(TrialConditions):
    start_at: AwareDatetime | None = None
    """Book the trial for this time."""
    settings: list[LeverSetting] = Field([], max_length=50)
    """Sail only these, as a short trial."""
    kind: str | None = None
    """By default "full", or "short" where settings are given."""


class Extension(StrictModel):
    settings: list[LeverSetting] = Field(min_length=1, max_length=10)
    """Such as the `further_settings` that the advice proposes."""


class Command(StrictModel):
    number: int | None = None
    """The point to repeat or skip."""
    reason: Annotated[str, Field(max_length=500)] = ""


def router(settings: Settings, manager: TrialManager, readiness: Callable[[], Readiness]) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["trials"])
    archive = Archive(settings, manager)

    @routes.get("/readiness")
    def ready() -> Readiness:
        """The plan, its likely duration, and whether the ship is ready to sail it."""
        return readiness()

    @routes.get("/trials")
    def trials() -> list[TrialSummary]:
        """Newest first."""
        return archive.summaries()[::-1]

    @routes.post("/trials", status_code=201)
    def start(request: Start | None = None) -> AnalysedTrial | TrialView:
        """Start a trial now, or book one."""
        request = request or Start()
        conditions = TrialConditions(**request.model_dump(include=set(TrialConditions.model_fields)))
        at = request.start_at.timestamp() if request.start_at else None
        return show(
            manager.start(
                conditions, at, [(each.engine_rpm, each.pitch_pct) for each in request.settings], request.kind
            )
        )

    @routes.get("/trials/{id}")
    def show(id: str, revision: int | None = None) -> AnalysedTrial | TrialView:
        """A trial. "latest" names the last one completed."""
        trial = archive.find(id, revision)
        return (not trial.has_ended and manager.view(trial.id)) or trial_view(trial)

    @routes.get("/trials/{id}/display")
    def display(id: str, revision: int | None = None) -> CharacteristicDisplay:
        """The result's chart ready to draw, and its numbers rounded as in the report."""
        return trial_display(archive.find(id, revision))

    @routes.get("/trials/{id}/report.{format}", response_class=Response, responses={200: REPORT_FILE})
    def report(
        id: str, format: Literal["html", "pdf", "csv", "json"], revision: int | None = None
    ) -> Response:
        """The report, as a file."""
        trial = archive.find(id, revision)
        if not trial.result:
            raise ConflictError(f"trial {trial.id} has no result to report")
        content = run_in_worker(render_trial, trial, format)
        return download(content, f"trial-{trial.id}", format)

    @routes.post("/trials/{id}/conditions")
    def note(id: str, conditions: TrialConditions) -> AnalysedTrial | TrialView:
        """Add to the conditions and notes. What is left out stays as it is."""
        with manager.under_way(id) as machine:
            machine.note(conditions)
        return show(id)

    @routes.post("/trials/{id}/extend")
    def extend(id: str, request: Extension) -> AnalysedTrial | TrialView:
        """Sail further settings, and merge them into a complete trial as its next revision."""
        trial = archive.find(id)
        manager.extend(trial, [(each.engine_rpm, each.pitch_pct) for each in request.settings])
        return show(trial.id)

    @routes.post("/trials/{id}/{action}")
    def act(
        id: str,
        action: Literal["pause", "resume", "repeat", "skip", "take-offer", "abort"],
        command: Command | None = None,
    ) -> AnalysedTrial | TrialView:
        """Command the trial under way. `take-offer` takes the setting that `progress.offer` gives."""
        number, reason = (command.number, command.reason) if command else (None, "")
        with manager.under_way(id) as machine:
            actions: dict[str, Callable[[], None]] = {
                "pause": machine.pause,
                "resume": lambda: manager.resume(id),
                "repeat": lambda: machine.repeat(number),
                "skip": lambda: machine.skip(number, reason),
                "take-offer": machine.take_offer,
                "abort": lambda: machine.abort(reason),
            }
            actions[action]()
        return show(id)

    return routes

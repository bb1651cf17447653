"""Comparing two trials, and recomputing one."""

import hashlib
from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter
from pydantic import StringConstraints

from shaftline.runtime.memo import Memo
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.base import StrictModel
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.archive import Archive
from shaftline.trial.changed_constants import RecomputingPreview, preview_recomputing
from shaftline.trial.comparison_display import DisplayedComparison, displayed_comparison
from shaftline.trial.revision import recompute_stored
from shaftline.trial.view import AnalysedTrial, TrialView, trial_view


class RevisionRequest(StrictModel):
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]
    new_zero: bool = False
    """Also take the zero now in use."""


def router(settings: Settings, archive: Archive, utc: Callable[[], float]) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["trials"])
    comparisons = Memo[DisplayedComparison]()

    @routes.get("/comparison")
    def comparison(first: str, second: str = "latest") -> DisplayedComparison:
        """Whether power and fuel at equal speed in calm water changed from the first trial to the second."""
        pair = archive.find(first), archive.find(second)
        return comparisons.answer(
            (first, second),
            basis=lambda: [hashlib.sha256(trial.model_dump_json().encode()).digest() for trial in pair],
            work_out=lambda: run_in_worker(displayed_comparison, *pair, settings),
        )

    @routes.get("/trials/{id}/recompute")
    def preview(id: str) -> RecomputingPreview:
        """The constants that differ from those that the trial was computed with."""
        trial = archive.find(id)
        with open_journal(settings) as journal:
            return preview_recomputing(journal, settings, trial)

    @routes.post("/trials/{id}/recompute")
    def recompute(id: str, request: RevisionRequest) -> AnalysedTrial | TrialView:
        """Store the trial's next revision, by the constants that the daemon was started with."""
        trial_id = archive.find(id).id
        return trial_view(
            run_in_worker(recompute_stored, settings, trial_id, request.reason, request.new_zero, utc())
        )

    return routes

"""Trials in the journal: one document for each revision."""

import logging
from collections.abc import Sequence

from pydantic import ValidationError

from shaftline.errors import ConflictError, NotFoundError, ShaftlineError
from shaftline.records import Outlet
from shaftline.storage.journal import Journal
from shaftline.trial.publish import trial_records
from shaftline.trial.record import Trial

log = logging.getLogger(__name__)

KIND = "trial"


class UnreadableTrialError(ShaftlineError):
    """The stored text is whole JSON, and yet no trial."""


def save_trial(outlet: Outlet, trial: Trial) -> None:
    """With its records for InfluxDB, once it has a result."""
    records = trial_records(trial) if trial.result else []
    outlet.document(KIND, f"{trial.id}/{trial.revision:04}", trial.model_dump(mode="json"), records)


def list_trials(journal: Journal) -> list[Trial]:
    """The newest revision of each, oldest trial first. A spoilt one must not stop the daemon."""
    trials = []
    for key in newest_keys(journal).values():
        try:
            trials.append(_read(journal, key))
        except UnreadableTrialError as error:
            log.warning("%s", error)
    # A trial keeps the name that a wrong clock gave it, so the names are not always in order.
    return sorted(trials, key=lambda trial: trial.started_at or trial.booked_for or 0)


def current_of(trials: Sequence[Trial]) -> Trial | None:
    """The one under way, or else the last."""
    return next(reversed([trial for trial in trials if not trial.has_ended] or trials), None)


def refuse_during_trial(journal: Journal, change: str) -> None:
    for trial in list_trials(journal):
        if trial.state in ("running", "paused"):
            raise ConflictError(
                f"trial {trial.id} is {trial.state}, and {change} would spoil it; finish or abort it first"
            )


def load_trial(journal: Journal, trial_id: str, revision: int | None = None) -> Trial:
    """By default its newest revision. "latest" names the last trial that was completed."""
    keys = newest_keys(journal)
    if trial_id == "latest":
        complete = (trial.id for trial in reversed(list_trials(journal)) if trial.state == "complete")
        if not (trial_id := next(complete, "")):
            raise NotFoundError("no trial has been completed yet; `shaftline trial start` begins one")
    if trial_id not in keys:
        raise NotFoundError(f'there is no trial "{trial_id}"; `shaftline trial list` shows them')
    return _read(journal, keys[trial_id] if revision is None else f"{trial_id}/{revision:04}")


def newest_keys(journal: Journal) -> dict[str, str]:
    return {key.partition("/")[0]: key for key in journal.document_keys(KIND)}


def _read(journal: Journal, key: str) -> Trial:
    if (body := journal.read_document(KIND, key)) is None:
        trial_id, _, revision = key.partition("/")
        raise NotFoundError(f"trial {trial_id} has no revision {int(revision)}")
    try:
        return Trial.model_validate(body)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise UnreadableTrialError(
            f'trial {key.partition("/")[0]} is spoilt in the journal, at "{place}"; '
            "a backup may hold it whole"
        ) from None

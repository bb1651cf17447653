"""The list of stored trials without decoding each again: years of them would take a page's whole second."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress

from shaftline.storage.journal import Journal
from shaftline.trial.record import Trial
from shaftline.trial.store import KIND, UnreadableTrialError, load_trial, newest_keys
from shaftline.trial.view import TrialSummary, trial_summary

_known: dict[bytes, tuple[float, TrialSummary]] = {}
"""The time and summary of each trial in the last listing, by the digest of its stored text."""


def stored_summaries(journal: Journal) -> list[TrialSummary]:
    """In the order of `list_trials`, and like it without a trial that is spoilt."""
    global _known
    found = {}
    for trial_id, key in newest_keys(journal).items():
        digest = hashlib.sha256(journal.document_bytes(KIND, key)).digest()
        with suppress(UnreadableTrialError):
            found[digest] = _known.get(digest) or _summarised(load_trial(journal, trial_id))
    _known = found
    return [summary for _, summary in sorted(found.values(), key=lambda each: each[0])]


def complete_trials(journal: Journal) -> Iterator[Trial]:
    """Newest first. Each is read only when it is asked for."""
    for summary in reversed(stored_summaries(journal)):
        if summary.state == "complete":
            yield load_trial(journal, summary.id, summary.revision)


def _summarised(trial: Trial) -> tuple[float, TrialSummary]:
    return trial.started_at or trial.booked_for or 0, trial_summary(trial)

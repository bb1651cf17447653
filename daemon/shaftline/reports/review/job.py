"""Gives each stored trial its review once, whichever release stored it."""

import logging
import math
import threading
import time
from contextlib import suppress

from shaftline.errors import ShaftlineError
from shaftline.records import Record
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError
from shaftline.trial import store

log = logging.getLogger(__name__)

REVIEWED = "reviewed trial"
"""The kind of document that marks a revision as done. It has the revision's own key."""
RETRY_S = 3600


class ReviewJob:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._lock = settings, threading.Lock()
        self._failed_at: dict[str, float] = {}

    def run(self, journal: Journal, stopping: threading.Event) -> None:
        """Newest first. With no database there is no reader, so the work waits until one is configured."""
        if not self._settings.outputs:
            return
        with self._lock, suppress(JournalError):
            waiting = set(journal.document_keys(store.KIND)) - set(journal.document_keys(REVIEWED))
            for key in sorted(waiting, reverse=True):
                may_try = time.monotonic() - self._failed_at.get(key, -math.inf) > RETRY_S
                if may_try and not stopping.is_set() and _has_result(journal, key):
                    self._review(journal, key)

    def _review(self, journal: Journal, key: str) -> None:
        trial_id, _, revision = key.partition("/")
        try:
            records = run_in_worker(review_trial, self._settings, trial_id, int(revision))
        except ShaftlineError as error:
            self._failed_at[key] = time.monotonic()
            log.warning("trial %s has no review for Grafana yet: %s", trial_id, error)
        else:
            journal.document(REVIEWED, key, {}, records)


def review_trial(settings: Settings, trial_id: str, revision: int) -> list[Record]:
    """The worker's job. The import is late, so that the daemon does not hold these modules."""
    from shaftline.reports.review.records import stored_review

    return stored_review(settings, trial_id, revision)


def _has_result(journal: Journal, key: str) -> bool:
    return bool((journal.read_document(store.KIND, key) or {}).get("result"))

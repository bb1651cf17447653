"""Finds a trial in the running daemon or in the journal, whichever has the newer revision."""

from contextlib import suppress

from shaftline.errors import NotFoundError, ShaftlineError
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.listing import stored_summaries
from shaftline.trial.manager import TrialManager
from shaftline.trial.record import Trial
from shaftline.trial.store import load_trial
from shaftline.trial.view import TrialSummary, trial_summary


class Archive:
    def __init__(self, settings: Settings, manager: TrialManager) -> None:
        self._settings, self._manager = settings, manager

    def find(self, trial_id: str, revision: int | None = None) -> Trial:
        current = self._manager.current()
        if current and trial_id in ("current", current.id):
            return self._stored(current.id, revision) if revision else self._revised(current)
        if trial_id == "current":
            raise NotFoundError("no trial has been started yet; `shaftline trial start` begins one")
        return self._stored(trial_id, revision)

    def summaries(self) -> list[TrialSummary]:
        """Oldest first."""
        with self._journal() as journal:
            trials = {trial.id: trial for trial in stored_summaries(journal)}
        if current := self._manager.current():
            trials[current.id] = trial_summary(self._revised(current))
        return list(trials.values())

    def _revised(self, trial: Trial) -> Trial:
        """A command may have recomputed it. If the journal cannot be read, the copy in memory is used."""
        if trial.result:
            with suppress(ShaftlineError):
                return max(trial, self._stored(trial.id, None), key=lambda each: each.revision)
        return trial

    def _stored(self, trial_id: str, revision: int | None) -> Trial:
        with self._journal() as journal:
            if trial_id == "latest":
                complete = [each.id for each in stored_summaries(journal) if each.state == "complete"]
                trial_id = complete[-1] if complete else trial_id
            return load_trial(journal, trial_id, revision)

    def _journal(self) -> Journal:
        return open_journal(self._settings)

"""The remembered list of trials follows the journal."""

from shaftline.storage.journal import Journal
from shaftline.trial.listing import complete_trials, stored_summaries
from shaftline.trial.store import KIND, save_trial
from tests.support.trials import sail


def test_a_trial_that_is_saved_again_revised_or_spoilt_is_listed_as_it_now_is(tmp_path):
    def listed():
        return [(each.id, each.revision, each.state) for each in stored_summaries(journal)]

    late = sail(id="a", state="running")
    early = late.model_copy(update={"id": "b", "state": "complete", "started_at": late.started_at - 86_400})
    with Journal.open(tmp_path, simulated=True, create=True) as journal:
        for trial in (late, early):
            save_trial(journal, trial)
        assert listed() == [("b", 1, "complete"), ("a", 1, "running")]
        save_trial(journal, late.model_copy(update={"state": "complete"}))
        save_trial(journal, early.model_copy(update={"revision": 2}))
        assert listed() == [("b", 2, "complete"), ("a", 1, "complete")]
        assert [trial.id for trial in complete_trials(journal)] == ["a", "b"]
        journal.document(KIND, "a/0001", {"id": "a"})
        assert listed() == [("b", 2, "complete")]

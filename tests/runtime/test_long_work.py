"""Progress from a worker, a job that outlasts its request, and remembered answers."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from shaftline.errors import ConflictError, InputError, ShaftlineError
from shaftline.runtime import worker
from shaftline.runtime.long_job import LongJob
from shaftline.runtime.memo import Memo
from shaftline.runtime.progress import progress_to, report_progress
from shaftline.runtime.worker import run_in_worker
from tests.support import wait_for


def test_a_workers_progress_reaches_its_caller():
    heard = []
    with progress_to(heard.append):
        assert run_in_worker(report_progress, "Reading", 3, 10) is None
    assert [(each.stage, each.done, each.total) for each in heard] == [("Reading", 3, 10)]


def test_a_silent_worker_is_ended(monkeypatch):
    monkeypatch.setattr(worker, "TIMEOUT_S", 0.5)
    with pytest.raises(ShaftlineError, match="sleep failed in its worker"):
        run_in_worker(time.sleep, 600)


def test_a_long_job_shows_its_stage_refuses_a_second_and_keeps_its_failure():
    job, release = LongJob("an import"), threading.Event()

    def work():
        report_progress("Storing")
        release.wait()
        raise InputError("line 3 has no time")

    job.start("Opening", work)
    wait_for(lambda: job.progress.stage == "Storing")
    with pytest.raises(ConflictError, match=r"an import is under way \(storing\)"):
        job.start("Opening", work)
    release.set()
    wait_for(lambda: job.progress is None)
    assert job.failure == "line 3 has no time"


def test_an_answer_whose_basis_changed_meanwhile_is_not_remembered():
    memo, state = Memo(), ["old"]

    def overtaken():
        state[0] = "new"
        return "partly new"

    memo.answer("q", lambda: state[0], overtaken)
    state[0] = "old"
    assert memo.answer("q", lambda: state[0], lambda: "old") == "old"


def test_those_who_ask_together_share_one_answer_and_only_the_last_few_are_kept():
    memo, runs = Memo(size=2), []

    def ask(question):
        return memo.answer(question, lambda: 0, lambda: time.sleep(0.05) or runs.append(question))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(ask, "aaaa"))
    for question in "bacab":
        ask(question)
    assert runs == list("abcb")

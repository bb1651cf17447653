import random
import subprocess
import sys
import time
from pathlib import Path

import pytest

from shaftline.errors import ConflictError, InputError
from shaftline.records import Record, event
from shaftline.storage import recorder as recorder_module
from shaftline.storage.recorder import Recorder
from tests.support import ROOT, require, wait_for
from tests.support.journals import open_journal, running, small_frame, times

SCENARIOS = [sys.executable, str(Path(__file__).with_name("recorder_scenarios.py"))]
ENVIRONMENT = {"PYTHONPATH": str(ROOT), "PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}


@pytest.fixture
def recorder(tmp_path):
    recorder = Recorder(tmp_path, simulated=False)
    yield recorder
    recorder.close()


def test_all_that_is_given_is_committed_without_being_asked(recorder, journal):
    body = {"state": "running"}
    with running(recorder):
        recorder.frame(small_frame(1))
        recorder.record(Record("health", 1, {}, {"ok": True}))
        recorder.document("trial", "1", body, [event(1, "trial", "started")])
        body["state"] = "changed afterwards"
        assert wait_for(lambda: journal.read_document("trial", "1")) == {"state": "running"}
        assert times(journal) == [1]
        assert len(journal.records("health")) == len(journal.records("event")) == 1
        assert recorder.health().ok


def test_what_comes_at_the_very_end_is_written(recorder, journal):
    with running(recorder):
        recorder.frame(small_frame(1))
    recorder.frame(small_frame(2))
    recorder.close()
    assert times(journal) == [1, 2]


def test_another_writer_delays_frames_and_loses_none(recorder, journal):
    with running(recorder):
        with journal.transaction():
            recorder.frame(small_frame(1))
            assert not recorder.flush(1.3)
            recorder.frame(small_frame(2))
            assert recorder.health().figures["waiting"] == 2
        assert recorder.flush(60)
    assert (times(journal), journal.records("event")) == ([1, 2], [])


def test_memory_is_bounded_and_the_loss_is_told_but_documents_all_stay(recorder, journal, monkeypatch):
    monkeypatch.setattr(recorder_module, "HELD_FRAMES", 10)
    monkeypatch.setattr(recorder_module, "HELD_RECORDS", 10)
    for second in range(25):
        recorder.frame(small_frame(second))
        recorder.record(Record("health", second, {}, {"ok": True}))
        recorder.document("logbook", str(second), {}, [Record("entry", second, {}, {"n": 1})])
    with running(recorder):
        (told,) = wait_for(lambda: journal.records("event"))
    assert times(journal) == [*range(15, 25)]
    assert len(journal.document_keys("logbook")) == len(journal.records("entry")) == 25
    assert told.fields["lost"] == recorder.health().figures["lost"] == 15


def test_it_is_stalled_only_while_its_thread_makes_no_attempts(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder_module, "STALLED_AFTER_S", 0)
    recorder = Recorder(tmp_path, simulated=False)
    wait_for(lambda: recorder.stalled)
    monkeypatch.undo()
    with running(recorder), open_journal(tmp_path) as other, other.transaction():
        recorder.frame(small_frame(1))
        wait_for(lambda: not recorder.stalled)
        assert recorder.health().figures["waiting"] == 1
    recorder.close()


def test_a_second_daemon_is_refused_until_the_first_has_closed(recorder, tmp_path):
    with pytest.raises(ConflictError, match="another Shaftline daemon"):
        Recorder(tmp_path, simulated=False)
    recorder.close()
    with pytest.raises(InputError, match="holds measured data"):
        Recorder(tmp_path, simulated=True)
    Recorder(tmp_path, simulated=False).close()


def test_all_that_was_committed_survives_a_kill_at_any_instant(tmp_path):
    dice = random.Random(1)
    for _ in range(4):
        command = [*SCENARIOS, "record_until_killed", tmp_path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as daemon:
            try:
                first = daemon.stdout.readline()
                with pytest.raises(ConflictError):
                    Recorder(tmp_path, simulated=False)
                time.sleep(dice.uniform(0, 0.2))
            finally:
                daemon.kill()
            confirmed = int((first + daemon.stdout.read()).split()[-1])
        with open_journal(tmp_path) as journal:
            assert journal.file.value("PRAGMA integrity_check") == "ok"
            points = journal.read_document("trial", "1")["points"]
            assert points >= confirmed
            assert [record.time for record in journal.records("trial_point")] == [*range(points)]
            assert times(journal) in ([*range(points)], [*range(points + 1)])
    assert not list(tmp_path.glob("damaged-*"))


def test_commits_reach_the_disk_before_they_count(journal):
    assert journal.file.value("PRAGMA journal_mode") == "wal"
    assert journal.file.value("PRAGMA synchronous") == 2  # FULL: the log is synced at each commit.


@pytest.mark.parametrize(
    "scenario",
    ["full_disk", "full_at_start", "read_only_at_start", "failing_writes", "pulled_disk", "unreadable_disk"],
)
def test_recording_resumes_by_itself_after_disk_trouble(tmp_path, scenario):
    private_mounts = [require("unshare", "util-linux"), "--map-root-user", "--mount"]
    if subprocess.run([*private_mounts, "true"], capture_output=True).returncode:
        pytest.skip("needs the right to make a mount namespace")
    command = [*private_mounts, *SCENARIOS, scenario, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=ENVIRONMENT)
    assert done.returncode == 0, done.stderr

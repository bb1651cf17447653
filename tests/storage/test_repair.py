import random
import shutil
import subprocess
from pathlib import Path

import pytest

from shaftline.errors import ShaftlineError
from shaftline.records import event
from shaftline.storage import repair
from shaftline.storage.journal_file import JournalDamagedError
from shaftline.storage.recorder import Recorder
from tests.support import wait_for
from tests.support.journals import START, open_journal, running, sea_frames, small_frame, times

PAGE = 4096
FRAMES = 3000
FRAMES_IN_A_PAGE = 27
TRIAL = {"state": "complete"}


@pytest.fixture
def path(tmp_path):
    with open_journal(tmp_path) as journal:
        journal.backlog.enrol("influxdb:shore", "frames")
        journal.document("trial", "1", TRIAL, [event(START, "trial", "complete")])
        journal.put_blocks([small_frame(START)])
        journal.import_frames(sea_frames(FRAMES))
        journal.mark_blocked(journal.unblocked()[0], START + 600)
    return tmp_path / "journal.sqlite"


def spoil_page(path, page):
    # By another process: closing the file in this one would drop SQLite's locks on it.
    dd = ["dd", "if=/dev/zero", f"of={path}", f"bs={PAGE}", f"seek={page}", "count=1", "conv=notrunc"]
    subprocess.run(dd, check=True, capture_output=True)


def record_one_frame(directory):
    recorder = Recorder(directory, simulated=False)
    recorder.frame(small_frame(START + 9000))
    recorder.close()


def alarms(journal):
    return [record for record in journal.records("event") if record.tags["kind"] == "journal_damaged"]


def test_a_file_that_is_no_journal_is_set_aside_untouched_and_recording_goes_on(path):
    rubbish = random.Random(0).randbytes(50_000)
    path.write_bytes(rubbish)
    record_one_frame(path.parent)
    (aside,) = path.parent.glob("damaged-*/journal.sqlite")
    assert aside.read_bytes() == rubbish
    with open_journal(path.parent) as journal:
        assert times(journal) == [START + 9000]
        assert aside.parent.name in alarms(journal)[0].fields["text"]
        assert len(journal.unblocked()) == 1


def test_a_file_cut_short_gives_up_all_that_is_left(path):
    path.write_bytes(path.read_bytes()[: -10 * PAGE])
    record_one_frame(path.parent)
    with open_journal(path.parent) as journal:
        assert journal.read_document("trial", "1") == TRIAL
        assert FRAMES - 11 * FRAMES_IN_A_PAGE < journal.frame_count() < FRAMES


def test_damage_that_a_reader_meets_is_repaired_under_the_running_daemon(path):
    spoil_page(path, 60)
    recorder = Recorder(path.parent, simulated=False)
    with running(recorder), open_journal(path.parent) as reader:
        recorder.frame(small_frame(START + 8000))
        assert recorder.flush(60)
        with pytest.raises(JournalDamagedError, match="the daemon sets it aside"):
            times(reader)
        recorder.frame(small_frame(START + 9000))
        assert recorder.flush(60)
        assert len(wait_for(lambda: alarms(reader))) == 1
        reader.document("logbook", "1", {"note": "written through a connection from before"})
    recorder.close()
    with open_journal(path.parent) as journal:
        assert times(journal)[-3:] == [START + FRAMES - 1, START + 8000, START + 9000]
        assert FRAMES - FRAMES_IN_A_PAGE <= journal.frame_count() < FRAMES
        assert (journal.read_document("trial", "1"), journal.document_keys("logbook")) == (TRIAL, ["1"])
        assert list(journal.blocks()) == [small_frame(START)]
        assert journal.unblocked()[0].start == START + 600
        assert journal.backlog.waiting("influxdb:shore", "frames")[1] == 1000 * START


@pytest.mark.parametrize("page", range(20))
def test_whichever_table_is_hit_recording_goes_on_in_a_sound_journal(path, page):
    spoil_page(path, page)
    record_one_frame(path.parent)
    with open_journal(path.parent) as journal:
        try:
            journal.records("event"), list(journal.blocks()), times(journal)
            journal.record(event(1, "test", "a write"))
        except JournalDamagedError:
            record_one_frame(path.parent)
        assert START + 9000 in times(journal)
        assert journal.unblocked()[-1].end >= START + 9000


def test_on_a_tight_disk_the_newest_frames_are_carried_over(tmp_path, monkeypatch):
    count, room_bytes = 30_000, 2_500_000
    with open_journal(tmp_path) as journal:
        journal.import_frames(sea_frames(count))
    usage = shutil.disk_usage(tmp_path)

    def tight(_):
        used = sum(file.stat().st_size for file in tmp_path.glob("damaged-*/*"))
        return usage._replace(free=repair.RESERVE_BYTES + room_bytes - used)

    monkeypatch.setattr(shutil, "disk_usage", tight)
    repair.repair(tmp_path, simulated=False, now=START + count)
    with open_journal(tmp_path) as journal:
        kept = times(journal)
        assert 0 < len(kept) < count
        assert kept == list(range(START + count - len(kept), START + count))
        assert f"the oldest {count - len(kept):,} frames were not" in alarms(journal)[0].fields["text"]


def test_a_power_cut_between_the_two_renames_loses_nothing(path, monkeypatch):
    rename = Path.replace

    def cut(source, target):
        if source.name == repair.REPLACEMENT:
            raise OSError("power cut")
        return rename(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", cut)
        with pytest.raises(ShaftlineError, match="power cut"):
            repair.repair(path.parent, simulated=False, now=START)
    assert not path.exists()
    record_one_frame(path.parent)
    with open_journal(path.parent) as journal:
        assert (journal.frame_count(), journal.read_document("trial", "1")) == (FRAMES + 1, TRIAL)

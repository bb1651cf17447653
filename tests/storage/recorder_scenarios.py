"""Scenarios that need a process of their own: to be killed, or to mount a small disk in private."""

import itertools
import resource
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from shaftline.records import Record
from shaftline.storage.recorder import Recorder
from tests.support import wait_for
from tests.support.journals import open_journal, running, sea_frames, small_frame


def record_until_killed(directory):
    recorder = Recorder(directory, simulated=False)
    with open_journal(directory) as journal:
        done = (journal.read_document("trial", "1") or {"points": 0})["points"]
        frames = journal.frame_count()
    with running(recorder):
        for point in itertools.count(done):
            if point >= frames:
                recorder.frame(small_frame(point))
            recorder.document(
                "trial", "1", {"points": point + 1}, [Record("trial_point", point, {}, {"n": 1})]
            )
            assert recorder.flush(60)
            print(point + 1, flush=True)


def mount(directory, options):
    subprocess.run(["mount", "-t", "tmpfs", "-o", options, "tmpfs", directory], check=True)


def fill(directory):
    with suppress(OSError):
        (directory / "filler").write_bytes(bytes(5_000_000))
    return (directory / "filler").unlink


def outlast(recorder, directory, complaint, cure):
    with running(recorder):
        for frame in sea_frames(1000):
            recorder.frame(frame)
        recorder.document("trial", "1", {"state": "complete"})
        assert not recorder.flush(0.2)
        wait_for(lambda: not recorder.health().ok)
        assert complaint in recorder.health().detail, recorder.health()
        cure()
        assert recorder.flush(60)
        wait_for(lambda: recorder.health().ok)
    recorder.close()
    with open_journal(directory) as journal:
        assert journal.frame_count() == 1000
        assert journal.read_document("trial", "1") == {"state": "complete"}
        kinds = [record.tags["kind"] for record in journal.records("event")]
        assert kinds == ["journal_stopped", "journal_resumed"], kinds


def full_disk(directory):
    mount(directory, "size=4m")
    recorder = Recorder(directory, simulated=False)
    outlast(recorder, directory, "the disk is full", fill(directory))


def full_at_start(directory):
    mount(directory, "size=4m")
    cure = fill(directory)
    outlast(Recorder(directory, simulated=False), directory, "full", cure)


def read_only_at_start(directory):
    mount(directory, "size=4m")
    Recorder(directory, simulated=False).close()
    mount(directory, "remount,ro")
    outlast(
        Recorder(directory, simulated=False), directory, "read-only", lambda: mount(directory, "remount,rw")
    )


def failing_writes(directory):
    """A disk that turns read-only under an open file fails its writes, as this limit does."""
    recorder = Recorder(directory, simulated=False)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    outlast(recorder, directory, "read-only", lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limits))


def pulled_disk(directory):
    """The mount point stays, empty and writable, and must not get a journal of its own."""
    mount(directory, "size=4m")
    recorder = Recorder(directory / "data", simulated=False)
    with tempfile.TemporaryDirectory() as pocket:
        subprocess.run(["mount", "--bind", directory, pocket], check=True)
        subprocess.run(["umount", "--lazy", directory], check=True)

        def plug_in():
            assert not any(directory.iterdir())
            subprocess.run(["mount", "--move", pocket, directory], check=True)

        outlast(recorder, directory / "data", "no longer mounted", plug_in)


def unreadable_disk(directory):
    """A pulled disk that is still mounted fails every look at its files, as this link does."""
    data, pocket = directory / "data", directory / "pocket"
    recorder = Recorder(data, simulated=False)
    data.rename(pocket)
    data.symlink_to("x" * 300)
    outlast(recorder, data, "cannot", lambda: (data.unlink(), pocket.rename(data)))


if __name__ == "__main__":
    globals()[sys.argv[1]](Path(sys.argv[2]))

import os
import shutil
from pathlib import Path

import pytest

from shaftline.storage.backup import back_up
from shaftline.storage.recorder import Recorder
from tests.support import shaftline, shaftline_json
from tests.support.journals import open_journal, running, sea_frames


@pytest.fixture
def config(tmp_path):
    (path := tmp_path / "ship.toml").write_text('[ship]\nname = "Example"\n')
    return path


def test_a_backup_made_while_the_daemon_records_restores_by_copying(config, tmp_path):
    recorder = Recorder(tmp_path / "data", simulated=False)
    with running(recorder):
        for frame in sea_frames(500):
            recorder.frame(frame)
        recorder.document("trial", "1", {"state": "running"})
        assert recorder.flush(60)
        backup = shaftline_json("backup", tmp_path / "stick", "--config", config)
    recorder.close()
    assert (backup["frames"], backup["documents"]) == (500, 1)
    assert list((tmp_path / "stick").iterdir()) == [Path(backup["path"])]
    (tmp_path / "restored").mkdir()
    shutil.copy(backup["path"], tmp_path / "restored" / "journal.sqlite")
    with open_journal(tmp_path / "restored") as restored, open_journal(tmp_path / "data") as original:
        assert list(restored.frames()) == list(original.frames())
        assert restored.read_document("trial", "1") == {"state": "running"}


def test_the_file_and_then_its_name_are_on_the_disk_before_it_returns(tmp_path, monkeypatch):
    synced, stick = [], tmp_path / "stick"
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(_named(descriptor, stick)))
    with open_journal(tmp_path / "data") as journal:
        path = back_up(journal, stick, 0).path
    assert synced[0][0] == tmp_path, "the new folder"
    assert synced[1][0].suffix == ".partial"
    assert (stick, [path]) in synced[2:]


def _named(descriptor, stick):
    return Path(f"/proc/self/fd/{descriptor}").readlink(), list(stick.iterdir())


def test_mistakes_are_explained_and_nothing_is_overwritten(config, tmp_path):
    def complaint(destination):
        return shaftline("backup", destination, "--config", config, status=2).stderr

    assert "no journal here yet" in complaint(tmp_path / "copy.sqlite")
    open_journal(tmp_path / "data").close()
    assert "never overwrites" in complaint(tmp_path / "data" / "journal.sqlite")
    assert "cannot write here" in complaint(config / "copy.sqlite")


def test_a_damaged_journal_does_not_pass_for_a_backup(config, tmp_path):
    with open_journal(tmp_path / "data") as journal:
        journal.import_frames(sea_frames(2000))
    with journal.file.path.open("r+b") as file:
        file.seek(50 * 4096)
        file.write(bytes(4096))
    assert "is damaged" in shaftline("backup", tmp_path / "stick", "--config", config, status=1).stderr
    assert not list((tmp_path / "stick").iterdir())

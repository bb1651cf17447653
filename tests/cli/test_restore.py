import lzma
import os
import random
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from shaftline.cli import restore
from shaftline.errors import InputError
from shaftline.storage.backup import back_up
from shaftline.storage.recorder import Recorder
from shaftline.storage.restore import find_backup, restore_journal
from tests.support import ROOT, shaftline, shaftline_json
from tests.support.journals import START, open_journal, sea_frames, small_frame, times
from tests.support.power import cut_at_each_flush

SHIP = """[ship]
name = "Example"
[web]
token_file = "token"
[[device]]
name = "meter"
link = "serial:/dev/no-such-port"
profile = "profiles/mine.toml"
"""
PROFILE = """protocol = "modbus"
[fields]
flow = { table = "holding", address = 0, type = "uint16", unit = "kg/h" }
"""
BACKED_UP = [START + second for second in range(2000)]
LATER = START + 5000


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    (folder / "profiles").mkdir()
    (folder / "profiles/mine.toml").write_text(PROFILE)
    (folder / "ship.toml").write_text(SHIP)
    (folder / "token").write_text("a secret that stays aboard")
    with open_journal(folder / "data") as journal:
        journal.import_frames(sea_frames(len(BACKED_UP)))
        assert "token" in shaftline("backup", folder / "stick", "-c", folder / "ship.toml").stdout
        journal.add_frames([small_frame(LATER)])
    return folder


@pytest.fixture
def pc(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "pc"))


def backup_of(pc):
    return next((pc / "stick").iterdir())


def frames_in(directory):
    with open_journal(directory) as journal:
        return times(journal)


def test_restoring_twice_keeps_the_live_journal_which_can_be_restored_in_turn(pc):
    first, second = (shaftline_json("restore", pc / "stick", "-c", pc / "ship.toml") for _ in range(2))
    assert first["set_aside"] != second["set_aside"]
    assert (first["frames"], first["written"], first["differing"]) == (len(BACKED_UP), [], [])
    assert frames_in(pc / "data") == BACKED_UP
    shaftline("restore", first["set_aside"], "-c", pc / "ship.toml")
    assert frames_in(pc / "data") == [*BACKED_UP, LATER]


def test_the_newest_backup_is_taken_though_the_clock_went_back(pc):
    with open_journal(pc / "data") as journal:
        for in_2009 in (1_230_768_100, 1_230_768_000):
            made = back_up(journal, pc / "stick", in_2009)
            assert find_backup(pc / "stick") == made.path


def test_the_services_journal_is_not_restored_into_an_empty_mount_point(pc, monkeypatch):
    (pc / "disk").mkdir()
    (config := pc / "ship.toml").write_text(f'{SHIP}[storage]\ndirectory = "disk/journal"\n')
    monkeypatch.setattr(restore, "SERVICE_CONFIG", config)
    with pytest.raises(InputError, match="is its disk mounted"):
        restore.command(pc / "stick", config)
    assert not any((pc / "disk").iterdir())


def test_a_new_pc_gets_the_configuration_and_profiles_but_no_secret(pc, tmp_path):
    new = tmp_path / "new"
    shaftline("restore", pc / "stick", "-c", new / "ship.toml")
    assert ((new / "ship.toml").read_text(), (new / "profiles/mine.toml").read_text()) == (SHIP, PROFILE)
    assert frames_in(new / "data") == BACKED_UP
    assert b"stays aboard" not in backup_of(pc).read_bytes()


def test_a_changed_configuration_is_kept_and_a_lost_profile_put_back(pc):
    (pc / "ship.toml").write_text(changed := f"# Changed\n{SHIP}")
    (pc / "profiles/mine.toml").unlink()
    shaftline("restore", pc / "stick", "-c", pc / "ship.toml")
    assert ((pc / "ship.toml").read_text(), (pc / "ship.toml.restored").read_text()) == (changed, SHIP)
    assert (pc / "profiles/mine.toml").read_text() == PROFILE


def test_a_backup_writes_nothing_outside_the_configurations_folder(pc, tmp_path):
    with closing(sqlite3.connect(backup_of(pc))) as backup, backup:
        for name in ("../up.toml", str(tmp_path / "absolute.toml")):
            backup.execute("INSERT INTO backed_up_files VALUES (?, x'00')", (name,))
    shaftline("restore", pc / "stick", "-c", pc / "ship.toml")
    assert list(tmp_path.iterdir()) == [pc]


def test_a_backup_of_the_first_release_restores(tmp_path):
    (config := tmp_path / "ship.toml").write_text('[ship]\nname = "Example"\nsimulated = true\n')
    packed = next((ROOT / "tests/release/releases/0.1.0").glob("journal.sqlite*"))
    (backup := tmp_path / "journal-20240325T100000Z.sqlite").write_bytes(lzma.decompress(packed.read_bytes()))
    restored = shaftline_json("restore", backup, "-c", config)
    with open_journal(tmp_path / "data", simulated=True) as journal:
        assert len(times(journal)) == restored["frames"] > 0


def sql(statement):
    def change(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement)

    return change


def zero_a_page(path):
    with path.open("r+b") as file:
        file.seek(50 * 4096)
        file.write(bytes(4096))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: os.truncate(path, 100_000), "malformed"),
        (lambda path: os.truncate(path, 0), "not a Shaftline journal"),
        (lambda path: path.write_bytes(random.Random(0).randbytes(9000)), "not a database"),
        (zero_a_page, "damaged|malformed"),
        (sql("PRAGMA user_version = 999"), "newer Shaftline"),
        (sql("UPDATE origin SET simulated = 1"), "simulated data"),
        (Path.unlink, "holds no journal"),
    ],
)
def test_a_bad_backup_is_refused_and_changes_nothing(pc, spoil, cause):
    before = sorted(pc.glob("data/*"))
    spoil(backup_of(pc))
    assert re.search(cause, shaftline("restore", pc / "stick", "-c", pc / "ship.toml", status=2).stderr)
    assert sorted(pc.glob("data/*")) == before
    assert frames_in(pc / "data")[-1] == LATER


def test_it_is_refused_under_a_running_daemon(pc):
    with closing(Recorder(pc / "data", simulated=False)):
        assert "stop it first" in shaftline("restore", pc / "stick", "-c", pc / "ship.toml", status=2).stderr
    assert frames_in(pc / "data")[-1] == LATER


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_a_restore_by_root_belongs_to_the_service(pc):
    os.chown(pc / "data", 61_000, 61_000)
    (pc / "data").chmod(0o2770)
    shaftline("restore", pc / "stick", "-c", pc / "ship.toml", umask=0o077)
    status = (pc / "data/journal.sqlite").stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (61_000, 61_000, 0o660)


def test_a_cut_at_any_step_leaves_one_whole_journal_and_keeps_the_other(pc, tmp_path):
    def restore(number):
        directory = Path(shutil.copytree(pc / "data", tmp_path / str(number)))
        unclosed = open_journal(directory)
        unclosed.add_frames([small_frame(LATER + 1)])  # This one is only in the write-ahead log.
        restore_journal(backup_of(pc), directory, simulated=False, now=START)

    old, outcomes = [*BACKED_UP, LATER, LATER + 1], set()
    for number in cut_at_each_flush(restore):
        Recorder(directory := tmp_path / str(number), simulated=False).close()
        found = [frames_in(each) for each in (directory, *directory.glob("before-restore-*"))]
        assert found in ([old], [BACKED_UP, old])
        outcomes.add(len(found))
    assert outcomes == {1, 2}

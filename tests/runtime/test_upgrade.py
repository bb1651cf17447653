"""The installer under a root of its own. `make bridge-pc` runs it under systemd, with real power cuts."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from shaftline.runtime.install import UNIT, install
from shaftline.runtime.switch import Places, Switch, begin, finish, format_of_journal
from shaftline.storage.schema import MIGRATIONS
from tests.runtime.wheels import write_wheels
from tests.support import ROOT
from tests.support.journals import START, open_journal, small_frame, times
from tests.support.power import cut_at_each_flush
from tools.build_version import build_version

UNIT_SOURCE = "bundled/deploy/systemd/shaftline.service"
NEXT_FORMAT = {
    "storage/schema.py": '\nMIGRATIONS += (("CREATE TABLE later (value)",),)\n',
    UNIT_SOURCE: "# Of the later version.\n",
}


def run(*command, status=0):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stdout + done.stderr
    return done.stdout + done.stderr


def test_install_upgrade_and_rollback(tmp_path):
    def installer(wheels, status=0):
        # -S: nothing is installed on a new PC.
        return run(sys.executable, "-S", wheels / "install.py", "--root", places.root, status=status)

    def in_use():
        version = run(places.command, "--version").split()[1]
        return version, "later version" in (places.root / UNIT).read_text()

    places = Places(tmp_path / "root")
    old, new = write_wheels(tmp_path / "old", "1+a"), write_wheels(tmp_path / "new", "1+b", NEXT_FORMAT)
    installer(old)
    assert in_use() == ("1+a", False)
    assert "Nothing to do" in installer(old)
    assert "no earlier version" in run(places.command, "rollback", "--root", places.root, status=2)

    places.config.write_text('[ship]\nnmae = "Example"\n')
    assert "refuses the configuration" in installer(new, status=2)
    assert in_use() == ("1+a", False)
    assert not (places.versions / "1+b").exists()

    places.config.write_text('[ship]\nname = "Example"\n')
    with open_journal(data := places.config.with_name("data")) as journal:
        journal.add_frames([small_frame(START)])
    # What a power cut left of an upgrade of release 0.1.0.
    emptied = next(places.versions.glob("1+a/lib/*/site-packages/libraries.pth"))
    whole = emptied.read_bytes()
    emptied.write_bytes(b"")
    assert "1+b replaces 1+a" in installer(new)
    assert in_use() == ("1+b", True)
    emptied.write_bytes(whole)
    assert next(places.current.glob("lib/*/site-packages/unchanged.py")).stat().st_nlink == 2
    run(places.command, "export", "--config", places.config)
    assert format_of_journal(data / "journal.sqlite") == len(MIGRATIONS) + 1

    assert "before-restore" in run(places.command, "rollback", "--root", places.root)
    assert in_use() == ("1+a", False)
    with open_journal(data) as journal:
        assert times(journal) == [START]
    assert format_of_journal(next(data.glob("before-restore-*/journal.sqlite"))) == len(MIGRATIONS) + 1


@pytest.mark.parametrize("damaged", ["shaftline", "libraries"])
def test_a_wheel_that_was_cut_short_is_named(tmp_path, damaged):
    wheels = write_wheels(tmp_path / "wheels", "1")
    os.truncate(next(wheels.glob(f"{damaged}-*")), 100)
    done = subprocess.run([sys.executable, wheels / "install.py", "--root", tmp_path], capture_output=True)
    assert done.returncode
    assert re.search(rb"copy .* again", done.stderr)
    assert not (tmp_path / "opt/shaftline").exists()


def write_version(folder, name):
    deploy = folder / "lib/python3/site-packages/shaftline/bundled/deploy"
    shutil.copytree(ROOT / "deploy", deploy)
    for path in filter(lambda path: path.is_file(), deploy.rglob("*")):
        path.write_text(name)
    (folder / "bin").mkdir()
    (folder / "bin/shaftline").write_text(name)
    return deploy


def test_a_cut_at_any_step_of_the_switch_from_a_plain_folder_leaves_one_whole_version(tmp_path):
    before = Places(tmp_path / "before")
    install(before.root, deploy=write_version(before.current, "old"))
    write_version(before.versions / "new", "new")

    def switch(number):
        places = Places(shutil.copytree(before.root, tmp_path / str(number)))
        begin(places, Switch("new", "old", "new", start=True))
        finish(places)

    outcomes = []
    for number in cut_at_each_flush(switch):
        places = Places(tmp_path / str(number))
        if places.finisher_wanted.exists():
            finish(places, booting=True)
        files = [
            places.current / "bin/shaftline",
            places.root / UNIT,
            *places.root.glob("etc/**/shaftline-*.json"),
        ]
        (version,) = {path.read_text() for path in files}
        assert version == "old" or (places.previous / "bin/shaftline").read_text() == "old"
        assert not list(places.root.glob("etc/**/*.new"))
        outcomes.append(version)
    assert outcomes == sorted(outcomes, reverse=True)
    assert set(outcomes) == {"old", "new"}


def test_each_build_has_its_own_version(tmp_path):
    def git(*arguments):
        run("git", "-C", tmp_path, "-c", "user.name=Test", "-c", "user.email=test@example.org", *arguments)

    (source := tmp_path / "daemon/shaftline/version.py").parent.mkdir(parents=True)
    versions = []
    for with_git in (False, True):
        for line in ("# One", "# Two"):
            source.write_text(f'RELEASE = "3.1"\n{line}\n')
            versions.append(build_version(tmp_path))
            if with_git:
                for step in (["init"], ["add", "."], ["commit", "-m", line]):
                    git(*step)
                versions.append(build_version(tmp_path))
    assert versions[0] == versions[2], "the same sources"
    assert len(set(versions)) == 5
    assert re.fullmatch(r"3\.1\+\d{8}\.g[0-9a-f]{7}", versions[-1])

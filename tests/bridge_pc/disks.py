"""The emulated PC's disks. Installing is ten times quicker in a chroot, so two of them come installed."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from tests.bridge_pc.debian import CACHE, USER, debian, run
from tests.bridge_pc.manual import FIRST_RELEASE, commands
from tests.support import ROOT
from tools.build_version import build_version

VERSION = build_version()


def bare_disk(path):
    """Debian, with today's wheels in the user's home."""
    return _disk(path)


def installed_disk(path):
    return _disk(path, _wheels(), commands("Install")[1])


def first_release_disk(path):
    """Release 0.1.0, installed as its own manual said. Its `init` needs a new login, and is left out."""
    script = commands("Install", FIRST_RELEASE)[1].partition("cd /etc/shaftline")[0]
    return _disk(path, _first_release_wheels(), script)


def blank_disk(path, *mkfs):
    with path.open("wb") as file:
        file.truncate(256 << 20)
    run(*mkfs, path)
    return path


def _disk(path, wheels=None, script=None):
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        root = Path(folder) / "root"
        run("cp", "-a", debian() / "root", root)
        aboard = root / "home" / USER / "wheels"
        if script:
            shutil.copytree(wheels, aboard)
            enter = f'mount -t proc proc "$0/proc" && exec chroot "$0" su - {USER} -c "set -e; $1"'
            run("unshare", "--mount", "--net", "sh", "-c", enter, root, script)
            shutil.rmtree(aboard)
        shutil.copytree(_wheels(), aboard)
        run("mke2fs", "-q", "-t", "ext4", "-E", "lazy_itable_init=0", "-d", root, path, "3G")
    return path


def _wheels():
    if not (cached := CACHE / f"wheels-{VERSION}").exists():
        for older in CACHE.glob("wheels-*"):
            shutil.rmtree(older)
        _ashore(commands("Install")[0], ROOT)
        shutil.move(ROOT / "wheels", cached)
    return cached


def _first_release_wheels():
    if not (cached := CACHE / "first-release-wheels").exists():
        with tempfile.TemporaryDirectory() as folder:
            run("git", "-C", ROOT, "archive", "--output", f"{folder}/source.tar", FIRST_RELEASE)
            run("tar", "xf", "source.tar", cwd=folder)
            _ashore(commands("Install", FIRST_RELEASE)[0], folder)
            shutil.move(f"{folder}/wheels", cached)
    return cached


def _ashore(script, checkout):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    run("sh", "-ec", script, cwd=checkout, env=os.environ | {"PATH": path})

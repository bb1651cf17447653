"""Installs a folder of wheels beside the version in use and switches to it, or switches back.

`install.py` runs this from the wheel before anything is installed, so it imports only the standard library.
"""

import argparse
import fcntl
import os
import shutil
import sqlite3
import sys
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import ConflictError, InputError, NotFoundError, ShaftlineError
from shaftline.runtime import durable
from shaftline.runtime.environment import Environment
from shaftline.runtime.install import Installed
from shaftline.runtime.switch import JOURNAL_NAME, Places, Switch, begin, finish, format_of_journal

_FIRST_STEPS = """Next:
  sudo usermod -aG shaftline,dialout $USER     # then log in again
  cd /etc/shaftline && shaftline init          # and describe your ship there
  sudo systemctl enable --now shaftline"""


class VersionChange(NamedTuple):
    before: str | None
    after: str
    notes: list[str]


def upgrade(places: Places, wheel: Path) -> VersionChange | None:
    """Install Shaftline's `wheel`, with the others in its folder. None if it is in use and whole."""
    with _exclusive(places):
        current, version = Environment(places.current), wheel.name.split("-")[1]
        before = current.version if places.current.exists() else None
        if before == version and current.is_intact():
            return None
        if os.path.ismount(places.current):
            raise InputError(f"{places.current} is a mount point; mount that disk on its parent instead")
        _require_whole(wheel.parent)
        _clear_unused(places)
        new = Environment(_unused_folder(places, version))
        try:
            new.build(wheel.parent, wheel, donor=current)
            notes = _prepare_journal(places, new)
        except BaseException:
            _clear_unused(places)
            raise
        os.sync()
        was_running = places.systemctl("is-active", "shaftline")
        start = was_running or places.systemctl("is-enabled", "shaftline")
        previous = _name_of_current(places)
        if before == version and places.previous.exists():
            previous = places.previous.resolve().name  # A rollback should not lead to the damaged copy.
        begin(places, Switch(new.folder.name, previous, new.folder.name, start))
        notes += _notes(places, finish(places))
        if was_running and not places.systemctl("start", "shaftline"):
            _switch_back(places)
            raise ShaftlineError(
                f"Shaftline {version} did not start, so {before} is back; see `journalctl -u shaftline`"
            )
        _clear_unused(places)
        return VersionChange(before, version, notes)


def roll_back(places: Places) -> VersionChange:
    with _exclusive(places):
        change = _switch_back(places)
        if places.systemctl("is-enabled", "shaftline") and not places.systemctl("start", "shaftline"):
            change.notes.append("The service did not start; see `journalctl -u shaftline`.")
        return change


def _switch_back(places: Places) -> VersionChange:
    if not places.previous.exists():
        raise NotFoundError(f"{places.versions}: there is no earlier version to return to")
    current, previous = Environment(places.current.resolve()), Environment(places.previous.resolve())
    readable, copy, notes = previous.journal_format(), None, []
    if places.config.exists():
        directory = previous.journal_directory(places.config)
        if format_of_journal(directory / JOURNAL_NAME) > readable:
            copy = str(_journal_copy(directory, readable))
            if not format_of_journal(Path(copy)):
                raise ConflictError(
                    f"Shaftline {previous.version} cannot read the journal, and {copy} is gone; "
                    "first restore a backup that it made"
                )
            notes.append(
                f"Shaftline {previous.version} cannot read the upgraded journal, so its own is back. "
                f"What was recorded since the upgrade is kept in a folder before-restore-TIME in {directory}."
            )
    start = places.systemctl("is-active", "shaftline") or places.systemctl("is-enabled", "shaftline")
    begin(places, Switch(previous.folder.name, None, current.folder.name, start, copy))
    return VersionChange(current.version, previous.version, notes + _notes(places, finish(places)))


@contextmanager
def _exclusive(places: Places) -> Iterator[None]:
    """Keeps a second installer out, and first finishes what an interrupted one began."""
    umask = os.umask(0o022)
    try:
        durable.make_folder(places.versions)
        with (places.versions / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            finish(places)
            yield
    except BlockingIOError:
        raise ConflictError("another upgrade is running; let it finish") from None
    except PermissionError as error:
        raise InputError(f"{error.filename}: no permission; use sudo") from None
    finally:
        os.umask(umask)


def _require_whole(wheels: Path) -> None:
    """A stick that was pulled too early leaves files cut short."""
    for wheel in sorted(wheels.glob("*.whl")):
        if not zipfile.is_zipfile(wheel):
            raise InputError(f"{wheel} is damaged; copy the folder again")


def _unused_folder(places: Places, version: str) -> Path:
    names = (f"{version}-{number}" if number > 1 else version for number in count(1))
    return next(places.versions / name for name in names if not (places.versions / name).exists())


def _name_of_current(places: Places) -> str | None:
    if not places.current.exists():
        return None
    if places.current.is_symlink():
        return os.path.relpath(places.current.resolve(), places.versions.resolve())
    return _unused_folder(places, Environment(places.current).version).name


def _clear_unused(places: Places) -> None:
    """Removes older versions, and what an interrupted installer left."""
    in_use = {places.current.resolve(), places.previous.resolve()}
    for folder in places.versions.iterdir():
        if folder.is_dir() and folder.resolve() not in in_use:
            shutil.rmtree(folder)


def _journal_copy(directory: Path, journal_format: int) -> Path:
    return directory / f"before-upgrade-format-{journal_format}.sqlite"


def _prepare_journal(places: Places, new: Environment) -> list[str]:
    """Check that `new` can run this ship, and keep a copy of a journal whose format it will change."""
    readable = new.journal_format()
    if not places.config.exists():
        return []
    journal = new.journal_directory(places.config) / JOURNAL_NAME
    if (found := format_of_journal(journal)) > readable:
        raise ConflictError(
            f"{journal} has format {found}, and Shaftline {new.version} reads up to format {readable}; "
            "use `shaftline rollback`, or first restore a backup that it made"
        )
    if found in (0, readable):
        return []
    copy = _journal_copy(journal.parent, found)
    draft = copy.with_suffix(".partial")
    try:
        durable.write(draft, b"", 0o660)
        with closing(sqlite3.connect(journal)) as source, closing(sqlite3.connect(draft)) as target:
            source.backup(target)
            target.execute("PRAGMA journal_mode = DELETE")
        durable.move(draft, copy)
    except sqlite3.Error as error:
        raise ShaftlineError(f"{copy}: cannot keep a copy of the journal for a rollback: {error}") from None
    finally:
        draft.unlink(missing_ok=True)
    return [f"The journal's format changes. {copy} is for a rollback; delete it when you need none."]


def _notes(places: Places, files: list[Installed]) -> list[str]:
    notes = [
        f"{file.path} has your changes and was kept. The new version lies beside it, as .new."
        for file in files
        if file.outcome == "kept"
    ]
    return notes + [
        f"{path} has RequiresMountsFor, which stops the service for good when that disk is unplugged. "
        'See "The journal on another disk" in the manual.'
        for path in sorted(places.root.glob("etc/systemd/system/shaftline.service.d/*.conf"))
        if b"\nRequiresMountsFor=" in path.read_bytes()
    ]


def main(wheel: Path) -> int:
    """For `install.py`. Returns the exit status."""
    parser = argparse.ArgumentParser(description="Install or upgrade Shaftline from this folder of wheels.")
    parser.add_argument("--root", type=Path, default=Path("/"), help="install under this folder, to try it")
    places = Places(parser.parse_args().root)
    print(f"Installing {wheel.name}. This can take some minutes.", flush=True)
    try:
        change = upgrade(places, wheel)
    except (ShaftlineError, OSError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    if not change:
        print("Nothing to do: this version is in use, and its files are whole.")
        return 0
    before, after, notes = change
    if before == after:
        print(f"Shaftline {after} had damaged files, and is installed again.")
    elif before:
        print(f"Shaftline {after} replaces {before}. To undo this: sudo shaftline rollback")
    else:
        print(f"Shaftline {after} is installed.")
    print(*notes, *([] if places.config.exists() else [_FIRST_STEPS]), sep="\n")
    return 0

"""Checks a backup and puts it in the journal's place. Nothing that exists is overwritten."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError, NotFoundError, ShaftlineError
from shaftline.runtime import durable
from shaftline.storage import schema
from shaftline.storage.backup import FILES_TABLE, RowCounts, count_rows, require_room
from shaftline.storage.journal_file import FILE_NAME
from shaftline.storage.lock import DaemonLock
from shaftline.storage.replacement import REPLACEMENT, finish_replacement, swap, unused_aside


class RestoredJournal(NamedTuple):
    path: Path
    set_aside: Path | None
    """The folder with the journal that was there."""
    counts: RowCounts


class RestoredFiles(NamedTuple):
    written: list[Path]
    differing: list[Path]
    """The backup's version of a file that exists with other content, written beside it as `.restored`."""


def find_backup(place: Path) -> Path:
    """The file itself, or the last by name in a folder."""
    if not place.is_dir():
        if not place.is_file():
            raise NotFoundError(f"{place}: there is no such backup; is its disk mounted?")
        return place
    if not (found := sorted(place.glob("journal*.sqlite"))):
        raise NotFoundError(f"{place}: this folder holds no journal-TIME.sqlite; name the backup's file")
    return found[-1]


def restore_files(backup: Path, config: Path) -> RestoredFiles:
    """Put back the configuration and own profiles, where they are missing. Release 0.1.0 saved none."""
    with _opened(backup) as source:
        if not source.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (FILES_TABLE,)).fetchone():
            return RestoredFiles([], [])
        saved = source.execute(f"SELECT name, content FROM {FILES_TABLE} ORDER BY rowid").fetchall()
    restored = RestoredFiles([], [])
    # The configuration was saved first. It is written last, so that it never lacks its profiles.
    for number, (name, content) in reversed(list(enumerate(saved))):
        path = config.parent / name if number else config
        if path.is_file() and path.read_bytes() == content:
            continue
        if Path(name).is_absolute() or ".." in Path(name).parts:
            path = config.parent / path.name  # A backup cannot make us write outside this folder.
        elif not path.exists():
            durable.make_folder(path.parent)
            durable.write(path, content)
            restored.written.append(path)
            continue
        durable.write(path := path.with_name(f"{path.name}.restored"), content)
        restored.differing.append(path)
    return restored


def check_backup(backup: Path) -> None:
    with _opened(backup) as source:
        _require_sound(source, backup)


def restore_journal(
    backup: Path,
    directory: Path,
    *,
    simulated: bool,
    now: float,
    daemon_stopped: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> RestoredJournal:
    """The copy is made and checked first, so the daemon needs to be stopped only for the swap."""
    path, draft = directory / FILE_NAME, directory / f"restoring-{os.getpid()}.partial"
    if path.exists() and path.samefile(backup):
        raise InputError(f"{backup}: this is the journal in use; name a backup")
    durable.make_folder(directory)
    for abandoned in directory.glob("restoring-*.partial*"):
        abandoned.unlink()
    try:
        counts = _copy_checked(backup, draft, simulated)
        with daemon_stopped():
            lock = DaemonLock(directory)
            try:
                finish_replacement(directory)
                (aside := unused_aside(directory, "before-restore", now)).mkdir()
                for made in (draft, aside, directory / "daemon.lock"):
                    _hand_over(made, directory)
                draft.rename(aside / REPLACEMENT)
                swap(aside)
            finally:
                finish_replacement(directory)
                lock.release()
    finally:
        draft.unlink(missing_ok=True)
    return RestoredJournal(path, aside if aside.exists() else None, counts)


@contextmanager
def _opened(backup: Path) -> Iterator[sqlite3.Connection]:
    """Writes nothing on the backup's disk, unless the file is a journal that was set aside with its log."""
    mode = "mode=ro" if backup.with_name(f"{backup.name}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{backup.absolute().as_uri()}?{mode}", uri=True)) as source:
            if source.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
                raise _unusable(backup, "it is not a Shaftline journal")
            if (found := schema.format_of(source)) > len(schema.MIGRATIONS):
                raise _unusable(backup, f"it has format {found}, which needs a newer Shaftline")
            yield source
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise _unusable(backup, str(error)) from None


def _copy_checked(backup: Path, draft: Path, simulated: bool) -> RowCounts:
    with _opened(backup) as source:
        if bool(source.execute("SELECT max(simulated) FROM origin").fetchone()[0]) != simulated:
            held, wanted = ("measured", "simulated") if simulated else ("simulated", "measured")
            raise _unusable(backup, f"it holds {held} data, and this ship's data is {wanted}")
        require_room(backup.stat().st_size, draft.parent)
        draft.touch()
        with closing(sqlite3.connect(draft)) as copy:
            try:
                source.backup(copy)
            except sqlite3.OperationalError as error:
                raise ShaftlineError(f"cannot copy {backup} to {draft.parent}: {error}") from None
            copy.execute("PRAGMA journal_mode = DELETE")
            _require_sound(copy, backup)
            copy.execute(f"DROP TABLE IF EXISTS {FILES_TABLE}")
            return count_rows(copy)


def _require_sound(connection: sqlite3.Connection, backup: Path) -> None:
    if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise _unusable(backup, f"it is damaged: {verdict.splitlines()[-1]}")


def _unusable(backup: Path, cause: str) -> InputError:
    return InputError(f"{backup}: cannot restore this ({cause}), so the journal is unchanged")


def _hand_over(path: Path, directory: Path) -> None:
    """Give it the directory's owner and rights, so that a restore by root does not shut the service out."""
    like = directory.stat()
    with suppress(OSError, AttributeError):
        path.chmod(like.st_mode & (0o7777 if path.is_dir() else 0o666))
        os.chown(path, like.st_uid if os.geteuid() == 0 else -1, like.st_gid)

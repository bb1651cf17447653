"""Copies the journal while it is in use, with the configuration, into one checked file."""

import os
import shutil
import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError, ShaftlineError
from shaftline.runtime import durable
from shaftline.storage.journal import Journal

FILES_TABLE = "backed_up_files"
"""A table that only a backup has: `name`, relative to the configuration, and `content`."""
_ABANDONED_AFTER_S = 3600
_NAME = "journal-%Y%m%dT%H%M%SZ.sqlite"


class RowCounts(NamedTuple):
    frames: int
    blocks: int
    records: int
    documents: int


class Backup(NamedTuple):
    path: Path
    size_bytes: int
    counts: RowCounts


def back_up(journal: Journal, destination: Path, now: float, files: Sequence[Path] = ()) -> Backup:
    """Write a consistent snapshot. It gets its name after the check, and is on the disk when this returns.

    A destination without a suffix is a directory, in which the file is named by the time. `files` are the
    configuration, and then what it needs.
    """
    path = destination
    if destination.is_dir() or not (destination.suffix or destination.exists()):
        path = destination / _next_name(destination, now)
    if path.exists():
        raise InputError(f"{path}: this exists already, and a backup never overwrites; give another name")
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        durable.make_folder(path.parent)
        _remove_abandoned(path.parent, now)
        partial.touch()
    except OSError as error:
        raise InputError(f"{path.parent}: cannot write here ({error.strerror}); give another place") from None
    try:
        require_room(journal.file.used_bytes(), path.parent)
        journal.file.copy_to(partial)
        counts = _complete(journal, partial, files)
        durable.sync(partial)
        durable.move(partial, path)
        durable.sync(path)  # On FAT, the new name gets its size only with this.
    finally:
        partial.unlink(missing_ok=True)
    return Backup(path, path.stat().st_size, counts)


def count_rows(connection: sqlite3.Connection) -> RowCounts:
    tables = RowCounts._fields
    return RowCounts(*(connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables))


def require_room(needed: int, directory: Path) -> None:
    if needed > (free := shutil.disk_usage(directory).free):
        raise ShaftlineError(
            f"{directory}: the backup needs {needed / 1e6:,.1f} MB and {free / 1e6:,.1f} MB are free; "
            "free some space or give another place"
        )


def _next_name(directory: Path, now: float) -> str:
    """A restore takes the last by name, so this comes last even if the PC's clock has gone back."""
    moment = datetime.fromtimestamp(int(now), UTC)
    for other in directory.glob("journal-*Z.sqlite"):
        with suppress(ValueError):
            made = datetime.strptime(other.name, _NAME).replace(tzinfo=UTC)
            moment = max(moment, made + timedelta(seconds=1))
    return moment.strftime(_NAME)


def _remove_abandoned(directory: Path, now: float) -> None:
    """What interrupted backups left would fill a stick."""
    for partial in directory.glob("journal-*Z.sqlite.*.partial*"):
        with suppress(OSError):
            if abs(now - partial.stat().st_mtime) > _ABANDONED_AFTER_S:
                partial.unlink()


def _complete(journal: Journal, copy: Path, files: Sequence[Path]) -> RowCounts:
    """Add the files to the copy, and check it."""
    saved = [(_saved_name(file, files[0].parent), file.read_bytes()) for file in files]
    try:
        with closing(sqlite3.connect(copy)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
            with connection:
                connection.execute(f"DROP TABLE IF EXISTS {FILES_TABLE}")
                connection.execute(f"CREATE TABLE {FILES_TABLE} (name TEXT NOT NULL, content BLOB NOT NULL)")
                connection.executemany(f"INSERT INTO {FILES_TABLE} VALUES (?, ?)", saved)
            if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) == "ok":
                return count_rows(connection)
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if (fault := journal.file.value("PRAGMA integrity_check(1)")) != "ok":
        raise journal.file.damaged(fault.splitlines()[-1])
    raise ShaftlineError(f"{copy.parent}: the copy failed its check ({verdict}); try another disk")


def _saved_name(file: Path, folder: Path) -> str:
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()

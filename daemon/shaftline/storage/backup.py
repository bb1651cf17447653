"""Copies the journal while it is in use, and checks the copy."""

import os
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError, ShaftlineError
from shaftline.storage.journal import Journal


class Backup(NamedTuple):
    path: Path
    size_bytes: int
    frames: int
    blocks: int
    records: int
    documents: int


def back_up(journal: Journal, destination: Path, now: float) -> Backup:
    """Write a consistent snapshot. The file gets its final name only after the integrity check.

    A destination without a suffix is a directory, in which the file is named by the time.
    """
    path = destination
    if destination.is_dir() or not (destination.suffix or destination.exists()):
        path = destination / f"journal-{datetime.fromtimestamp(now, UTC):%Y%m%dT%H%M%SZ}.sqlite"
    if path.exists():
        raise InputError(f"{path}: this exists already, and a backup never overwrites; give another name")
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
    except OSError as error:
        raise InputError(f"{path.parent}: cannot write here ({error.strerror}); give another place") from None
    try:
        _require_room(journal, path.parent)
        journal.file.copy_to(partial)
        counts = _verify(journal, partial)
        partial.rename(path)
    finally:
        partial.unlink(missing_ok=True)
    return Backup(path, path.stat().st_size, *counts)


def _require_room(journal: Journal, directory: Path) -> None:
    needed, free = journal.file.used_bytes(), shutil.disk_usage(directory).free
    if needed > free:
        raise ShaftlineError(
            f"{directory}: the backup needs {needed / 1e6:,.1f} MB and {free / 1e6:,.1f} MB are free; "
            "free some space or give another place"
        )


def _verify(journal: Journal, copy: Path) -> list[int]:
    try:
        with closing(sqlite3.connect(copy)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
            if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) == "ok":
                tables = ("frames", "blocks", "records", "documents")
                return [connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables]
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if (fault := journal.file.value("PRAGMA integrity_check(1)")) != "ok":
        raise journal.file.damaged(fault.splitlines()[-1])
    raise ShaftlineError(f"{copy.parent}: the copy failed its check ({verdict}); try another disk")

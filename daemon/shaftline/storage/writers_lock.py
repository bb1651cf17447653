"""Lets one connection at a time write to the journal, in whatever thread or process.

SQLite frees its own write lock before the checkpoint that ends a commit. Before SQLite 3.51.3, a write by
another connection during that checkpoint can corrupt the file (sqlite.org/wal.html, "The WAL-Reset Bug").
This lock is held until the checkpoint is over.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path


def lock_path(journal: Path) -> Path:
    return journal.with_name(f"{journal.name}-writers")


@contextmanager
def sole_writer(journal: Path, patience_s: float) -> Iterator[None]:
    """An exclusive transaction on an empty SQLite file, which ends with the process however it dies."""
    path = lock_path(journal)
    _create_like(path, journal)
    with closing(sqlite3.connect(path, timeout=patience_s, isolation_level=None)) as lock:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
        yield


def _create_like(path: Path, journal: Path) -> None:
    """Give the lock the journal's owner and rights, so that a command run by root shuts nobody out."""
    with suppress(OSError):
        like = journal.stat()
        path.touch(exist_ok=False)
        path.chmod(like.st_mode & 0o777)
        if hasattr(os, "chown"):
            os.chown(path, like.st_uid if os.geteuid() == 0 else -1, like.st_gid)

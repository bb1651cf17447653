"""Keeps a second daemon off a journal."""

import sqlite3
from pathlib import Path

from shaftline.errors import ConflictError
from shaftline.storage.journal_file import JournalError, create_file


class DaemonLock:
    """An exclusive transaction on an empty SQLite file.

    That works on every system, needs no room on the disk, and ends with the process however it dies.
    """

    def __init__(self, directory: Path) -> None:
        try:
            directory.mkdir(parents=True, exist_ok=True)
            create_file(path := directory / "daemon.lock")
            self._connection = sqlite3.connect(path, timeout=0, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            raise _unwritable(directory) from error
        try:
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
            # On a read-only disk the BEGIN succeeds and locks nothing. An uncommitted write detects that.
            self._connection.execute("PRAGMA user_version = 1")
        except sqlite3.Error as error:
            self.release()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise _unwritable(directory) from error
            raise ConflictError(
                f"{directory}: another Shaftline daemon is recording to this journal; "
                "stop it, or give this one its own [storage] directory"
            ) from None

    def release(self) -> None:
        self._connection.close()


def _unwritable(directory: Path) -> JournalError:
    return JournalError(
        f"{directory}: cannot write here; check that the disk is neither read-only nor full, "
        "and that this user may write to the directory"
    )

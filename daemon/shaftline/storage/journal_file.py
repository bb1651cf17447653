"""One connection to the journal's SQLite file: durable transactions, and SQLite's errors translated."""

import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from shaftline.errors import InputError, ShaftlineError
from shaftline.storage import rewrites, schema
from shaftline.storage.writers_lock import sole_writer

FILE_NAME = "journal.sqlite"
PATIENCE_S = 120.0
"""How long a writer waits for another. The last step of a large import is the longest wait."""


class JournalError(ShaftlineError):
    """The journal cannot be read or written just now."""


class JournalBusyError(JournalError):
    """Another writer holds the lock."""


class DiskFullError(JournalError):
    """The disk is full."""


class UnwritableError(JournalError):
    """The disk is read-only or failing, or the directory is someone else's."""


class JournalDamagedError(JournalError):
    """The file is corrupt."""


class NewerFormatError(ShaftlineError):
    """The journal's format is from a later release."""


def damage_flag(path: Path) -> Path:
    """Any process that finds corruption creates this marker file. The recorder then repairs the journal."""
    return path.with_suffix(".needs-repair")


def uri(path: Path) -> str:
    """Opens the file only if it exists."""
    return f"{path.absolute().as_uri()}?mode=rw"


def create_file(path: Path) -> None:
    """SQLite would withhold the group's right to write; this leaves that to the umask."""
    with suppress(OSError):
        path.touch(exist_ok=False)


class JournalFile:
    def __init__(self, path: Path, *, simulated: bool, create: bool, patience_s: float = PATIENCE_S) -> None:
        self.path = path
        self.simulated = simulated
        self.epoch = 0
        """Changes whenever rows that were read may be gone: after a rollback, or with a new file."""
        self._create = create
        self._patience_s = patience_s
        self._opened: tuple[int, ...] | None = None
        self._frozen = False
        self._connect()

    def close(self) -> None:
        self._opened = None
        self._connection.close()

    def query(self, sql: str, *parameters: Any) -> list[Any]:
        try:
            return self._connection.execute(sql, parameters).fetchall()
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error

    def value(self, sql: str, *parameters: Any) -> Any:
        """The first column of the first row, or None."""
        rows = self.query(sql, *parameters)
        return rows[0][0] if rows else None

    def change(self, sql: str, *parameters: Any) -> int:
        """Returns the number of rows changed."""
        return self.change_many(sql, [parameters])

    def change_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> int:
        try:
            with nullcontext() if self._in_transaction() else self._sole_writer():
                return self._connection.executemany(sql, rows).rowcount
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error

    @contextmanager
    def transaction(self, *, lock: bool = True) -> Iterator[None]:
        """A transaction. A nested one is part of the outer one.

        One without the lock may write to temporary tables only.
        """
        if self._in_transaction():
            yield
            return
        self.follow_replacement()
        with self._sole_writer() if lock else nullcontext():
            self.query("BEGIN IMMEDIATE" if lock else "BEGIN")
            try:
                if self._replaced():
                    raise JournalBusyError(f"{self.path}: the journal was being repaired; try again")
                yield
                self.query("COMMIT")
            except BaseException:
                self.epoch += 1
                with suppress(sqlite3.Error):
                    self._connection.rollback()
                raise

    def follow_replacement(self) -> None:
        """Reopen the journal if a repair has replaced its file, so that no write goes to the old one."""
        if self._replaced() and not self._in_transaction():
            self.close()
            self.epoch += 1
            self._connect()

    def used_bytes(self) -> int:
        """The file's size less the pages that are free for reuse."""
        pages = self.value("PRAGMA page_count") - self.value("PRAGMA freelist_count")
        return int(pages * self.value("PRAGMA page_size"))

    def shrink(self, pages: int) -> None:
        """Give free pages back to the file system."""
        try:
            # Only a script runs this pragma to its end.
            with self._sole_writer():
                self._connection.executescript(f"PRAGMA incremental_vacuum({pages})")
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error

    def copy_to(self, path: Path) -> None:
        """Copy a consistent snapshot. Writers carry on meanwhile."""
        try:
            with closing(sqlite3.connect(path)) as copy:
                self._connection.backup(copy)
        except sqlite3.DatabaseError as error:
            raise JournalError(f"{path.parent}: cannot copy the journal here: {error}") from error

    def damaged(self, cause: object) -> JournalDamagedError:
        if not self._replaced():
            with suppress(OSError):
                damage_flag(self.path).touch()
        return JournalDamagedError(
            f"{self.path}: the journal is damaged ({cause}); the daemon sets it aside and carries over "
            "what can be read, at once if it is running and otherwise when it starts"
        )

    @contextmanager
    def _sole_writer(self) -> Iterator[None]:
        with ExitStack() as held:
            try:
                held.enter_context(sole_writer(self.path, self._patience_s))
            except sqlite3.DatabaseError as error:
                raise self._explained(error) from error
            yield

    def _in_transaction(self) -> bool:
        return self._opened is not None and self._connection.in_transaction

    def _replaced(self) -> bool:
        return self._identity() != self._opened

    def _identity(self) -> tuple[int, ...]:
        try:
            status = self.path.stat()
        except OSError:
            return ()
        return (status.st_ino, status.st_mtime_ns, self._log_bytes()) if self._frozen else (status.st_ino,)

    def _log_bytes(self) -> int:
        try:
            return self.path.with_name(f"{self.path.name}-wal").stat().st_size
        except OSError:
            return 0

    def _connect(self) -> None:
        if self._create:
            create_file(self.path)
        try:
            self._open(frozen=False)
        except (DiskFullError, UnwritableError):
            # Even a reader needs files beside the journal. With nothing in the log it can do without them,
            # until someone writes again.
            if self._create or self._log_bytes():
                raise
            self._open(frozen=True)

    def _open(self, *, frozen: bool) -> None:
        self._frozen = frozen
        try:
            self._connection = sqlite3.connect(
                uri(self.path) + ("&immutable=1" if frozen else ""),
                uri=True,
                timeout=self._patience_s,
                isolation_level=None,
                check_same_thread=False,
            )
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error
        self._opened = self._identity()
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def _prepare(self) -> None:
        found, application, tables = self.query(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        )[0]
        if tables and application != schema.APPLICATION_ID:
            raise self.damaged("it is not a Shaftline journal")
        if found > len(schema.MIGRATIONS):
            raise NewerFormatError(
                f"{self.path}: this journal has format {found}, and this Shaftline reads up to format "
                f"{len(schema.MIGRATIONS)}; install the newer Shaftline again, or restore an older backup"
            )
        if not self._frozen:
            self._use_write_ahead_log(new=not tables)
        self.query("PRAGMA synchronous = FULL")
        self.query("PRAGMA journal_size_limit = 8000000")
        if found < len(schema.MIGRATIONS):
            with self.transaction():
                try:
                    schema.migrate(self._connection, simulated=self.simulated)
                except sqlite3.DatabaseError as error:
                    raise self._explained(error) from error
        if bool(self.value("SELECT simulated FROM origin")) != self.simulated:
            held, offered = ("measured", "simulated") if self.simulated else ("simulated", "measured")
            raise InputError(
                f"{self.path}: this journal holds {held} data, and this ship's data is {offered}; "
                "give each its own [storage] directory"
            )
        for trigger in rewrites.TRIGGERS:
            self.query(trigger)

    def _use_write_ahead_log(self, *, new: bool) -> None:
        # SQLite does not wait here for another process that is creating the same file.
        deadline = time.monotonic() + self._patience_s
        while True:
            try:
                if new:
                    self.query("PRAGMA auto_vacuum = INCREMENTAL")
                self.query("PRAGMA journal_mode = WAL")
                return
            except JournalBusyError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _explained(self, error: sqlite3.DatabaseError) -> JournalError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        garbled = str(error).startswith(("Could not decode to UTF-8", "unsupported file format"))
        if garbled or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return self.damaged(error)
        if code == sqlite3.SQLITE_FULL:
            return DiskFullError(f"{self.path}: the disk is full; free some space on it")
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            return JournalBusyError(f"{self.path}: another program is writing to the journal; let it finish")
        if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR):
            return UnwritableError(
                f"{self.path}: {error}; check that the disk is neither read-only nor full, "
                "and that this user may write to the directory"
            )
        return JournalError(f"{self.path}: {error}")

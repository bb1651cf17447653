"""A backup that the daemon makes beside the journal, for the browser to save somewhere else."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from shaftline.errors import NotFoundError
from shaftline.maintenance import scratch
from shaftline.records import event
from shaftline.results import Result
from shaftline.runtime.long_job import LongJob
from shaftline.runtime.progress import JobProgress
from shaftline.settings.files import credential_files, own_profiles
from shaftline.settings.root import Settings
from shaftline.storage.backup import back_up
from shaftline.storage.ship_journal import open_journal
from shaftline.times import iso


class ReadyBackup(Result):
    """A checked backup that waits to be downloaded."""

    name: str
    time: str
    """ISO 8601."""
    size_bytes: int
    frames: int
    blocks: int
    files: list[str]
    """The configuration and own profiles that it holds."""
    left_out: list[str]
    """The files of secrets."""


class BackupState(Result):
    """The backup that is being made, or is ready."""

    journal_bytes: int
    progress: JobProgress | None
    failure: str | None
    ready: ReadyBackup | None


class BackupDownload:
    def __init__(self, settings: Settings, config: Path | None, utc: Callable[[], float]) -> None:
        self._settings, self._config, self._utc = settings, config and config.resolve(), utc
        self._folder = scratch.scratch_folder(settings, "backup")
        self._job, self._lock = LongJob("a backup"), threading.Lock()
        self._ready: ReadyBackup | None = None
        self._used_at = 0.0

    def start(self) -> None:
        with self._lock:
            self._discard()
            scratch.require_spare_room(self._settings, self._journal_bytes(), "the backup")
            self._job.start("Copying the journal", self._make)

    def state(self) -> BackupState:
        progress, size = self._job.progress, self._journal_bytes()
        if progress:
            copied = self._copied_bytes()
            progress = (
                JobProgress(stage=progress.stage, done=copied, total=size)
                if copied < 0.99 * size
                else JobProgress(stage="Checking the copy")
            )
        return BackupState(
            journal_bytes=size, progress=progress, failure=self._job.failure, ready=self._ready
        )

    def file(self) -> Path:
        if not (ready := self._ready):
            raise NotFoundError("no backup is ready; make one first")
        self._used_at = time.monotonic()
        return self._folder / ready.name

    def discard(self) -> None:
        with self._lock:
            self._discard()

    def tidy(self) -> None:
        """Delete a copy that was forgotten, or that an earlier run left."""
        with self._lock:
            is_wanted = self._ready and time.monotonic() - self._used_at < scratch.KEPT_S
            if not self._job.progress and not is_wanted and self._folder.exists():
                self._discard()

    def _discard(self) -> None:
        self._job.refuse_if_busy()
        self._ready = self._job.failure = None
        scratch.clear(self._folder)

    def _make(self) -> None:
        now, config = self._utc(), self._config
        files = [config, *own_profiles(self._settings, config)] if config else []
        with open_journal(self._settings) as journal:
            path, size_bytes, counts = back_up(journal, self._folder, now, files)
            journal.record(event(now, "backup", f"A backup was made for download: {path.name}"))
        self._used_at = time.monotonic()
        self._ready = ReadyBackup(
            name=path.name,
            time=iso(now),
            size_bytes=size_bytes,
            frames=counts.frames,
            blocks=counts.blocks,
            files=[file.name for file in files],
            left_out=[str(file) for file in credential_files(self._settings)],
        )

    def _journal_bytes(self) -> int:
        with open_journal(self._settings) as journal:
            return journal.file.used_bytes()

    def _copied_bytes(self) -> int:
        with suppress(OSError):
            return max((file.stat().st_size for file in self._folder.iterdir()), default=0)
        return 0

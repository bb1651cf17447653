"""The daemon's one import in preparation: files that were uploaded, how they read, and then their storing."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from shaftline.errors import ConflictError, InputError
from shaftline.history.import_undo import UndoneImport
from shaftline.maintenance import import_jobs, scratch
from shaftline.maintenance.import_requests import ImportOrder, ReadingChoices
from shaftline.results import Result
from shaftline.runtime.long_job import LongJob
from shaftline.runtime.progress import JobProgress
from shaftline.runtime.worker import run_in_worker
from shaftline.settings.root import Settings
from shaftline.tables.import_summary import ImportSummary
from shaftline.tables.preview import TablePreview

MOST_FILES = 200
LONGEST_NAME_BYTES = 200


class DraftState(Result):
    """The import in preparation, or the outcome of the last command."""

    files: list[str]
    reading: int
    """Changes with the files and the choices. `store` names it, so that it stores what was seen."""
    choices: ReadingChoices
    preview: TablePreview | None
    progress: JobProgress | None
    failure: str | None
    stored: ImportSummary | None
    undone: UndoneImport | None


class ImportDraft:
    """Nothing reaches the journal before `store`. The reading and the storing run in a worker."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._folder = settings, scratch.scratch_folder(settings, "import")
        self._job, self._lock = LongJob("an import"), threading.RLock()
        self._reading = self._arriving = 0
        self._used_at = 0.0
        self._files: list[str] = []
        self._choices = ReadingChoices()
        self._preview: TablePreview | None = None
        self._stored: ImportSummary | None = None
        self._undone: UndoneImport | None = None

    def state(self) -> DraftState:
        return DraftState(
            progress=self._job.progress,  # First: once it is None, the rest is final.
            files=list(self._files),
            reading=self._reading,
            choices=self._choices,
            preview=self._preview,
            failure=self._job.failure,
            stored=self._stored,
            undone=self._undone,
        )

    @contextmanager
    def receiving(self, name: str, size_bytes: int) -> Iterator[BinaryIO]:
        """A file to write the upload to. It joins the draft if the block ends well."""
        path = self._folder / _plain_name(name)
        with self._lock:
            self._begin_command()
            if len(self._files) >= MOST_FILES:
                raise InputError(f"an import takes {MOST_FILES} files at most")
            scratch.require_spare_room(self._settings, size_bytes, name)
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                file = path.open("xb")
            except FileExistsError:
                raise ConflictError(f"the draft has a file {name} already; discard the draft first") from None
            except OSError as error:
                raise ConflictError(f"cannot keep {name} beside the journal: {error.strerror}") from None
            self._arriving += 1
        try:
            with file:
                yield file
            with self._lock:
                self._files.append(name)
                self._reading, self._preview = self._reading + 1, None
        except BaseException as error:
            path.unlink(missing_ok=True)
            if isinstance(error, OSError):
                raise ConflictError(f"cannot keep {name} beside the journal: {error.strerror}") from None
            raise
        finally:
            with self._lock:
                self._arriving -= 1

    def read(self, choices: ReadingChoices) -> None:
        def work() -> None:
            self._preview = run_in_worker(import_jobs.preview, paths, self._settings, choices.options())

        with self._lock:
            paths = self._paths()
            self._choices, self._reading, self._preview = choices, self._reading + 1, None
            self._job.start("Opening the file", work)

    def store(self, order: ImportOrder) -> None:
        def work() -> None:
            stored = run_in_worker(import_jobs.store, paths, self._settings, self._choices.options(), order)
            self._forget()
            scratch.clear(self._folder)
            self._stored = stored

        with self._lock:
            paths = self._paths()
            if not self._preview or order.reading != self._reading:
                raise ConflictError("the files or the choices have changed; look at the preview again")
            self._job.start("Opening the file", work)

    def undo(self, number: int) -> None:
        def work() -> None:
            self._undone = run_in_worker(import_jobs.undo, self._settings, number)

        with self._lock:
            self._begin_command()
            self._job.start(f"Undoing import {number}", work)

    def discard(self) -> None:
        with self._lock:
            self._begin_command()
            self._refuse_if_arriving()
            self._forget()
            scratch.clear(self._folder)

    def tidy(self) -> None:
        """Delete files that were forgotten, or that an earlier run left."""
        with self._lock:
            is_wanted = self._files and time.monotonic() - self._used_at < scratch.KEPT_S
            if not (self._job.progress or self._arriving or is_wanted) and self._folder.exists():
                self.discard()

    def _begin_command(self) -> None:
        self._job.refuse_if_busy()
        self._used_at = time.monotonic()
        self._stored = self._undone = self._job.failure = None
        if not (self._files or self._arriving):
            scratch.clear(self._folder)

    def _refuse_if_arriving(self) -> None:
        if self._arriving:
            raise ConflictError("a file is still arriving; let it finish first")

    def _paths(self) -> list[Path]:
        self._begin_command()
        self._refuse_if_arriving()
        if not self._files:
            raise ConflictError("no file has been sent yet")
        return [self._folder / name for name in self._files]

    def _forget(self) -> None:
        self._files, self._choices, self._preview = [], ReadingChoices(), None


def _plain_name(name: str) -> str:
    """The name is kept, because its suffix tells the format, and a file of one tag is named for the tag."""
    is_plain = name.strip(". ") and name.isprintable() and not set(name) & set("/\\:")
    if not is_plain or len(os.fsencode(name)) > LONGEST_NAME_BYTES:
        raise InputError(
            f"give the file a plain name, without a folder, of {LONGEST_NAME_BYTES} bytes at most"
        )
    return name

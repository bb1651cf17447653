"""Work that takes longer than a request may: it goes on by itself, and a page asks how far it has come."""

import logging
import threading
from collections.abc import Callable

from shaftline.errors import ConflictError, ShaftlineError
from shaftline.runtime.progress import JobProgress, progress_to
from shaftline.runtime.worker import runs_jobs_in_process
from shaftline.text import mended

log = logging.getLogger(__name__)


class LongJob:
    """One piece of work at a time. Its owner serialises the calls of `start`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.progress: JobProgress | None = None
        """None while nothing runs. It becomes None only after the work's outcome is in place."""
        self.failure: str | None = None
        """Why the last piece of work failed."""

    def refuse_if_busy(self) -> None:
        if progress := self.progress:
            raise ConflictError(f"{self._name} is under way ({progress.stage.lower()}); let it finish first")

    def start(self, stage: str, work: Callable[[], None]) -> None:
        self.refuse_if_busy()
        self.progress, self.failure = JobProgress(stage=stage), None
        if runs_jobs_in_process():
            self._run(work)
        else:
            threading.Thread(target=self._run, args=[work], name=self._name, daemon=True).start()

    def _run(self, work: Callable[[], None]) -> None:
        try:
            with progress_to(self._note):
                work()
        except (ShaftlineError, OSError) as error:
            self.failure = mended(str(error))
        except Exception:
            log.exception("%s failed", self._name)
            self.failure = f"{self._name} failed; the log has the cause"
        finally:
            self.progress = None

    def _note(self, progress: JobProgress) -> None:
        self.progress = progress

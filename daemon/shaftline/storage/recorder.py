"""The daemon's writer for the journal. It buffers in memory, so callers never wait for the disk."""

import logging
import os
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from shaftline.frame import Frame
from shaftline.records import Health, Record, event
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import (
    FILE_NAME,
    DiskFullError,
    JournalBusyError,
    JournalDamagedError,
    JournalError,
    UnwritableError,
    damage_flag,
)
from shaftline.storage.lock import DaemonLock
from shaftline.storage.packing import Packed, pack
from shaftline.storage.record_rows import PASSING_MEASUREMENTS, RecordRow, to_json
from shaftline.storage.repair import look_for_damage, repair
from shaftline.storage.replacement import finish_replacement
from shaftline.times import duration

log = logging.getLogger(__name__)

COMMIT_EVERY_S = 0.5
HELD_FRAMES = 43_200
"""Twelve hours at 1 Hz, in about 13 MB of memory."""
HELD_RECORDS = 5_000
TOLERATED_WAIT_S = 60
"""The journal may be locked this long, as by an import, before health reports it."""
LAST_COMMIT_S = 10
DOCUMENT_WAIT_S = 5
STALLED_AFTER_S = 60
LONGEST_REPAIR_S = 1800


@dataclass
class _Held:
    """Data buffered for the next commit. Frames and records are bounded: the oldest are dropped first."""

    frames: deque[Packed] = field(default_factory=deque)
    records: deque[RecordRow] = field(default_factory=deque)
    passing: deque[RecordRow] = field(default_factory=deque)
    documents: dict[tuple[str, str], str] = field(default_factory=dict)
    document_records: dict[RecordRow, None] = field(default_factory=dict)

    earlier: list[tuple["_Held", Callable[[Journal], None]]] = field(default_factory=list)
    """What was held when the journal had to be amended, each with the amendment that follows it."""

    def __len__(self) -> int:
        return sum(map(len, vars(self).values())) + sum(len(held) for held, _ in self.earlier)

    def absorb(self, later: "_Held") -> None:
        for held, amendment in later.earlier:
            self.absorb(held)
            self.seal(amendment)
        self.frames += later.frames
        self.records += later.records
        self.passing += later.passing
        self.documents |= later.documents
        self.document_records |= later.document_records

    def seal(self, amendment: Callable[[Journal], None]) -> None:
        """Have `amendment` run after all that is held now, and before all that comes."""
        earlier = [*self.earlier, (replace(self, earlier=[]), amendment)]
        vars(self).update(vars(_Held(earlier=earlier)))

    def trim(self) -> int:
        """Returns how many frames and lasting records were lost."""
        _shorten(self.passing, HELD_RECORDS)
        return _shorten(self.frames, HELD_FRAMES) + _shorten(self.records, HELD_RECORDS)

    def write(self, journal: Journal) -> None:
        with journal.transaction():
            for held, amendment in self.earlier:
                held.write(journal)
                amendment(journal)
            journal.add_frames(self.frames)
            journal.record(*self.records, *self.document_records, *self.passing)
            for (kind, key), text in self.documents.items():
                journal.put_document_text(kind, key, text)


def _shorten(queue: deque[Any], limit: int) -> int:
    excess = max(len(queue) - limit, 0)
    for _ in range(excess):
        queue.popleft()
    return excess


class Recorder:
    """An Outlet that also takes frames. `run` commits the buffer twice a second."""

    def __init__(self, directory: Path, *, simulated: bool) -> None:
        """Raises for a second daemon, a newer format, or a mix of simulated and measured data.

        Disk errors are not raised; data is buffered and retried.
        """
        self._directory, self._simulated = directory, simulated
        self.utc: Callable[[], float] = time.time
        """Stamps the recorder's own events."""
        self._lock: DaemonLock | None = None
        self._journal: Journal | None = None
        self._mount_point: Path | None = None
        self._changed = threading.Condition()
        self._wake = threading.Event()
        self._incoming, self._writing = _Held(), _Held()
        self._given = self._committed = self._lost = self._lost_before = 0
        self._trouble: JournalError | None = None
        self._sound_at = time.monotonic()
        self._attempt_due = time.monotonic() + STALLED_AFTER_S
        self._stopped = False
        self._disk: dict[str, float] = {}
        try:
            self.commit()
        except BaseException:
            self.close()
            raise

    def frame(self, frame: Frame) -> None:
        packed = pack(frame)
        with self._changed:
            self._incoming.frames.append(packed)
            self._lost += _shorten(self._incoming.frames, HELD_FRAMES)
            self._given += 1

    def record(self, *records: Record) -> None:
        held = _Held()
        for row in map(RecordRow.of, records):
            (held.passing if row.measurement in PASSING_MEASUREMENTS else held.records).append(row)
        self._hold(held)

    def document(self, kind: str, key: str, body: dict[str, Any], records: Iterable[Record] = ()) -> None:
        rows = dict.fromkeys(map(RecordRow.of, records))
        self._hold(_Held(documents={(kind, key): to_json(body)}, document_records=rows))

    def amend(self, amendment: Callable[[Journal], None]) -> None:
        """Change the journal in the next commit, between what was given so far and what is given later."""
        with self._changed:
            self._incoming.seal(amendment)
            self._given += 1

    def flush(self, timeout: float) -> bool:
        """Wait until all that was given so far is on the disk, and say whether it is."""
        with self._changed:
            given = self._given
            self._wake.set()
            return self._changed.wait_for(lambda: self._committed >= given, timeout)

    def await_documents(self) -> None:
        """Wait until documents are committed. Call it before showing one, which a power cut must not undo.

        It returns at once while the disk is failing.
        """
        with self._changed:
            if self._incoming.documents or self._writing.documents:
                given = self._given
                self._wake.set()
                self._changed.wait_for(lambda: self._committed >= given or self._trouble, DOCUMENT_WAIT_S)

    @property
    def holds_documents(self) -> bool:
        """A document has been given since the last commit."""
        return bool(self._incoming.documents)

    @property
    def holds_amendment(self) -> bool:
        """An amendment has been given since the last commit."""
        return bool(self._incoming.earlier)

    @property
    def stalled(self) -> bool:
        """Whether the recorder's thread has hung or ended. Failing commits do not count."""
        return time.monotonic() > self._attempt_due

    def health(self) -> Health:
        with self._changed:
            waiting = len(self._incoming) + len(self._writing)
            trouble, lost, silent_s = self._trouble, self._lost, time.monotonic() - self._sound_at
        figures = {"waiting": float(waiting), "lost": float(lost), **self._disk}
        if not (self._stopped or self.stalled) and silent_s < TOLERATED_WAIT_S:
            return Health("journal", "journal", True, "recording", figures)
        cause = trouble or f"nothing has been written for {duration(silent_s)}"
        return Health("journal", "journal", False, f"not recording: {cause}", figures)

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._wake.wait(COMMIT_EVERY_S)
            self._wake.clear()
            self.commit()
        self._commit_last()

    def close(self) -> None:
        """Call once `run` has ended. Writes what came after that, and lets another daemon start."""
        if self._journal:
            self._commit_last()
        self._disconnect()
        self._unlock()

    def _hold(self, held: _Held) -> None:
        with self._changed:
            self._incoming.absorb(held)
            self._lost += self._incoming.trim()
            self._given += 1

    def _commit_last(self) -> None:
        deadline = time.monotonic() + LAST_COMMIT_S
        self.commit()
        while isinstance(self._trouble, JournalBusyError) and time.monotonic() < deadline:
            self.commit()

    def commit(self) -> None:
        """Write all that was given so far. Only for `run`, or for an owner that does not call `run`."""
        with self._changed:
            self._writing.absorb(self._incoming)
            self._lost += self._writing.trim()
            self._incoming, given = _Held(), self._given
        try:
            journal = self._sound_journal()
            if self._writing.earlier:
                self._attempt_due = time.monotonic() + LONGEST_REPAIR_S
            if self._writing:
                self._writing.write(journal)
        except JournalError as error:
            self._note_trouble(error)
        except OSError as error:
            self._note_trouble(
                UnwritableError(
                    f"{self._directory}: cannot read the disk: {error.strerror}; is it plugged in?"
                )
            )
        else:
            self._note_success(given)
        self._measure_disk()
        self._attempt_due = time.monotonic() + STALLED_AFTER_S

    def _sound_journal(self) -> Journal:
        path = self._directory / FILE_NAME
        # Otherwise a second journal would begin in the empty mount point, and vanish when the disk returns.
        if self._mount_point and not os.path.ismount(self._mount_point):
            raise UnwritableError(f"{self._mount_point}: the journal's disk is no longer mounted; plug it in")
        if self._journal and not damage_flag(path).exists():
            return self._journal
        self._disconnect()
        self._lock = self._lock or DaemonLock(self._directory)
        finish_replacement(self._directory)
        try:
            self._journal = journal = self._connect()
            look_for_damage(journal)
            damaged = damage_flag(path).exists() or isinstance(self._trouble, JournalDamagedError)
        except JournalDamagedError:
            damaged = True
        if damaged:
            self._disconnect()
            log.error("%s: the journal is damaged; setting it aside and carrying over what can be read", path)
            self._attempt_due = time.monotonic() + LONGEST_REPAIR_S
            repair(self._directory, simulated=self._simulated, now=self.utc())
            self._journal = journal = self._connect()
        return journal

    def _connect(self) -> Journal:
        journal = Journal.open(self._directory, simulated=self._simulated, create=True, patience_s=1)
        real = self._directory.resolve()
        self._mount_point = next(folder for folder in (real, *real.parents) if os.path.ismount(folder))
        return journal

    def _disconnect(self) -> None:
        if self._journal:
            self._journal.close()
            self._journal = None

    def _unlock(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None

    def _note_trouble(self, error: JournalError) -> None:
        with self._changed:
            self._trouble = error
            self._changed.notify_all()
        if isinstance(error, JournalBusyError):
            return
        # A file opened on a read-only disk stays read-only. On a full disk it might not open again.
        if not isinstance(error, DiskFullError):
            self._disconnect()
        # A lock on a disk that was pulled holds nobody off once the disk is mounted again.
        if isinstance(error, UnwritableError):
            self._unlock()
        if not self._stopped:
            self._stopped = True
            log.error("not recording: %s", error)
            self.record(event(self.utc(), "journal_stopped", f"Recording stopped: {error}", "alarm"))

    def _note_success(self, given: int) -> None:
        with self._changed:
            self._writing, self._committed = _Held(), given
            self._trouble, self._sound_at = None, time.monotonic()
            lost, self._lost_before = self._lost - self._lost_before, self._lost
            self._changed.notify_all()
        if lost or self._stopped:
            outcome = f"the oldest {lost:,} frames and events were lost" if lost else "nothing was lost"
            text = f"Recording resumed; {outcome}."
            log.warning(text)
            self.record(event(self.utc(), "journal_resumed", text, "warning" if lost else "info", lost=lost))
            self._stopped = False

    def _measure_disk(self) -> None:
        with suppress(OSError):
            free = shutil.disk_usage(self._directory).free
            size = sum(part.stat().st_size for part in self._directory.glob(f"{FILE_NAME}*"))
            self._disk = {"size_mb": size / 1e6, "free_mb": free / 1e6}

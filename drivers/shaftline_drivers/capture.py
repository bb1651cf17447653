"""Raw captures: what a link delivered, with the very stamps that its readings got.

A file is JSON Lines. The first line is a header, with the file's `number` and, unless the daemon has just
started, the number of the one that it `follows`. Each other line is `[stamp, kind, content]`, where `kind` is
`utc` (what to add to a stamp), `text` or `hex` (bytes of a stream), `break` (the stream broke off), or
`poll` (a device's name, and its requests and replies in hexadecimal).
"""

import contextlib
import json
import logging
import queue
import re
import threading
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from shaftline_drivers.clock import Clock
from shaftline_drivers.decoder import Replies

MAGIC = b'{"shaftline_capture": 1'
SUFFIX = ".capture"

_FILES_PER_LINK = 8
_MOST_QUEUED = 5000
_CLOCK_STEP_S = 0.005

log = logging.getLogger(__name__)


class Capture(NamedTuple):
    directory: Path
    max_bytes: int
    """The most that is kept for one link."""


def _line(*record: object) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


class CaptureWriter:
    """Writes on its own thread. When the disk is full or slow, records are dropped and no caller waits."""

    def __init__(self, capture: Capture, devices: Sequence[str], datagrams: bool, clock: Clock) -> None:
        self._capture = capture
        self._clock = clock
        self._about = {"devices": devices, "datagrams": datagrams}
        self._number: int | None = None
        plain = re.sub(r"[^a-z0-9_-]", "_", devices[0])
        self._stem = plain if plain == devices[0] else f"{plain}-{zlib.crc32(devices[0].encode()):08x}"
        self._queue: queue.Queue[tuple[float, float, str, Any, int]] = queue.Queue(_MOST_QUEUED)
        self._offset_s = clock.utc() - clock.monotonic()
        self._offered = self._written = 0
        self._file: BinaryIO | None = None
        self._file_offset_s: float | None = None
        self._failing = False
        self.lost = 0
        """Records that could not be written."""

    def stream(self, stamp: float, data: bytes) -> None:
        self._offer(stamp, "bytes", data)

    def poll(self, stamp: float, device: str, replies: Replies) -> None:
        self._offer(stamp, "poll", [device, {key.hex(): reply.hex() for key, reply in replies.items()}])

    def broke_off(self, stamp: float) -> None:
        self._offer(stamp, "break", None)

    def _offer(self, stamp: float, kind: str, content: object) -> None:
        before, utc, after = self._clock.monotonic(), self._clock.utc(), self._clock.monotonic()
        # If this thread was held up between the two clocks, their difference means nothing.
        if after - before < _CLOCK_STEP_S / 5 and abs(utc - after - self._offset_s) > _CLOCK_STEP_S:
            self._offset_s = utc - after
        self._offered += 1
        try:
            self._queue.put_nowait((stamp, self._offset_s, kind, content, self._offered))
        except queue.Full:
            self.lost += 1

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        done = threading.Event()
        thread = threading.Thread(
            target=self._write_until, args=(done,), name=f"capture {self._stem}", daemon=True
        )
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join(5)

    def _write_until(self, done: threading.Event) -> None:
        finished = False
        while not finished:
            finished = done.wait(0.2)
            records = [self._queue.get() for _ in range(self._queue.qsize())]
            try:
                for record in records:
                    self._write(*record)
                if self._file:
                    self._file.flush()
                self._failing = self._failing and not records
            except OSError as error:
                self.lost += len(records)
                if not self._failing:
                    log.warning("The capture in %s is paused: %s", self._capture.directory, error.strerror)
                self._failing = True
                self._close()
        self._close()

    def _write(self, stamp: float, offset_s: float, kind: str, content: Any, number: int) -> None:
        if kind == "bytes":
            readable = re.fullmatch(rb"[ -~\r\n]*", content)
            kind, content = ("text", content.decode()) if readable else ("hex", content.hex())
        line = _line(stamp, kind, content)
        if number != self._written + 1:
            line = _line(stamp, "break", None) + line
        if self._file is None or self._file.tell() + len(line) > self._capture.max_bytes / _FILES_PER_LINK:
            self._file = self._next_file()
        if offset_s != self._file_offset_s:
            line = _line(stamp, "utc", offset_s) + line
        self._file.write(line)
        self._file_offset_s, self._written = offset_s, number

    def _next_file(self) -> BinaryIO:
        """Files are numbered, not dated, so that a clock set back cannot make the newest look oldest."""
        self._close()
        directory = self._capture.directory
        directory.mkdir(parents=True, exist_ok=True)
        paths = sorted(directory.glob(f"{self._stem}.{'[0-9]' * 8}{SUFFIX}"))
        number = int(paths[-1].suffixes[-2][1:]) + 1 if paths else 1
        room = self._capture.max_bytes * (1 - 1 / _FILES_PER_LINK)
        for path in reversed(paths):
            size = path.stat().st_size
            room -= size
            # A full disk leaves files that hold nothing.
            if room < 0 or size == 0:
                path.unlink()
        file = (directory / f"{self._stem}.{number:08}{SUFFIX}").open("wb")
        header = self._about | {"number": number, "follows": self._number}
        file.write(MAGIC + b", " + json.dumps(header)[1:].encode() + b"\n")
        self._number = number
        return file

    def _close(self) -> None:
        if self._file:
            with contextlib.suppress(OSError):
                self._file.close()
        self._file = self._file_offset_s = None

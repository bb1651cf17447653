"""The daemon's log. Repeated messages are counted, so that a lasting fault cannot flood it."""

import logging
import os
import re
import sys
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TextIO

from shaftline.times import duration, iso

FIRST_QUIET_S = 60
LONGEST_QUIET_S = 3600
MAX_REMEMBERED = 256
MAX_MESSAGE_CHARACTERS = 8000

_SYSLOG_PRIORITIES = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}
_SYSLOG_DEBUG = 7
_TALKATIVE_LIBRARIES = ("apscheduler", "uvicorn", "urllib3")


def configure_logging(level: int = logging.INFO) -> None:
    handler = FoldingHandler(sys.stderr, for_journald=_goes_to_journald(sys.stderr))
    logging.basicConfig(level=level, handlers=[handler], format="%(message)s", force=True)
    logging.captureWarnings(True)
    for library in _TALKATIVE_LIBRARIES:
        logging.getLogger(library).setLevel(max(level, logging.WARNING))
    # APScheduler warns when a job is still running at its next due time. That is normal here.
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)


def _goes_to_journald(stream: TextIO) -> bool:
    """The variable is inherited, so it counts only if it names this very stream."""
    try:
        status = os.fstat(stream.fileno())
    except (OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"


@dataclass(slots=True)
class _Repeats:
    level: int
    text: str
    since: float
    quiet_s: float = FIRST_QUIET_S
    count: int = 0


class FoldingHandler(logging.Handler):
    """Writes a message once, then counts its repeats, and reports the count at doubling intervals.

    Counts that are due come out with the next message, and all of them at exit.
    """

    def __init__(
        self, stream: TextIO, for_journald: bool, clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__()
        self._stream, self._for_journald, self._clock = stream, for_journald, clock
        self._recent: OrderedDict[tuple[int, str], _Repeats] = OrderedDict()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            self._report_due()
            self._write_or_count(record.levelno, self.format(record)[:MAX_MESSAGE_CHARACTERS])
        except Exception:
            self.handleError(record)

    def close(self) -> None:
        while self._recent:
            self._report(self._recent.popitem(last=False)[1])
        super().close()

    def _write_or_count(self, level: int, text: str) -> None:
        # A fault's message often carries an age or a count. Digits in a name or an address are kept.
        kind = (
            level,
            re.sub(r'"[^"]*"|(?<!\S)(-?[\d.,]+)(?!\S)', _without_figure, text)
            if level > logging.INFO
            else text,
        )
        if repeats := self._recent.get(kind):
            repeats.count += 1
            repeats.text = text
            self._recent.move_to_end(kind)
            return
        self._recent[kind] = _Repeats(level, text, self._clock())
        if len(self._recent) > MAX_REMEMBERED:
            self._report(self._recent.popitem(last=False)[1])
        self._write(level, text)

    def _report_due(self) -> None:
        now = self._clock()
        for kind, repeats in list(self._recent.items()):
            if now - repeats.since < repeats.quiet_s:
                continue
            if repeats.count:
                self._report(repeats)
                repeats.count, repeats.since = 0, now
                repeats.quiet_s = min(2 * repeats.quiet_s, LONGEST_QUIET_S)
            else:
                del self._recent[kind]

    def _report(self, repeats: _Repeats) -> None:
        if repeats.count:
            times = "once more" if repeats.count == 1 else f"{repeats.count} more times"
            first_line = repeats.text.partition("\n")[0]
            self._write(repeats.level, f"{first_line} ({times} in {duration(self._clock() - repeats.since)})")

    def _write(self, level: int, text: str) -> None:
        if self._for_journald:
            # The systemd journal adds the time, and takes each line's priority from this prefix.
            prefix = (
                f"<{next((p for least, p in _SYSLOG_PRIORITIES.items() if level >= least), _SYSLOG_DEBUG)}>"
            )
        else:
            prefix = f"{iso(int(time.time()))} {logging.getLevelName(level).lower()}: "
        lines = ("".join(c if c.isprintable() else "?" for c in line) for line in text.splitlines())
        with suppress(OSError, ValueError):  # Keep measuring if the log cannot be written.
            self._stream.write("".join(f"{prefix}{line}\n" for line in lines))
            self._stream.flush()


def _without_figure(found: re.Match[str]) -> str:
    return "#" if found[1] else found[0]

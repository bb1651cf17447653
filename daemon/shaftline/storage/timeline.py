"""The journal's own time: where it goes on after a start, and how sure its latest stretches are.

The journal's time runs with the monotonic clock, and never back over what is recorded. It equals the PC's
clock for as long as that can be right.
"""

import time
from typing import NamedTuple

from pydantic import BaseModel

from shaftline.settings.root import Settings
from shaftline.storage.journal import FOR_EVER_MS, Journal
from shaftline.storage.packing import milliseconds
from shaftline.storage.ship_journal import journal_if_any

TIMELINE = ("time", "timeline")
EARLIEST = 1_577_836_800
"""The start of 2020. A clock that shows less has lost its time, usually to a flat battery."""
TOLERANCE_S = 30
"""Clocks this close agree. A receiver that lacks the leap seconds is 18 s out."""
LEAP_S = 30 * 86_400
"""A clock that goes on within this of the journal's end is borne out by the journal."""
DRIFT = 200e-6
"""A PC's crystal errs by less. An error within this share of the time run came about gradually."""
FEW_FRAMES = 600
UNLOGGED_S = 330
"""A daemon records its health every five minutes, so its frames go on no longer than this after that."""
DAEMON_EVENTS = """measurement = 'event' AND json_extract(tags, '$.kind') IN ('daemon', 'clock')"""


class Stretch(BaseModel):
    """Frames with no start or jump between them, whose times are therefore all wrong by the same."""

    start: float
    after: float | None
    """The time of the last frame before it."""
    provisional: bool = False
    """The PC's clock was wrong, so it goes on from the journal's end. Its true time is later."""
    unproven: bool = False
    """It begins with a leap of the PC's clock, which may yet come back."""
    confirmed: bool = False
    """GNSS time and the PC's clock both agreed with it."""
    gnss_error_s: float | None = None
    """GNSS time less its own, as last seen."""


class JournalTimeline(BaseModel):
    stretches: list[Stretch] = []
    """Those whose time may still change, oldest first. The last one is being recorded."""
    pc_error_s: float = 0
    """The PC's clock less the journal's time."""
    boot: str = ""
    offset_s: float = 0
    """The journal's time less the monotonic clock of that boot."""


class Past(NamedTuple):
    """What the journal says of the time."""

    timeline: JournalTimeline = JournalTimeline()
    end: float | None = None
    """The time of its last frame, strays apart."""
    strays: tuple[float, float] | None = None
    """The first and last of a few frames that lie far ahead of the clock and of all others."""

    def time_at(self, pc: float) -> float:
        """The likeliest time when the PC's clock shows `pc`. It is never before the journal's end."""
        if self.end is None:
            return pc
        # A clock that was ahead is so still, unless that would put the time before the end.
        if (ahead_s := self.timeline.pc_error_s) > TOLERANCE_S and pc - ahead_s > self.end - TOLERANCE_S:
            pc -= ahead_s
        return max(pc, self.end)


def read_past(journal: Journal, pc: float) -> Past:
    timeline = JournalTimeline.model_validate(journal.read_document(*TIMELINE) or {})
    if (end := _last_recorded(journal, timeline)) is None:
        return Past()
    if end > pc >= EARLIEST and all(stretch.start <= pc for stretch in timeline.stretches):
        # Release 0.1 stamped frames by any clock.
        pc_ms = milliseconds(pc)
        before = journal.tables.read("frames", -FOR_EVER_MS, pc_ms, 1, newest_first=True)
        beyond = journal.tables.read("frames", pc_ms + 1, FOR_EVER_MS, 1, newest_first=False)
        if before and beyond and pc - (last := before[0].time_ms / 1000) < LEAP_S:
            first = beyond[0].time_ms / 1000
            if first - pc > TOLERANCE_S and _are_strays(journal, first, first - pc):
                return Past(timeline, last, (first, end))
    return Past(timeline, end)


def _last_recorded(journal: Journal, timeline: JournalTimeline) -> float | None:
    """The last frame that a daemon made. An imported table may be misdated, and says nothing of the clock."""
    latest = "SELECT time_ms FROM records WHERE {} ORDER BY time_ms DESC LIMIT 1"
    signs_ms = [journal.file.value(latest.format(rows)) for rows in ("measurement = 'health'", DAEMON_EVENTS)]
    signs_ms += [milliseconds(stretch.start) for stretch in timeline.stretches]
    if not (known_ms := [time_ms for time_ms in signs_ms if time_ms is not None]):
        return None
    sql = "SELECT max(time_ms) / 1000.0 FROM frames WHERE time_ms <= ?"
    found: float | None = journal.file.value(sql, max(known_ms) + 1000 * UNLOGGED_S)
    return found


def _are_strays(journal: Journal, first: float, ahead_s: float) -> bool:
    count = journal.frame_count(first)
    return (ahead_s > LEAP_S or count < FEW_FRAMES) and count < journal.frame_count(None, first)


def present_time(journal: Journal) -> float:
    """The time at which a command records something now."""
    pc = time.time()
    return read_past(journal, pc).time_at(pc)


def time_aboard(settings: Settings) -> float:
    """The same from the configured journal, if there is one."""
    with journal_if_any(settings) as journal:
        return present_time(journal) if journal else time.time()

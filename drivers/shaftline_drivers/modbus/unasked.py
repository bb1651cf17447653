"""Replies that nobody was heard to ask for.

They betray another master whose requests do not reach us: a serial server may give each reply to all its
clients, and a four-wire bus has the requests on the other pair.
"""

import math
import time

from shaftline_drivers.bus import RIVAL_SHOWN_S
from shaftline_drivers.modbus.line import has_crc

UNSEEN_RIVAL = (
    "replies come unasked, so another master polls this bus and replies in doubt are dropped; "
    "set a serial server to answer only the client that asked, or use a port of your own"
)
_SLOW_FOR_S = 10


def reply_length(buffer: bytes, at: int) -> int:
    """That of a whole reply to a read which starts here, or 0."""
    function, count = buffer[at + 1 : at + 3]
    frame = buffer[at : at + 5 + count]
    is_reply = function in (3, 4) and count and not count % 2 and len(frame) == 5 + count and has_crc(frame)
    return len(frame) if is_reply else 0


class UnaskedReplies:
    """One proves nothing, as a serial server may have kept it from an earlier connection."""

    def __init__(self) -> None:
        self._late_at: dict[int, float] = {}
        self._heard_at: dict[tuple[int, bytes], tuple[float, float]] = {}
        """By unit, function and length: when the last two came."""

    def was_late(self, unit: int) -> None:
        self._late_at[unit] = time.monotonic()

    def heard(self, unit: int, reply: bytes) -> None:
        """Those of a unit that was slow of late are taken to be our own."""
        if time.monotonic() - self._late_at.get(unit, -math.inf) > _SLOW_FOR_S:
            _, last = self._heard_at.get((unit, reply[:2]), (-math.inf, -math.inf))
            self._heard_at[unit, reply[:2]] = last, time.monotonic()

    def may_be_one(self, unit: int, reply: bytes) -> bool:
        return (unit, reply[:2]) in self._heard_at and _is_recent(self._heard_at[unit, reply[:2]][0])

    def show_a_rival(self) -> bool:
        return any(_is_recent(earlier) for earlier, _ in list(self._heard_at.values()))


def _is_recent(stamp: float) -> bool:
    return time.monotonic() - stamp < RIVAL_SHOWN_S

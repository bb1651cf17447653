"""Works out how earlier stretches of the journal move when the time of the latest one is corrected."""

from collections.abc import Sequence
from itertools import pairwise

from shaftline.acquisition.gnss_time import without_rollover
from shaftline.storage.restamp import Move
from shaftline.storage.timeline import DRIFT, EARLIEST, LEAP_S, TOLERANCE_S, Stretch

REMEMBERED = 50
TRAILING_S = 2
"""Records may be stamped this long after a stretch's last frame."""


def _end(stretch: Stretch, following: Stretch) -> float:
    return max(following.after or stretch.start, stretch.start)


def still_open(stretches: Sequence[Stretch], end: float | None) -> list[Stretch]:
    """Those of a journal's stretches that may yet move: none that is confirmed, or far back in the record."""
    kept: list[Stretch] = []
    recorded_s = 0.0
    for stretch in reversed(stretches):
        if end is None or stretch.confirmed or len(kept) == REMEMBERED:
            break
        if end < stretch.start:
            continue  # It recorded nothing.
        recorded_s += end - stretch.start
        if recorded_s > LEAP_S and not stretch.provisional:
            break
        kept.insert(0, stretch.model_copy())
        end = stretch.after
    return kept


def recorded_s(stretches: Sequence[Stretch], now: float) -> float:
    return now - stretches[-1].start + sum(_end(one, other) - one.start for one, other in pairwise(stretches))


def shifts_of(
    stretches: Sequence[Stretch], shift_s: float, movable_from: int, period_s: float, by_gnss: bool
) -> list[float] | None:
    """How far each stretch moves if the last moves by `shift_s`, or None if there is no room.

    Those from `movable_from` on may be pushed back. With `by_gnss`, the receiver has proved right, and each
    also moves by the error that the receiver showed at the time.
    """
    shifts, limit = [shift_s], stretches[-1].start + shift_s
    base = stretches[movable_from].after or 0
    for index, (stretch, following) in reversed(list(enumerate(pairwise(stretches)))):
        end = _end(stretch, following)
        room_s, wanted_s = limit - period_s - end, 0.0
        if by_gnss and stretch.gnss_error_s is not None:
            error_s = room_s + without_rollover(stretch.gnss_error_s - room_s)
            if abs(error_s) > TOLERANCE_S + DRIFT * (end - stretch.start):
                wanted_s = min(error_s, room_s) if error_s < room_s + TOLERANCE_S else 0
        if stretch.start + wanted_s < EARLIEST <= limit:
            wanted_s = room_s
        elif end + wanted_s >= limit:
            if index < movable_from:
                return None
            # Most likely the same wrong clock stamped both.
            wanted_s = min(shifts[0], room_s) if stretch.start + shifts[0] > base else room_s
        shifts.insert(0, wanted_s)
        limit = stretch.start + wanted_s
    after = stretches[0].after
    return shifts if after is None or limit > after or not shifts[0] else None


def apply_shifts(stretches: Sequence[Stretch], shifts: Sequence[float], now: float) -> list[Move]:
    """Change the stretches, and return what the journal must do."""
    lasts = [min(_end(one, other) + TRAILING_S, other.start - 2e-3) for one, other in pairwise(stretches)]
    moves, before_s = [], 0.0
    for stretch, shift_s, last in zip(stretches, shifts, [*lasts, now + TRAILING_S], strict=True):
        if shift_s := round(shift_s, 3):
            moves.append(Move(stretch.start, last, shift_s))
        stretch.start += shift_s
        if stretch.after is not None:
            stretch.after += before_s
        if stretch.gnss_error_s is not None:
            stretch.gnss_error_s -= shift_s
        before_s = shift_s
    return moves

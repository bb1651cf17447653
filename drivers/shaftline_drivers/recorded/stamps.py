"""The time at which each line of a log arrived. An instrument's own clock is never used for that."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import pairwise
from statistics import median_low

import numpy as np

from shaftline_drivers.nmea.envelope import tag_time

Stamper = Callable[[Sequence[bytes]], Iterator[tuple[float | None, bytes]]]
"""Gives each line's UTC, where it has one, and what the instrument sent."""
Stamped = tuple[list[float], list[bytes]]
"""The same for many lines, as two columns."""

_OPEN, _CLOSE = rb'[ \t]*["\[]?', rb'["\]]?[ \t]*[,;:]?[ \t]*'
_ISO = re.compile(
    _OPEN
    + rb"(\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d):([0-5]\d|60)([.,]\d+(?=Z)|\.\d+|,\d+(?=[-+ \t;\]]))?"
    + rb"(Z| ?UTC|[-+]\d\d:?\d\d(?![.\d])| [-+]\d\d:\d\d| [-+]\d\d[034][05](?= +[$\\])|[-+]\d\d(?= )|)"
    + _CLOSE
)
_UNIX = re.compile(_OPEN + rb"([1-3]\d{9})(\d{3}|\.\d+|)(?![\d.])" + _CLOSE)
_KIND = re.compile(rb"[$!]\w+|$")
_EARLIEST_YEAR, _LATEST_YEAR = 1971, 2100
_MOST_DIGITS = 15
"""A float holds this many exactly."""


@lru_cache(maxsize=16)
def _minute(text: bytes, zone: bytes) -> float | None:
    try:
        moment = datetime.fromisoformat((text.replace(b"/", b"-") + zone.strip(b" UTC")).decode())
    except ValueError:
        return None
    if not _EARLIEST_YEAR <= moment.year <= _LATEST_YEAR:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def split_stamps(stamper: Stamper, lines: Sequence[bytes], tally: Counter[str]) -> Stamped:
    """The lines that have a time. The others are counted in `tally`."""
    if stamper is _iso and (alike := _iso_all_alike(lines)):
        return alike
    times, sentences = [], []
    for time, sent in stamper(lines):
        if time is None:
            tally["no time stamp" if sent.strip() else "blank line"] += 1
        else:
            times.append(time)
            sentences.append(sent)
    return times, sentences


def _iso_all_alike(lines: Sequence[bytes]) -> Stamped | None:
    """Reads the stamps as a matrix. None unless all have the first one's layout and zone, and are valid."""
    if not lines or not (first := _ISO.match(lines[0])) or first.end() == len(lines[0]):
        return None
    seconds_at, zone_at, end = first.start(2), first.start(4), first.end()
    text = np.array(lines, f"S{end + 1}").view(np.uint8).reshape(len(lines), -1)
    digits = text - np.uint8(ord("0"))
    may_differ = (digits[0] <= 9) & ~np.isin(np.arange(end + 1), range(zone_at, end))
    places = seconds_at + np.flatnonzero(may_differ[seconds_at:zone_at])
    alike = np.where(may_differ, digits <= 9, text == text[0]).all()
    if not alike or digits[:, seconds_at].max() > 5 or len(places) > _MOST_DIGITS:
        return None
    times = digits[:, places] @ 10 ** np.arange(len(places))[::-1] / 10 ** (len(places) - 2)
    changes = np.flatnonzero((text[1:, :seconds_at] != text[:-1, :seconds_at]).any(axis=1)) + 1
    for start, stop in pairwise([0, *changes.tolist(), len(lines)]):
        if (minute := _minute(lines[start][first.start(1) : first.end(1)], first[4])) is None:
            return None
        times[start:stop] += minute
    return times.tolist(), [line[end:] for line in lines]


def _iso(lines: Sequence[bytes]) -> Iterator[tuple[float | None, bytes]]:
    # Most lines differ from the one before only in the digits of their seconds, and need no second look.
    minute = after = b"\n"
    base, seconds_at, seconds_end, end = 0.0, 0, 0, 0
    for line in lines:
        if line.startswith(minute) and line.startswith(after, seconds_end):
            seconds = line[seconds_at:seconds_end]
            if seconds < b"60" and seconds.strip(b"0123456789") in (b".", b""):
                yield base + float(seconds), line[end:]
                continue
        if not (found := _ISO.match(line)) or (start := _minute(found[1], found[4])) is None:
            yield None, line
            continue
        base, seconds_at, seconds_end, end = start, found.start(2), found.start(4), found.end()
        minute, after = line[:seconds_at], line[seconds_end : end + 1] if end < len(line) else b"\n"
        yield base + float(line[seconds_at:seconds_end].replace(b",", b".")), line[end:]


def _unix(lines: Sequence[bytes]) -> Iterator[tuple[float | None, bytes]]:
    for line in lines:
        if found := _UNIX.match(line):
            yield float(found[1] + b"." + found[2].lstrip(b".")), line[found.end() :]
        else:
            yield None, line


def _tagged(lines: Sequence[bytes]) -> Iterator[tuple[float | None, bytes]]:
    return zip(map(tag_time, lines), lines, strict=True)


def unstamped(lines: Sequence[bytes]) -> Iterator[tuple[float | None, bytes]]:
    return ((None, line) for line in lines)


def stamper_for(sample: Sequence[bytes]) -> Stamper | None:
    """The form that most lines have, if that is a fair share of them."""
    sample = sample[:200]
    forms: list[Stamper] = [_iso, _unix, _tagged]
    found = {form: sum(time is not None for time, _ in form(sample)) for form in forms}
    best = max(forms, key=found.__getitem__)
    return best if 4 * found[best] > len(sample) else None


def _kind(line: bytes) -> bytes:
    """A sentence's address, or for other text the start of the line without its numbers."""
    found = _KIND.search(line)
    return (found and found[0]) or line.translate(None, b"0123456789+-. ")[:3]


class Cycles:
    """Times for a log that has none: one cycle later whenever its sentences come round again."""

    def __init__(self, sample: Sequence[bytes], start: float, cycle_s: float) -> None:
        kinds = Counter(map(_kind, sample))
        # Some sentences come twice a cycle, some now and then, and damaged ones once.
        often = [count for count in kinds.values() if 20 * count >= max(kinds.values())]
        usual = median_low(often) if often else 0
        self._leader = next((kind for kind, count in kinds.items() if abs(count - usual) <= usual / 10), b"")
        self._start, self._cycle_s, self._seen = start, cycle_s, 0

    def __call__(self, lines: Sequence[bytes]) -> Iterator[tuple[float | None, bytes]]:
        for line in lines:
            if line.strip() and _kind(line) == self._leader:
                self._seen += 1
            yield self._start + max(self._seen - 1, 0) * self._cycle_s, line

"""Ship's time, which changes as she sails, and the noons that it gives."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

HOUR_S, DAY_S = 3600, 86_400
SHORTEST_DAY_S = 12 * HOUR_S
"""A clock put back across noon shows noon twice. The second one ends no day."""

Zones = Sequence[tuple[float, tzinfo]]
"""When each zone came into force, in order of time. Before the first, the ship keeps UTC."""


def parse_zone(text: str) -> tzinfo:
    """An offset east of UTC such as "+02:00", "-5" or "UTC+5:30", or a name such as "Europe/Warsaw"."""
    if match := re.fullmatch(r"(?:UTC|GMT)? ?([-+−])(\d{1,2})(?::?([0-5]\d))?", text.strip(), re.IGNORECASE):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset <= timedelta(hours=14):
            return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(text.strip())
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{text}" is not a time zone; write "+02:00", "UTC" or "Europe/Warsaw"') from None


def local_time(moment: float, zones: Zones) -> datetime:
    zone = next((zone for since, zone in reversed(zones) if since <= moment), UTC)
    return datetime.fromtimestamp(moment, zone)


class ShipDay(NamedTuple):
    """From one noon to the next."""

    name: str
    """The ship's date at its end. Eastwards over the date line a date comes twice, the second with a "b"."""
    start: float
    end: float


def days_between(start: float, end: float, zones: Zones) -> list[ShipDay]:
    """The ship's days that hold any time from `start` to `end`, both included."""
    noons: list[float] = []
    for noon in _noons(start - 4 * DAY_S, end + 3 * DAY_S, zones):
        if not noons or noon - noons[-1] >= SHORTEST_DAY_S:
            noons.append(noon)
    dates = [local_time(noon, zones).date().isoformat() for noon in noons]
    return [
        ShipDay(
            dates[index] + "b" * dates[max(index - 3, 0) : index].count(dates[index]), noons[index - 1], noon
        )
        for index, noon in enumerate(noons)
        if index and noon > start and noons[index - 1] <= end
    ]


def _noons(start: float, end: float, zones: Zones) -> list[float]:
    noons = []
    spells = [(start, UTC), *zones]
    for (since, zone), until in zip(spells, [*(since for since, _ in zones), end], strict=True):
        first, last = max(since, start), min(until, end)
        if first >= last:
            continue
        if since > start and _jumps_over_noon(local_time(since - 1e-3, zones), local_time(since, zones)):
            noons.append(since)
        ordinals = [datetime.fromtimestamp(edge, zone).toordinal() for edge in (first, last)]
        for ordinal in range(ordinals[0], ordinals[1] + 1):
            noon = datetime.combine(date.fromordinal(ordinal), time(12), zone).timestamp()
            if first <= noon < last:
                noons.append(noon)
    return noons


def _jumps_over_noon(before: datetime, after: datetime) -> bool:
    """Uses the time of day alone, so that crossing the date line skips no noon."""
    old, new = (moment.hour * 60 + moment.minute for moment in (before, after))
    return old < 720 < new < old + 720

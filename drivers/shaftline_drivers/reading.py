"""The reading: the output of every driver."""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import NamedTuple


class Reading(NamedTuple):
    """One value from one instrument, or the reason why there is none.

    Reasons come from a small fixed vocabulary and never quote a value: the journal stores each distinct one.
    """

    field: str
    value: float | None
    unit: str
    reason: str | None = None


def many_readings(field: str, values: Iterable[float], unit: str) -> list[Reading]:
    """Skips the Python-level constructor of a NamedTuple, which takes three times as long."""
    return list(map(tuple.__new__, repeat(Reading), zip(repeat(field), values, repeat(unit), repeat(None))))


Sink = Callable[[str, float, Sequence[Reading]], None]
"""Takes a device's name, the monotonic time of arrival and the readings that arrived together."""

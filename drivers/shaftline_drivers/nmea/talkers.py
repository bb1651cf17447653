"""One source for each field, where several talkers send it."""

from collections import deque

from shaftline_drivers.reading import Reading

_HANDOVER_S = 5.0
_MOST_REMEMBERED = 2000
LATEST_KEPT = 16


class TalkerChoice:
    """Keeps a field with its talker until that one has given no value for 5 s and three of its intervals."""

    def __init__(self) -> None:
        self._holders: dict[str, bytes] = {}
        self._heard: dict[tuple[str, bytes], tuple[float, float]] = {}
        """When a talker last gave a field a value, and its usual interval."""
        self._unrivalled: dict[bytes, tuple[bytes, deque[tuple[float, list[Reading]]]]] = {}
        """By sentence: its only talker so far, and what that sent last."""
        self._contested: set[bytes] = set()

    def admitted(self, stamp: float, talker: bytes, kind: bytes, readings: list[Reading]) -> list[Reading]:
        # Most sentences have one talker, so fields are tracked only once a second one appears.
        if kind not in self._contested:
            first, latest = self._unrivalled.get(kind) or self._meet(talker, kind)
            if first == talker:
                latest.append((stamp, readings))
                return readings
            self._contested.add(kind)
            for then, earlier in latest:
                self._choose(then, first, earlier)
        return self._choose(stamp, talker, readings)

    def has_rival(self, talker: bytes, kind: bytes) -> bool:
        return kind in self._contested or self._unrivalled.get(kind, (talker,))[0] != talker

    def _meet(self, talker: bytes, kind: bytes) -> tuple[bytes, deque[tuple[float, list[Reading]]]]:
        return self._unrivalled.setdefault(kind, (talker, deque(maxlen=LATEST_KEPT)))

    def _choose(self, stamp: float, talker: bytes, readings: list[Reading]) -> list[Reading]:
        if len(self._heard) > _MOST_REMEMBERED:
            self._holders.clear()
            self._heard.clear()
        kept = []
        for reading in readings:
            field, holder = reading.field, self._holders.get(reading.field, talker)
            free = holder == talker or self._has_lapsed(field, holder, stamp)
            if free:
                kept.append(reading)
            if reading.value is not None:
                last, usual_s = self._heard.get((field, talker), (stamp, 0))
                # It grows by steps, so that one outage does not teach it to wait long for the next.
                self._heard[field, talker] = stamp, min(stamp - last, max(2 * usual_s, _HANDOVER_S))
                self._holders[field] = talker if free else holder
        return kept

    def _has_lapsed(self, field: str, holder: bytes, stamp: float) -> bool:
        last, usual_s = self._heard[field, holder]
        return stamp - last > max(_HANDOVER_S, 3 * usual_s)

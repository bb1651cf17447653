"""What keeps a point from being recorded, and what the engineer can do about it."""

from typing import Literal, NamedTuple

Cause = Literal["instrument", "overload", "levers", "steering", "speed"]


class Obstacle(NamedTuple):
    cause: Cause
    text: str
    unseen_s: float = 0
    """How long it may have lasted before a mean showed it. That much of the recording is dropped."""


_REMEDIES: dict[Cause, str] = {
    "instrument": "Check that instrument and its link, or pause the trial.",
    "overload": "Take the lighter setting that is offered, shed generator load, or skip the point.",
    "levers": "Set the levers and leave them. If the plant will not hold the order, take the setting that "
    "is offered, or skip the point.",
    "steering": "Ask the bridge for a straight course and less rudder. In a seaway, head into the waves or "
    "run before them, or pause the trial.",
    "speed": "Hold the levers: a heavy ship takes long. If the wind or current is changing, pause the trial.",
}


class Delays:
    """Counts the time that each cause has cost one point."""

    def __init__(self) -> None:
        self.count_of_voids = 0
        self._lost_s: dict[Cause, float] = {}
        self._latest: dict[Cause, str] = {}

    def charge(self, obstacle: Obstacle, seconds: float) -> None:
        self._lost_s[obstacle.cause] = self._lost_s.get(obstacle.cause, 0) + seconds
        self._latest[obstacle.cause] = obstacle.text

    def hindrance(self, waited_s: float, has_settled: bool) -> str | None:
        """The costliest cause and its remedy, in words. One that is over, or cost little, is none."""
        causes = [
            cause
            for cause, lost_s in self._lost_s.items()
            if not has_settled or (cause != "speed" and lost_s > waited_s / 4)
        ]
        if not causes:
            return None
        cause = max(causes, key=self._lost_s.__getitem__)
        return (
            f"This point has taken {waited_s / 60:.0f} min, mostly for one reason: {self._latest[cause]}. "
            f"{_REMEDIES[cause]}"
        )

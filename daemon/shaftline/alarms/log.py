"""An alarm as the journal keeps it."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel

from shaftline.alarms.causes import POWER_LIMIT
from shaftline.errors import InputError, NotFoundError
from shaftline.records import Outlet, Severity, event
from shaftline.storage.journal import Journal
from shaftline.times import duration

DOCUMENT = "alarm"
LONGEST_REASON = 1000


class Alarm(BaseModel):
    number: int
    key: str
    severity: Severity
    text: str
    began_at: float
    """When its cause appeared, before the delay."""
    cleared_at: float | None = None
    acknowledged_at: float | None = None
    duration_s: float = 0
    """How long its cause was present, by the monotonic clock."""
    peak: float | None = None
    peak_unit: str = ""
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    reason: str = ""

    @property
    def active(self) -> bool:
        return self.cleared_at is None

    @property
    def needs_reason(self) -> bool:
        return self.key == POWER_LIMIT and not self.reason

    def to_json(self) -> dict[str, Any]:
        return self.model_dump() | {"active": self.active, "needs_reason": self.needs_reason}

    def save(self, outlet: Outlet) -> None:
        outlet.document(DOCUMENT, self._document_key, self.model_dump())

    def announce(
        self, outlet: Outlet, change: Literal["raised", "cleared", "acknowledged"], time: float
    ) -> None:
        """Save it, with an event."""
        details = self.model_dump(
            include={"duration_s", "peak", "latitude_deg", "longitude_deg", "reason"}, exclude_defaults=True
        )
        text = {
            "raised": self.text,
            "cleared": f"Cleared after {duration(self.duration_s)}: {self.text}",
            "acknowledged": f"Acknowledged: {self.text}",
        }[change]
        severity = self.severity if change == "raised" else "info"
        noted = event(time, "alarm", text, severity, alarm=self.key, change=change, **details)
        outlet.document(DOCUMENT, self._document_key, self.model_dump(), [noted])

    def acknowledge(self, outlet: Outlet, reason: str, time: float) -> None:
        """Doing so again changes nothing, unless it gives another reason."""
        reason = " ".join(reason.split())
        if self.needs_reason and not reason:
            raise InputError(f"alarm {self.number} is an excess of the shaft power limit: give its reason")
        if len(reason) > LONGEST_REASON:
            raise InputError(f"keep the reason within {LONGEST_REASON} characters")
        if self.acknowledged_at is None or reason not in ("", self.reason):
            self.acknowledged_at, self.reason = self.acknowledged_at or time, reason
            self.announce(outlet, "acknowledged", time)

    @property
    def _document_key(self) -> str:
        # With the time, so that numbers begun afresh while the journal was unreadable replace nothing.
        return f"{self.number:08}/{self.began_at:.0f}"


def load_alarms(journal: Journal) -> list[Alarm]:
    """Oldest first."""
    return [Alarm.model_validate(body) for body in journal.read_documents(DOCUMENT).values()]


def standing(alarms: Iterable[Alarm]) -> list[Alarm]:
    """Those that call for attention, oldest first. A later alarm stands in for a cleared one of its key."""
    every = list(alarms)
    latest = {alarm.key: alarm for alarm in every}
    return [
        alarm
        for alarm in every
        if alarm.active
        or alarm.needs_reason
        or (alarm.acknowledged_at is None and alarm is latest[alarm.key])
    ]


def find_alarm(alarms: Iterable[Alarm], number: int) -> Alarm:
    if found := [alarm for alarm in alarms if alarm.number == number]:
        return found[-1]
    raise NotFoundError(f"there is no alarm {number}; `shaftline alarms list` shows them")


def listing(alarms: Iterable[Alarm], limit: int) -> dict[str, Any]:
    """Newest first."""
    every = sorted(alarms, key=lambda alarm: alarm.number)
    return {
        "standing": [alarm.to_json() for alarm in reversed(standing(every))],
        "history": [alarm.to_json() for alarm in every[::-1][:limit]],
    }

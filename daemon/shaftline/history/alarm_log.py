"""The journal's record of alarms. The alarm panel writes it, and the daily report reads it."""

from typing import Literal

from pydantic import ConfigDict, computed_field

from shaftline.errors import InputError
from shaftline.records import Outlet, Record, Severity, event
from shaftline.results import Result
from shaftline.storage.journal import Journal
from shaftline.times import duration

DOCUMENT = "alarm"
POWER_LIMIT = "power-limit"
"""The key of the one alarm that must be given a reason."""
LONGEST_REASON = 1000


class Alarm(Result):
    """One alarm, from its raising to its acknowledgement. Times are Unix seconds."""

    model_config = ConfigDict(frozen=False)

    number: int
    """Counts up from 1."""
    key: str
    """The kind of alarm and, after a colon, what it is about: such as `overload:main`."""
    severity: Severity
    text: str
    """What was wrong when it was raised."""
    began_at: float
    """When its cause appeared, before the delay."""
    cleared_at: float | None = None
    acknowledged_at: float | None = None
    duration_s: float = 0
    """How long its cause was present, by the monotonic clock."""
    peak: float | None = None
    """The highest value reached, in `peak_unit`, for an alarm on a limit."""
    peak_unit: str = ""
    latitude_deg: float | None = None
    """With `longitude_deg`, the ship's position at `began_at`."""
    longitude_deg: float | None = None
    reason: str = ""
    """The engineer's explanation, given with the acknowledgement."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def active(self) -> bool:
        """It has not cleared."""
        return self.cleared_at is None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def needs_reason(self) -> bool:
        """It is an excess of the shaft power limit that nobody has explained yet."""
        return self.key == POWER_LIMIT and not self.reason

    def save(self, outlet: Outlet, *events: Record) -> None:
        # The key holds the time too: numbering restarts at 1 if the journal was unreadable at start-up,
        # and must not overwrite older alarms.
        key = f"{self.number:08}/{self.began_at:.0f}"
        outlet.document(DOCUMENT, key, self.model_dump(exclude={"active", "needs_reason"}), events)

    def announce(
        self, outlet: Outlet, change: Literal["raised", "cleared", "acknowledged"], time: float
    ) -> None:
        """Save the alarm, with an event that records the change."""
        details = self.model_dump(
            include={"duration_s", "peak", "latitude_deg", "longitude_deg", "reason"}, exclude_defaults=True
        )
        text = {
            "raised": self.text,
            "cleared": f"Cleared after {duration(self.duration_s)}: {self.text}",
            "acknowledged": f"Acknowledged: {self.text}",
        }[change]
        severity = self.severity if change == "raised" else "info"
        self.save(outlet, event(time, "alarm", text, severity, alarm=self.key, change=change, **details))

    def acknowledge(self, outlet: Outlet, reason: str, time: float) -> None:
        """A second acknowledgement changes nothing, unless it gives a different reason."""
        reason = " ".join(reason.split())
        if self.needs_reason and not reason:
            raise InputError(f"alarm {self.number} is an excess of the shaft power limit: give its reason")
        if len(reason) > LONGEST_REASON:
            raise InputError(f"keep the reason within {LONGEST_REASON} characters")
        if self.acknowledged_at is None or reason not in ("", self.reason):
            self.acknowledged_at, self.reason = self.acknowledged_at or time, reason
            self.announce(outlet, "acknowledged", time)


def load_alarms(journal: Journal) -> list[Alarm]:
    """Oldest first."""
    return [Alarm.model_validate(body) for body in journal.read_documents(DOCUMENT).values()]

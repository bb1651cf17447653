"""The speed log's error, as a speed trial measured it. Frames keep what the log reads."""

import math

from shaftline.records import Outlet, event
from shaftline.results import Result
from shaftline.storage.journal import Journal
from shaftline.times import iso
from shaftline.wording import interval

KIND = "log_error"
LATER_CHANGE_PCT = 0.5
"""Half the 95 % interval of how draught and fouling move a log afterwards. Assumed."""


class KnownLogError(Result):
    """Positive reads high."""

    time: float
    error_pct: float
    u95_pct: float

    @property
    def factor(self) -> float:
        """What the log reads, over the truth."""
        return 1 + self.error_pct / 100

    @property
    def limit_pct(self) -> float:
        """What is left of its error once corrected, as the limit that a data sheet would give."""
        return math.hypot(self.u95_pct, LATER_CHANGE_PCT) / 2 * math.sqrt(3)


def save_log_error(outlet: Outlet, found: KnownLogError) -> None:
    text = (
        f"The log's error is {interval(found.error_pct, found.u95_pct, 2, '+')} %. Later trials allow for it"
    )
    outlet.document(KIND, iso(found.time), found.model_dump(), [event(found.time, "log-error", text)])


def forget_log_error(outlet: Outlet, time: float) -> None:
    """The log was adjusted then, so no earlier measurement holds."""
    outlet.document(KIND, iso(time), {"time": time})


def load_log_error(journal: Journal, at: float = math.inf) -> KnownLogError | None:
    earlier = (body for body in journal.read_documents(KIND).values() if body["time"] <= at)
    latest = max(earlier, key=lambda body: body["time"], default={})
    return KnownLogError.model_validate(latest) if "error_pct" in latest else None

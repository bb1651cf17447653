"""The time that satellite receivers send, as a check on the PC's clock."""

import math
from dataclasses import dataclass

from shaftline_drivers.reading import Reading

TIME_FIELDS = ("RMC.time", "ZDA.time")
"""Only these have a date. A time of day alone says nothing of a clock that is days out."""
ROLLOVER_S = 1024 * 7 * 86_400
"""GPS counts weeks in ten bits, so an old receiver's date is out by a multiple of 19.6 years."""
JITTER_S = 3
FRESH_S = 130
"""Some ships send ZDA only once a minute."""


def without_rollover(error_s: float) -> float:
    return math.remainder(error_s, ROLLOVER_S)


@dataclass
class Receiver:
    """One source of GNSS time."""

    name: str
    offset_s: float = math.inf
    """Its time less the monotonic clock."""
    steady_since: float = 0
    heard_at: float = -math.inf

    def add(self, stamp: float, reading: Reading) -> None:
        if reading.value is None or not math.isfinite(reading.value):
            return
        if abs(reading.value - stamp - self.offset_s) > JITTER_S:
            self.offset_s, self.steady_since = reading.value - stamp, stamp
        self.heard_at = stamp

    def error_s(self, offset_s: float) -> float:
        """Its time less that of a clock which is `offset_s` ahead of the monotonic one."""
        return without_rollover(self.offset_s - offset_s)

    @property
    def steady_s(self) -> float:
        """For how long it has kept pace with the monotonic clock, which a frozen time never does."""
        return self.heard_at - self.steady_since

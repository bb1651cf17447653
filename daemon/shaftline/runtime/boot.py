"""What the operating system knows of time besides its clocks. Where it tells nothing, nothing is assumed."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Boot(NamedTuple):
    id: str = ""
    """The same for as long as the monotonic clock counts on. Empty where that is not known."""
    suspended_s: Callable[[], float] = lambda: 0.0
    """How long the PC has slept in all. The monotonic clock stands still meanwhile."""


def this_boot() -> Boot:
    try:
        return Boot(Path("/proc/sys/kernel/random/boot_id").read_text().strip(), _suspended_s)
    except OSError:
        return Boot()


def _suspended_s() -> float:
    return time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()

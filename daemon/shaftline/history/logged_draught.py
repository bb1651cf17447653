"""The logbook's draught, for advice on a ship that does not measure it."""

from collections.abc import Sequence

import numpy as np

from shaftline.frame import Frame
from shaftline.history.logbook import Logbook
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import open_journal


def logged_draught_m(journal: Journal, time: float) -> float | None:
    (draught_m,) = Logbook(journal).draught_m(np.array([time]), np.zeros(1), None).tolist()
    return draught_m if draught_m > 0 else None


def with_logged_draught(settings: Settings, frames: Sequence[Frame]) -> list[dict[str, float]]:
    """The ship's values in these frames, with the draught that was last entered where they have none."""
    if not frames:
        return []
    with open_journal(settings) as journal:
        draught_m = logged_draught_m(journal, frames[-1].time)
    entered = {"draught_m": draught_m} if draught_m else {}
    return [entered | frame.ship.values for frame in frames]

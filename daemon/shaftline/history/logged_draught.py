"""The logbook's draught, for advice on a ship that does not measure it."""

from collections.abc import Mapping, Sequence

import numpy as np

from shaftline.history.logbook import Logbook
from shaftline.storage.journal import Journal


def with_logged_draught(
    recent: Sequence[Mapping[str, float]], journal: Journal, now: float
) -> list[dict[str, float]]:
    """The ship's recent values, with the draught that was last entered where they have none."""
    (draught_m,) = Logbook(journal).draught_m(np.array([now]), np.zeros(1), None).tolist()
    entered = {"draught_m": draught_m} if draught_m > 0 else {}
    return [{**entered, **values} for values in recent]

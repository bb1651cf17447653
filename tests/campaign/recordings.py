"""The noise of R/V Sikuliaq's speed log and gyro, to be replayed on a simulated ship."""

from datetime import datetime
from functools import cache
from itertools import cycle, islice

import numpy as np

from tests.support import ROOT, shared_data

TREND_S = 301
"""What is slower than this is taken as the ship's own change of speed or course."""


def are_at_hand():
    return (ROOT.parent / "shared" / "data").exists()


@cache
def _residuals(name, sentence):
    """The first field of a sentence at each second, less its moving mean."""
    rows = [line.split(maxsplit=1) for line in shared_data(f"nmea/{name}").read_text().splitlines()]
    times, values = np.transpose(
        [
            (datetime.fromisoformat(stamp).timestamp(), float(text.split(",")[1]))
            for stamp, text in rows
            if text.startswith(sentence)
        ]
    )
    held = values[np.searchsorted(times, np.arange(times[0], times[-1]), side="right") - 1]
    trend = np.convolve(held, np.ones(TREND_S) / TREND_S, "valid")
    residuals = held[TREND_S // 2 : -(TREND_S // 2)] - trend
    return (residuals - residuals.mean()).tolist()


def _looped(residuals, seed):
    """Forwards and then backwards, so that the loop has no jump."""
    return islice(cycle(residuals + residuals[::-1]), 617 * seed % (2 * len(residuals)), None)


def log_noise_knots(seed):
    return _looped(_residuals("sikuliaq_speedlog.log", "$VDVBW"), seed)


def yaw_deg(seed):
    return _looped(_residuals("sikuliaq_gyro_1.log", "$HEHDT"), seed)

"""Means of series whose neighbouring values resemble each other."""

import numpy as np
from numpy.typing import ArrayLike

from shaftline.stats.arrays import Floats


def autocovariance(values: ArrayLike) -> Floats:
    """At lags 0 to N − 1, each with divisor N."""
    series = np.asarray(values, dtype=float)
    shifted = series - series[0]  # Exactly zero for a constant series, which its mean need not give.
    spectrum = np.fft.rfft(shifted - shifted.mean(), 2 * len(series))
    return np.fft.irfft(np.abs(spectrum) ** 2)[: len(series)] / len(series)


def standard_error(values: ArrayLike) -> float | None:
    """Of the mean of an autocorrelated series; None for a single value.

    Autocovariances are summed in pairs of lags for as long as a pair is positive (Geyer's initial positive
    sequence). The result is never below s/√N.
    """
    covariance = autocovariance(values)
    count = len(covariance)
    if count < 2:
        return None
    total, lags = -covariance[0], 0
    for lag in range(0, count // 3, 2):
        if (pair := covariance[lag] + covariance[lag + 1]) <= 0:
            break
        total, lags = total + 2 * pair, lag + 1
    # Taking out the series' own mean lowers every summed term by the variance of that mean.
    shortfall = (1 - lags / count) * (1 - (lags + 1) / count)
    return float(np.sqrt(max(total / count / shortfall, covariance[0] / (count - 1))))


def turn_deg(to_deg: ArrayLike, from_deg: float) -> Floats:
    """The shorter way round from one direction to another, from −180° to 180°."""
    return np.asarray((np.asarray(to_deg) - from_deg + 180) % 360 - 180, dtype=float)


def mean_direction(degrees: ArrayLike) -> float:
    """The direction of the sum of unit vectors, from 0° up to 360°."""
    radians = np.radians(np.asarray(degrees, dtype=float))
    direction = np.degrees(np.arctan2(np.sin(radians).sum(), np.cos(radians).sum()))
    return round(float(direction), 9) % 360  # Unrounded, a hair west of north would give 360.

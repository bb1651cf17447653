"""The orders that a shaft line is excited at, and their amplitudes in a few turns of torque."""

import math
from typing import NamedTuple

import numpy as np

from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats, floats

LEAST_APART = 0.4
"""Orders that lie closer than this cannot be told apart in a few turns."""
REFINEMENTS = 3
MOST_SPEED_ERROR = 0.05
"""Of a tachometer that lags. A fit that moves the speed further has gone astray."""
CLEAR_SHARE = 0.5
"""The speed is read from the vibration only if the orders are this share of its variance."""


class ShaftOrder(NamedTuple):
    cycles: float
    """For a turn of the shaft."""
    source: str
    is_low: bool = False
    """Below the firing order: it cancels while all cylinders give alike."""


def orders_of(shaft: Shaft, blades: int | None) -> list[ShaftOrder]:
    """Lowest first. An order that is too near another is named with it."""
    assert shaft.vibration
    gear, cylinders, found = shaft.gear_ratio, shaft.vibration.cylinders, []
    if cylinders:
        step = 1 if shaft.engine.type == "diesel-two-stroke" else 0.5
        firing = step * cylinders
        found += [ShaftOrder(times * firing * gear, f"firing{_times(times)}") for times in (1, 2)]
        lows = (own for own in (step, 2 * step, 3 * step) if own < firing)
        found += [ShaftOrder(own * gear, f"engine order {own:g}", is_low=True) for own in lows]
    if blades:
        found += [ShaftOrder(times * blades, f"propeller{_times(times)}") for times in (1, 2)]
    found += [ShaftOrder(own, "as configured") for own in shaft.vibration.orders]
    kept: list[ShaftOrder] = []
    for order in found:
        near = next((at for at, own in enumerate(kept) if abs(own.cycles - order.cycles) < LEAST_APART), None)
        if near is None:
            kept.append(order)
        else:
            kept[near] = kept[near]._replace(source=f"{kept[near].source}, {order.source}")
    return sorted(kept or [ShaftOrder(1, "the shaft's turn")])


def _times(count: int) -> str:
    return "" if count == 1 else f" × {count}"


class OrderFit(NamedTuple):
    amplitudes: Floats
    amplitudes_u: Floats
    turns_per_s: float
    """At the middle of the samples."""
    turns_per_s2: float
    mean: float
    half_range: float


def fit_orders(
    samples: Floats, sample_hz: float, orders: Floats, turns_per_s: float, turns_per_s2: float
) -> OrderFit:
    """Least squares over a window that tapers to its ends, on top of a parabola for the mean torque.

    The tachometer's speed and its rate of change are only the start: both are refined from the vibration.
    """
    count = len(samples)
    seconds = (np.arange(count) - (count - 1) / 2) / sample_hz
    taper = np.sin(np.pi * (np.arange(count) + 0.5) / count)
    trend, motion = np.vander(seconds, 3), np.column_stack([seconds, seconds**2 / 2])

    def solved(speed: Floats) -> tuple[Floats, Floats, Floats]:
        angles = 2 * np.pi * np.outer(motion @ speed, orders)
        design = np.column_stack([np.cos(angles), np.sin(angles), trend])
        coefficients = _weighted_solution(design, samples, taper)
        return design, coefficients, samples - design @ coefficients

    speed, size = floats([turns_per_s, turns_per_s2]), len(orders)
    design, coefficients, errors = solved(speed)
    for _ in range(REFINEMENTS):
        cosines, sines = coefficients[:size] * orders, coefficients[size : 2 * size] * orders
        by_turn = 2 * np.pi * (design[:, :size] @ sines - design[:, size : 2 * size] @ cosines)
        step = _weighted_solution(np.column_stack([design, by_turn[:, None] * motion]), errors, taper)[-2:]
        tried = solved(speed + step)
        explained = np.var(tried[0][:, : 2 * size] @ tried[1][: 2 * size])
        is_near = abs(speed[0] + step[0] - turns_per_s) <= MOST_SPEED_ERROR * turns_per_s
        is_better = np.sum((tried[2] * taper) ** 2) < np.sum((errors * taper) ** 2)
        if not (is_near and is_better and explained > CLEAR_SHARE * (explained + np.var(tried[2]))):
            break
        speed, (design, coefficients, errors) = speed + step, tried
    # The outermost samples are left out, so that one spike is no stress.
    low, high = np.quantile(samples - trend @ coefficients[-3:], [0.002, 0.998])
    return OrderFit(
        amplitudes=np.hypot(coefficients[:size], coefficients[size : 2 * size]),
        amplitudes_u=np.full(size, math.sqrt(3 * np.average(errors**2, weights=taper**2) / count)),
        turns_per_s=float(speed[0]),
        turns_per_s2=float(speed[1]),
        mean=float(coefficients[-1]),
        half_range=float(high - low) / 2,
    )


def _weighted_solution(design: Floats, values: Floats, taper: Floats) -> Floats:
    weighted = design * taper[:, None]
    gram = weighted.T @ weighted
    ridge = 1e-10 * np.diag(gram.diagonal() + 1e-30)
    return floats(np.linalg.solve(gram + ridge, weighted.T @ (values * taper)))

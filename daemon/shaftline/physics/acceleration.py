"""How long a ship takes to gather speed, after Rosłanowski and Charchalis (doi 10.5604/12314005.1138251).

Speeds are in knots. Forces may be in any unit, with `inertia` in that unit for one knot a second. The method
is for steps up in rpm, going ahead on a straight course.
"""

import math
from collections.abc import Callable

import numpy as np

from shaftline.stats.arrays import Floats

SETTLED = 0.95
"""A step is over when the ship has gained this share of her new speed."""
TIME_CONSTANTS_TO_SETTLE = -math.log(1 - SETTLED)
KGF_S_PER_KNOT_KG = 0.05247
"""The inertia of one kilogram in the paper's units, as the paper rounds it."""


def quadratic_law(coefficients: tuple[float, float, float], rpm: Floats, knots: Floats) -> Floats:
    """A propeller's thrust or torque as a·n² + b·n·v + c·v², over the speeds that it was fitted to."""
    a, b, c = coefficients
    return a * rpm**2 + b * rpm * knots + c * knots**2


def settled_knots(before: Floats, after: Floats) -> Floats:
    """The speed at which a step between two steady speeds is over."""
    return before + SETTLED * (after - before)


def step_time_s(inertia: float, resistance_per_knot: Floats) -> Floats:
    """The paper's time for one step: t = m·ln(20)/b, where b is the slope of resistance against speed.

    It holds thrust at its final value. The total of the paper's ten steps is within 10 % of that measured at
    sea, but single steps are off by up to a factor of four.
    """
    return inertia * TIME_CONSTANTS_TO_SETTLE / resistance_per_knot


def integrated_step_time_s(
    inertia: float, surplus: Callable[[Floats], Floats], before_knots: float, after_knots: float
) -> float:
    """The integral of inertia·dv / (thrust − resistance), with the rpm stepped at once."""
    # Over s, where v = after − gain·e^(−s), the integrand is nearly constant.
    s = np.linspace(0, TIME_CONSTANTS_TO_SETTLE, 65)
    lacking = (after_knots - before_knots) * np.exp(-s)
    return inertia * float(np.trapezoid(lacking / surplus(after_knots - lacking), s))

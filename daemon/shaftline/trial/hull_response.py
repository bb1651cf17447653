"""What is known of how the hull answers a change of thrust, from her particulars and the points so far.

The time constant is τ = m/K, where K is the rate at which resistance less thrust grows with speed. Since
K = κ·P/V² with P the shaft power and κ near 2, the mass m/κ = τ·P/V² is about the same at every setting.
"""

import math
from collections.abc import Sequence

from shaftline.physics.validity import M_S_PER_KNOT, SEA_WATER_KG_M3
from shaftline.settings.root import Settings
from shaftline.stats.estimate import Estimate
from shaftline.trial.averages import point_means
from shaftline.trial.record import Order, Particulars, Point, Trial

ADDED_MASS, MASS_U = 1.06, 0.1
STIFFNESS = Estimate(2.2, 0.3)
"""κ, with its relative uncertainty: a propulsive efficiency of 0.6, times a resistance that grows as V^2.3
and a thrust that falls as V^-1.3."""
SPREAD = 0.2
"""How much ln(m/κ) differs between settings."""
USUAL_TORQUE_PER_SPEED = Estimate(-0.7, 0.4)
"""d ln Q / d ln V at fixed levers: our judgement, for a propeller at a usual advance ratio."""
USUAL_POWER_COEFFICIENT = 0.0028
"""P/(ρ·S·V³): half a resistance coefficient of 0.0035, over a propulsive efficiency of 0.62."""
MIDDLE_LOAD = 0.45
"""The share of the rated power at the centre of a usual trial."""
SPEED_EXPONENTS = 1.0, 0.7
"""Roughly how steady speed grows with rpm and with pitch."""


def surge_mass_kg(trial: Trial) -> float | None:
    """The ship and the water that she drags along."""
    if not (particulars := trial.basis.particulars):
        return None
    form = particulars.form(trial.conditions.draught_m)
    return ADDED_MASS * SEA_WATER_KG_M3 * form.volume_m3


def log_inertia(trial: Trial) -> Estimate | None:
    """ln(m/κ), with m in kg. None where neither particulars nor points tell."""
    learnt = [point.response.log_inertia for point in trial.points if point.response.log_inertia]
    measured = Estimate.pooled(learnt, SPREAD) if learnt else None
    if (mass_kg := surge_mass_kg(trial)) is None:
        return measured
    stated = Estimate(math.log(mass_kg / STIFFNESS.value), STIFFNESS.u)
    if not measured:
        return stated
    if abs(measured.value - stated.value) > 2.5 * math.hypot(measured.u, stated.u):
        return measured  # The particulars are wrong.
    return Estimate.pooled([measured, stated])


def stiffness(trial: Trial) -> Estimate:
    """κ, with its relative uncertainty: as measured, where the particulars give the ship's mass."""
    mass_kg, inertia = surge_mass_kg(trial), log_inertia(trial)
    if mass_kg is None or inertia is None:
        return STIFFNESS
    measured = mass_kg / math.exp(inertia.value)
    if abs(math.log(measured / STIFFNESS.value)) > 2.5 * STIFFNESS.u:
        return STIFFNESS  # No ship is like that, so the mass is wrong.
    return Estimate(measured, math.hypot(inertia.u, MASS_U))


def log_seconds_per_kg(knots: float, power_kw: float) -> float | None:
    """ln(V²/P), which turns ln(m/κ) into ln τ. None unless she is driven ahead."""
    return math.log((knots * M_S_PER_KNOT) ** 2 / (1000 * power_kw)) if knots > 0 and power_kw > 0 else None


def stated_time_constant_s(settings: Settings) -> float | None:
    """At the middle of a trial, from the particulars alone. It is good for a forecast, and no more."""
    if not (settings.shafts and (particulars := Particulars.of(settings))):
        return None
    form = particulars.form(None)
    power_w = MIDDLE_LOAD * 1000 * sum(shaft.engine.rated_power_kw for shaft in settings.shafts)
    speed_m_s = math.cbrt(power_w / (USUAL_POWER_COEFFICIENT * SEA_WATER_KG_M3 * form.wetted_area_m2))
    return ADDED_MASS * SEA_WATER_KG_M3 * form.volume_m3 * speed_m_s**2 / (STIFFNESS.value * power_w)


def torque_per_speed(points: Sequence[Point]) -> Estimate:
    """d ln Q / d ln V at fixed levers, as the approaches to the points have shown it."""
    seen = [point.response.torque_per_speed for point in points if point.response.torque_per_speed]
    return Estimate.pooled([USUAL_TORQUE_PER_SPEED, *seen], spread=0.2)


def expected_knots(order: Order, points: Sequence[Point], speed: str) -> Estimate | None:
    """The steady speed at an order, scaled from the last point. The larger the step, the less sure it is."""
    means = point_means(points[-1]) if points else {}
    if min(means.get(speed, 0), means.get("engine_rpm", 0)) <= 0:
        return None
    steps = [math.log(order.engine_rpm / means["engine_rpm"]), 0.0]
    if order.pitch_pct and means.get("pitch_pct", 0) > 0:
        steps[1] = math.log(order.pitch_pct / means["pitch_pct"])
    knots = means[speed] * math.exp(sum(a * b for a, b in zip(SPEED_EXPONENTS, steps, strict=True)))
    return Estimate(knots, knots * math.hypot(0.05, 0.25 * steps[0], 0.35 * steps[1]))

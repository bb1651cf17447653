"""Tells the propeller's part of a speed loss from the hull's.

At a given rpm and speed through water, the power that a propeller absorbs does not depend on what resists the
ship. So a rise of that power is the blades' roughness, and the rest of the loss is the hull's.
"""

import math

from shaftline.performance.hull_state import HullHistory, Loss
from shaftline.performance.observations import POWER, RPM, SPEED, YEAR_S, Experience
from shaftline.performance.relation_fit import fit_relation
from shaftline.performance.terms import PER_RESISTANCE, SPEED_PER_RESISTANCE, Form

# By judgement. The slopes are d ln P / d ln V at constant rpm.
FLATTEST_SLOPE = -0.6
"""A noisy log flattens the fitted slope, so one that is flatter than this is not believed."""
WAKE_SLOPE, SLOPE_U = -0.2, 0.25
"""A fouled hull also thickens the wake, which loads the propeller as a lower speed would."""
TORQUE_DRIFT_U = 0.007
"""Of the torque meter, in a year."""
SAME_DAYS_S = YEAR_S / 12


def propeller_part(history: HullHistory, experience: Experience, log_u95_pct: float) -> Loss | None:
    """Of the present loss. None unless shaft power, rpm and speed are known now and at the reference."""
    if history.source != POWER or not (
        fit := fit_relation(Form(POWER, RPM, SPEED), experience, history.usual)
    ):
        return None
    if not fit.in_service.any():
        return None
    own = HullHistory.of(fit, history.usual, experience.works, history.reference)
    ends, wanted = ((each.times[each.reference_node], each.times[each.last_node]) for each in (own, history))
    if own.reference is not history.reference or math.dist(ends, wanted) > SAME_DAYS_S:
        return None
    (rise,), ((variance,),) = fit.state_sums(*own.against_reference([own.last_node]))
    fitted = fit.coefficients[fit.place("slip")]
    slope = min(fitted, FLATTEST_SLOPE) + WAKE_SLOPE
    exponent, loss = history.speed_exponent(), history.now().value / 100
    # At constant rpm, only the hull's part slows the ship, and by this share of its loss at equal power.
    slowing = -PER_RESISTANCE[SPEED] / SPEED_PER_RESISTANCE
    leak = (fitted - slope) * slowing / exponent
    part = (rise / exponent - leak * loss) / (1 - leak)
    u_power = math.hypot(
        variance**0.5,
        SLOPE_U * slowing * (loss - part),
        TORQUE_DRIFT_U * math.sqrt(abs(ends[1] - ends[0]) / YEAR_S),
        slope * log_u95_pct / 200,
    )
    return Loss(100 * part, 200 * math.hypot(u_power / exponent / (1 - leak), 0.1 * part))

"""The few settings that would teach the learnt model most about where she burns least."""

from collections.abc import Callable

import numpy as np

from shaftline.advice.characteristic import Characteristic, States
from shaftline.advice.further_settings import LEAST_SAVING_PCT, MOST_LOAD_PCT, MOST_SETTINGS, FurtherSetting
from shaftline.advice.learnt_characteristic import Learnt
from shaftline.settings.trial import TrialSettings
from shaftline.stats.arrays import Floats, Mask, floats

LONGEST_STEP = 0.15
"""From the nearest setting sailed, in ln rpm and ln pitch: as far as the engine's load can be foreseen."""
LEAST_APART = 0.1
"""Between two of the settings, in the same measure. Nearer ones would teach the same."""
WELL_SAILED = 0.03
"""A setting this near to one that was sailed has little left to teach."""


def teaching_settings(
    learnt: Learnt,
    advised: States,
    rules: TrialSettings | None,
    allowed: Callable[[States], Mask],
    load_pct: Callable[[States], Floats],
) -> list[FurtherSetting]:
    """For the speeds of `advised`, best first: those that save most at the hopeful end of the interval.

    `allowed` says which states keep the engine's limits.
    """
    if not len(advised.stw_knots):
        return []
    finest, coarsest = (rules and rules.pitch_pct) or (learnt.pitch_range[0], 100)
    slowest = rules.rpm[0] if rules and rules.rpm else learnt.rpm_range[0]
    exact = learnt.at_speed(advised.stw_knots[:, None], np.arange(np.ceil(finest), coarsest + 0.5))
    hopeful = Characteristic.cost(learnt, exact) * np.exp(-learnt.saving_u95(learnt.against_usual(exact)))
    gains_pct = 100 * (1 - hopeful / Characteristic.cost(learnt, advised)[:, None])

    orders = learnt.at_rpm(exact.engine_rpm.round(), exact.pitch_pct)
    rpm, pitch, loads_pct = orders.engine_rpm, orders.pitch_pct, load_pct(orders)
    distance = learnt.model.sailed.distance(rpm, pitch)
    usable = (
        allowed(orders) & ~(loads_pct > MOST_LOAD_PCT) & (rpm >= slowest) & (gains_pct >= LEAST_SAVING_PCT)
    )
    usable &= (distance > WELL_SAILED) & (distance <= LONGEST_STEP)
    chosen: list[FurtherSetting] = []
    while usable.any() and len(chosen) < MOST_SETTINGS:
        best = np.unravel_index(np.where(usable, gains_pct, -np.inf).argmax(), usable.shape)
        chosen.append(
            FurtherSetting(
                engine_rpm=rpm[best],
                pitch_pct=pitch[best],
                stw_knots=orders.stw_knots[best],
                load_pct=loads_pct[best] if np.isfinite(loads_pct[best]) else None,
                saving_pct=gains_pct[best],
            )
        )
        usable &= floats(np.hypot(np.log(rpm / rpm[best]), np.log(pitch / pitch[best]))) >= LEAST_APART
    return chosen

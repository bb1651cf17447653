"""The relation of speed that the record carries best. The trend reads it, and it sizes the swell for all."""

from typing import NamedTuple

import numpy as np

from shaftline.performance.observations import DAY_S, FUEL, PITCH, POWER, RPM, SPEED, Experience
from shaftline.performance.relation_fit import FittedRelation, fit_relation
from shaftline.performance.terms import Form
from shaftline.performance.unseen_swell import with_swell_bounded
from shaftline.performance.usual import UsualState
from shaftline.stats.arrays import Floats, floats

SOURCES = (POWER, FUEL, RPM)
"""What the speed is compared at, the best first."""
LEAST_SHARE_OF_DAYS = 0.5
STALE_S = 60 * DAY_S
"""A source gives way to a poorer one that has twice the days, or that goes on for this much longer."""
FEWEST_DAYS = 5


class SpeedFit(NamedTuple):
    fit: FittedRelation
    usual: UsualState
    """With the unmeasured swell that the record leaves room for."""


def speed_fit(experience: Experience, at_usual_pitch: bool = False) -> SpeedFit | None:
    """None where fewer than `FEWEST_DAYS` have a speed together with power, fuel or rpm."""
    usual = UsualState.of(experience)
    if not (form := _best_form(experience, usual)):
        return None
    form = form._replace(also=None) if at_usual_pitch else form
    if not (fit := fit_relation(form, experience, usual)):
        return None
    bounded = with_swell_bounded(usual, fit)
    return SpeedFit(fit if bounded is usual else fit_relation(form, experience, bounded) or fit, bounded)


def _best_form(experience: Experience, usual: UsualState) -> Form | None:
    service = experience.service

    def days(form: Form) -> Floats:
        return floats(
            np.unique(service["time"][form.applies(service, usual) & (service[SPEED] > 0)] // DAY_S)
        )

    forms = [Form(SPEED, source) for source in SOURCES]
    if usual.pitch_line:
        forms = [each for form in forms[:-1] for each in (form._replace(also=PITCH), form)] + forms[-1:]
    known = {form: own for form in forms if len(own := days(form)) >= FEWEST_DAYS}
    if not known:
        return None
    most, last = max(map(len, known.values())), max(own[-1] for own in known.values())
    ample = [form for form, own in known.items() if len(own) >= LEAST_SHARE_OF_DAYS * most]
    return next((form for form in ample if (last - known[form][-1]) * DAY_S < STALE_S), ample[0])

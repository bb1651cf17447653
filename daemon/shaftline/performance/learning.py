"""Learns the performance model from plain arrays. Fitting loads SciPy, so the daemon does it in a worker."""

from collections.abc import Collection, Iterable

import numpy as np

from shaftline.errors import NotFoundError
from shaftline.performance.learnt import LearntModel
from shaftline.performance.observations import (
    DRAUGHT,
    DRIVE,
    FUEL,
    POWER,
    RPM,
    SPEED,
    TRIM,
    Experience,
)
from shaftline.performance.relation import Relation
from shaftline.performance.relation_fit import FEWEST_DAYS, fit_relation
from shaftline.performance.sailed import SailedRange
from shaftline.performance.speed_fit import speed_fit
from shaftline.performance.terms import Form
from shaftline.performance.usual import UsualState

FORMS = (
    Form(SPEED, RPM),
    Form(SPEED, POWER),
    Form(SPEED, FUEL),
    Form(POWER, RPM, SPEED),
    Form(POWER, RPM),
    Form(POWER, FUEL),
    Form(POWER, SPEED),
    Form(FUEL, POWER),
    Form(FUEL, RPM, SPEED),
    Form(FUEL, RPM),
    Form(FUEL, SPEED),
    Form(RPM, POWER),
    Form(RPM, SPEED),
)
"""Each is a regression of its own, as the inverse of a regression predicts badly. The best come first."""
LEAST_SHARE_OF_DAYS = 0.2
"""A relation with fewer days than this share of another's for the same target comes after it."""


def forms_for(given: Collection[str]) -> list[Form]:
    """Those that rows with some of these columns can use."""
    return [form for form in FORMS if {form.drive, form.also} <= {*given, None}]


def learn(experience: Experience, forms: Iterable[Form] = FORMS) -> LearntModel:
    """Fits those of the relations for which the record has data."""
    everything = experience.all_rows()
    if not len(everything):
        raise NotFoundError(
            f"there is nothing to learn from: it takes a trial or {FEWEST_DAYS} days under way"
        )
    usual = found.usual if (found := speed_fit(experience)) else UsualState.of(experience)
    # Where the pitch is controllable, speed or power does not say at which rpm it is made.
    fits = (
        fit_relation(form, experience, usual) for form in forms if form.target != RPM or not usual.pitch_line
    )
    relations = [Relation.of(fit) for fit in fits if fit]
    most = {each.form.target: each.days for each in sorted(relations, key=lambda each: each.days)}
    in_order = everything.rows(np.argsort(everything["time"], kind="stable"))
    return LearntModel(
        end=in_order["time"][-1],
        latest={
            name: in_order[name][in_order.has(name)][-1]
            for name in (DRAUGHT, TRIM, DRIVE)
            if in_order.has(name).any()
        },
        usual=usual,
        facts=experience.facts,
        works=list(experience.works),
        sailed=SailedRange.of(everything, usual),
        relations=sorted(
            relations, key=lambda each: each.days < LEAST_SHARE_OF_DAYS * most[each.form.target]
        ),
    )

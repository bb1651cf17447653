"""Gathers from the journal all that the performance model learns from, and learns it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from shaftline.history.benchmarks import trial_benchmarks
from shaftline.history.blocks import read_blocks, reports_note
from shaftline.history.logbook import Logbook
from shaftline.history.service_rows import GROUND_SPEED, SPAN, service_rows
from shaftline.performance.learning import FORMS, learn
from shaftline.performance.learnt import LearntModel
from shaftline.performance.observations import (
    REPORT,
    SPEED,
    Experience,
    ShipFacts,
    Situations,
    Work,
    WorkKind,
)
from shaftline.performance.terms import Form
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal

WORK_KINDS: tuple[WorkKind, ...] = ("docking", "cleaning", "propeller-polish")


class GatheredExperience(NamedTuple):
    experience: Experience
    is_over_ground: bool
    """Speed over ground stands in for the log's."""
    notes: list[str]
    """What a result from it must say: that it rests on reports, or on speed over ground."""


def read_experience(journal: Journal, settings: Settings, until: float | None = None) -> GatheredExperience:
    logbook = Logbook(journal)
    parts = [service_rows(blocks, logbook, settings) for blocks in read_blocks(journal, None, until)]
    return experience_of(parts, journal, settings, logbook, until)


def experience_of(
    parts: Sequence[Situations], journal: Journal, settings: Settings, logbook: Logbook, until: float | None
) -> GatheredExperience:
    """`parts` are from `service_rows`."""
    end = np.inf if until is None else until
    service = Situations.joined([Situations({"time": [], "hours": []}), *parts])
    service = _without_measured_reports(service.rows(np.argsort(service["time"], kind="stable")))
    hours, notes = service["hours"], []
    if reported_h := float(hours[service[REPORT] > 0].sum()):
        notes.append(reports_note(3600 * reported_h, 3600 * float(hours.sum())))
    is_over_ground = bool(hours[service.has(SPEED)].sum() < 0.3 * hours[service.has(GROUND_SPEED)].sum())
    if is_over_ground:
        service = service.replaced({SPEED: service[GROUND_SPEED], GROUND_SPEED: np.nan})
        notes.append(
            "Speed is over ground, as the record has little or no stw_knots: currents add to the scatter."
        )
    works = sorted(
        (Work(time=time, kind=kind) for kind in WORK_KINDS for time in logbook.times(kind) if time <= end),
        key=lambda work: work.time,
    )
    trials = [each for each in trial_benchmarks(journal, settings, logbook) if each.points["time"][0] <= end]
    return GatheredExperience(
        Experience(service, works, trials, ShipFacts.of(settings)), is_over_ground, notes
    )


def learn_from_journal(
    journal: Journal, settings: Settings, until: float | None = None, forms: Iterable[Form] = FORMS
) -> LearntModel:
    """It reads every block and loads SciPy, so the daemon runs it in a worker."""
    return learn(read_experience(journal, settings, until).experience, forms)


def _without_measured_reports(service: Situations) -> Situations:
    """A report on hours that instruments mostly recorded would count them twice."""
    report = service[REPORT] > 0
    if report.all() or not report.any():
        return service
    times, so_far = service["time"][~report], np.append(0, np.cumsum(service["hours"][~report]))
    first, last = (np.searchsorted(times, service["time"] + side * service[SPAN] / 2) for side in (-1, 1))
    return service.rows(~report | (so_far[last] - so_far[first] < service["hours"] / 2))

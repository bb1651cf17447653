"""The campaign's targets. Each function gives the figures of one ship in one part."""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shaftline.errors import InputError
from shaftline.trial.comparison import compare
from tests.campaign.scoring import QUANTITIES, Score

MEDIAN_HOURS = {"small": 2, "large": 5}
RMS_ERROR_PCT = {"stw_knots": 1, "engine_power_kw": 1.2, "fuel_kg_h": 2.2}
HALF_WIDTH_PCT = {"stw_knots": 3, "engine_power_kw": 4, "fuel_kg_h": 6}
PARTNERS = 3
"""Each trial is compared with this many others."""


class Sample(NamedTuple):
    ship: str
    scores: list[Score]
    ordinary: list[Score]
    """The same ship's ordinary days, to compare with."""


class Figure(NamedTuple):
    """One with no bound is only reported. NaN, where nothing could be measured, misses its bound."""

    name: str
    value: float
    unit: str = "%"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def missed(self):
        too_low = self.at_least is not None and not self.value >= self.at_least
        return too_low or (self.at_most is not None and not self.value <= self.at_most)


def finishing(sample, at_least=100):
    reasons = Counter(each.failure for each in sample.scores if each.failure is not None)
    detail = "\n".join(f"{count} × {reason or 'no reason given'}" for reason, count in reasons.most_common())
    finished = [each.failure is None for each in sample.scores]
    yield Figure("Trials finished", _share(finished), at_least=at_least, detail=detail)


def finishing_when_rough(sample):
    yield from finishing(sample, at_least=90)
    yield Figure(
        "Unfinished with no reason", sum(each.failure == "" for each in sample.scores), "", at_most=0
    )
    for figure in (*duration(sample), *accuracy(sample), *intervals(sample)):
        yield figure._replace(at_least=None, at_most=None)


def duration(sample):
    hours = [each.sailed.hours if each.failure is None else math.inf for each in sample.scores]
    yield Figure("Median duration", _of(np.median, hours), "h", at_most=MEDIAN_HOURS[sample.ship])
    yield Figure("Longest duration", max(hours), "h")


def accuracy(sample):
    for name, word in QUANTITIES.items():
        errors = _known(each.error_pct for each in _predictions(sample, name))
        rms = math.sqrt(_of(np.mean, np.square(errors)))
        yield Figure(f"Error of {word}, rms", rms, at_most=RMS_ERROR_PCT[name])
    answered = [math.isfinite(each.error_pct) for name in QUANTITIES for each in _predictions(sample, name)]
    yield Figure("Settings inside the circle that get an answer", _share(answered))


def intervals(sample):
    """A setting that gets no answer counts as one whose interval misses."""
    for name, word in QUANTITIES.items():
        predictions = _predictions(sample, name)
        held = [abs(each.whole_error_pct) <= each.half_width_pct for each in predictions]
        yield Figure(f"Intervals that hold the true {word}", _share(held), at_least=92)
        widths = _known(each.half_width_pct for each in predictions)
        yield Figure(f"Median half-width of {word}", _of(np.median, widths), at_most=HALF_WIDTH_PCT[name])


def advice(sample):
    tables = [each.advice for each in _finished(sample.scores)]
    rows = [row for table in tables for row in table]
    # A setting just outside the circle can beat the optimum inside it, which must not offset a real cost.
    costs = _known(_of(np.mean, np.maximum(_known(row.cost_pct for row in table), 0)) for table in tables)
    yield Figure("Finished trials that advise", _share([bool(table) for table in tables]), at_least=100)
    yield Figure("Cost of advice over the optimum, mean", _of(np.mean, costs), at_most=0.5)
    yield Figure("Cost of advice in the worst trial", _of(max, costs), at_most=0.5)
    anywhere = _known(row.cost_anywhere_pct for row in rows)
    yield Figure("Cost against an optimum outside the circle too", _of(np.mean, anywhere))
    yield Figure(
        "Highest true load of an advised setting", _of(max, [row.load_pct for row in rows]), at_most=100
    )


def false_alarms(sample):
    """Each day has its own instrument errors, as two trials months apart have."""
    days = _finished(sample.scores)
    pairs = [(day, other) for index, day in enumerate(days) for other in days[index + 1 :][:PARTNERS]]
    yield Figure(
        "Unchanged ship called changed", _share([_calls_changed(*pair) for pair in pairs]), at_most=7
    )
    days.sort(key=lambda day: day.sailed.truth.scales.log)
    yield Figure(
        "The same, between days whose logs are about equally out",
        _share([_calls_changed(*pair) for pair in pairwise(days)]),
    )


def detection(sample):
    clean, seen = _finished(sample.ordinary), []
    for index, fouled in enumerate(_finished(sample.scores)):
        for earlier in (
            clean[(PARTNERS * index + step) % len(clean)] for step in range(min(PARTNERS, len(clean)))
        ):
            power = _changes(earlier, fouled).get("engine_power_kw")
            seen.append(bool(power and power.changed and power.speeds[len(power.speeds) // 2].change > 0))
    yield Figure("Rise in power seen", _share(seen), at_least=80)


def generator_noticed(sample):
    said = [
        "shaft generator" in each.sailed.trial.result.model_dump_json() for each in _finished(sample.scores)
    ]
    yield Figure("Results that speak of a shaft generator", _share(said), at_least=100)


def _calls_changed(first, second):
    """In power or in fuel. A refusal to compare is counted against the product too."""
    changes = _changes(first, second)
    return not changes or any(change.changed for change in changes.values())


def _changes(first, second):
    try:
        return compare(first.sailed.trial, second.sailed.trial).quantities
    except InputError:
        return {}


def _finished(scores):
    return [each for each in scores if each.failure is None]


def _predictions(sample, name):
    return [prediction for each in sample.scores for prediction in each.predictions[name]]


def _known(values):
    return [value for value in values if math.isfinite(value)]


def _of(statistic, values):
    return float(statistic(values)) if len(values) else math.nan


def _share(truths):
    return 100 * _of(np.mean, truths)

"""One fitted relation as it is stored and evaluated. It needs NumPy alone."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from shaftline.performance.habits import Habits
from shaftline.performance.observations import DAY_S, FUEL, POWER, YEAR_S, Situations, Work
from shaftline.performance.relation_fit import (
    RATE,
    FittedRelation,
    ages_years,
    row_loading,
    step_variances,
)
from shaftline.performance.terms import PER_RPM, Form, design
from shaftline.performance.usual import UsualState
from shaftline.results import Result
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95, student_t95

MISFIT = 0.002
"""The error of the model's form inside the range sailed, as a share of speed, by judgement."""
MISFIT_PER_PACE = 0.15
"""Its growth beyond that range."""
READING_DRIFT = {POWER: 0.02, FUEL: 0.03}
"""From one voyage to another, by judgement: a torque meter's zero wanders, and bunkers differ."""
VOYAGE_YEARS = 0.1
MOST_DOUBT, NOISY = 0.6, 0.02
"""How far a forecast can lean towards a typical ship, and the days' scatter at which it leans half as far.

A noisy record's last state, rate and seasons are partly chance, and seldom go on as they were.
"""
TYPICAL_RATE, LEANING_YEARS = 0.005, 0.25
"""That ship is at her mean state, and loses this share of speed a year. All four were set on real records."""
AMPLE_DAYS = 60
"""From this many days on, their own 95th percentile sets the interval of a day's mean."""
LOADED_SHARE = 0.4
"""Of a usual day's variance. The rest lasts for weeks, and does not grow with the day's own weather."""
PAST_EVERY_DAYS = 7


class LogPrediction(NamedTuple):
    """ln of the target over its median, for each row."""

    value: Floats
    sensitivities: Floats
    """By the relation's coefficients, so that S·covariance·Sᵀ is the covariance between rows."""
    u: Floats
    """The standard uncertainty of the true value, without the instruments' scales."""
    day_u95: Floats
    """Half the 95 % interval of a day's measured mean, as a share of the value."""
    habit: Floats
    """See `Habits`. It is not in `value`."""


class Relation(Result):
    """One quantity as a function of others, of the conditions and of the hull's state."""

    form: Form
    paces: tuple[float, float]
    """The range of `Form.pace` that was sailed."""
    names: list[str]
    """Of the coefficients: the terms, then the state's yearly rate, then the state at `end`."""
    coefficients: list[float]
    covariance: list[list[float]]
    start: float
    end: float
    """The first and last day that were learnt from, in Unix seconds."""
    days: int
    """Days of service."""
    past_times: list[float]
    past_states: list[float]
    """The state at those times, less that at `end`."""
    mean_state: float = 0
    mean_age: float = 0
    """The record's means, less their values at `end`."""
    drift_sd: float
    """How far the state wanders from its rate in a year."""
    scatter_coefficients: list[float]
    day_scatter95: float
    """95 in 100 days lie within this share of the model, at a loading of 1."""
    habits: Habits

    @classmethod
    def of(cls, fit: FittedRelation) -> Self:
        kept = fit.place(RATE) + 1
        of_terms = np.eye(kept + 1, len(fit.terms))
        weights = np.zeros((kept + 1, len(fit.node_times)))
        of_terms[-1], weights[-1, -1] = 0, 1
        coefficients, covariance = fit.state_sums(weights, of_terms)
        times, states = fit.node_times, fit.states()
        jumps = fit.timeline.jump_variance > 0
        shown = (np.arange(len(times)) % PAST_EVERY_DAYS == 0) | jumps | np.append(jumps[1:], True)
        return cls(
            form=fit.form,
            paces=fit.paces,
            names=[*(term.name for term in fit.terms[:kept]), "state"],
            coefficients=coefficients.tolist(),
            covariance=covariance.tolist(),
            start=fit.rows["time"][0],
            end=times[-1],
            days=len(np.unique(fit.rows["time"][fit.in_service] // DAY_S)),
            past_times=times[shown].tolist(),
            past_states=(states - states[-1])[shown].tolist(),
            mean_state=states.mean() - states[-1],
            mean_age=fit.node_ages.mean() - fit.node_ages[-1],
            drift_sd=fit.posterior.spreads.drift,
            scatter_coefficients=fit.scatter_coefficients.tolist(),
            day_scatter95=_day_scatter95(fit),
            habits=Habits.of(fit),
        )

    def has_present_terms(self, usual: UsualState) -> bool:
        shape = design(self.form, Situations(usual.medians), usual, self.paces)
        has_scatter = len(self.scatter_coefficients) == 1 + shape.scatter_terms.shape[1]
        return has_scatter and self.names[:-2] == [term.name for term in shape.terms]

    def evaluate(
        self, rows: Situations, usual: UsualState, works: Sequence[Work], now: float
    ) -> LogPrediction:
        """The rows must have the form's inputs. A row with no `time` is at `now`, in no particular season."""
        shape = design(self.form, rows, usual, self.paces)
        times = np.where(rows.has("time"), rows["time"], now)
        later = np.maximum(times, self.end)
        ages = ages_years(np.append(later, self.end), works, self.start, self.form)
        aged = ages[:-1] - ages[-1]
        sensitivities = np.column_stack([shape.matrix, aged, np.ones(len(rows))])
        value = sensitivities @ floats(self.coefficients) + np.interp(
            times, self.past_times, self.past_states
        )

        years = (later - self.end + np.maximum(self.start - times, 0)) / YEAR_S
        doubt = self._doubt((later - self.end) / YEAR_S)
        leaning = doubt * self._to_typical(sensitivities, aged)

        jumped = np.append(0, np.cumsum(step_variances(works, self.start, self.form)))
        by_then, by_end = (
            jumped[np.searchsorted([work.time for work in works], each, side="right")]
            for each in (later, self.end)
        )
        pace = self.form.pace(rows, usual)
        beyond = np.abs(pace - np.clip(pace, *self.paces))
        variance = (
            (sensitivities @ floats(self.covariance) * sensitivities).sum(axis=1)
            + self.drift_sd**2 * years
            + (by_then - by_end)
            + (PER_RPM[self.form.target] * np.hypot(MISFIT, MISFIT_PER_PACE * beyond)) ** 2
        )
        loading = row_loading(shape.scatter_terms, floats(self.scatter_coefficients))
        of_readings = self._reading_variance() * -np.expm1(-years / VOYAGE_YEARS)
        # A noisy record's scatter already holds much of what its state is unsure of.
        day_u = np.sqrt((1 - doubt) * variance + of_readings)
        day_u95 = np.hypot(self.day_scatter95 * _day_size(loading), NORMAL_95 * day_u)
        u = np.sqrt(variance + of_readings + (leaning / NORMAL_95) ** 2)
        return LogPrediction(value + leaning, sensitivities, u, day_u95, self.habits.at(shape.places))

    def _doubt(self, years_ahead: Floats) -> Floats:
        noise = (self.day_scatter95 / NORMAL_95 / self.form.unit) ** 2
        return floats(MOST_DOUBT * noise / (noise + NOISY**2) * -np.expm1(-years_ahead / LEANING_YEARS))

    def _to_typical(self, sensitivities: Floats, aged: Floats) -> Floats:
        own = np.array([name == RATE or name.startswith("season") for name in self.names])
        rate = TYPICAL_RATE * self.form.unit * self.form.worsens_by
        typical = self.mean_state + rate * (aged - self.mean_age)
        return floats(typical - sensitivities[:, own] @ floats(self.coefficients)[own])

    def _reading_variance(self) -> float:
        target, drive, _ = self.form
        return READING_DRIFT.get(target, 0) ** 2 + (self.form.slope * READING_DRIFT.get(drive, 0)) ** 2


def _day_size(loading: Floats) -> Floats:
    return np.sqrt(1 + LOADED_SHARE * (loading**2 - 1))


def _day_scatter95(fit: FittedRelation) -> float:
    """From the days themselves, as real days have heavy tails; with few, at least that of the spreads."""
    spreads, served = fit.posterior.spreads, fit.is_service_day
    days = np.abs(np.expm1(fit.by_node(fit.errors)) / fit.by_node(_day_size(fit.loading)))[served]
    if len(days) >= AMPLE_DAYS:
        # A report of a few hours is no day's mean.
        hours = fit.timeline.sums(fit.rows["hours"])[served]
        return float(np.quantile(days, 0.95, weights=hours, method="inverted_cdf"))
    rows_a_day = len(fit.rows) / len(served)
    sd = float(np.sqrt(spreads.noise**2 / rows_a_day + spreads.day**2 + spreads.spell**2))
    return sd * student_t95(max(len(days) / 2, 4))

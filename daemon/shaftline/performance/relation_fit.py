"""Fits one relation of the performance model, robustly, together with a hull state that drifts and steps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from shaftline.performance.observations import (
    CALM,
    DAY_S,
    REPORT,
    RPM,
    SPEED,
    YEAR_S,
    Benchmark,
    Experience,
    Situations,
    Work,
)
from shaftline.performance.terms import PER_RPM, Form, Regressor, RelationDesign, design
from shaftline.performance.usual import UsualState
from shaftline.stats.arrays import Floats, Mask, floats, robust_sd
from shaftline.stats.state_regression import (
    DRIFT,
    SPELL,
    RegressionData,
    Spreads,
    StatePosterior,
    Timeline,
    likeliest_spreads,
)

# Priors, by judgement, as shares of the speed at equal power.
USUAL_SPREADS = Spreads(noise=0.01, day=0.01, spell=0.006, drift=0.01)
SPREADS_LOG_SD = Spreads(noise=1.5, day=1.2, spell=0.8, drift=0.5)
LEAST_SPELL_SHARE = 0.45
"""Of a row's scatter. Noisy reports can hide the spells, but in real records they exceed that scatter."""
RATE_SD, GAIN_RATE_SD = 0.06, 0.006
"""In a year. Fouling can be fast, but only an instrument's drift makes a ship seem to gain by herself."""
STEP_SD = {"docking": 0.05, "cleaning": 0.03, "propeller-polish": 0.012}
STEP_SD_PER_YEAR = 0.01
"""A work is expected to undo the steady fouling since the last one, give or take these."""
UNTIED_SD = 0.15
"""Of the level of a trial against later service. It is wide: the hull may have changed by any amount."""
REPORTS_SD = 0.015
"""Of the level of reports against that of blocks. Officers read other dials, and judge the wind by eye."""
BENCHMARK_POINT_SD = 0.005
PITCH_READING_SD = 0.01
"""As a share of the pitch: the backlash of its feedback, and a combinator curve's corners."""
POWER_BY_CHANCE = 0.6
"""How far seas and meters move the pace that power gives, as a share of how far they move the speed."""
LEAST_SCATTER = 0.001
OUTLIER_Z, LEAST_OUTLIER = 4, 0.02
"""A row is bad beyond so many robust deviations, if it is also this far out."""
FEWEST_DAYS = 3
RATE = "rate"


@dataclass(frozen=True, slots=True)
class FittedRelation:
    """ln(target / median) = terms·coefficients + state, with the state as rate·age + drift."""

    form: Form
    rows: Situations
    """Those that were used, in order of time."""
    paces: tuple[float, float]
    terms: list[Regressor]
    """The design's, then `RATE`, then one where reports and blocks are mixed, and one for each benchmark."""
    timeline: Timeline
    posterior: StatePosterior
    scatter_coefficients: Floats
    """ln of a row's loading is the first of these, plus the rest times `RelationDesign.scatter_terms`."""
    loading: Floats
    errors: Floats
    """Each row less the terms and the state."""
    is_bad: Mask
    places: Floats
    """See `RelationDesign.places`."""

    @property
    def coefficients(self) -> Floats:
        return floats([term.mean for term in self.terms]) + self.posterior.coefficients

    @property
    def in_service(self) -> Mask:
        return np.asarray(self.rows[CALM] != 1)

    @property
    def is_service_day(self) -> Mask:
        """For each node, whether most of its hours were in service, and not of a trial."""
        return self.by_node(floats(self.in_service)) > 0.5

    @property
    def node_times(self) -> Floats:
        return self.timeline.days * DAY_S

    @property
    def node_ages(self) -> Floats:
        return self.by_node(self.terms[self.place(RATE)].values)

    def place(self, name: str) -> int:
        return [term.name for term in self.terms].index(name)

    def by_node(self, values: Floats) -> Floats:
        return self.timeline.sums(values * self.rows["hours"]) / self.timeline.sums(self.rows["hours"])

    def states(self) -> Floats:
        """At each node."""
        return floats(
            self.posterior.states()[:, DRIFT] + self.coefficients[self.place(RATE)] * self.node_ages
        )

    def state_sums(self, weights: Floats, of_terms: Floats | None = None) -> tuple[Floats, Floats]:
        """Means and covariance of weighted sums of the nodes' states. Each row of `weights` is one sum."""
        of_coefficients = np.zeros((len(weights), len(self.terms))) if of_terms is None else of_terms.copy()
        of_coefficients[:, self.place(RATE)] += weights @ self.node_ages
        means, covariance = self.posterior.combined(weights, of_coefficients)
        return means + of_coefficients @ floats([term.mean for term in self.terms]), covariance


def ages_years(times: Floats, works: Sequence[Work], start: float, form: Form) -> Floats:
    """Since the last docking or cleaning, or else since `start`, less what a later polish has undone."""

    def since(chosen: Iterable[Work]) -> Floats:
        begun = floats([start, *(work.time for work in chosen if work.time > start)])
        return floats(times - begun[np.maximum(np.searchsorted(begun, times, side="right") - 1, 0)]) / YEAR_S

    of_hull = since(work for work in works if work.cleans_hull)
    return of_hull + form.polished_share * (since(works) - of_hull)


def step_variances(works: Sequence[Work], start: float, form: Form) -> Floats:
    """For each work, of the state's jump."""
    times = floats([work.time for work in works])
    before, after = (ages_years(each, works, start, form) for each in (times - 1, times))
    undone = STEP_SD_PER_YEAR * np.maximum(before - after, 0)
    return floats(form.unit**2 * (floats([STEP_SD[work.kind] for work in works]) ** 2 + undone**2))


def fit_relation(form: Form, experience: Experience, usual: UsualState) -> FittedRelation | None:
    """None where neither a trial nor `FEWEST_DAYS` of service have the relation's quantities."""
    rows, benchmarks = _usable(form, experience, usual)
    served = rows[CALM] != 1
    if not benchmarks and len(np.unique(rows["time"] // DAY_S)) < FEWEST_DAYS:
        return None
    pace = form.pace(rows, usual)
    ends = np.quantile(pace[served], [0.005, 0.995]) if served.any() else floats([])
    paces = float(min([*ends, *pace[~served]])), float(max([*ends, *pace[~served]]))
    shape, line = design(form, rows, usual, paces), _timeline(rows, experience.works, form)
    ages = ages_years(rows["time"], experience.works, rows["time"][0], form)
    terms = [*shape.terms, Regressor(RATE, "level", ages, 0, RATE_SD * form.unit)]
    is_report = rows[REPORT] > 0
    if is_report.any() and not is_report[served].all():
        of_other_kind = served & (is_report != is_report[served][-1])
        terms.append(Regressor("other records", "level", floats(of_other_kind), 0, REPORTS_SD * form.unit))
    for number, benchmark in benchmarks.items():
        own = rows["benchmark"] == number
        sd = UNTIED_SD if served.any() else benchmark.speed_u
        terms.append(Regressor(benchmark.name, "level", floats(own), 0, max(sd, LEAST_SCATTER) * form.unit))
    return _Fitter(form, rows, usual, shape, terms, line).run(paces)


def _usable(form: Form, experience: Experience, usual: UsualState) -> tuple[Situations, dict[int, Benchmark]]:
    points = [
        benchmark.points.replaced({CALM: 1, "hours": 1, "benchmark": number})
        for number, benchmark in enumerate(experience.trials)
    ]
    rows = usual.without_generator(Situations.joined([experience.service, *points]))
    rows = rows.rows(form.applies(rows, usual) & (rows[form.target] > 0))
    rows = rows.rows(np.argsort(rows["time"], kind="stable"))
    present = np.unique(rows["benchmark"][rows.has("benchmark")]).astype(int).tolist()
    return rows, {number: experience.trials[number] for number in present}


def _timeline(rows: Situations, works: Sequence[Work], form: Form) -> Timeline:
    """A node for each UTC day, which a docking or cleaning splits."""
    times = rows["time"]
    done = np.searchsorted([work.time for work in works], times, side="right")
    begins = np.append(True, (np.diff(times // DAY_S) > 0) | (np.diff(done) > 0))
    node = np.cumsum(begins) - 1
    jumped = np.append(0, np.cumsum(step_variances(works, times[0], form)))[done[begins]]
    days = np.bincount(node, times * rows["hours"]) / np.bincount(node, rows["hours"]) / DAY_S
    return Timeline(node, days, np.diff(jumped, prepend=jumped[0]))


class _Fitter:
    """Iteratively reweighted: each round sizes the scatter, outweighs the outliers and fits again."""

    SEARCH_STEPS: tuple[tuple[float, ...], ...] = ((), (0.8, 0.5), (0.3,), ())
    MEDIAN_DAYS = 21
    AMPLE_DAYS = 150
    """With more, the search for the spreads holds the coefficients of the conditions fixed, to save time."""

    def __init__(
        self,
        form: Form,
        rows: Situations,
        usual: UsualState,
        shape: RelationDesign,
        terms: list[Regressor],
        line: Timeline,
    ) -> None:
        self._form, self._rows, self._terms, self._line = form, rows, terms, line
        self._matrix = np.column_stack([term.values for term in terms])
        self._values = usual.relative(rows, form.target) - self._matrix @ floats(
            [term.mean for term in terms]
        )
        self._served, self._pace = rows[CALM] != 1, form.pace(rows, usual)
        self._scatter_terms = np.column_stack([np.ones(len(rows)), shape.scatter_terms])
        self._roles = np.array([term.role for term in terms])
        self._places = shape.places
        self._rate = [term.name for term in terms].index(RATE)
        self._sd = floats([term.sd for term in terms])
        self._usual = Spreads(*(form.unit * floats(USUAL_SPREADS)))

    def run(self, paces: tuple[float, float]) -> FittedRelation:
        errors = first_errors = self._from_running_median()
        scatter = self._scatter(errors)[0]
        spreads = self._usual._replace(noise=0.6 * scatter, day=0.6 * scatter, spell=0.3 * scatter)
        coefficients = np.zeros(len(self._terms))
        for steps in self.SEARCH_STEPS:
            scatter, scatter_coefficients = self._scatter(errors)
            loading = row_loading(self._scatter_terms[:, 1:], scatter_coefficients)
            z = errors / (scatter * loading)
            data = self._data(z, scatter, loading, first_errors)
            if steps:
                few = self._for_search(data, coefficients)
                spreads = likeliest_spreads(few, spreads, self._usual, SPREADS_LOG_SD, steps)
                spreads = spreads._replace(spell=max(spreads.spell, LEAST_SPELL_SHARE * scatter))
            posterior = without_self_cleaning(data, spreads, self._form, self._rate)
            coefficients, states = posterior.coefficients, posterior.states()[self._line.node]
            lasting = self._values - self._matrix @ coefficients - states[:, DRIFT]
            errors = lasting - states[:, SPELL]
        is_bad = (np.abs(z) > OUTLIER_Z) & (np.abs(errors) > LEAST_OUTLIER * self._form.unit) & self._served
        return FittedRelation(
            self._form,
            self._rows,
            paces,
            self._terms,
            self._line,
            posterior,
            scatter_coefficients,
            loading,
            lasting,
            is_bad,
            self._places,
        )

    def _from_running_median(self) -> Floats:
        """A start that no outlier can pull: the prior's errors, less their median over the days around."""
        line, errors = self._line, np.where(self._served, self._values, np.nan)
        by_node = line.sums(np.nan_to_num(errors)) / np.maximum(line.sums(floats(self._served)), 1e-9)
        level, half = np.zeros(len(by_node)), self.MEDIAN_DAYS // 2
        sailed = np.flatnonzero(line.sums(floats(self._served)))
        spells = np.cumsum(line.jump_variance > 0)[sailed]
        for nodes in np.split(sailed, np.flatnonzero(np.diff(spells)) + 1) if len(sailed) else ():
            padded = np.pad(by_node[nodes], half, mode="symmetric")
            level[nodes] = np.median(sliding_window_view(padded, self.MEDIAN_DAYS), axis=1)
        return np.nan_to_num(errors - level[line.node])

    def _scatter(self, errors: Floats) -> tuple[float, Floats]:
        """The robust deviation of a usual row, and the coefficients of `row_loading`."""
        size, least = np.abs(errors[self._served]), LEAST_SCATTER * self._form.unit
        coefficients = np.zeros(self._scatter_terms.shape[1])
        if not len(size):
            return self._usual.noise, coefficients
        terms = self._scatter_terms[self._served, 1:]
        centre, typical = terms.mean(axis=0), max(float(np.median(size)), least)
        logs = np.log(np.clip(size, 0.2 * typical, 10 * typical))
        # Neighbouring rows are alike, so the ridge is as strong as if each day were one row.
        ridge = len(size) / len(self._line.days) * np.diag([0.5, 0.1, 0.1, 4, 1, 1])
        away = terms - centre
        coefficients[1:] = 1.3 * np.linalg.solve(away.T @ away + ridge, away.T @ (logs - logs.mean()))
        coefficients[0] = -centre @ coefficients[1:]
        return max(robust_sd(size / row_loading(terms, coefficients)), least), coefficients

    def _data(self, z: Floats, scatter: float, loading: Floats, first_errors: Floats) -> RegressionData:
        line, served = self._line, self._served
        # The rows of a bad day err together, so each gets the extra variance of all.
        in_day = np.bincount(line.node)[line.node]
        outlying = (scatter * loading) ** 2 * excess_variance(z) * in_day
        hours = self._rows["hours"]
        usual_hours = float(np.median(hours[served])) if served.any() else 1
        return RegressionData(
            timeline=line,
            design=self._matrix,
            values=self._values,
            prior_sd=self._sd,
            loading=loading,
            noise_share=np.where(served, np.sqrt(usual_hours / hours), 0),
            extra_variance=np.where(served, outlying, (BENCHMARK_POINT_SD * self._form.unit) ** 2),
            restraint=self._restraint(scatter, first_errors, np.abs(z) < OUTLIER_Z),
        )

    def _restraint(self, scatter: float, first_errors: Floats, is_good: Mask) -> Floats:
        """Holds the coefficients that this record would get wrong. See `RegressionData.restraint`."""
        restraint = np.where(self._roles == "assumed", 1e6 / self._sd**2, 0)
        if not (chosen := self._served & is_good).any():
            return restraint
        # Swell comes in spells, so a record with little scatter has little of it in its seasons either.
        seasons = self._roles == "season"
        amplitude = self._sd[seasons][0] * np.abs(self._matrix[chosen][:, seasons][:, :2]).max()
        restraint[seasons] = (amplitude / (2 * scatter)) ** 2 / self._sd[seasons] ** 2
        # At constant rpm, a head sea lowers the speed and raises the power, and a fit would find that more
        # power gives less speed. So the curve is learnt only as far as the pace varied by more than that.
        # The levers are set by hand, so no sea moves them.
        if self._served.all() and self._form.drive != RPM:
            by_chance = robust_sd(first_errors[chosen]) / PER_RPM[self._form.target]
            by_chance *= POWER_BY_CHANCE if self._form.target == SPEED else 1
            pace, shape = self._pace[chosen], self._roles == "shape"
            ratio = min((2 * by_chance / max(float(pace.std()), 1e-6)) ** 4, 1e6)
            days = len(np.unique(self._line.node[chosen]))
            restraint[shape] = ratio * days * self._matrix[chosen][:, shape].var(axis=0) / scatter**2
        # On one combinator curve, all that departs from it is the error of the pitch's reading, and a fit
        # would find that pitch does nothing. So its effect is learnt only as far as it varied by more.
        if len(of_pitch := np.flatnonzero([term.name.startswith("pitch") for term in self._terms])):
            values = self._matrix[is_good][:, of_pitch]
            ratio = min((2 * PITCH_READING_SD / max(float(values[:, 0].std()), 1e-6)) ** 4, 1e6)
            restraint[of_pitch] = ratio * len(values) * values.var(axis=0) / scatter**2
        return restraint

    def _for_search(self, data: RegressionData, coefficients: Floats) -> RegressionData:
        if len(self._line.days) < self.AMPLE_DAYS:
            return data
        free: NDArray[np.bool_] = self._roles == "level"
        free[np.flatnonzero(self._roles == "season")[:2]] = True
        return data.holding(~free, coefficients)


def without_self_cleaning(data: RegressionData, spreads: Spreads, form: Form, rate: int) -> StatePosterior:
    """The solution, with a steady gain held to what instruments drift. `rate` is the place of `RATE`."""
    posterior = StatePosterior(data, spreads)
    # Only a clear gain: otherwise the narrow prior would hide fouling that the data leaves open.
    if -posterior.coefficients[rate] * form.worsens_by <= posterior.covariance[rate, rate] ** 0.5:
        return posterior
    prior_sd = data.prior_sd.copy()
    prior_sd[rate] = GAIN_RATE_SD * form.unit
    return StatePosterior(replace(data, prior_sd=prior_sd), spreads)


def row_loading(scatter_terms: Floats, coefficients: Floats) -> Floats:
    """A row's scatter over that of a usual row: it is larger at low speed and in bad weather."""
    return floats(np.exp(np.clip(coefficients[0] + scatter_terms @ coefficients[1:], -1, 1.6)))


def excess_variance(z: Floats) -> Floats:
    """Over the usual variance. It is none within two deviations, and grows so fast that pull redescends."""
    return floats(np.maximum(z**2 - 4, 0) ** 2 / 8)

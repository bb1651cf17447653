"""The hull's and propeller's state through the record, as speed lost at equal power. A loss is positive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from shaftline.performance.best_days import by_her_best_days
from shaftline.performance.observations import (
    CALM,
    FUEL,
    RPM,
    YEAR_S,
    Benchmark,
    Experience,
    Work,
)
from shaftline.performance.relation_fit import RATE, FittedRelation
from shaftline.performance.speed_fit import FEWEST_DAYS, speed_fit
from shaftline.performance.sudden_changes import SuddenChange
from shaftline.performance.terms import SPEED_PER_RESISTANCE, design
from shaftline.performance.usual import UsualState
from shaftline.stats.arrays import Floats, Mask, floats
from shaftline.stats.distributions import student_t95
from shaftline.stats.estimate import Estimate

RPM_SCALE_U = 0.12
"""Of the factor from a loss at equal rpm to one at equal power, as a share of it."""
WEAR_U_PER_YEAR = 0.003
"""From fuel, an engine's wear passes for fouling: about 1 % of fuel a year, which is 0.3 % of speed."""
MOST_SEA = 0.25
"""ln of the greatest `HullHistory.sea_factor` that is believed."""


class Loss(NamedTuple):
    """In per cent of speed."""

    value: float
    u95: float
    """Half the 95 % interval."""


@dataclass(frozen=True, slots=True)
class HullHistory:
    fit: FittedRelation
    usual: UsualState
    works: Sequence[Work]
    reference: Benchmark | None
    """What a loss is measured from. If None, it is the ship herself at `reference_node`."""
    reference_node: int
    sea_factor: float
    """Her usual resistance over that in calm water. At sea, fouling is a smaller share of the whole."""
    sudden_changes: Sequence[SuddenChange] = ()
    """Those that no work explains. See `BestDaysFit.changes`."""
    disputed: Floats | None = None
    """See `BestDaysFit.disputed`."""

    @classmethod
    def of(
        cls, fit: FittedRelation, usual: UsualState, works: Sequence[Work], reference: Benchmark | None
    ) -> Self:
        sea_factor = _sea_factor(fit, usual)
        if reference and any(term.name == reference.name for term in fit.terms):
            node = fit.timeline.node[fit.terms[fit.place(reference.name)].values > 0][0]
            return cls(fit, usual, works, reference, int(node), sea_factor)
        sailed = np.unique(fit.timeline.node[fit.in_service])
        after = (
            sailed[fit.node_times[sailed] >= work.time] for work in works[::-1] if work.kind == "docking"
        )
        first = next((nodes for nodes in after if len(nodes) >= FEWEST_DAYS), sailed)[0]
        return cls(fit, usual, works, None, int(first), sea_factor)

    @property
    def source(self) -> str:
        return self.fit.form.drive

    @property
    def times(self) -> Floats:
        """Of the nodes, which are the days with data."""
        return self.fit.node_times

    @property
    def served(self) -> Floats:
        """The hours of service at each node."""
        return self.fit.timeline.sums(self.fit.rows["hours"] * self.fit.in_service)

    @property
    def last_node(self) -> int:
        return int(np.flatnonzero(self.served)[-1])

    @property
    def scale(self) -> float:
        """From ln of speed in the relation to ln of speed at equal power in calm water."""
        of_source = SPEED_PER_RESISTANCE / -self.fit.form.per_resistance if self.source == RPM else 1
        return of_source * self.sea_factor

    def at(self, nodes: Sequence[int]) -> Floats:
        """A row of weights for each of these nodes."""
        weights = np.zeros((len(nodes), len(self.times)))
        weights[np.arange(len(nodes)), nodes] = 1
        return weights

    def against_reference(self, nodes: Sequence[int]) -> tuple[Floats, Floats]:
        """The arguments of `FittedRelation.state_sums` for the state at these nodes less the reference's."""
        weights = self.at(nodes) - self.at([self.reference_node])
        of_terms = np.zeros((len(nodes), len(self.fit.terms)))
        if self.reference:
            of_terms[:, self.fit.place(self.reference.name)] = -1
        return weights, of_terms

    def losses(self, nodes: Sequence[int]) -> list[Loss]:
        return self._losses(*self.against_reference(nodes), self.reference.speed_u if self.reference else 0)

    def now(self) -> Loss:
        return self.losses([self.last_node])[0]

    def change(self, weights: Floats) -> Loss:
        """The speed lost in a contrast of the nodes, whose weights sum to zero: the later are positive."""
        return self._losses(weights[None], None, 0)[0]

    def step(self, work: Work) -> Loss | None:
        """From the last day before it to the first after. None with under `FEWEST_DAYS` on either side."""
        others = [each.time for each in self.works if each.cleans_hull and not self._same_stay(each, work)]
        start = max((time for time in others if time < work.time), default=-np.inf)
        end = min((time for time in others if time > work.time), default=np.inf)
        before, after = (
            np.flatnonzero((self.served > 0) & (self.times >= first) & (self.times < last))
            for first, last in ((start, work.time), (work.time, end))
        )
        if min(len(before), len(after)) < FEWEST_DAYS:
            return None
        later, earlier = self.at([after[0], before[-1]])
        return self.change(later - earlier)

    def since_last_work(self) -> Loss | None:
        """Since the last docking or cleaning, or else the record's start. None with no day since."""
        since = max((work.time for work in self.works if work.cleans_hull), default=-np.inf)
        if not len(nodes := np.flatnonzero((self.times >= since) & (self.served > 0))):
            return None
        later, earlier = self.at([nodes[-1], nodes[0]])
        return self.change(later - earlier)

    def rate(self) -> Loss:
        """In a year between works: the record's mean rate, with an interval for the year to come."""
        place = self.fit.place(RATE)
        variance = self.fit.posterior.covariance[place, place] + self.fit.posterior.spreads.drift**2
        return self._loss(Estimate(self.fit.coefficients[place], variance**0.5), 1, 0)

    def daily_losses(self) -> Floats:
        """Each node's own loss against the reference, with its conditions taken out, in per cent."""
        fit, states = self.fit, self.fit.states()
        level = states[self.reference_node]
        if self.reference:
            level += fit.coefficients[fit.place(self.reference.name)]
        hours = fit.rows["hours"] * fit.in_service
        errors = fit.timeline.sums(hours * fit.errors) / np.maximum(fit.timeline.sums(hours), 1e-9)
        return floats(-100 * np.expm1(self.scale * (states + errors - level)))

    def bad_days(self) -> Mask:
        """The nodes at which most of the time was too far from the model to count."""
        return self.fit.by_node(floats(self.fit.is_bad)) > 0.5

    def speed_exponent(self) -> float:
        """n in P ∝ Vⁿ at the usual speed."""
        slope = self.fit.coefficients[self.fit.place("pace")]
        return 3.0 if self.source == RPM else float(np.clip(3 / slope, 2, 4.5))

    def _same_stay(self, one: Work, other: Work) -> bool:
        first, last = sorted((one.time, other.time))
        return int(((self.times >= first) & (self.times < last)).sum()) < FEWEST_DAYS

    def _losses(self, weights: Floats, of_terms: Floats | None, more_u: float) -> list[Loss]:
        means, covariance = self.fit.state_sums(weights, of_terms)
        years = np.abs(weights @ (self.times - self.times[0])) / YEAR_S
        variances = np.maximum(np.diag(covariance), 0)
        if self.disputed is not None:
            variances += (weights @ self.disputed / 2) ** 2
        losses = [
            self._loss(Estimate(mean, variance**0.5), apart, more_u)
            for mean, variance, apart in zip(means, variances, years, strict=True)
        ]
        return [
            Loss(loss.value, loss.u95 + self._doubt(own)) for loss, own in zip(losses, weights, strict=True)
        ]

    def _doubt(self, weights: Floats) -> float:
        """What an interval needs to hold a change that is not yet clear."""
        possible = (change for change in self.sudden_changes if not change.is_clear)
        return 100 * abs(sum(change.size * float(weights[change.day :].sum()) for change in possible))

    def _loss(self, change: Estimate, years_apart: float, more_u: float) -> Loss:
        value = self.scale * change.value
        of_source = {RPM: RPM_SCALE_U * value, FUEL: WEAR_U_PER_YEAR * min(years_apart, 3)}.get(
            self.source, 0
        )
        # The spreads are estimated too, and neighbouring days are not independent.
        factor = student_t95(max(int(np.count_nonzero(self.served)) // 3, 4))
        u95 = np.linalg.norm([factor * self.scale * change.u, 2 * of_source, 2 * more_u])
        return Loss(float(-100 * np.expm1(value)), float(100 * np.exp(value) * u95))


def hull_history(experience: Experience, reference: Benchmark | None = None) -> HullHistory | None:
    """None where fewer than `FEWEST_DAYS` have a speed together with power, fuel or rpm.

    Without `reference`, or where it lacks the source's quantity, losses count from the last docking, or else
    from the record's start.
    """
    experience = experience.with_benchmark(reference)
    if not len(experience.service):
        return None
    if not (found := speed_fit(experience, at_usual_pitch=bool(reference and reference.is_stated))):
        return None
    history = HullHistory.of(found.fit, found.usual, experience.works, reference)
    # Her best days are calm ones, on which fouling has its whole effect.
    if not (best := by_her_best_days(found.fit, found.usual)):
        return history
    return replace(history, fit=best.fit, sea_factor=1, sudden_changes=best.changes, disputed=best.disputed)


def _sea_factor(fit: FittedRelation, usual: UsualState) -> float:
    """It is 1 where the record has no wind, as nothing then says how rough her trade is."""
    if usual.wind_m_s is None or not fit.form.per_resistance or not fit.in_service.any():
        return 1
    in_calm = design(fit.form, fit.rows.replaced({CALM: 1}), usual, fit.paces).terms
    effect = sum(
        coefficient * (term.values - calm.values)
        for coefficient, term, calm in zip(fit.coefficients, fit.terms, in_calm, strict=False)
    )
    usually = np.median(floats(effect)[fit.in_service]) / fit.form.per_resistance
    return float(np.exp(np.clip(usually, 0, MOST_SEA)))

"""What a ship's own speed says of the swell that nothing measured.

Such a swell only ever slows her, and the more it does, the more it varies. So a record with little scatter
had little swell, and in one with much, her best days say most about the hull.
"""

from dataclasses import replace

import numpy as np

from shaftline.performance.observations import REPORT, YEAR_S
from shaftline.performance.relation_fit import (
    RATE,
    USUAL_SPREADS,
    FittedRelation,
    excess_variance,
    without_self_cleaning,
)
from shaftline.performance.terms import UNMEASURED, Regressor
from shaftline.performance.usual import USUAL_SWELL_M2, UsualState
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.state_regression import DRIFT, SPELL, SWELL, RegressionData, Spreads, Timeline

MEAN_PER_SCATTER = 1.5
"""The most that a swell's mean effect can be of the scatter and seasons that it causes."""
MOST_OVER_USUAL = 3
STEADY_SWELL_DAYS = 30
"""A record much shorter than this may have had the same swell throughout."""
FEWEST_DAYS, LEAST_LOPSIDEDNESS = 60, 1.1
"""For a second fit, her slowest days must lie so much further from the median than her fastest."""
SEASONS_LOG_SD = floats([0.6, 1, 1, 0.15, 0.15])
"""Priors of ln of the swell's mean square: its level, and its first and second harmonics."""
OTHER_SEASONS_SD = 0.003
"""Of what else comes back each year, as a share of speed."""
BETWEEN_DAYS, WITHIN_DAY = 0.9, 0.45
"""How much the swell's effect varies, as shares of itself."""
MOVE_DAYS = 20
"""Either side of a day, over which the state's movement is summed."""
HEAVY_SPELL = 0.009
"""Spells of this share of speed are a heavy swell's."""
LEAST_FOUND = 0.3
"""No day is trusted to have less than this share of its season's swell."""
LEAST_LEFT, LEAST_SPELL = 0.25, 0.003
"""What is not the swell's, at least: of the first fit's scatter; and the instruments' wandering, of speed."""
ROUNDS, DAMPING = 10, 0.7


def with_swell_bounded(usual: UsualState, fit: FittedRelation) -> UsualState:
    """With as much unmeasured swell as her slow days show, and no more than her scatter leaves room for."""
    swell, served = fit.terms[fit.place(UNMEASURED)], fit.in_service
    if not (effect := abs(swell.mean) * float(np.median(swell.values[served]))):
        return usual
    seasons = sum(
        coefficient * term.values
        for coefficient, term in zip(fit.coefficients, fit.terms, strict=True)
        if term.role == "season"
    )
    slow, median, fast = np.quantile((fit.errors + seasons)[served], [0.1, 0.5, 0.9])
    scatter = (fast - slow) / 2.56 * np.hypot(1, STEADY_SWELL_DAYS / fit.is_service_day.sum())
    # Of an exponential distribution, this difference is the mean.
    one_sided = (median - slow) - (fast - median)
    factor = np.clip(1, min(one_sided / effect, MOST_OVER_USUAL), MEAN_PER_SCATTER * scatter / effect)
    if factor == 1:
        return usual
    return usual.model_copy(update={"unmeasured_swell_m2": float(factor * usual.unmeasured_swell_m2)})


def by_her_best_days(fit: FittedRelation, usual: UsualState) -> FittedRelation | None:
    """A relation of speed fitted again, with a log-normal swell. None where no swell shows."""
    errors = fit.by_node(fit.errors)[fit.is_service_day]
    # The noise of a report hides the swell of its day.
    is_reported = np.mean(fit.rows[REPORT][fit.in_service] > 0) > 0.5
    if is_reported or len(errors) < FEWEST_DAYS or not fit.terms[fit.place(UNMEASURED)].values.any():
        return None
    slowest, median, fastest = np.quantile(errors, [0.05, 0.5, 0.95])
    if median - slowest <= LEAST_LOPSIDEDNESS * (fastest - median):
        return None
    # What is not the swell's scatters alike to both sides. The first fit takes a long swell for drift, too.
    left, first = max((fastest - median) / (median - slowest), LEAST_LEFT), fit.posterior.spreads
    spreads = Spreads(
        noise=left * first.noise,
        day=left * first.day,
        spell=max(left * first.spell, LEAST_SPELL * fit.form.unit),
        drift=USUAL_SPREADS.drift * fit.form.unit,
    )
    # This fit finds a heavy swell by itself, so it starts from no more than the usual.
    return _SwellFitter(fit, USUAL_SWELL_M2 / max(usual.unmeasured_swell_m2, USUAL_SWELL_M2)).run(spreads)


def _free_where_it_moved(fit: FittedRelation) -> Timeline:
    """A sudden loss looks like a long swell. Where the first fit's state moved fast, it may move again.

    Not so in a record of heavy swell, whose spells move that state as much.
    """
    line, spreads = fit.timeline, fit.posterior.spreads
    steps = np.where(line.jump_variance > 0, 0, np.diff(fit.posterior.states()[:, DRIFT], prepend=0))
    before, after = (np.interp(line.days + way * MOVE_DAYS, line.days, np.cumsum(steps)) for way in (-1, 1))
    trust = 1 / (1 + (spreads.spell / fit.form.unit / HEAVY_SPELL) ** 6)
    return replace(line, jump_variance=line.jump_variance + trust * np.abs(steps * (after - before)))


class _SwellFitter:
    """Each round is linear about the last one's seasons, and weighs each day by the swell found in it."""

    def __init__(self, fit: FittedRelation, share_of_assumed: float) -> None:
        self._fit, self._first, swell = fit, fit.posterior.data, fit.terms[fit.place(UNMEASURED)]
        angle = 2 * np.pi * fit.rows["time"] / YEAR_S
        harmonics = [wave(cycles * angle) for cycles in (1, 2) for wave in (np.cos, np.sin)]
        self._seasons = np.column_stack([np.ones(len(angle)), *harmonics])
        self._kept = np.array([term.role != "season" and term is not swell for term in fit.terms])
        self._terms = [term for term, is_kept in zip(fit.terms, self._kept, strict=True) if is_kept] + [
            Regressor("season", "season", wave * fit.in_service, 0, OTHER_SEASONS_SD * fit.form.unit)
            for wave in harmonics[:2]
        ]
        self._timeline = _free_where_it_moved(fit)
        self._values = self._first.values + swell.mean * swell.values
        self._usual_share = share_of_assumed * swell.mean * swell.values / fit.form.per_resistance

    def run(self, spreads: Spreads) -> FittedRelation:
        fit, rate = self._fit, [term.name for term in self._terms].index(RATE)
        logs, found = floats(np.zeros(len(fit.rows))), floats(np.ones(len(fit.rows)))
        errors: Floats | None = None
        for _ in range(ROUNDS):
            terms, data = self._about(logs, found, errors, spreads)
            posterior = without_self_cleaning(data, spreads, fit.form, rate)
            states = posterior.states()[fit.timeline.node]
            lasting = data.values - data.design @ posterior.coefficients - states[:, DRIFT]
            assert data.sea is not None
            errors = lasting - states[:, SPELL] - data.sea * states[:, SWELL]
            seasonal = self._seasons @ posterior.coefficients[len(self._terms) :]
            logs += np.clip(DAMPING * (seasonal - logs), -1, 1)
            found = np.maximum(1 + BETWEEN_DAYS * found * states[:, SWELL], LEAST_FOUND)
        return replace(fit, terms=terms, posterior=posterior, errors=lasting)

    def _about(
        self, logs: Floats, found: Floats, errors: Floats | None, spreads: Spreads
    ) -> tuple[list[Regressor], RegressionData]:
        """`logs` is ln of the season's swell over the usual, and `found` the row's own over the season's."""
        first, per_resistance = self._first, self._fit.form.per_resistance
        share = self._usual_share * np.exp(logs)
        slope = per_resistance * share / (1 + share)
        terms = self._terms + [
            Regressor(UNMEASURED, "season", slope * wave, 0, sd)
            for wave, sd in zip(self._seasons.T, SEASONS_LOG_SD, strict=True)
        ]
        within, outlying = (WITHIN_DAY * slope * found) ** 2, first.extra_variance
        if errors is not None:
            variance = (spreads.noise * first.loading) ** 2 * first.noise_share + within
            z = errors / np.sqrt(variance + (spreads.day * first.loading) ** 2)
            outlying = np.where(self._fit.in_service, variance * excess_variance(z), outlying)
        return terms, replace(
            first,
            timeline=self._timeline,
            design=np.column_stack([term.values for term in terms]),
            values=self._values - per_resistance * np.log1p(share) + slope * logs,
            prior_sd=floats([term.sd for term in terms]),
            restraint=np.pad(first.restraint[self._kept], (0, len(terms) - self._kept.sum())),
            extra_variance=within + outlying,
            sea=BETWEEN_DAYS * slope * found,
        )

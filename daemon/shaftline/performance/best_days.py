"""Fits a relation of speed again, with each day's swell as an unknown of its own.

A swell only ever slows her, so her best days say most about the hull. Its logarithm follows the seasons, and
wanders from day to day. Each round is a Gauss-Newton step on Laplace's approximation of the likelihood.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shaftline.performance.observations import REPORT, YEAR_S
from shaftline.performance.relation_fit import (
    LEAST_OUTLIER,
    LEAST_SPELL_SHARE,
    RATE,
    SPREADS_LOG_SD,
    USUAL_SPREADS,
    FittedRelation,
    excess_variance,
    without_self_cleaning,
)
from shaftline.performance.sudden_changes import SuddenChange, freak_days, sudden_changes
from shaftline.performance.terms import UNMEASURED, Regressor
from shaftline.performance.usual import USUAL_SWELL_M2, UsualState
from shaftline.stats.arrays import Floats, Mask, floats, robust_sd
from shaftline.stats.state_regression import (
    DRIFT,
    MEMORIES,
    SWELL,
    RegressionData,
    Spreads,
    Timeline,
    likeliest_spreads,
)

FEWEST_DAYS = 60
OF_SWELL = (UNMEASURED, "swell", "swell ahead")
MEDIAN_SWELL_M2 = 0.6
"""The square of a usual day's swell, before any data."""
SEASONS_LOG_SD = floats([0.8, 1, 1, 0.15, 0.15])
"""Priors of its logarithm: the level, and the first and second harmonics."""
BETWEEN_DAYS, WITHIN_DAY = 0.9, 0.35
"""The deviations of that logarithm about its season's, and about its day's."""
OTHER_SEASONS_SD = 0.002
"""Of what else comes back each year, as a share of speed."""
WIND_MISFIT, SEA_MISFIT = 0.1, 0.5
"""The error of one row's wind and wind sea, as shares of their effects. A sea lags behind its wind."""
FIRST_SPREADS = Spreads(noise=0.003, day=0.002, spell=0.0035, drift=USUAL_SPREADS.drift)
"""Of all that is not the swell. The spell's is how far instruments wander. A quieter record lowers them."""
LEFT_OF_SPELLS = 0.4
"""The share of the first fit's spells that is not put down to the swell. Reports cannot tell them apart."""
NOISE_OF_REPORTS = 0.6
"""As a share of their scatter in the first fit."""
PARSIMONY_OF_BLOCKS, PARSIMONY_OF_REPORTS = 0.7, 0.5
"""How much of Laplace's correction is applied. With all of it, a known swell is found far too small."""
LEAST_STIFFNESS = 0.2
"""Of that correction's curvature over its slope. It steadies the rounds, and does not move their result."""
SEARCH_STEPS: tuple[tuple[float, ...], ...] = ((), (), (), (0.8,), (), (0.5,), (), (), (), ())
"""For each round, the steps of its search for the spreads."""
DAMPING, WEIGHTLESS_VARIANCE = 0.8, 1


class BestDaysFit(NamedTuple):
    fit: FittedRelation
    changes: list[SuddenChange]
    """Their days are nodes, and their sizes are shares of speed. The state steps at the clear ones."""
    disputed: Floats
    """For each node, how far the first fit's state differs. It is zero as far as the record is of blocks."""


def by_her_best_days(fit: FittedRelation, usual: UsualState) -> BestDaysFit | None:
    """None for a short record."""
    if fit.is_service_day.sum() < FEWEST_DAYS:
        return None
    is_reported = fit.by_node(floats(fit.rows[REPORT] > 0)) > 0.5
    reported = float(is_reported[fit.is_service_day].mean())
    fitter, line = _SwellFitter(fit, usual, reported), fit.timeline
    # The best of some noisy reports are only the luckiest, so single days are compared only from blocks.
    nodes = np.flatnonzero(fit.is_service_day & ~is_reported)
    is_after_work = np.diff(np.cumsum(line.jump_variance)[nodes], prepend=0) > 0
    # A fit to her best days would follow a faulty reading that flatters her, so those go first.
    is_freak = np.zeros(len(line.days), bool)
    is_freak[nodes] = freak_days(fitter.levels(fit)[nodes], is_after_work)
    steady = fitter.run(line, is_freak)
    changes = [
        change._replace(day=int(nodes[change.day]))
        for change in sudden_changes(fitter.levels(steady)[nodes], is_after_work, is_freak[nodes])
    ]
    jumps = np.zeros(len(line.days))
    for change in changes:
        jumps[change.day] = change.is_clear * (change.size * fit.form.unit) ** 2
    stepping = replace(line, jump_variance=line.jump_variance + jumps)
    refit = fitter.run(stepping, is_freak) if jumps.any() else steady
    # In reports a sudden loss passes for swell here, and a winter for fouling in the first fit.
    return BestDaysFit(refit, changes, reported * (fit.states() - refit.states()))


class _SwellFitter:
    """`logs` is always each day's ln of its swell's effect, over the effect that was expected of it."""

    def __init__(self, fit: FittedRelation, usual: UsualState, reported: float) -> None:
        """`reported` is the share of her days that are from reports."""
        self._fit, self._first, self._line = fit, fit.posterior.data, fit.timeline
        angle = 2 * np.pi * fit.node_times / YEAR_S
        harmonics = [wave(cycles * angle) for cycles in (1, 2) for wave in (np.cos, np.sin)]
        self._seasons = np.column_stack([np.ones(len(angle)), *harmonics])
        kept = [place for place, term in enumerate(fit.terms) if _is_kept(term)]
        other_sd = OTHER_SEASONS_SD * fit.form.unit
        self._terms = [fit.terms[place] for place in kept] + [
            Regressor("season", "season", wave[self._line.node] * fit.in_service, 0, other_sd)
            for wave in harmonics[:2]
        ]
        self._restraint = np.pad(self._first.restraint[kept], (0, 2 + len(SEASONS_LOG_SD)))
        self._design = np.column_stack([term.values for term in self._terms])
        effect = {term.name: term.mean * term.values for term in fit.terms}
        self._values = self._first.values + sum(effect[name] for name in OF_SWELL)
        # A height that someone judged by eye says only roughly what it costs her, so it sets the median.
        assumed = effect[UNMEASURED] * MEDIAN_SWELL_M2 / max(usual.unmeasured_swell_m2, USUAL_SWELL_M2)
        self._median_effect = assumed + effect["swell"] + effect["swell ahead"]
        of_sea = SEA_MISFIT * (effect["wind sea"] + effect["wind sea ahead"])
        self._is_report = fit.rows[REPORT] > 0
        reports_sd = robust_sd(fit.errors[self._is_report]) if self._is_report.any() else 0
        of_reports = self._is_report * NOISE_OF_REPORTS * reports_sd
        self._misfit = (WIND_MISFIT * effect["wind"]) ** 2 + of_sea**2 + of_reports**2
        first = fit.posterior.spreads
        self._start = Spreads(*np.minimum(fit.form.unit * floats(FIRST_SPREADS), 2 * floats(first)))
        left = float(np.interp(reported, [0, 1], [LEFT_OF_SPELLS, 1])) * first.spell
        self._least_spell = max(self._start.spell, left, LEAST_SPELL_SHARE * reported * reports_sd)
        self._parsimony_share = np.interp(reported, [0, 1], [PARSIMONY_OF_BLOCKS, PARSIMONY_OF_REPORTS])
        self._day_starts = self._line.starts

    def run(self, line: Timeline, is_freak: Mask) -> FittedRelation:
        """`line` is the first fit's, perhaps with further jumps."""
        fit, rate = self._fit, [term.name for term in self._terms].index(RATE)
        spreads = self._start
        logs, errors = floats(np.zeros(len(line.days))), floats(np.zeros(len(fit.rows)))
        coefficients = floats(np.zeros(len(self._restraint)))
        for steps in SEARCH_STEPS:
            data = self._linearised(line, is_freak, logs, errors, spreads)
            if steps:
                spreads = self._likeliest_spreads(data, coefficients, spreads, steps)
            posterior = without_self_cleaning(data, spreads, fit.form, rate)
            coefficients, states = posterior.coefficients, posterior.states()
            seasonal = self._seasons @ coefficients[len(self._terms) :]
            logs += np.clip(DAMPING * (seasonal + BETWEEN_DAYS * states[:, SWELL] - logs), -1, 1)
            errors = np.delete(posterior.errors(), self._day_starts + np.arange(len(logs)))
        of_swell = [Regressor(UNMEASURED, "season", np.zeros(len(errors)), 0, sd) for sd in SEASONS_LOG_SD]
        explained = self._design @ coefficients[: len(self._terms)] + self._effect(seasonal)
        lasting = self._values - explained - states[line.node, DRIFT]
        # The blocks of a calm day in winter were outliers to the first fit, and are none now.
        is_explained = (lasting > -LEAST_OUTLIER * fit.form.unit) & ~self._is_report
        is_bad = fit.is_bad & ~is_explained | is_freak[line.node]
        terms = self._terms + of_swell
        return replace(fit, terms=terms, timeline=line, posterior=posterior, errors=lasting, is_bad=is_bad)

    def levels(self, fit: FittedRelation) -> Floats:
        """Each day's mean with that fit's conditions and rate taken out, as a share of speed."""
        unexplained = self._values + sum(
            -change * term.values
            for change, term in zip(fit.posterior.coefficients, fit.terms, strict=True)
            if _is_kept(term)
        )
        weight = fit.rows["hours"] / (self._misfit + self._start.spell**2)
        return self._line.sums(weight * unexplained) / self._line.sums(weight) / fit.form.unit

    def _effect(self, logs: Floats) -> Floats:
        return floats(self._median_effect * np.exp(logs)[self._line.node])

    def _likeliest_spreads(
        self, data: RegressionData, coefficients: Floats, start: Spreads, steps: tuple[float, ...]
    ) -> Spreads:
        unit, only_level = self._fit.form.unit, np.arange(len(coefficients)) == 0
        usual = start._replace(noise=unit * USUAL_SPREADS.noise, day=unit * USUAL_SPREADS.day)
        log_sd = SPREADS_LOG_SD._replace(spell=0, drift=0)
        found = likeliest_spreads(data.holding(~only_level, coefficients), start, usual, log_sd, steps)
        # A search would hand the whole swell to the spells, so they are taken to be like the shorter errors.
        return found._replace(spell=max(float(np.hypot(found.noise, found.day)), self._least_spell))

    def _linearised(
        self, line: Timeline, is_freak: Mask, logs: Floats, errors: Floats, spreads: Spreads
    ) -> RegressionData:
        """The rows about these `logs`. Before each day's rows stands one more, for `_parsimony`."""
        first, effect = self._first, self._effect(logs)
        noise, misfit = spreads.noise**2 * first.noise_share, self._misfit + (WITHIN_DAY * effect) ** 2
        variance = np.where(self._fit.in_service, noise + misfit, first.extra_variance)
        excess = variance * excess_variance(errors / np.sqrt(variance + spreads.day**2))
        outlying = np.where(is_freak[line.node], WEIGHTLESS_VARIANCE, self._fit.in_service * excess)
        step, step_variance = self._parsimony(effect, variance + outlying, spreads.day)

        def stacked(of_days: Floats | float, of_rows: Floats) -> Floats:
            return np.insert(of_rows, self._day_starts, of_days, axis=0)

        ones, days = np.ones(len(effect)), np.arange(len(logs))
        return RegressionData(
            timeline=replace(line, node=np.insert(line.node, self._day_starts, days)),
            design=stacked(
                np.pad(self._seasons, ((0, 0), (len(self._terms), 0))),
                np.column_stack([self._design, effect[:, None] * self._seasons[line.node]]),
            ),
            values=stacked(logs + step, self._values - effect * (1 - logs[line.node])),
            prior_sd=np.append([term.sd for term in self._terms], SEASONS_LOG_SD),
            loading=stacked(0, ones),
            noise_share=stacked(0, first.noise_share),
            extra_variance=stacked(step_variance, variance - noise + outlying),
            restraint=self._restraint,
            felt=stacked(
                floats([0, 0, 0, BETWEEN_DAYS]), np.column_stack([ones, ones, ones, BETWEEN_DAYS * effect])
            ),
        )

    def _parsimony(self, effect: Floats, variance: Floats, day_sd: float) -> tuple[Floats, Floats]:
        """Laplace's correction, as a reading of each day's `logs`: its offset from them, and its variance.

        Without it, a faster hull in a heavier swell would always fit better, as such a swell can explain any
        scatter. Its slope is the share of a day's error that the swell takes up, here as for a random walk.
        """
        line, weight = self._line, 1 / variance
        day_weight = line.sums(weight)
        mean_effect = line.sums(weight * effect) / day_weight
        daily_change = BETWEEN_DAYS**2 * -np.expm1(-2 * np.gradient(line.days) / MEMORIES[SWELL])
        signal_to_noise = daily_change * mean_effect**2 / (1 / day_weight + day_sd**2)
        taken_up = np.sqrt(signal_to_noise / (signal_to_noise + 4))
        stiffness = np.maximum(1 - taken_up**2, LEAST_STIFFNESS)
        return -1 / stiffness, 1 / np.maximum(self._parsimony_share * taken_up * stiffness, 1e-9)


def _is_kept(term: Regressor) -> bool:
    return term.role != "season" and term.name not in OF_SWELL

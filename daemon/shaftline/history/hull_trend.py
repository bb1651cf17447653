"""The speed loss of hull and propeller through the record, from the learnt model. A loss is positive."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from shaftline.history.experience import GatheredExperience
from shaftline.history.fuel_cost import CostedChange, PercentChange, recent_fuel_t_day, with_cost
from shaftline.history.hull_results import HullIndicator, HullTrend, LossParts, WorkEffect
from shaftline.history.hull_verdict import basis_notes, is_clear, sudden_change_words, verdict, why_no_answer
from shaftline.history.indicators import TITLES, indicators
from shaftline.history.series import DailyMeans, TrendPoint, TrendValue
from shaftline.history.speed_log import LogDrift, check_log
from shaftline.performance.hull_state import HullHistory, Loss, hull_history
from shaftline.performance.observations import FUEL, SPEED, YEAR_S, Benchmark, Experience, Work
from shaftline.performance.propeller_part import propeller_part
from shaftline.performance.speed_fit import FEWEST_DAYS
from shaftline.stats.arrays import Floats
from shaftline.times import iso

LINE_POINTS = 80
"""About how many points draw the hull's state."""
STEP_YEARS = 0.25
"""About how far apart the days lie that a step is read from."""


def hull_trend(
    gathered: GatheredExperience,
    reference: Benchmark | None,
    calibrations: list[float],
    verdicts: Mapping[str, int],
) -> HullTrend:
    """`calibrations` are the times of the log's. `verdicts` count the blocks, to explain a lack of data."""
    experience = gathered.experience.with_benchmark(reference)
    service = experience.service
    if not (history := hull_history(experience, reference)):
        return _no_answer(gathered, check_log(service, calibrations, 0), verdicts)
    apparent, curve = history.now(), history.reference
    since = curve.log_known_at if curve and curve.is_stated else history.times[history.reference_node]
    log = check_log(service, calibrations, since)
    log = replace(log, is_used=not gathered.is_over_ground)
    if log.corrections_pct.any():
        true_knots = service[SPEED] / (1 + log.corrections_pct / 100)
        experience = replace(experience, service=service.replaced({SPEED: true_knots}))
        history = hull_history(experience, reference) or history
    notes = [*gathered.notes, *basis_notes(history)]
    if reference and not history.reference:
        notes.append(f"The reference cannot be {reference.name}, which has no {history.source}.")
    return _TrendReader(history, experience, log).result(apparent, notes)


def _no_answer(gathered: GatheredExperience, log: LogDrift, verdicts: Mapping[str, int]) -> HullTrend:
    return HullTrend(
        reference="none",
        verdict=why_no_answer(gathered.experience.service, verdicts),
        days=[],
        bad_days=[],
        lines=[],
        log=log.result(),
        indicators={
            name: HullIndicator(
                title=title, change=None, reference=None, evaluation=None, note="It needs a speed loss."
            )
            for name, title in TITLES.items()
        },
        effects=[],
        notes=gathered.notes,
    )


class _TrendReader:
    """Reads each figure off the hull's history, and gives it the log's uncertainty and its cost in fuel."""

    def __init__(self, history: HullHistory, experience: Experience, log: LogDrift) -> None:
        self._history, self._experience, self._log = history, experience, log
        self._sailed = np.flatnonzero(history.served)
        self._times = history.times[self._sailed]
        # What a shaft generator takes does not grow with the hull's resistance.
        propulsion = history.usual.without_generator(experience.service)
        self._fuel_t_day = recent_fuel_t_day(propulsion["time"], propulsion[FUEL], propulsion["hours"])

    def result(self, apparent: Loss, notes: list[str]) -> HullTrend:
        history, log, end = self._history, self._log, float(self._times[-1])
        loss = self._costed(TrendValue(*history.now()).widened(log.u95_pct()))
        parts = self._parts(loss)
        cause, words = verdict(loss, parts, history.source, log)
        cleaned = max([self._times[0], *(work.time for work in history.works if work.cleans_hull)])
        grown = history.since_last_work()
        losses, is_bad = history.daily_losses()[self._sailed], history.bad_days()[self._sailed]
        own_day = iso(history.times[history.reference_node])[:10]
        return HullTrend(
            reference=history.reference.name if history.reference else f"the ship's own record on {own_day}",
            source=history.source,
            cause=cause,
            verdict=" ".join([words, *sudden_change_words(history, recent=True)]),
            speed_loss=loss,
            parts=parts,
            since_cleaning=grown and self._costed(self._with_log(grown, (end - cleaned) / YEAR_S)),
            rate_per_year=self._costed(self._with_log(history.rate(), 1)),
            as_of=end,
            apparent_loss_pct=apparent.value,
            hours=float(history.served.sum()),
            days=DailyMeans(self._times[~is_bad], losses[~is_bad]).listed(),
            bad_days=DailyMeans(self._times[is_bad], losses[is_bad]).listed(),
            lines=self._lines(),
            log=log.result(),
            indicators=self._indicators(),
            effects=[self._effect(work) for work in history.works],
            notes=notes,
        )

    def _with_log(self, loss: Loss, years: float) -> TrendValue:
        return TrendValue(*loss).widened(self._log.u95_pct(years))

    def _costed(self, loss: TrendValue) -> CostedChange:
        """With P ∝ Vⁿ, a loss L accounts for the fraction 1 − (1 − L)ⁿ of the fuel for propulsion."""
        at_sea, u95 = (each / 100 / self._history.sea_factor for each in loss)
        kept, exponent = max(1 - at_sea, 0), self._history.speed_exponent()
        shares = 1 - kept**exponent, exponent * kept ** (exponent - 1) * u95
        return with_cost(loss, self._fuel_t_day, *shares)

    def _parts(self, loss: PercentChange) -> LossParts | None:
        if not (part := propeller_part(self._history, self._experience, self._log.u95_pct())):
            return None
        propeller = PercentChange(value_pct=part.value, u95_pct=part.u95)
        hull = PercentChange(
            value_pct=loss.value_pct - part.value, u95_pct=math.hypot(loss.u95_pct, part.u95)
        )
        of_hull, of_propeller = (is_clear(each) and each.value_pct > 0 for each in (hull, propeller))
        if of_hull and of_propeller:
            return LossParts(hull=hull, propeller=propeller, mostly="both")
        if of_hull and propeller.value_pct + propeller.u95_pct < hull.value_pct:
            return LossParts(hull=hull, propeller=propeller, mostly="hull")
        is_larger = of_propeller and propeller.value_pct - propeller.u95_pct > hull.value_pct
        return LossParts(hull=hull, propeller=propeller, mostly="propeller" if is_larger else None)

    def _effect(self, work: Work) -> WorkEffect:
        step = self._history.step(work)
        return WorkEffect(
            time=work.time,
            kind=work.kind,
            change=step and self._costed(self._with_log(step, STEP_YEARS)),
            note="" if step else f"It needs {FEWEST_DAYS} days of sailing on each side.",
        )

    def _lines(self) -> list[list[TrendPoint]]:
        breaks = np.searchsorted(self._times, [work.time for work in self._history.works])
        lines = []
        for first, after in pairwise([0, *breaks, len(self._times)]):
            if after - first >= 2:
                count = 2 + LINE_POINTS * (after - first) // len(self._times)
                nodes = self._sailed[np.unique(np.linspace(first, after - 1, count).round().astype(int))]
                found = zip(self._history.times[nodes], self._history.losses(nodes.tolist()), strict=True)
                lines.append([self._point(time, loss) for time, loss in found])
        return lines

    def _point(self, time: float, loss: Loss) -> TrendPoint:
        years = abs(time - self._history.times[self._history.reference_node]) / YEAR_S
        return TrendPoint(time=time, **self._with_log(loss, years)._asdict())

    def _indicators(self) -> dict[str, HullIndicator]:
        def change(of_days: Floats) -> TrendValue:
            weights = np.zeros(len(self._history.times))
            weights[self._sailed] = of_days
            years = abs(of_days @ (self._times - self._times[0])) / YEAR_S
            return self._with_log(self._history.change(weights), years)

        dockings, cleanings = (
            [work.time for work in self._history.works if work.kind == kind]
            for kind in ("docking", "cleaning")
        )
        end = float(self._experience.service["time"][-1]) + 1
        return {
            each.name: HullIndicator(
                title=TITLES[each.name],
                change=each.change and self._costed(each.change),
                reference=each.reference,
                evaluation=each.evaluation,
                note=each.note,
            )
            for each in indicators(self._times, change, dockings, cleanings, end)
        }

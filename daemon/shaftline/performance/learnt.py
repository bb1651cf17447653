"""The learnt performance model, and its predictions. It is JSON, and evaluating it needs NumPy alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shaftline.performance.observations import (
    DRAUGHT,
    DRIVE,
    ENGINE_POWER,
    FUEL,
    PITCH,
    POWER,
    RPM,
    SPEED,
    WIND,
    ShipFacts,
    Situations,
    Work,
)
from shaftline.performance.relation import LogPrediction, Relation
from shaftline.performance.relation_fit import FEWEST_DAYS
from shaftline.performance.sailed import SailedRange
from shaftline.performance.usual import UsualState
from shaftline.results import Result
from shaftline.stats.arrays import Floats, Mask
from shaftline.stats.distributions import NORMAL_95

TARGETS = (SPEED, RPM, POWER, FUEL)
PACE_REACH = 0.2
"""How far beyond the range sailed an answer is given, in ln of speed."""
DRAUGHT_REACH = 1.5
"""The same for draught, as a factor."""


class Predicted(NamedTuple):
    """One quantity for each row. It is NaN where it was given or cannot be answered."""

    value: Floats
    u95: Floats
    """Half the 95 % interval of the true value, with the instruments' scales."""
    day_u95: Floats
    """Half the interval in which the ship's instruments put a day's mean, 95 times in 100."""


@dataclass(frozen=True, slots=True)
class Predictions:
    quantities: dict[str, Predicted]
    """Speed, rpm, shaft and engine power, and fuel."""
    reasons: list[str | None]
    """For each row, why speed, power or fuel is neither given nor answered."""

    def __getitem__(self, name: str) -> Predicted:
        return self.quantities[name]


class LearntModel(Result):
    """How this ship performs, from her service and her trials."""

    end: float
    """The end of the record, in Unix seconds."""
    latest: dict[str, float]
    """Draught, trim and `generator_drive_kw` at that end. They stand in where a row has none."""
    usual: UsualState
    facts: ShipFacts
    works: list[Work]
    sailed: SailedRange
    relations: list[Relation]
    """For each target, the best come first."""

    def relation(self, target: str, drive: str, also: str | None = None) -> Relation | None:
        return next((each for each in self.relations if each.form == (target, drive, also)), None)

    def evaluate(self, relation: Relation, rows: Situations) -> LogPrediction:
        """One relation with no check of range, for comparing settings. Its fuel is for propulsion alone."""
        return relation.evaluate(self._completed(rows), self.usual, self.works, self.end)

    def predict(self, given: Situations) -> Predictions:
        """Fills in what each row lacks, from any of speed, levers, power and fuel.

        Weather that a row does not give is the ship's usual, unless its column `calm` is 1.
        """
        rows, count = self._completed(given), len(given)
        found = {name: Predicted(*np.full((3, count), np.nan)) for name in TARGETS}
        refusals = np.full(count, "", object)
        for relation, chosen in self._choices(rows):
            for reason, applies in self._objections(relation, rows):
                refusals[chosen & applies], chosen = reason, chosen & ~applies
            if chosen.any():
                for column, values in zip(
                    found[relation.form.target], self._answer(relation, rows.rows(chosen)), strict=True
                ):
                    column[chosen] = values

        drive_kw, efficiency = np.nan_to_num(rows[DRIVE]), self.facts.transmission_efficiency
        found[FUEL].value[:] += self.usual.fuel_kg_per_kwh * drive_kw
        # Shaft and engine power follow from each other, so one that is given fixes both.
        exact = np.where(rows.has(POWER), 0, np.nan)
        shaft = Predicted(*np.where(rows.has(POWER), [rows[POWER], exact, exact], found[POWER]))
        engine = Predicted(shaft.value / efficiency + drive_kw, *(each / efficiency for each in shaft[1:]))
        for name, own in ((POWER, shaft), (ENGINE_POWER, engine)):
            found[name] = Predicted(*np.where(given.has(name), np.nan, own))
        return Predictions(found, self._reasons(rows, found, refusals.tolist()))

    def _completed(self, given: Situations) -> Situations:
        rows = given.replaced(
            {name: np.where(given.has(name), given[name], value) for name, value in self.latest.items()}
        )
        from_engine = (rows[ENGINE_POWER] - np.nan_to_num(rows[DRIVE])) * self.facts.transmission_efficiency
        rows = rows.replaced({POWER: np.where(rows.has(POWER), rows[POWER], from_engine)})
        return self.usual.without_generator(rows)

    def _choices(self, rows: Situations) -> Iterator[tuple[Relation, Mask]]:
        lacking = {name: ~rows.has(name) for name in TARGETS}
        for relation in self.relations:
            chosen = lacking[relation.form.target] & relation.form.applies(rows, self.usual)
            if chosen.any():
                lacking[relation.form.target] &= ~chosen
                yield relation, chosen

    def _objections(self, relation: Relation, rows: Situations) -> Iterator[tuple[str, Mask]]:
        form, (slowest, fastest) = relation.form, relation.paces
        pace = form.pace(rows, self.usual)
        outside = (pace < slowest - PACE_REACH) | (pace > fastest + PACE_REACH)
        yield f"{form.drive} is far outside the range that she has sailed", outside
        if PITCH in form.inputs(self.usual):
            yield "she has not sailed near this rpm and pitch", ~self.sailed.surrounds(rows[RPM], rows[PITCH])
        if DRAUGHT in self.sailed.ranges:
            lightest, deepest = self.sailed.ranges[DRAUGHT]
            outside = (rows[DRAUGHT] < lightest / DRAUGHT_REACH) | (rows[DRAUGHT] > deepest * DRAUGHT_REACH)
            yield "draught_m is far outside the range that she has sailed", outside

    def _answer(self, relation: Relation, rows: Situations) -> Predicted:
        form, scale_u = relation.form, self.facts.scale_u
        found = relation.evaluate(rows, self.usual, self.works, self.end)
        habit = np.where(rows[WIND] > 0, found.habit, 0)
        value = self.usual.medians[form.target] * np.exp(found.value + habit)
        scales = np.hypot(scale_u.get(form.target, 0), form.slope * scale_u.get(form.drive, 0))
        # She may be sailed otherwise, so the interval reaches back to the physical curve.
        u95 = np.hypot(NORMAL_95 * np.hypot(found.u, scales), habit)
        return Predicted(value, value * u95, value * found.day_u95)

    def _reasons(
        self, rows: Situations, found: dict[str, Predicted], refusals: list[str]
    ) -> list[str | None]:
        wanted = (SPEED, POWER, FUEL)
        lacking = np.array([~rows.has(name) & np.isnan(found[name].value) for name in wanted]).T
        known = {name: rows.has(name) for name in TARGETS}
        stopped = np.any([rows[name] <= 0 for name in (SPEED, RPM, PITCH, POWER, FUEL)], axis=0)
        reasons: list[str | None] = []
        for place, refusal in enumerate(refusals):
            names = [name for name, is_lacking in zip(wanted, lacking[place], strict=True) if is_lacking]
            if names and stopped[place]:
                reasons.append("the model holds only under way ahead, and a value is not above zero")
            else:
                given = [name for name, has in known.items() if has[place]]
                reasons.append(refusal or self._why_not(names, given) if names else None)
        return reasons

    def _why_not(self, names: list[str], given: list[str]) -> str:
        recorded = [name for name in TARGETS if name in self.usual.medians]
        if not set(given) & set(recorded):
            lacks = f"her record has no {' or '.join(given)}, so " if given else ""
            return f"{lacks}the row needs {' or '.join(recorded)}"
        unknown = [name for name in names if name not in recorded]
        causes = [f"her record has no {' or '.join(unknown)}"] if unknown else []
        for name in [name for name in names if name in recorded][:1]:
            forms = [each.form for each in self.relations if each.form.target == name and not each.form.also]
            inputs = ", or ".join(" with ".join(form.inputs(self.usual)) for form in forms)
            too_few = f"her record has under {FEWEST_DAYS} days with {name} and {' or '.join(given)}"
            causes.append(f"{name} needs {inputs}" if forms else too_few)
        return "; ".join(causes)

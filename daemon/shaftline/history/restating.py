"""Restates measured values for calm water, one draught and today's hull, by the learnt model."""

from collections.abc import Iterable, Mapping, MutableMapping, Sequence

import numpy as np

from shaftline.frame import Frame, combine_shafts, restate_ratios
from shaftline.performance.learning import learn
from shaftline.performance.observations import (
    CALM,
    DRAUGHT,
    ENGINE_POWER,
    FUEL,
    PITCH,
    POWER,
    RPM,
    SPEED,
    WIND,
    Experience,
    Situations,
)
from shaftline.performance.relation_fit import FEWEST_DAYS
from shaftline.performance.terms import UNMEASURED, Form
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy
from shaftline.stats.arrays import Floats, floats
from shaftline.trial.common_errors import CommonErrors, Means, Shifts
from shaftline.trial.record import Point

FOLLOWING = {
    SPEED: (SPEED, "sog_knots"),
    POWER: (POWER, "torque_knm", ENGINE_POWER, "engine_power_iso_kw"),
    FUEL: (FUEL, "fuel_iso_kg_h"),
}
"""The quantities that change with each of the model's."""
OF_PROPELLER_ALONE = (POWER, "torque_knm")
SOURCE = "Correction to calm water"


class Restater:
    """Each value is multiplied by the model's ratio between the wanted conditions and those that it had."""

    def __init__(self, experience: Experience, settings: Settings, draught_m: float | None) -> None:
        """With no `draught_m` it is her latest."""
        self._service, self._shafts = experience.service, {shaft.name: shaft for shaft in settings.shafts}
        self._knows_wind = bool(experience.service.has(WIND).any())
        forms = [Form(target, RPM) for target in FOLLOWING]
        self._model = learn(experience, forms) if len(experience.service) or experience.trials else None
        self.draught_m = draught_m or (self._model.latest.get(DRAUGHT) if self._model else None)
        self.relative_u: dict[str, float] = {}
        """Of the correction to the blocks, by the model's quantity."""

    @property
    def notes(self) -> list[str]:
        if not self._model or not self._model.relations:
            return [f"The points are as measured: it takes {FEWEST_DAYS} days to learn their corrections."]
        return (
            [] if self._knows_wind else ["The record has no wind, so the points are for her usual weather."]
        )

    def restate_blocks(self, blocks: Sequence[Frame]) -> None:
        """In place. A block has the conditions of the row of service that is nearest in time."""
        times = self._service["time"]
        if not blocks or not len(times):
            return
        nearest = np.searchsorted((times[1:] + times[:-1]) / 2, [block.time for block in blocks])
        rows, places = np.unique(nearest, return_inverse=True)
        factors, self.relative_u = self._factors(self._service.rows(rows))
        for block, place in zip(blocks, places.tolist(), strict=True):
            shafts = {name: section.values for name, section in block.shafts.items()}
            self._apply(block.ship.values, shafts, {name: own[place] for name, own in factors.items()})

    def restated_point(self, point: Point, draught_m: float | None) -> Point:
        """A trial's point, sailed at this draught."""
        point = point.model_copy(deep=True)
        for each in point.repetitions:
            sailed = Situations.of_quantities(
                {DRAUGHT: draught_m or np.nan, **each.means, "time": each.start}
            )
            factors = {name: own[0] for name, own in self._factors(sailed)[0].items()}
            self._apply(each.means, each.shafts, factors)
            each.means.update(combine_shafts([*each.shafts.values()]))
        return point

    def _factors(self, sailed: Situations) -> tuple[dict[str, Floats], dict[str, float]]:
        if not (model := self._model):
            return {}, {}
        factors, relative_u = {}, {}
        wanted = Situations(
            {
                RPM: sailed[RPM],
                PITCH: sailed[PITCH],
                DRAUGHT: self.draught_m or np.nan,
                CALM: self._knows_wind,
            }
        )
        for relation in model.relations:
            then, now = (model.evaluate(relation, rows) for rows in (sailed, wanted))
            moved, swell = (
                np.nan_to_num(now.sensitivities - then.sensitivities),
                relation.names.index(UNMEASURED),
            )
            # Only what was measured is corrected for. The swell that is assumed goes into the interval.
            assumed, shared = moved[:, swell] * relation.coefficients[swell], moved.mean(axis=0)
            factors[relation.form.target] = np.exp(np.nan_to_num(now.value - then.value) - assumed)
            variance = shared @ floats(relation.covariance) @ shared + assumed.mean() ** 2
            relative_u[relation.form.target] = float(variance) ** 0.5
        return factors, relative_u

    def _apply(
        self,
        ship: MutableMapping[str, float],
        shafts: Mapping[str, dict[str, float]],
        factors: Mapping[str, float],
    ) -> None:
        for name in ship.keys() & FOLLOWING[SPEED]:
            ship[name] *= float(factors.get(SPEED, 1))
        for shaft, values in shafts.items():
            share = _propulsion_share(values, self._shafts.get(shaft))
            for target in (POWER, FUEL):
                for name in values.keys() & FOLLOWING[target]:
                    change = float(factors.get(target, 1)) - 1
                    values[name] *= 1 + change * (1 if name in OF_PROPELLER_ALONE else share)
            restate_ratios(values)


def _propulsion_share(values: Means, shaft: Shaft | None) -> float:
    """Of engine power. What a generator takes does not change with the sea."""
    if not shaft or POWER not in values or not values.get(ENGINE_POWER):
        return 1
    return values[POWER] / shaft.transmission_efficiency.value / values[ENGINE_POWER]


class RestatedErrors(CommonErrors):
    """The instruments' errors, and that of the correction."""

    def __init__(self, shafts: Iterable[Shaft], accuracy: Accuracy, relative_u: Mapping[str, float]) -> None:
        super().__init__([*shafts], accuracy)
        self._relative_u = relative_u

    def at(self, plant: Means, shafts: Mapping[str, Means]) -> Shifts:
        shifts = super().at(plant, shafts)
        for target, share in self._relative_u.items():
            for name in shifts.keys() & FOLLOWING[target]:
                shifts[name][SOURCE] = share * plant[name]
        return shifts

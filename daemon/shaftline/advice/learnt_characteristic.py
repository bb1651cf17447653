"""Speed, power and fuel at any setting, from the learnt model: in calm water, at today's draught and hull."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from shaftline.advice.characteristic import FIXED_PITCH, Characteristic, States
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.performance.learnt import LearntModel
from shaftline.performance.observations import CALM, DRAUGHT, FUEL, PITCH, POWER, RPM, SPEED, Situations
from shaftline.performance.relation import LogPrediction, Relation
from shaftline.performance.sailed import REACH
from shaftline.performance.terms import PER_RPM
from shaftline.performance.usual import SPEED_PER_PITCH
from shaftline.settings.shaft import Shaft
from shaftline.ship_model.generators import GeneratorLoad, drive_kw, generator_load
from shaftline.stats.arrays import Floats, Mask, floats
from shaftline.stats.distributions import NORMAL_95

STEPS = 5
"""Each step towards a speed leaves about a tenth of the error before it."""
MISFIT_PER_PITCH = 0.03
"""The assumed error of the model's form in a saving, for a change of 1 in ln pitch."""


class Contrast(NamedTuple):
    """How a difference between two settings depends on the coefficients of speed and of cost."""

    of_speed: Floats
    of_cost: Floats
    log_pitch: Floats


@dataclass
class Learnt(Characteristic):
    model: LearntModel
    shafts: Sequence[Shaft]
    speed: Relation
    power: Relation | None
    fuel: Relation | None
    draught_m: float | None
    generator: GeneratorLoad | None = None
    source = "her own sailing"
    edge = "edge of the settings sailed"

    @classmethod
    def of(cls, model: LearntModel, shafts: Sequence[Shaft], draught_m: float | None = None) -> Self:
        """By default at the draught with which her record ends."""
        speed, power, fuel = (model.relation(target, RPM) for target in (SPEED, POWER, FUEL))
        if not (speed and (power or fuel) and model.sailed.settings):
            raise InputError(
                "her record has too few days with engine_rpm and stw_knots, and shaft_power_kw or fuel_kg_h"
            )
        if not model.usual.pitch_line and (PITCH in model.usual.medians or shafts[0].channels.pitch):
            raise InputError("her record has no pitch_pct, or only one; sail some hours at other pitches")
        draught_m = draught_m or model.latest.get(DRAUGHT)
        learnt = cls(model, shafts, speed, power, fuel, draught_m).with_generator(None, ())
        if not learnt._knows_draught():
            raise InputError(f"she has never sailed near a draught of {draught_m:.1f} m")
        return learnt

    def __post_init__(self) -> None:
        self.has_power, self.has_fuel = bool(self.power), bool(self.fuel)
        settings, reach = self.model.sailed.settings, np.exp([-REACH, REACH])
        self.rpm_range = _span([each.engine_rpm for each in settings], reach)
        pitches = [each.pitch_pct for each in settings if each.pitch_pct]
        self.pitch_range = FIXED_PITCH
        if pitches:
            finest, coarsest = _span(pitches, reach)
            self.pitch_range = finest, min(coarsest, max(100, *pitches))

    @property
    def costed(self) -> Relation:
        """The relation of what the best setting minimises."""
        relation = self.fuel or self.power
        assert relation
        return relation

    @property
    def drive_kw(self) -> float:
        return float(drive_kw(self.shafts, self.generator.shafts).sum()) if self.generator else 0

    def with_generator(self, given_kw: float | None, frames: Sequence[Frame]) -> Self:
        return replace(self, generator=generator_load(self.shafts, given_kw, frames))

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States:
        rpm, pitch = np.broadcast_arrays(floats(rpm), floats(pitch))
        knots, shaft_kw, kg_h = (
            self._value(each, rpm, pitch) for each in (self.speed, self.power, self.fuel)
        )
        engine_kw = shaft_kw / self.model.facts.transmission_efficiency + self.drive_kw
        return States(rpm, pitch, knots, engine_kw, kg_h + self.model.usual.fuel_kg_per_kwh * self.drive_kw)

    def at_speed(self, knots: Floats, pitch: Floats) -> States:
        knots, pitch = np.broadcast_arrays(floats(knots), floats(pitch))
        rpm, slope = np.full(knots.shape, np.mean(self.rpm_range)), floats(1)
        made = self._value(self.speed, rpm, pitch)
        # The secant method, on logarithms.
        with np.errstate(invalid="ignore", divide="ignore"):
            for _ in range(STEPS):
                step, before = np.clip(np.log(knots / made) / slope, -0.5, 0.5), made
                made = self._value(self.speed, rpm := rpm * np.exp(step), pitch)
                slope = np.where(abs(step) > 1e-9, np.clip(np.log(made / before) / step, 0.3, 3), slope)
        return self.at_rpm(np.where(abs(made / knots - 1) < 1e-4, rpm, np.nan), pitch)

    def holds(self, states: States) -> Mask:
        rpm, pitch = states.engine_rpm, states.pitch_pct
        (slowest, fastest), (finest, coarsest) = self.rpm_range, self.pitch_range
        levers = (slowest <= rpm) & (rpm <= fastest) & (finest <= pitch) & (pitch <= coarsest)
        return levers & self.model.sailed.surrounds(rpm, pitch)

    def cost(self, states: States) -> Floats:
        """At the unfavourable end of its interval, so she leaves her usual pitch only for a sure gain."""
        return super().cost(states) * np.exp(self.saving_u95(self.against_usual(states)))

    def against_usual(self, states: States) -> Contrast:
        """Each setting against the one with which she usually makes about that speed."""
        usual, rpm, pitch = self.model.usual, states.engine_rpm, states.pitch_pct
        off = usual.off_line(self._rows(rpm, pitch)).reshape(rpm.shape) if usual.pitch_line else floats(0)
        return self.contrast((rpm, pitch), (rpm * np.exp(SPEED_PER_PITCH * off), pitch * np.exp(-off)))

    def contrast(self, one: tuple[Floats, Floats], other: tuple[Floats, Floats]) -> Contrast:
        of_speed, of_cost = (
            self.evaluate(each, *one).sensitivities - self.evaluate(each, *other).sensitivities
            for each in (self.speed, self.costed)
        )
        return Contrast(of_speed, of_cost, np.log(one[1] / other[1]))

    def saving_u95(self, contrast: Contrast) -> Floats:
        """Half the 95 % interval of the difference in cost at equal speed, as a share.

        The two errors add in full: weather that lowers the speed at one setting also raises its cost.
        """
        of_speed, of_cost = (
            np.sqrt(np.maximum((rows @ floats(relation.covariance) * rows).sum(axis=1), 0))
            for rows, relation in ((contrast.of_speed, self.speed), (contrast.of_cost, self.costed))
        )
        random = (of_cost + PER_RPM[self.costed.form.target] * of_speed).reshape(contrast.log_pitch.shape)
        return floats(NORMAL_95 * np.hypot(random, MISFIT_PER_PITCH * contrast.log_pitch))

    def power_margin_kw(self, states: States) -> Floats:
        return (
            self._u95(self.power, states) * (states.engine_power_kw - self.drive_kw)
            if self.power
            else floats(0)
        )

    def expanded_u(self, states: States) -> dict[str, Floats]:
        relations = {"stw_knots": self.speed, "engine_power_kw": self.power, "fuel_kg_h": self.fuel}
        return {
            name: getattr(states, name) * self._u95(own, states) for name, own in relations.items() if own
        }

    def notes(self, states: States) -> list[str]:
        draught = f" at a draught of {self.draught_m:.1f} m," if self.draught_m else ""
        notes = [f"For calm water,{draught} with her hull as it is now. Learnt from {self.speed.days} days."]
        if self.model.usual.pitch_line:
            notes.append("It leaves her usual pitch only as far as the settings sailed show a sure gain.")
        return notes

    def evaluate(self, relation: Relation, rpm: Floats, pitch: Floats) -> LogPrediction:
        """The results are flat, whatever the shape of the settings."""
        return self.model.evaluate(relation, self._rows(rpm, pitch))

    def _rows(self, rpm: Floats, pitch: Floats) -> Situations:
        rpm, pitch = np.broadcast_arrays(rpm, pitch)
        return Situations(
            {RPM: rpm.ravel(), PITCH: pitch.ravel(), DRAUGHT: self.draught_m or np.nan, CALM: 1}
        )

    def _value(self, relation: Relation | None, rpm: Floats, pitch: Floats) -> Floats:
        if not relation:
            return np.full(rpm.shape, np.nan)
        found = self.evaluate(relation, rpm, pitch).value.reshape(rpm.shape)
        return floats(self.model.usual.medians[relation.form.target] * np.exp(found))

    def _u95(self, relation: Relation, states: States) -> Floats:
        """As a share, with the instrument's scale."""
        u = self.evaluate(relation, states.engine_rpm, states.pitch_pct).u.reshape(states.engine_rpm.shape)
        return floats(NORMAL_95 * np.hypot(u, self.model.facts.scale_u.get(relation.form.target, 0)))

    def _knows_draught(self) -> bool:
        most = max(self.model.sailed.settings, key=lambda each: each.hours)
        asked = self._rows(floats([most.engine_rpm]), floats([most.pitch_pct or np.nan]))
        return bool(np.isfinite(self.model.predict(asked)[SPEED].value[0]))


def _span(values: Sequence[float], reach: Floats) -> tuple[float, float]:
    return float(min(values) * reach[0]), float(max(values) * reach[1])

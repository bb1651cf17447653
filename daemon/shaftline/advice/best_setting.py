"""The rpm and pitch that give a speed on least fuel, within every limit.

For one speed, each pitch has one rpm. So the search runs along the pitch alone: over a grid first, since
barred ranges cut the line into pieces, and then twice more around the best allowed node.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from shaftline import wording
from shaftline.advice.characteristic import FIXED_PITCH, OUTPUTS, Characteristic, Measured, Modelled, States
from shaftline.advice.further_settings import FurtherSetting, further_settings
from shaftline.advice.learnt_characteristic import Learnt
from shaftline.advice.teaching_settings import teaching_settings
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.performance.learnt import LearntModel
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import TrialSettings
from shaftline.ship_model.generators import GeneratorLoad, generator_notes, with_load
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.model import ShipModel
from shaftline.stats.arrays import Floats, Mask, floats, round_step
from shaftline.trial.results import TrialResult

PITCHES = 161
ZOOM = np.linspace(-1, 1, 21)
CLEARANCE = 0.002
"""Distance from a barred range, as a share of the rated speed, so that a rounded order stays outside."""
MOST_ROWS = 25
NEARLY_EQUAL = 1.002
"""A faster setting that burns no more than this times as much makes a slower one pointless."""


class AdvisedSetting(Result):
    """The setting of least fuel for one speed. What is not known is null."""

    engine_rpm: float
    pitch_pct: float | None
    """Null for a fixed pitch."""
    stw_knots: float
    engine_power_kw: float | None
    """Of the whole plant, shaft generators included."""
    fuel_kg_h: float | None
    fuel_kg_nm: float | None
    load_pct: float | None
    """Of the load limit at this rpm, for the engine that is nearest to it."""
    expanded_uncertainty: dict[str, float | None]
    """Half the 95 % interval of `stw_knots`, `engine_power_kw` and `fuel_kg_h`."""
    text: dict[str, str]
    """The same three as they are shown, with their intervals."""
    bound_by: list[str]
    """The limits that keep it from a better setting."""


class AdviceBasis(Result):
    """What advice rests on."""

    source: str
    """The trial, the table, her own sailing or the ship's model."""
    trial: str | None
    """The id of that trial, if it is a stored one."""
    load_limit_applied: bool
    generator: GeneratorLoad | None
    further_settings: list[FurtherSetting]
    """Up to three settings worth sailing, best first: to add to a trial, or for the model to learn."""
    notes: list[str]


class BestSetting(AdviceBasis, AdvisedSetting):
    """The setting of least fuel for one speed, and what that rests on."""


class CombinatorCurve(AdviceBasis):
    """The setting of least fuel for every speed."""

    curve: list[AdvisedSetting]
    """Rising in speed. It starts above any slowest speeds that burn as much as a faster one."""
    reach_knots: list[tuple[float, float]]
    """The ranges of speed that can be had within the limits."""


@dataclass(frozen=True)
class Optimiser:
    """Searches a characteristic within the plant's limits."""

    characteristic: Characteristic
    limits: PlantLimits | None
    fixed_rpm: float | None = None
    heavy_running: float = 1
    """Today's propulsion power over the characteristic's. It counts towards the load limit only."""
    rules: TrialSettings | None = None
    """The levers' stated ranges and steps. Without them no further settings are proposed."""
    trial_id: str | None = None

    @classmethod
    def of_result(cls, result: TrialResult, source: str, shafts: Sequence[Shaft]) -> Self:
        """For a trial's result, with the limits of these shafts in the trial's own air."""
        measured = Measured(result, source, shafts)
        if not shafts:
            return cls(measured, None)
        limits = PlantLimits(shafts, measured.power_shares).in_air(measured.conditions)
        return cls(measured, limits.with_generator(measured.generator))

    @classmethod
    def of_model(cls, model: ShipModel) -> Self:
        return cls(Modelled(model), model.limits)

    @classmethod
    def of_learnt(cls, model: LearntModel, settings: Settings, draught_m: float | None = None) -> Self:
        learnt = Learnt.of(model, settings.shafts, draught_m)
        return cls(learnt, PlantLimits.of(settings).with_generator(learnt.generator), rules=settings.trial)

    @property
    def fixed_pitch(self) -> bool:
        return self.characteristic.pitch_range == FIXED_PITCH

    @property
    def drive_kw(self) -> float:
        """The engine power that the shaft generators take."""
        return float(self.limits.drives_kw.sum()) if self.limits else 0

    def with_generator(self, given_kw: float | None = None, frames: Sequence[Frame] = ()) -> Self:
        """With a given electrical load on the shaft generators, or else that in recent frames."""
        plant = self.characteristic.with_generator(given_kw, frames)
        return replace(
            self, characteristic=plant, limits=self.limits and self.limits.with_generator(plant.generator)
        )

    def at_fixed_rpm(self, rpm: float | None) -> Self:
        """With only the pitch to choose, as under a shaft generator."""
        if rpm is None:
            return self
        low, high = self.characteristic.rpm_range
        if self.fixed_pitch:
            raise InputError("with a fixed pitch the rpm alone sets the speed, so it cannot be held fixed")
        if not low <= rpm <= high:
            raise InputError(f"{rpm:g} rpm is outside {self.characteristic.source}: {low:.0f}–{high:.0f} rpm")
        if self.limits and (objection := self.limits.objection(rpm)):
            raise InputError(f"{objection}; choose another")
        return replace(self, fixed_rpm=rpm)

    def best(self, knots: float) -> BestSetting:
        """A speed out of reach is refused, with the range."""
        states = self.solve(floats([knots if 0 < knots < 100 else math.nan]))
        if not (rows := self._rows(states)):
            ranges = " and ".join(f"{low:.2f} to {high:.2f}" for low, high in self.reach())
            held = f" at {self.fixed_rpm:g} rpm" if self.fixed_rpm else ""
            within = " within the engine's limits" if self.limits else ""
            within += with_load(self.characteristic.generator)
            covered = f"covers {ranges} knots" if ranges else "has no setting"
            raise InputError(
                f"{knots:g} knots is out of reach{held}: {self.characteristic.source} {covered}{within}"
            )
        basis = self._basis(states, rows)
        if self.characteristic.edge in rows[0].bound_by and (faster := self._as_cheap_knots(knots)) > knots:
            basis.notes.insert(
                0, f"Only a poor setting is this slow: {faster:g} knots burns no more an hour."
            )
        return BestSetting(**dict(rows[0]), **dict(basis))

    def curve(self) -> CombinatorCurve:
        """The best setting at round speeds, and at the ends of each range of speeds that can be had."""
        reach = self.reach()
        speeds = {end for ends in reach for end in ends}
        if reach:
            slowest, fastest = reach[0][0], reach[-1][1]
            step = round_step(max((fastest - slowest) / MOST_ROWS, 0.05))
            speeds.update((step * np.arange(math.ceil(slowest / step), fastest / step)).round(2).tolist())
            first = self._as_cheap_knots(slowest)
            speeds = {first, *(knots for knots in speeds if knots > first)}
        states = self.solve(floats(sorted(speeds)))
        rows = self._rows(states)
        return CombinatorCurve(curve=rows, reach_knots=reach, **dict(self._basis(states, rows)))

    def reach(self) -> list[tuple[float, float]]:
        """The ranges of speed that can be had, rounded inward to 0.01 knots."""
        corners = self.characteristic.at_rpm(
            np.linspace(*self.characteristic.rpm_range, 7)[:, None], self._pitches(7)
        )
        fastest = float(np.nanmax(corners.stw_knots)) + 0.2
        slowest = max(float(np.nanmin(corners.stw_knots)) - 0.2, 0.01)
        hundredths = np.arange(math.floor(100 * slowest), 100 * fastest).round()
        # Every tenth speed first, and the others only where the answer changes.
        coarse = self._reachable(hundredths[::10] / 100)
        can = np.repeat(coarse, 10)[: len(hundredths)]
        unsure = np.repeat(np.diff(coarse, append=False), 10)[: len(hundredths)]
        can[unsure] = self._reachable(hundredths[unsure] / 100)
        starts, ends = np.flatnonzero(np.diff(can, prepend=False, append=False)).reshape(-1, 2).T
        return list(
            zip((hundredths[starts] / 100).tolist(), (hundredths[ends - 1] / 100).tolist(), strict=True)
        )

    def solve(self, knots: Floats, zooms: int = 2) -> States:
        """The best state for each speed; NaN where none is allowed."""
        if self.fixed_rpm:
            return self._cheapest(self._on_pitch_alone(floats(self.fixed_rpm), knots))
        pitches = self._pitches(PITCHES)
        best = self._cheapest(self.characteristic.at_speed(knots[:, None], pitches))
        for zoom in range(0 if self.fixed_pitch else zooms):
            nearby = best.pitch_pct[:, None] + (pitches[1] - pitches[0]) / 10**zoom * ZOOM
            best = self._cheapest(self.characteristic.at_speed(knots[:, None], nearby))
        return best

    def breaches(self, states: States) -> dict[str, Mask]:
        """By limit, which states break it."""
        return {self.characteristic.edge: ~self.characteristic.holds(states)} | self._engine_breaches(states)

    def _engine_breaches(self, states: States) -> dict[str, Mask]:
        breaches = {}
        if limits := self.limits:
            rpm = states.engine_rpm
            too_fast = rpm > limits.speed_limit_rpm
            clearance = 0 if self.fixed_rpm else CLEARANCE * limits.rated_rpm
            breaches = {
                "speed limit": too_fast,
                "barred range": np.isfinite(rpm) & ~too_fast & ~limits.may_rest(rpm, clearance),
                "load limit": self.load_pct(states, self.characteristic.power_margin_kw(states)) > 100,
            }
        return breaches

    def load_pct(self, states: States, margin_kw: Floats | float = 0) -> Floats:
        """The most loaded engine's power over its limit. NaN without an engine or a power."""
        if not self.limits:
            return np.full_like(states.engine_power_kw, math.nan)
        propulsion_kw = self.heavy_running * (states.engine_power_kw - self.drive_kw) + margin_kw
        return 100 * self.limits.load(states.engine_rpm, propulsion_kw)

    def _as_cheap_knots(self, knots: float) -> float:
        """The fastest speed up to 5 % above this one that burns nearly as little as any of them.

        At the slow tip of a measured region there is no choice of setting, so going faster can burn less.
        """
        if self.fixed_rpm or self.fixed_pitch:
            return knots
        speeds = np.append(knots, (knots * np.linspace(1.0025, 1.05, 20)).round(2))
        costs = np.nan_to_num(self.characteristic.cost(self.solve(speeds, zooms=1)), nan=np.inf)
        cheap = np.isfinite(costs) & (costs <= NEARLY_EQUAL * costs.min())
        return float(speeds[cheap].max(initial=knots))

    def _pitches(self, count: int) -> Floats:
        return np.linspace(*self.characteristic.pitch_range, 1 if self.fixed_pitch else count)

    def _reachable(self, knots: Floats) -> Mask:
        return np.isfinite(self.solve(knots, zooms=0).engine_rpm)

    def _on_pitch_alone(self, rpm: Floats, knots: Floats) -> States:
        pitches = self._pitches(4 * PITCHES)
        speeds = self.characteristic.at_rpm(rpm, pitches).stw_knots
        rising = speeds >= np.maximum.accumulate(speeds)
        pitch = np.interp(knots, speeds[rising], pitches[rising], left=math.nan, right=math.nan)
        states = self.characteristic.at_rpm(rpm, pitch[:, None])
        return states._replace(stw_knots=knots[:, None])

    def _cheapest(self, states: States) -> States:
        """The best allowed state of each row."""
        allowed = ~np.any(list(self.breaches(states).values()), axis=0)
        cost = self.characteristic.cost(states)
        choice = np.arange(len(cost)), np.where(allowed, cost, np.inf).argmin(axis=1)
        return States(*(np.where(allowed[choice], column[choice], math.nan) for column in states))

    def _rows(self, states: States) -> list[AdvisedSetting]:
        nudged = states.pitch_pct[:, None] + floats([-0.01, 0.01])
        free = not (self.fixed_rpm or self.fixed_pitch)
        near = self.breaches(self.characteristic.at_speed(states.stw_knots[:, None], nudged)) if free else {}
        columns = states._asdict() | {
            "stw_knots": states.stw_knots.round(6),
            "fuel_kg_nm": states.fuel_kg_h / states.stw_knots,
            "load_pct": self.load_pct(states),
        }
        expanded, rows = self.characteristic.expanded_u(states), []
        for index in np.flatnonzero(np.isfinite(states.engine_rpm)):
            row = {name: _known(column[index]) for name, column in columns.items()}
            rpm, pitch = float(states.engine_rpm[index]), float(states.pitch_pct[index])
            u95 = {name: _known(expanded[name][index]) if name in expanded else None for name in OUTPUTS}
            rows.append(
                AdvisedSetting(
                    **row | {"pitch_pct": None if self.fixed_pitch else pitch},
                    expanded_uncertainty=u95,
                    text={name: wording.plus_minus(row[name], u95[name], name) for name in OUTPUTS},
                    bound_by=[
                        self.limits.binding_limit(rpm) if self.limits and name == "load limit" else name
                        for name, broken in near.items()
                        if broken[index].any()
                    ],
                )
            )
        return rows

    def _further_settings(self, advised: States, on_edge: States) -> list[FurtherSetting]:
        plant, limits = self.characteristic, self.limits
        if self.fixed_rpm or self.fixed_pitch:
            return []

        def allowed(states: States) -> Mask:
            within = states.engine_rpm <= (limits.rated_rpm if limits else math.inf)
            for broken in self._engine_breaches(states).values():
                within &= ~broken
            return within

        if isinstance(plant, Learnt):
            return teaching_settings(plant, advised, self.rules, allowed, self.load_pct)
        if self.rules and isinstance(plant, Measured):
            return further_settings(plant, on_edge, self.rules, allowed, self.load_pct)
        return []

    def _basis(self, states: States, rows: Sequence[AdvisedSetting]) -> AdviceBasis:
        plant, found = self.characteristic, np.flatnonzero(np.isfinite(states.engine_rpm))
        on_edge = found[np.array([plant.edge in row.bound_by for row in rows], dtype=bool)]
        advised = States(*(column[found] for column in states))
        notes = plant.notes(advised) if rows else []
        if self.trial_id and isinstance(plant, Measured) and not plant.calm_water:
            notes.append("For the trial's own weather. `shaftline trial recompute` reduces it to calm water.")
        if not self.limits:
            notes.append("No engine is known, so no load limit and no barred range was applied.")
        elif not plant.has_power:
            notes.append("The engine's power was not measured, so no load limit was applied.")
        if not plant.has_fuel:
            notes.append("The fuel is not known, so this is the setting of least power.")
        return AdviceBasis(
            source=plant.source,
            trial=self.trial_id,
            further_settings=self._further_settings(advised, States(*(column[on_edge] for column in states))),
            load_limit_applied=bool(self.limits) and plant.has_power,
            generator=plant.generator,
            notes=generator_notes(plant.generator) + notes,
        )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None

"""Speed, power and fuel at any setting of the levers: from a trial, or from the ship's model."""

import copy
import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple, Protocol, Self

import numpy as np

from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.quantities import GENERATOR, QUANTITIES
from shaftline.settings.shaft import Shaft
from shaftline.ship_model.generators import GeneratorLoad, drive_kw, generator_load
from shaftline.ship_model.model import ShipModel, State
from shaftline.stats.arrays import Floats, Mask, floats
from shaftline.stats.log_surface import LogSurface
from shaftline.stats.surface import Surface
from shaftline.trial.results import TrialResult

OUTPUTS = ("stw_knots", "engine_power_kw", "fuel_kg_h")
RpmAndPitch = tuple[float, float]
FIXED_PITCH = (100.0, 100.0)
MOST_NEWTON_STEPS = 10
RPM_SETTLED = 1e-4
"""The last step of Newton's method, as a share of the rpm. The error that it leaves is about its square."""
ADDED_DRIVE_U95 = 0.03
"""The assumed error of the engine power for a generator load other than the trial's, as a share."""
MARGINAL_FUEL_U95 = 0.15
"""The assumed error of the fuel that is added for a generator load other than the trial's, as a share."""
CALM_WATER = "For calm water. Against wind and waves she is slower, and the engine's load is higher."
UNCORRECTED = "For calm water, but the trial's weather could not be corrected for, and widens the intervals."


class States(NamedTuple):
    """Arrays of one shape, NaN where unknown. Power and fuel are the whole plant's, generators included."""

    engine_rpm: Floats
    pitch_pct: Floats
    stw_knots: Floats
    engine_power_kw: Floats
    fuel_kg_h: Floats


class Characteristic(Protocol):
    """Speed, power and fuel as functions of rpm and pitch. Arguments are arrays, and broadcast."""

    source: str
    edge: str
    """The name of the boundary of the settings for which it holds."""
    rpm_range: tuple[float, float]
    pitch_range: tuple[float, float]
    """`FIXED_PITCH` where there is no pitch to set."""
    has_fuel: bool
    has_power: bool
    generator: GeneratorLoad | None
    """The shaft generators' load that its power and fuel include."""

    def with_generator(self, given_kw: float | None, frames: Sequence[Frame]) -> Self:
        """With a given electrical load on the shaft generators, or else that in recent frames."""

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States: ...

    def at_speed(self, knots: Floats, pitch: Floats) -> States: ...

    def holds(self, states: States) -> Mask: ...

    def cost(self, states: States) -> Floats:
        """What the best setting minimises: fuel, or power where the fuel is not known."""
        return states.fuel_kg_h if self.has_fuel else states.engine_power_kw

    def power_margin_kw(self, states: States) -> Floats:
        """How far below the load limit the power must stay, for the uncertainty of the characteristic."""

    def expanded_u(self, states: States) -> dict[str, Floats]:
        """Half the 95 % interval of each output, where it is known."""

    def notes(self, states: States) -> list[str]: ...


class Measured(Characteristic):
    """A trial's surfaces: those for calm water, or else the quadratics as sailed.

    Power and fuel are shifted from the trial's generator load to the present one.
    """

    edge = "edge of the measured region"

    def __init__(self, result: TrialResult, source: str, shafts: Sequence[Shaft] = ()) -> None:
        self.result, self.source, self._shafts = result, source, shafts
        self.calm_water = calm = result.calm_water
        self.surfaces: dict[str, Surface | LogSurface] = {
            name: calm.surface(name) if calm else Surface.of(result.surfaces[name])
            for name in OUTPUTS
            if name in (calm or result).surfaces
        }
        fitted = self.surfaces
        self.has_fuel, self.has_power = "fuel_kg_h" in fitted, "engine_power_kw" in fitted
        if "stw_knots" not in fitted or not (self.has_fuel or self.has_power):
            raise InputError(
                f"{source}: advice needs a characteristic of the speed through water (stw_knots), "
                "and of the fuel (fuel_kg_h) or the engine's power (engine_power_kw)"
            )
        self.region = self.surfaces["stw_knots"].region
        self.rpm_range = self.region.bounds[0]
        self.pitch_range = FIXED_PITCH if self.region.fixed_pitch else self.region.bounds[1]
        self._set_generator(None, ())

    def with_generator(self, given_kw: float | None, frames: Sequence[Frame]) -> Self:
        if given_kw is not None and not self._shafts:
            raise InputError("a generator's load needs the ship's configuration; give --config")
        loaded = copy.copy(self)
        loaded._set_generator(given_kw, frames)
        return loaded

    def _set_generator(self, given_kw: float | None, frames: Sequence[Frame]) -> None:
        shafts, recorded = self._shafts, self.recorded_generator_kw
        self.generator = generator_load(shafts, given_kw, frames, recorded)
        self._added = dict.fromkeys(OUTPUTS, 0.0)
        if self.generator:
            then_kw = (
                self.calm_water.generator_drive_kw if self.calm_water else drive_kw(shafts, recorded).sum()
            )
            added_kw = float(drive_kw(shafts, self.generator.shafts).sum() - then_kw)
            self._added["engine_power_kw"] = added_kw
            # A generator that the trial did not record may have been running, and then its fuel is included.
            if recorded and self.has_fuel and self.has_power:
                self._added["fuel_kg_h"] = added_kw * self._marginal_kg_kwh()

    def _marginal_kg_kwh(self) -> float:
        """The fuel for one more kW at the centre of the trial: at constant rpm, unless the pitch is fixed."""
        lever, centre = 0 if self.region.fixed_pitch else 1, np.mean(self.region.bounds, axis=1)
        fuel, power = (self.surfaces[name].gradient(*centre) for name in ("fuel_kg_h", "engine_power_kw"))
        return float(fuel[lever] / power[lever])

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States:
        outputs = (
            self.surfaces[name].value(rpm, pitch) + self._added[name] if name in self.surfaces else np.nan
            for name in OUTPUTS
        )
        return States(*np.broadcast_arrays(rpm, pitch, *outputs))

    def at_speed(self, knots: Floats, pitch: Floats) -> States:
        """Solves for the rpm by Newton's method. NaN unless it finds one at which speed rises with rpm."""
        speed, (low, high) = self.surfaces["stw_knots"], self.rpm_range
        rpm = floats((low + high) / 2)
        for _ in range(MOST_NEWTON_STEPS):
            slope = speed.gradient(rpm, pitch)[0]
            step = (knots - speed.value(rpm, pitch)) / np.where(slope > 0, slope, np.nan)
            rpm = np.clip(rpm + step, low / 2, 1.5 * high)
            unsettled = abs(step) > RPM_SETTLED * high
            if not (unsettled & (rpm > low / 2) & (rpm < 1.5 * high)).any():
                break
        return self.at_rpm(np.where(unsettled, np.nan, rpm), pitch)

    def holds(self, states: States) -> Mask:
        regions = {each.region for each in self.surfaces.values()}
        inside = [region.contains(states.engine_rpm, states.pitch_pct) for region in regions]
        holds: Mask = np.all(inside, axis=0) & ~(states.fuel_kg_h <= 0) & ~(states.engine_power_kw <= 0)
        return holds

    def power_margin_kw(self, states: States) -> Floats:
        """Half the 95 % interval of the power, from scatter and the instruments together."""
        if not self.has_power:
            return floats(0)
        return self._expanded_u("engine_power_kw", states.engine_rpm, states.pitch_pct)

    def expanded_u(self, states: States) -> dict[str, Floats]:
        return {name: self._expanded_u(name, states.engine_rpm, states.pitch_pct) for name in self.surfaces}

    def _expanded_u(self, name: str, rpm: Floats, pitch: Floats) -> Floats:
        added_u95 = self._added[name] * (MARGINAL_FUEL_U95 if name == "fuel_kg_h" else ADDED_DRIVE_U95)
        return floats(np.hypot(self.surfaces[name].uncertainty(rpm, pitch).expanded, added_u95))

    def as_sailed(self, name: str, setting: RpmAndPitch) -> float:
        """An output in the trial's mean weather, with the present generator load."""
        surface = self.calm_water.surface(name, as_sailed=True) if self.calm_water else self.surfaces[name]
        return float(surface.value(*setting) + self._added[name])

    def error_correlation(self, first: RpmAndPitch, second: RpmAndPitch) -> float:
        """Between the random errors of the differences in fuel and in speed, from one setting to another.

        They are not independent: a head wind at one point lowers its speed and raises its fuel.
        """
        fuel, speed = self.surfaces["fuel_kg_h"], self.surfaces["stw_knots"]
        if isinstance(fuel, LogSurface) and isinstance(speed, LogSurface):
            of_fuel, of_speed = (
                each.sensitivities(*first) - each.sensitivities(*second) for each in (fuel, speed)
            )
            size = fuel.difference_u(first, second).random * speed.difference_u(first, second).random
            return float(of_fuel @ fuel.speed_covariance @ of_speed / size) if size else -1.0
        kg_h, knots = (
            {row.number: row.residual for row in self.result.surfaces[name].residuals}
            for name in ("fuel_kg_h", "stw_knots")
        )
        size = math.hypot(*kg_h.values()) * math.hypot(*knots.values())
        if kg_h.keys() != knots.keys() or not size:
            return -1.0
        return float(sum(kg_h[number] * knots[number] for number in kg_h) / size)

    @property
    def unmetered_kw(self) -> float | None:
        """A load that the trial's fuel flow suggests. The interval of power already includes it."""
        return self.calm_water.unmetered_load_kw if self.calm_water else None

    def notes(self, states: States) -> list[str]:
        validity = self.result.validity
        notes = [f"The trial is {validity.verdict}. {' '.join(validity.reasons)}"] if validity.reasons else []
        if self.calm_water:
            notes.append(CALM_WATER if self.calm_water.is_corrected else UNCORRECTED)
        if self.unmetered_kw:
            notes.append(
                f"The fuel flow suggests an unmetered load of up to {self.unmetered_kw:.0f} kW. Power "
                "and load leave it out, but that much is kept back from the load limit."
            )
        if self._added["engine_power_kw"] and not self._added["fuel_kg_h"] and self.has_fuel:
            notes.append(
                "The trial recorded no generator load, so its fuel figures are not corrected for it."
            )
        return notes

    @property
    def recorded_generator_kw(self) -> dict[str, float]:
        """By shaft, the mean electrical load that the surfaces of power and fuel include."""
        points = self.result.points
        return {
            name: fmean(point.shafts[name][GENERATOR] for point in points)
            for name in points[0].shafts
            if all(GENERATOR in point.shafts[name] for point in points)
        }

    @property
    def conditions(self) -> dict[str, float]:
        """The mean of each quantity that all points have, such as the air and the wind."""
        points = self.result.points
        shared = [name for name in QUANTITIES if all(name in point.means for point in points)]
        return {name: fmean(point.means[name] for point in points) for name in shared}

    @property
    def power_shares(self) -> dict[str, float]:
        """The largest part of the propulsion power that each shaft carried at any point."""
        shares: dict[str, float] = {}
        for point in self.result.points:
            power = "shaft_power_kw" if "shaft_power_kw" in point.means else "engine_power_kw"
            for name, means in point.shafts.items():
                if (total := point.means.get(power) or 0) > 0:
                    shares[name] = max(shares.get(name, 0), means[power] / total)
        return shares


class Modelled(Characteristic):
    """The ship's model in calm, deep water at her usual draught."""

    source = "the ship's model"
    edge = "end of the levers' range"
    has_power = True

    def __init__(self, model: ShipModel) -> None:
        self._model, engine, trial = model, model.engine, model.settings.trial
        self.rpm_range = (model.limits.lowest_rpm, 1.2 * engine.rated_rpm)
        self.pitch_range = (trial.pitch_pct or (50, 100)) if model.controllable else FIXED_PITCH
        self.has_fuel, self.generator = engine.sfoc is not None, model.generator

    def with_generator(self, given_kw: float | None, frames: Sequence[Frame]) -> Self:
        return type(self)(self._model.with_generator(given_kw, frames))

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States:
        return self._states(self._model.steady(rpm, pitch), pitch)

    def at_speed(self, knots: Floats, pitch: Floats) -> States:
        return self._states(self._model.at(self._model.rpm_for(knots, pitch), knots, pitch), pitch)

    def holds(self, states: States) -> Mask:
        (lowest, highest), (finest, coarsest) = self.rpm_range, self.pitch_range
        rpm, pitch = states.engine_rpm, states.pitch_pct
        levers = (lowest <= rpm) & (rpm <= highest) & (finest <= pitch) & (pitch <= coarsest)
        # Both the propeller and the engine must take power, which a shaft motor does not assure.
        return levers & (states.engine_power_kw > max(float(self._model.limits.drives_kw.sum()), 0))

    def power_margin_kw(self, states: States) -> Floats:
        return self._model.power_margin * states.engine_power_kw

    def expanded_u(self, states: States) -> dict[str, Floats]:
        pct = self._model.accuracy().expanded_pct or {}
        return {name: getattr(states, name) * pct[name] / 100 for name in OUTPUTS if name in pct}

    def notes(self, states: States) -> list[str]:
        pitch = states.pitch_pct if self._model.controllable else None
        left = self._model.warnings(self._model.at(states.engine_rpm, states.stw_knots, pitch), pitch)
        return ["For calm, deep water at the usual draught.", self._model.accuracy().statement, *left]

    @staticmethod
    def _states(state: State, pitch: Floats) -> States:
        outputs = (state[name] for name in OUTPUTS)
        return States(*np.broadcast_arrays(state["engine_rpm"], floats(pitch), *outputs))

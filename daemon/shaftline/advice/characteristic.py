"""What the plant does at any setting: as a trial measured it, or as the ship's model has it."""

from statistics import fmean
from typing import Any, NamedTuple, Protocol

import numpy as np

from shaftline.errors import InputError
from shaftline.quantities import QUANTITIES
from shaftline.ship_model.model import ShipModel, State
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.surface import Surface
from shaftline.trial.results import TrialResult

OUTPUTS = ("stw_knots", "engine_power_kw", "fuel_kg_h")
FIXED_PITCH = (100.0, 100.0)


class States(NamedTuple):
    """Arrays of one shape, NaN where unknown. Power and fuel are those of the whole plant."""

    engine_rpm: Floats
    pitch_pct: Floats
    stw_knots: Floats
    engine_power_kw: Floats
    fuel_kg_h: Floats


class Characteristic(Protocol):
    source: str
    edge: str
    """What to call the end of the settings for which it holds."""
    rpm_range: tuple[float, float]
    pitch_range: tuple[float, float]
    """`FIXED_PITCH` where there is no pitch to set."""
    has_fuel: bool
    has_power: bool

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States: ...

    def at_speed(self, knots: Floats, pitch: Floats) -> States: ...

    def holds(self, states: States) -> Any: ...

    def expanded_u(self, rpm: float, pitch: float) -> dict[str, float]:
        """Half the 95 % interval of each output, where it is known."""

    def notes(self, states: States) -> list[str]: ...


class Measured:
    """The surfaces of a trial's result."""

    edge = "edge of the measured region"

    def __init__(self, result: TrialResult, source: str) -> None:
        self.result, self.source = result, source
        fitted = result.surfaces
        self.surfaces = {name: Surface.of(fitted[name]) for name in OUTPUTS if name in fitted}
        self.has_fuel, self.has_power = "fuel_kg_h" in fitted, "engine_power_kw" in fitted
        if "stw_knots" not in fitted or not (self.has_fuel or self.has_power):
            raise InputError(
                f"{source}: advice needs a characteristic of the speed through water (stw_knots), "
                "and of the fuel (fuel_kg_h) or the engine's power (engine_power_kw)"
            )
        self.region = self.surfaces["stw_knots"].region
        self.rpm_range = self.region.bounds[0]
        self.pitch_range = FIXED_PITCH if self.region.fixed_pitch else self.region.bounds[1]

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States:
        outputs = (
            self.surfaces[name].value(rpm, pitch) if name in self.surfaces else np.nan for name in OUTPUTS
        )
        return States(*np.broadcast_arrays(rpm, pitch, *outputs))

    def at_speed(self, knots: Floats, pitch: Floats) -> States:
        """Of the parabola's two roots, the one at which more rpm gives more speed."""
        speed, centre, step = self.surfaces["stw_knots"], self.region.centre[0], self.region.step[0]
        excess = speed.value(centre, pitch) - knots
        slope = speed.gradient(centre, pitch)[0] * step
        with np.errstate(invalid="ignore", divide="ignore"):
            coded = -2 * excess / (slope + np.sqrt(slope**2 - 4 * speed.coded_coefficients[4] * excess))
        return self.at_rpm(np.where(np.isfinite(coded), centre + step * coded, np.nan), pitch)

    def holds(self, states: States) -> Any:
        inside = [
            each.region.contains(states.engine_rpm, states.pitch_pct) for each in self.surfaces.values()
        ]
        return np.all(inside, axis=0) & ~(states.fuel_kg_h <= 0) & ~(states.engine_power_kw <= 0)

    def expanded_u(self, rpm: float, pitch: float) -> dict[str, float]:
        return {name: float(each.uncertainty(rpm, pitch).expanded) for name, each in self.surfaces.items()}

    def notes(self, states: States) -> list[str]:
        validity = self.result.validity
        doubts = f"The trial is {validity.verdict}. {' '.join(validity.reasons)}"
        return [doubts] if validity.reasons else []

    @property
    def conditions(self) -> dict[str, float]:
        """The mean over the points of whatever they all have, such as the air and the wind."""
        points = self.result.points
        shared = [name for name in QUANTITIES if all(name in point.means for point in points)]
        return {name: fmean(point.means[name] for point in points) for name in shared}

    @property
    def power_shares(self) -> dict[str, float]:
        """The largest part of the plant's power that each engine carried at any point."""
        shares: dict[str, float] = {}
        for point in self.result.points:
            for name, means in point.shafts.items():
                if (total := point.means.get("engine_power_kw") or 0) > 0:
                    shares[name] = max(shares.get(name, 0), means["engine_power_kw"] / total)
        return shares


class Modelled:
    """The ship's model in calm, deep water at her usual draught."""

    source = "the ship's model"
    edge = "end of the levers' range"
    has_power = True

    def __init__(self, model: ShipModel) -> None:
        self._model, engine, trial = model, model.engine, model.settings.trial
        self.rpm_range = (model.limits.lowest_rpm, 1.2 * engine.rated_rpm)
        self.pitch_range = (trial.pitch_pct or (50, 100)) if model.controllable else FIXED_PITCH
        self.has_fuel = engine.sfoc is not None

    def at_rpm(self, rpm: Floats, pitch: Floats) -> States:
        return self._states(self._model.steady(rpm, pitch), pitch)

    def at_speed(self, knots: Floats, pitch: Floats) -> States:
        return self._states(self._model.at(self._model.rpm_for(knots, pitch), knots, pitch), pitch)

    def holds(self, states: States) -> Any:
        (lowest, highest), (finest, coarsest) = self.rpm_range, self.pitch_range
        rpm, pitch = states.engine_rpm, states.pitch_pct
        levers = (lowest <= rpm) & (rpm <= highest) & (finest <= pitch) & (pitch <= coarsest)
        return levers & (states.engine_power_kw > 0)

    def expanded_u(self, rpm: float, pitch: float) -> dict[str, float]:
        if not (pct := self._model.accuracy()["expanded_pct"]):
            return {}
        state = self._model.steady(rpm, pitch)
        return {name: float(state[name]) * pct[name] / 100 for name in OUTPUTS if pct.get(name) is not None}

    def notes(self, states: States) -> list[str]:
        pitch = states.pitch_pct if self._model.controllable else None
        left = self._model.warnings(self._model.at(states.engine_rpm, states.stw_knots, pitch), pitch)
        return ["For calm, deep water at the usual draught.", self._model.accuracy()["statement"], *left]

    @staticmethod
    def _states(state: State, pitch: Floats) -> States:
        outputs = (state[name] for name in OUTPUTS)
        return States(*np.broadcast_arrays(state["engine_rpm"], floats(pitch), *outputs))

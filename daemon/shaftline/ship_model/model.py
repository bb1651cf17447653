"""Hull, propellers and engines together. Every argument may be an array, and they broadcast.

With n in rev/s and SI units: J = V·(1 − w)/(n·D), T = K_T·ρ·n²·D⁴ and Q = K_Q·ρ·n²·D⁵/(η_R·η_S). The ship is
steady where T·(1 − t), summed over the shafts, equals her resistance. `warnings` checks the ranges.
"""

import copy
import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.physics.propeller import Curves, OpenWater
from shaftline.physics.validity import GRAVITY_M_S2, M_S_PER_KNOT, SEA_WATER_KG_M3
from shaftline.results import Result
from shaftline.settings.model import Hull, Propeller
from shaftline.settings.root import Settings
from shaftline.ship_model import ranges
from shaftline.ship_model.calm_curve import CalmCurve
from shaftline.ship_model.conditions import CALM, Conditions
from shaftline.ship_model.correction import Correction, ModelCalibration, particulars
from shaftline.ship_model.generators import generator_load
from shaftline.ship_model.hull import LoadedHull, design_form
from shaftline.ship_model.limits import PlantLimits
from shaftline.stats.arrays import Floats, Mask, floats, last_true

State = dict[str, Floats]
"""By quantity. Thrust, power and fuel are summed over the shafts; torque is that of one, at its gauge.

`engine_power_kw` includes the shaft generators, and `propulsion_kw` is the same without them.
"""

HIGHEST_FROUDE = 0.6


class ModelAccuracy(Result):
    """How far the ship's model can be trusted."""

    calibration: str | None
    """The trial or table that it is calibrated with."""
    expanded_pct: dict[str, float] | None
    """Half the 95 % interval at a given rpm, by quantity. Null without a calibration."""
    statement: str
    """The same in words, with what it does not cover."""


def _required(settings: Settings) -> tuple[Hull, Propeller, float, float]:
    hull, propeller, ship = settings.hull, settings.propeller, settings.ship
    if len({shaft.gear_ratio for shaft in settings.shafts}) > 1:
        raise InputError("the ship's model needs shafts that are alike, but their gear_ratio differs")
    if hull and propeller and ship.beam_m and ship.draught_m:
        return hull, propeller, ship.beam_m, ship.draught_m
    needs = {
        "[hull] with length_m, block_coefficient and windage_area_m2": hull,
        "[propeller] with diameter_m, blades, area_ratio and pitch_ratio": propeller,
        "beam_m and draught_m in [ship]": ship.beam_m and ship.draught_m,
    }
    lacking = ", and ".join(what for what, given in needs.items() if not given)
    raise InputError(f"this ship has no model yet: add to its configuration {lacking}")


class ShipModel:
    """Going ahead, with all shafts at one setting. A controllable pitch that is not given is 100 %."""

    def __init__(self, settings: Settings, correction: Correction | None = None) -> None:
        self.settings = settings
        self.hull, self.propeller, beam_m, self.usual_draught_m = _required(settings)
        self.shaft, self.shafts = settings.shaft(), len(settings.shafts)
        self.engine = self.shaft.engine
        self.controllable = bool(self.shaft.channels.pitch or settings.trial.pitch_pct)

        self.calibration = correction if isinstance(correction, ModelCalibration) else None
        self._outdated = None
        if self.calibration and self.calibration.particulars != particulars(settings):
            self._outdated, self.calibration, correction = self.calibration, None, None
        self.correction = correction or Correction()
        self._trial_generator_kw = self.calibration.generator_kw if self.calibration else None
        self.generator = generator_load(settings.shafts, trial_kw=self._trial_generator_kw)
        self.limits = PlantLimits.of(settings).with_generator(self.generator)

        screw = self.propeller
        self._open_water = OpenWater.b_series(screw.diameter_m, screw.blades, screw.area_ratio)
        if screw.open_water:
            self._open_water = self._open_water.through(screw.open_water, screw.pitch_ratio)
        design = design_form(self.hull, beam_m, self.usual_draught_m)
        at_draught = partial(LoadedHull, self.hull, screw, self.shafts, self.correction, design)
        self._at_draught = lru_cache(maxsize=4)(at_draught)
        self.loaded()

    def with_generator(self, given_kw: float | None = None, frames: Sequence[Frame] = ()) -> Self:
        """The model with a given electrical load on the shaft generators, or else that in recent frames."""
        if given_kw is None and not frames:
            return self
        model = copy.copy(self)
        model.generator = generator_load(self.settings.shafts, given_kw, frames, self._trial_generator_kw)
        model.limits = self.limits.with_generator(model.generator)
        return model

    @property
    def power_margin(self) -> float:
        """Half the 95 % interval of the power, as a share. Advice stays this far below the load limit."""
        return self.calibration.expanded_pct.get("engine_power_kw", 0) / 100 if self.calibration else 0

    def loaded(self, conditions: Conditions = CALM) -> LoadedHull:
        return self._at_draught(conditions.draught_m or self.usual_draught_m)

    def pitch_ratio(self, pitch_pct: ArrayLike | None) -> Floats:
        share = floats(pitch_pct) / 100 if self.controllable and pitch_pct is not None else floats(1)
        return self.propeller.pitch_ratio * share

    def curves(self, pitch_pct: ArrayLike | None = None, conditions: Conditions = CALM) -> Curves:
        screw = self.propeller
        roughness_um = screw.roughness_um + screw.roughness_um_per_month * conditions.months_since_docking
        return self._open_water.curves(self.pitch_ratio(pitch_pct), roughness_um)

    def displacement_t(self, conditions: Conditions = CALM) -> float:
        return self.loaded(conditions).form.volume_m3 * SEA_WATER_KG_M3 / 1000

    def highest_knots(self, conditions: Conditions = CALM) -> float:
        """The upper bound of the search for a steady speed."""
        hull = self.loaded(conditions)
        planing_m_s = HIGHEST_FROUDE * math.sqrt(GRAVITY_M_S2 * hull.form.length_m)
        return min(planing_m_s, hull.critical_m_s(conditions)) / M_S_PER_KNOT

    def resistance_kn(self, stw_knots: ArrayLike, conditions: Conditions = CALM) -> Floats:
        return self.loaded(conditions).resistance(floats(stw_knots) * M_S_PER_KNOT, conditions) / 1000

    def at(
        self,
        engine_rpm: ArrayLike,
        stw_knots: ArrayLike,
        pitch_pct: ArrayLike | None = None,
        conditions: Conditions = CALM,
    ) -> State:
        """At any rpm and speed. The ship gains way where `net_thrust_kn` is above `resistance_kn`."""
        rpm, knots, curves = floats(engine_rpm), floats(stw_knots), self.curves(pitch_pct, conditions)
        shaft_rpm, j = rpm / self.shaft.gear_ratio, self._advance_ratio(rpm, knots, conditions)
        thrust_kn = self.shafts * curves.kt(j) * self._kn_per_kt(shaft_rpm)
        torque_knm = curves.kq(j) * self._knm_per_kq(shaft_rpm)
        shaft_power_kw = self.shafts * torque_knm * shaft_rpm * math.tau / 60
        propulsion_kw = shaft_power_kw / self.shaft.transmission_efficiency.value
        state = {
            "engine_rpm": rpm,
            "shaft_rpm": shaft_rpm,
            "stw_knots": knots,
            "thrust_kn": thrust_kn,
            "torque_knm": torque_knm,
            "shaft_power_kw": shaft_power_kw,
            "propulsion_kw": propulsion_kw,
            **self.engines_at(rpm, propulsion_kw, self.limits.drives_kw),
            "advance_ratio": j,
            "propeller_efficiency": curves.efficiency(j),
            "net_thrust_kn": thrust_kn * (1 - self.loaded(conditions).thrust_deduction),
            "resistance_kn": self.resistance_kn(knots, conditions),
        }
        return dict(zip(state, np.broadcast_arrays(*state.values()), strict=True))

    def engines_at(self, rpm: Floats, propulsion_kw: Floats, drives_kw: Floats) -> State:
        """Engine power, fuel and SFOC. `drives_kw` has each engine's generator along its first axis."""
        powers = [propulsion_kw / self.shafts + drive for drive in drives_kw]
        power_kw = floats(sum(powers))
        fuel_kg_h = floats(sum(self._sfoc_g_kwh(rpm, power) * power / 1000 for power in powers))
        sfoc_g_kwh = 1000 * fuel_kg_h / np.where(power_kw > 0, power_kw, np.nan)
        return {"engine_power_kw": power_kw, "fuel_kg_h": fuel_kg_h, "sfoc_g_kwh": sfoc_g_kwh}

    def steady(
        self, engine_rpm: ArrayLike, pitch_pct: ArrayLike | None = None, conditions: Conditions = CALM
    ) -> State:
        """The state in which thrust meets resistance. The speed is 0 where the ship makes no headway."""
        rpm, curves = floats(engine_rpm), self.curves(pitch_pct, conditions)

        def gaining(knots: Floats) -> Mask:
            return self._net_thrust_kn(curves, rpm, knots, conditions) > self.resistance_kn(knots, conditions)

        knots = last_true(gaining, 0, self.highest_knots(conditions))
        known = (rpm >= 0) & np.isfinite(self.pitch_ratio(pitch_pct))
        return self.at(rpm, np.where(known, knots, np.nan), pitch_pct, conditions)

    def rpm_for(
        self, stw_knots: ArrayLike, pitch_pct: ArrayLike | None = None, conditions: Conditions = CALM
    ) -> Floats:
        """The engine speed that holds this speed, whatever the engine's limits. NaN where none does."""
        knots, curves = floats(stw_knots), self.curves(pitch_pct, conditions)
        needed_kn, most_rpm = self.resistance_kn(knots, conditions), 4 * self.engine.rated_rpm

        def short(rpm: Floats) -> Mask:
            # In a following gale the resistance can be negative; the answer is then zero thrust.
            return self._net_thrust_kn(curves, rpm, knots, conditions) <= np.maximum(needed_kn, 0)

        found = np.isfinite(needed_kn + curves.last_j) & ~short(floats(most_rpm))
        return np.where(found, last_true(short, 0, most_rpm), np.nan)

    def calm_curve(self, draught_m: float | None = None, pitch_pct: float | None = None) -> CalmCurve:
        conditions = Conditions(draught_m)
        state = self.steady(np.linspace(0.1, 1.2, 111) * self.engine.rated_rpm, pitch_pct, conditions)
        return CalmCurve(state["stw_knots"], state["propulsion_kw"])

    def from_torque(
        self,
        torque_knm: ArrayLike,
        shaft_rpm: ArrayLike,
        stw_knots: ArrayLike,
        pitch_pct: ArrayLike | None = None,
        conditions: Conditions = CALM,
    ) -> State:
        """One propeller's working point, by torque identity. NaN off its curve, astern and at rest.

        `kq` is the measured one, behind the hull; the rest is read off the open-water curves.
        """
        rpm = np.where(floats(shaft_rpm) > 0, floats(shaft_rpm), np.nan)
        curves = self.curves(np.nan if pitch_pct is None else pitch_pct, conditions)
        j = curves.advance_ratio(floats(torque_knm) / self._knm_per_kq(rpm))
        j = np.where(curves.last_j > 0, j, np.nan)
        flow_m_s = np.where(floats(stw_knots) > 0, floats(stw_knots), np.nan) * M_S_PER_KNOT
        delivered_knm = floats(torque_knm) * self.propeller.shaft_efficiency
        return {
            "kq": delivered_knm / (self._kn_per_kt(rpm) * self.propeller.diameter_m),
            "kt": curves.kt(j),
            "advance_ratio": j,
            "propeller_efficiency": curves.efficiency(j),
            "wake_fraction": 1 - j * rpm / 60 * self.propeller.diameter_m / flow_m_s,
            "thrust_kn": curves.kt(j) * self._kn_per_kt(rpm),
        }

    def kt_from_thrust(self, thrust_kn: ArrayLike, shaft_rpm: ArrayLike) -> Floats:
        return floats(thrust_kn) / self._kn_per_kt(floats(shaft_rpm))

    def warnings(
        self,
        state: State,
        pitch_pct: ArrayLike | None = None,
        conditions: Conditions = CALM,
        *,
        fuel: bool = True,
    ) -> list[str]:
        """A sentence for each range of validity that a state leaves. `fuel` includes the SFOC curve's."""
        one_engine = state["engine_rpm"], state["engine_power_kw"] / self.shafts
        hull, knots, pitch_ratio = self.loaded(conditions), state["stw_knots"], self.pitch_ratio(pitch_pct)
        return [
            *ranges.of_hull(self.hull, hull.form, knots),
            *ranges.of_propeller(self.propeller, pitch_ratio, state["advance_ratio"]),
            *(ranges.of_engine(self.engine, *one_engine) if fuel else ()),
            *ranges.assumptions(self.propeller, pitch_ratio, hull.form),
            *ranges.of_conditions(hull, conditions, knots),
            *ranges.of_calibration(self.calibration, knots, pitch_pct),
        ]

    def accuracy(self, conditions: Conditions = CALM) -> ModelAccuracy:
        calibration = self.calibration
        if calibration:
            statement = ranges.accuracy_statement(calibration, conditions, self.loaded(conditions).form)
        elif self._outdated:
            statement = (
                f'The configuration has changed since the calibration with "{self._outdated.name}", which '
                "is therefore not used: the model's error is unknown. Calibrate it again."
            )
        else:
            statement = "The model is not calibrated with a trial, so its error is unknown."
        return ModelAccuracy(
            calibration=calibration.name if calibration else None,
            expanded_pct=calibration.expanded_pct if calibration else None,
            statement=statement,
        )

    def _advance_ratio(self, engine_rpm: Floats, knots: Floats, conditions: Conditions) -> Floats:
        hull = self.loaded(conditions)
        inflow_m_s = hull.flow_m_s(knots * M_S_PER_KNOT, conditions) * (1 - hull.wake_fraction)
        revolutions = np.where(engine_rpm < 0, np.nan, np.maximum(engine_rpm, 1e-6)) / 60
        return floats(inflow_m_s * self.shaft.gear_ratio / (revolutions * self.propeller.diameter_m))

    def _net_thrust_kn(self, curves: Curves, rpm: Floats, knots: Floats, conditions: Conditions) -> Floats:
        kt = curves.kt(self._advance_ratio(rpm, knots, conditions))
        pushing = self.shafts * (1 - self.loaded(conditions).thrust_deduction)
        return pushing * kt * self._kn_per_kt(rpm / self.shaft.gear_ratio)

    def _kn_per_kt(self, shaft_rpm: Floats) -> Floats:
        return SEA_WATER_KG_M3 / 1000 * (shaft_rpm / 60) ** 2 * self.propeller.diameter_m**4

    def _knm_per_kq(self, shaft_rpm: Floats) -> Floats:
        """Torque at the gauge, for an open-water K_Q of 1."""
        losses = self.loaded().rotative_efficiency * self.propeller.shaft_efficiency
        return self._kn_per_kt(shaft_rpm) * self.propeller.diameter_m * self.correction.torque_factor / losses

    def _sfoc_g_kwh(self, rpm: Floats, power_kw: Floats) -> Floats:
        """The engine's curve is plain arithmetic, so it takes arrays."""
        stated = self.engine.sfoc_g_kwh(rpm, power_kw)  # type: ignore[arg-type]
        return np.where(
            power_kw > 0, np.nan if stated is None else stated * self.correction.fuel_factor, np.nan
        )

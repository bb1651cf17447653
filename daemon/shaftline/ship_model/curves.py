"""The model as curves: open water, resistance, and the T–n, Q–n and N–n characteristics."""

import math

import numpy as np

from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.results import Result
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.generators import GeneratorLoad, generator_notes
from shaftline.ship_model.model import ModelAccuracy, ShipModel, State
from shaftline.ship_model.stated import ShipState
from shaftline.stats.arrays import Floats, listed, round_step

Series = list[float | None]


class ModelParticulars(Result):
    """What the model takes the ship to be, at this draught and pitch."""

    draught_m: float
    displacement_t: float
    pitch_ratio: float
    wake_fraction: float
    thrust_deduction: float
    rotative_efficiency: float
    resistance: str
    """Where the calm-water resistance comes from."""
    propeller: str
    """Where the open-water curves come from."""


class OpenWaterCurves(Result):
    """K_T, K_Q and the open-water efficiency against the advance ratio J, up to zero thrust."""

    advance_ratio: list[float]
    kt: list[float]
    kq: list[float]
    propeller_efficiency: Series


class CalmWaterCurves(Result):
    """The steady state against engine speed. Torque is that of one shaft; the rest is the plant's."""

    engine_rpm: list[float]
    shaft_rpm: list[float]
    stw_knots: Series
    thrust_kn: Series
    torque_knm: Series
    shaft_power_kw: Series
    engine_power_kw: Series
    fuel_kg_h: Series
    sfoc_g_kwh: Series
    advance_ratio: Series
    propeller_efficiency: Series
    resistance_kn: Series
    power_limit_kw: Series


class ShaftCurve(Result):
    """One shaft's thrust, torque and power at its gauge, at each `shaft_rpm`."""

    thrust_kn: Series
    torque_knm: Series
    shaft_power_kw: Series


class ConstantAdvanceCurve(ShaftCurve):
    """One shaft's thrust, torque and power at a constant advance ratio."""

    advance_ratio: float


class ShaftCharacteristics(Result):
    """The T–n, Q–n and N–n characteristics of one shaft."""

    shaft_rpm: list[float]
    hull: ShaftCurve
    """Free running, where thrust meets resistance."""
    constant_j: list[ConstantAdvanceCurve]
    engine_limit: ShaftCurve
    """The load limit, less what a shaft generator takes."""
    barred_shaft_rpm: list[tuple[float, float]]


class ModelCurves(Result):
    """The ship's model in calm, deep water."""

    particulars: ModelParticulars
    open_water: OpenWaterCurves
    calm_water: CalmWaterCurves
    characteristics: ShaftCharacteristics
    generator: GeneratorLoad | None
    accuracy: ModelAccuracy
    warnings: list[str]
    """Where the model is outside the range of its methods or its calibration."""
    notes: list[str]


def model_curves(model: ShipModel, ship: ShipState) -> ModelCurves:
    model = model.with_generator(ship.generator_power_kw)
    conditions, pitch, limits = ship.conditions(), ship.pitch_pct, model.limits
    hull, curves = model.loaded(conditions), model.curves(pitch, conditions)
    rpm = np.linspace(limits.lowest_rpm, limits.speed_limit_rpm, 41)
    steady = model.steady(rpm, pitch, conditions) | {"power_limit_kw": limits.power_limit_kw(rpm)}
    within_limit = steady["engine_power_kw"] <= steady["power_limit_kw"]
    j = np.arange(0, 2 * float(curves.last_j), 0.01)
    j = j[curves.kt(j) >= 0]
    return ModelCurves(
        particulars=ModelParticulars(
            draught_m=hull.form.draught_m,
            displacement_t=model.displacement_t(conditions),
            pitch_ratio=float(model.pitch_ratio(pitch)),
            wake_fraction=hull.wake_fraction,
            thrust_deduction=hull.thrust_deduction,
            rotative_efficiency=hull.rotative_efficiency,
            resistance="the ship's own table" if model.hull.resistance else "Holtrop and Mennen",
            propeller="the ship's own table" if model.propeller.open_water else "Wageningen B-series",
        ),
        open_water=OpenWaterCurves(
            advance_ratio=j.tolist(),
            kt=curves.kt(j).tolist(),
            kq=curves.kq(j).tolist(),
            propeller_efficiency=listed(curves.efficiency(j)),
        ),
        calm_water=CalmWaterCurves(**{name: listed(steady[name]) for name in CalmWaterCurves.model_fields}),
        characteristics=_characteristics(model, steady, j, pitch, conditions),
        generator=model.generator,
        accuracy=model.accuracy(conditions),
        warnings=model.warnings(
            {name: each[within_limit] for name, each in steady.items()}, pitch, conditions
        ),
        notes=generator_notes(model.generator),
    )


def _characteristics(
    model: ShipModel, steady: State, j: Floats, pitch: float | None, conditions: Conditions
) -> ShaftCharacteristics:
    def of_one_shaft(state: State) -> dict[str, Series]:
        return {
            "thrust_kn": listed(state["thrust_kn"] / model.shafts),
            "torque_knm": listed(state["torque_knm"]),
            "shaft_power_kw": listed(state["shaft_power_kw"] / model.shafts),
        }

    rpm, shaft_rpm, gear_ratio = steady["engine_rpm"], steady["shaft_rpm"], model.shaft.gear_ratio
    wake_fraction = model.loaded(conditions).wake_fraction
    knots_per_j = shaft_rpm / 60 * model.propeller.diameter_m / (1 - wake_fraction) / M_S_PER_KNOT
    limit_kw = (
        np.maximum(model.limits.propulsion_limit_kw(rpm), 0) * model.shaft.transmission_efficiency.value
    )
    limit_knm = limit_kw / model.shafts / (shaft_rpm * math.tau / 60)
    limit_kn = (
        model.from_torque(limit_knm, shaft_rpm, 0, pitch or 100, conditions)["thrust_kn"] * model.shafts
    )
    return ShaftCharacteristics(
        shaft_rpm=shaft_rpm.tolist(),
        hull=ShaftCurve(**of_one_shaft(steady)),
        constant_j=[
            ConstantAdvanceCurve(
                advance_ratio=round(each, 3),
                **of_one_shaft(model.at(rpm, each * knots_per_j, pitch, conditions)),
            )
            for each in np.arange(0, j[-1], round_step(j[-1] / 10)).tolist()
        ],
        engine_limit=ShaftCurve(
            **of_one_shaft({"thrust_kn": limit_kn, "torque_knm": limit_knm, "shaft_power_kw": limit_kw})
        ),
        barred_shaft_rpm=[(low / gear_ratio, high / gear_ratio) for low, high in model.limits.barred_ranges],
    )

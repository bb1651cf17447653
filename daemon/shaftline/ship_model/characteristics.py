"""The model as curves: open water, resistance, and the T–n, Q–n and N–n characteristics."""

import math
from typing import Any

import numpy as np

from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.ship_model.model import ShipModel, State
from shaftline.ship_model.stated import ShipState
from shaftline.stats.arrays import listed, round_step


def characteristics(model: ShipModel, ship: ShipState) -> dict[str, Any]:
    """In calm, deep water. The three characteristics are those of one shaft, at its torque gauge."""
    conditions, pitch, limits = ship.conditions(), ship.pitch_pct, model.limits
    hull, curves, gear_ratio = (
        model.loaded(conditions),
        model.curves(pitch, conditions),
        model.shaft.gear_ratio,
    )
    rpm = np.linspace(limits.lowest_rpm, limits.speed_limit_rpm, 41)
    shaft_rpm, steady = rpm / gear_ratio, model.steady(rpm, pitch, conditions)

    within_limit = steady["engine_power_kw"] <= limits.power_limit_kw(rpm)
    usable = {name: values[within_limit] for name, values in steady.items()}

    def of_one_shaft(state: State) -> dict[str, Any]:
        return {
            "thrust_kn": listed(state["thrust_kn"] / model.shafts),
            "torque_knm": listed(state["torque_knm"]),
            "shaft_power_kw": listed(state["shaft_power_kw"] / model.shafts),
        }

    j = np.arange(0, 2 * float(curves.last_j), 0.01)
    j = j[curves.kt(j) >= 0]
    knots_per_j = shaft_rpm / 60 * model.propeller.diameter_m / (1 - hull.wake_fraction) / M_S_PER_KNOT
    limit_kw = limits.power_limit_kw(rpm) * model.shaft.transmission_efficiency.value
    limit_knm = limit_kw / model.shafts / (shaft_rpm * math.tau / 60)
    limit_kn = (
        model.from_torque(limit_knm, shaft_rpm, 0, pitch or 100, conditions)["thrust_kn"] * model.shafts
    )
    return {
        "particulars": {
            "draught_m": hull.form.draught_m,
            "displacement_t": model.displacement_t(conditions),
            "pitch_ratio": float(model.pitch_ratio(pitch)),
            "wake_fraction": hull.wake_fraction,
            "thrust_deduction": hull.thrust_deduction,
            "rotative_efficiency": hull.rotative_efficiency,
            "resistance": "the ship's own table" if model.hull.resistance else "Holtrop and Mennen",
            "propeller": "the ship's own table" if model.propeller.open_water else "Wageningen B-series",
        },
        "open_water": {
            "advance_ratio": listed(j),
            "kt": listed(curves.kt(j)),
            "kq": listed(curves.kq(j)),
            "propeller_efficiency": listed(curves.efficiency(j)),
        },
        "calm_water": {name: listed(values) for name, values in steady.items() if name != "net_thrust_kn"}
        | {"power_limit_kw": listed(limits.power_limit_kw(rpm))},
        "characteristics": {
            "shaft_rpm": listed(shaft_rpm),
            "hull": of_one_shaft(steady),
            "constant_j": [
                {"advance_ratio": round(each, 3)}
                | of_one_shaft(model.at(rpm, each * knots_per_j, pitch, conditions))
                for each in np.arange(0, j[-1], round_step(j[-1] / 10)).tolist()
            ],
            "engine_limit": of_one_shaft(
                {"thrust_kn": limit_kn, "torque_knm": limit_knm, "shaft_power_kw": limit_kw}
            ),
            "barred_shaft_rpm": [[low / gear_ratio, high / gear_ratio] for low, high in limits.barred_ranges],
        },
        "accuracy": model.accuracy(conditions),
        "warnings": model.warnings(usable, pitch, conditions),
    }

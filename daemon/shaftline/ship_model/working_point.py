"""Where a propeller works on its curves, from what is measured on its shaft."""

import math
from collections.abc import Mapping
from typing import Any

from shaftline.quantities import QUANTITIES
from shaftline.ship_model import ranges
from shaftline.ship_model.model import ShipModel
from shaftline.stats.arrays import floats

FIGURES = ("kq", "kt", "advance_ratio", "propeller_efficiency", "wake_fraction", "thrust_kn")
LEAST_RPM_SHARE = 0.15
LEAST_KNOTS = 2.0


def working_point(model: ShipModel, values: Mapping[str, float]) -> dict[str, Any]:
    """`values` are one shaft's and the ship's. A figure is measured, estimated, or missing for a reason.

    A figure's `torque_u` is the standard uncertainty that it gets from the torque. An estimated figure also
    has the error of the open-water curves, which is unknown.
    """
    rpm, knots = values.get("shaft_rpm", math.nan), values.get("stw_knots", math.nan)
    if rpm * model.shaft.gear_ratio < LEAST_RPM_SHARE * model.engine.rated_rpm:
        return {
            "figures": {},
            "missing": dict.fromkeys(FIGURES, "the shaft is not turning ahead"),
            "warnings": [],
        }
    torque_knm = values.get("torque_knm", math.nan) + floats([0, values.get("torque_u_knm", math.nan)])
    under_way = knots if knots >= LEAST_KNOTS else math.nan
    found = model.from_torque(torque_knm, rpm, under_way, values.get("pitch_pct"))
    figures = {
        name: _figure(value, "measured" if name == "kq" else "estimated", abs(shifted - value))
        for name, (value, shifted) in found.items()
    }
    if "thrust_kn" in values:
        figures["thrust_kn"] = _figure(values["thrust_kn"], "measured")
        figures["kt"] = _figure(model.kt_from_thrust(values["thrust_kn"], rpm), "measured")
    known = {name: figure for name, figure in figures.items() if math.isfinite(figure["value"])}
    missing = {name: _reason(name, model, values, known) for name in FIGURES if name not in known}
    pitch_ratio = model.pitch_ratio(values.get("pitch_pct"))
    warnings = list(ranges.of_propeller(model.propeller, pitch_ratio, found["advance_ratio"][0]))
    return {"figures": known, "missing": missing, "warnings": warnings}


def _figure(value: Any, source: str, torque_u: float = math.nan) -> dict[str, Any]:
    return {"value": float(value), "source": source, "torque_u": float(torque_u) if torque_u >= 0 else None}


def _reason(name: str, model: ShipModel, values: Mapping[str, float], known: Mapping[str, Any]) -> str:
    needed = ["shaft_rpm", "torque_knm"]
    needed += ["pitch_pct"] * model.controllable + ["stw_knots"] * (name == "wake_fraction")
    if absent := [quantity for quantity in needed if quantity not in values]:
        return f"{QUANTITIES[absent[0]].label.lower()} is missing"
    return (
        "the ship is hardly under way"
        if "advance_ratio" in known
        else "the torque is off the propeller's curve"
    )

"""A propeller's working point on its open-water curves, from the measurements on its shaft."""

import math
from collections.abc import Mapping
from typing import Literal

from shaftline import wording
from shaftline.quantities import QUANTITIES
from shaftline.results import Result
from shaftline.ship_model import ranges
from shaftline.ship_model.model import ShipModel
from shaftline.stats.arrays import floats

FIGURES = ("kq", "kt", "advance_ratio", "propeller_efficiency", "wake_fraction", "thrust_kn")
LEAST_RPM_SHARE = 0.15
LEAST_KNOTS = 2.0


class PropellerFigure(Result):
    """One figure of a propeller's working point."""

    value: float
    source: Literal["measured", "estimated"]
    """An estimate is read off the open-water curves at the measured torque, and has their unknown error."""
    torque_u: float | None = None
    """The standard uncertainty that follows from the torque's."""


class PropellerPoint(Result):
    """Where one propeller works."""

    shaft_rpm: float | None
    torque_knm: float | None
    shaft_power_kw: float | None
    pitch_pct: float | None
    figures: dict[str, PropellerFigure]
    """Of `kq`, `kt`, `advance_ratio`, `propeller_efficiency`, `wake_fraction` and `thrust_kn`."""
    missing: dict[str, str]
    """For each figure that is absent, the reason."""
    text: dict[str, str]
    """Each figure as it is shown, with twice its `torque_u`."""
    warnings: list[str]
    """Where the point is outside the range of the open-water curves."""


def propeller_point(model: ShipModel, values: Mapping[str, float]) -> PropellerPoint:
    """By torque identity. `values` are the quantities of one shaft and of the ship."""
    figures: dict[str, PropellerFigure] = {}
    missing, warnings = dict.fromkeys(FIGURES, "the shaft is not turning ahead"), []
    engine_rpm = values.get("shaft_rpm", math.nan) * model.shaft.gear_ratio
    if not engine_rpm < LEAST_RPM_SHARE * model.engine.rated_rpm:
        figures = _figures(model, values)
        on_curve = figures.get("advance_ratio")
        missing = {
            name: _reason(name, model, values, bool(on_curve)) for name in FIGURES if name not in figures
        }
        pitch_ratio = model.pitch_ratio(values.get("pitch_pct"))
        warnings = list(ranges.of_propeller(model.propeller, pitch_ratio, on_curve.value if on_curve else []))
    return PropellerPoint(
        shaft_rpm=values.get("shaft_rpm"),
        torque_knm=values.get("torque_knm"),
        shaft_power_kw=values.get("shaft_power_kw"),
        pitch_pct=values.get("pitch_pct"),
        figures=figures,
        missing=missing,
        text={name: _text(name, figure) for name, figure in figures.items()},
        warnings=warnings,
    )


def _text(name: str, figure: PropellerFigure) -> str:
    decimals = QUANTITIES[name].decimals if name in QUANTITIES else 4 if name == "kq" else 3
    if not figure.torque_u:
        return wording.fixed(figure.value, decimals)
    return wording.interval(figure.value, 2 * figure.torque_u, decimals)


def _figures(model: ShipModel, values: Mapping[str, float]) -> dict[str, PropellerFigure]:
    rpm, knots = values.get("shaft_rpm", math.nan), values.get("stw_knots", math.nan)
    torque_knm = values.get("torque_knm", math.nan) + floats([0, values.get("torque_u_knm", math.nan)])
    found = model.from_torque(
        torque_knm, rpm, knots if knots >= LEAST_KNOTS else math.nan, values.get("pitch_pct")
    )
    figures = {
        name: PropellerFigure(
            value=value,
            source="measured" if name == "kq" else "estimated",
            torque_u=abs(shifted - value) if math.isfinite(shifted) else None,
        )
        for name, (value, shifted) in found.items()
    }
    if (thrust_kn := values.get("thrust_kn")) is not None:
        figures["thrust_kn"] = PropellerFigure(value=thrust_kn, source="measured")
        figures["kt"] = PropellerFigure(value=float(model.kt_from_thrust(thrust_kn, rpm)), source="measured")
    return {name: figure for name, figure in figures.items() if math.isfinite(figure.value)}


def _reason(name: str, model: ShipModel, values: Mapping[str, float], on_curve: bool) -> str:
    needed = ["shaft_rpm", "torque_knm"]
    needed += ["pitch_pct"] * model.controllable + ["stw_knots"] * (name == "wake_fraction")
    if absent := [quantity for quantity in needed if quantity not in values]:
        return f"{QUANTITIES[absent[0]].label.lower()} is missing"
    return "the ship is hardly under way" if on_curve else "the torque is off the propeller's curve"

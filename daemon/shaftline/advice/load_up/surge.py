"""The ship's surge dynamics: from fitted laws under [load_up.laws], or from the ship's model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shaftline.errors import InputError
from shaftline.physics.acceleration import KGF_S_PER_KNOT_KG, quadratic_law
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.settings.load_up import Laws
from shaftline.settings.root import Settings
from shaftline.ship_model.model import ShipModel
from shaftline.stats.arrays import Floats


@dataclass(frozen=True)
class Surge:
    """Forces are in one unit throughout, and `inertia` in that unit for one knot a second."""

    source: str
    inertia: float
    steady_knots: Callable[[Floats], Floats]
    """Of rpm."""
    resistance: Callable[[Floats], Floats]
    """Of knots."""
    thrust: Callable[[Floats, Floats], Floats]
    """Of rpm and knots."""
    propulsion_kw: Callable[[Floats, Floats], Floats] | None
    """Of rpm and knots: the engine power for all propellers, without shaft generators."""
    notes: Callable[[Floats], list[str]] = lambda _: []
    """Of a programme's engine speeds: the assumptions and warnings that apply."""


def ship_surge(settings: Settings, model: ShipModel | None, pitch_pct: float | None = None) -> Surge:
    if laws := settings.load_up.laws:
        return _from_laws(settings, laws)
    if model:
        return _from_model(model, settings.load_up.added_mass_pct, pitch_pct if model.controllable else None)
    raise InputError(
        "a load-up needs to know how the ship gathers speed: add [load_up.laws] to the configuration, "
        "or the [hull] and [propeller] tables"
    )


def _from_laws(settings: Settings, laws: Laws) -> Surge:
    offset, knots_per_rpm = laws.steady_knots
    kw_per_knm_rpm = sum(
        np.pi / 30 / shaft.gear_ratio / shaft.transmission_efficiency.value for shaft in settings.shafts
    )

    def thrust(rpm: Floats, knots: Floats) -> Floats:
        return quadratic_law(laws.thrust_kgf, rpm, knots)

    def power(rpm: Floats, knots: Floats) -> Floats:
        assert laws.torque_knm
        return quadratic_law(laws.torque_knm, rpm, knots) * rpm * kw_per_knm_rpm

    return Surge(
        source="laws",
        inertia=1000 * laws.mass_t * KGF_S_PER_KNOT_KG,
        steady_knots=lambda rpm: offset + knots_per_rpm * rpm,
        resistance=lambda knots: thrust((knots - offset) / knots_per_rpm, knots),
        thrust=thrust,
        propulsion_kw=power if laws.torque_knm and settings.shafts else None,
    )


def _from_model(model: ShipModel, added_mass_pct: float, pitch_pct: float | None) -> Surge:
    def notes(rpm: Floats) -> list[str]:
        pitch = [f"The pitch is held at {pitch_pct or 100:.0f} %."] * model.controllable
        left = model.warnings(model.steady(rpm, pitch_pct), pitch_pct, fuel=False)
        return ["For calm, deep water at the usual draught.", *pitch, model.accuracy().statement, *left]

    return Surge(
        source="model",
        inertia=model.displacement_t() * (1 + added_mass_pct / 100) * M_S_PER_KNOT,
        steady_knots=lambda rpm: model.steady(rpm, pitch_pct)["stw_knots"],
        resistance=model.resistance_kn,
        thrust=lambda rpm, knots: model.at(rpm, knots, pitch_pct)["net_thrust_kn"],
        propulsion_kw=lambda rpm, knots: model.at(rpm, knots, pitch_pct)["propulsion_kw"],
        notes=notes,
    )

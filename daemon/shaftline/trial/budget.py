"""The uncertainty budget of a shaft's torque, after the GUM."""

import math
from typing import Any, Literal, NamedTuple

from shaftline.errors import InputError
from shaftline.physics.torque import (
    ShaftSection,
    shaft_power_kw,
    shunt_strain,
    torque_from_strain,
    torsion_strain,
)
from shaftline.quantities import QUANTITIES
from shaftline.results import Result
from shaftline.settings.base import Constant, relative_u
from shaftline.settings.shaft import Gauge, Shaft, TorqueMeter

COVERAGE_FACTOR = 2.0
LEAST_KNM = 0.001
"""A budget is in per cent of the torque, so there is none at zero."""

TORQUE_METER, ZERO_DRIFT = "Torque meter", "Zero drift"
STEEL = OUTER_DIAMETER, INNER_DIAMETER, SHEAR_MODULUS = "Outer diameter", "Inner diameter", "Shear modulus"

Provenance = Literal["stated", "default", "unstated"]


class BudgetComponent(Result):
    """One input of a torque's uncertainty budget."""

    name: str
    stated: str
    """Its value and limit, in words."""
    basis: Provenance
    """Whether the limit was stated, left at its default, or not given and so counted as zero."""
    contribution_pct: float
    """The standard uncertainty that it gives the torque, in per cent of the torque."""
    share_pct: float
    """Its share of the variance."""


class TorqueBudget(Result):
    """The uncertainty of one shaft's torque, input by input."""

    shaft: str
    torque_knm: float
    standard_uncertainty_knm: float
    standard_uncertainty_pct: float
    expanded_uncertainty_pct: float
    coverage_factor: float
    components: list[BudgetComponent]
    """The largest first."""


class ShaftBudget(TorqueBudget):
    """A torque's uncertainty budget from the configuration alone."""

    notes: list[str]
    """The inputs that were assumed rather than stated."""


class BudgetTerm(NamedTuple):
    """One input of the budget."""

    name: str
    stated: str
    """Its value and limit, in words."""
    basis: Provenance
    relative_u: float = 0.0
    """What it adds in proportion to the torque."""
    absolute_u_knm: float = 0.0
    """What it adds at any torque."""

    def u_knm(self, torque_knm: float) -> float:
        return self.relative_u * torque_knm + self.absolute_u_knm


def torque_terms(shaft: Shaft) -> list[BudgetTerm]:
    """The inputs that all of a shaft's torque readings share."""
    zero, unit = shaft.torque_zero, "mV/V" if shaft.torque_gauge else "kN·m"
    drift = BudgetTerm(ZERO_DRIFT, _in_words(zero, unit), _basis(zero), 0, zero.u * abs(shaft.torque_scale))
    if shaft.torque_gauge:
        return [*_bridge_terms(shaft, shaft.torque_gauge), drift]
    limit_pct = shaft.torque_meter.limit_pct
    basis: Provenance = "default" if limit_pct == TorqueMeter().limit_pct else "stated"
    terms = [BudgetTerm(TORQUE_METER, f"± {limit_pct:g} %", basis, relative_u(limit_pct)), drift]
    if shaft.torque_meter.assumed_modulus_gpa:
        modulus = shaft.shear_modulus_gpa
        basis = "default" if modulus == _default(Shaft, "shear_modulus_gpa") else _basis(modulus)
        terms.append(BudgetTerm(SHEAR_MODULUS, _in_words(modulus, "GPa"), basis, modulus.u / modulus.value))
    return terms


def torque_budget(shaft: Shaft, torque_knm: float, scatter_knm: float | None = None) -> TorqueBudget:
    """The budget at a torque other than zero, largest term first. `scatter_knm` adds the type A term."""
    terms = torque_terms(shaft)
    if scatter_knm is not None:
        terms.append(BudgetTerm("Scatter", "of one point's mean", "stated", 0, scatter_knm))
    torque = abs(torque_knm)
    combined = math.hypot(*(term.u_knm(torque) for term in terms))
    return TorqueBudget(
        shaft=shaft.name,
        torque_knm=torque_knm,
        standard_uncertainty_knm=combined,
        standard_uncertainty_pct=100 * combined / torque,
        expanded_uncertainty_pct=100 * COVERAGE_FACTOR * combined / torque,
        coverage_factor=COVERAGE_FACTOR,
        components=[
            BudgetComponent(
                name=term.name,
                stated=term.stated,
                basis=term.basis,
                contribution_pct=100 * term.u_knm(torque) / torque,
                share_pct=100 * (term.u_knm(torque) / combined) ** 2 if combined else 0.0,
            )
            for term in sorted(terms, key=lambda term: -term.u_knm(torque))
        ],
    )


def shaft_budget(shaft: Shaft, torque_knm: float | None = None) -> ShaftBudget:
    """The budget from the configuration alone: by default at the torque of rated power."""
    if torque_knm is None:
        rated_kw = shaft.engine.rated_power_kw * shaft.transmission_efficiency.value
        torque_knm = rated_kw / shaft_power_kw(1, shaft.engine.rated_rpm / shaft.gear_ratio)
    most = QUANTITIES["torque_knm"].high
    if not LEAST_KNM <= abs(torque_knm) <= most:
        raise InputError(f"give a torque from {LEAST_KNM} to {most:g} kN·m, ahead or astern")
    budget = torque_budget(shaft, torque_knm)
    return ShaftBudget(**dict(budget), notes=budget_notes(budget))


def budget_notes(budget: TorqueBudget) -> list[str]:
    """Names the inputs that the budget had to take on trust."""
    endings = {
        "unstated": "Counted as exact, because no uncertainty is stated",
        "default": "At the default limit, which is a guess unless a certificate confirms it",
    }
    return [
        f"{ending}: {', '.join(names)}."
        for basis, ending in endings.items()
        if (names := [part.name.lower() for part in budget.components if part.basis == basis])
    ]


def _bridge_terms(shaft: Shaft, gauge: Gauge) -> list[BudgetTerm]:
    from GTC import component, ureal  # It imports SciPy, which the acquiring process must not.

    assert shaft.outer_diameter_mm
    inputs: dict[str, tuple[Any, str, Provenance]] = {}

    def uncertain(name: str, constant: Constant, unit: str = "", default: bool = False) -> Any:
        number = ureal(constant.value, constant.u, label=name)
        inputs[name] = number, _in_words(constant, unit), "default" if default else _basis(constant)
        return number

    modulus, bore = shaft.shear_modulus_gpa, shaft.inner_diameter_mm
    section = ShaftSection(
        uncertain(OUTER_DIAMETER, shaft.outer_diameter_mm, "mm") / 1000,
        uncertain(INNER_DIAMETER, bore, "mm") / 1000 if bore.value else 0,
        uncertain(SHEAR_MODULUS, modulus, "GPa", modulus == _default(Shaft, "shear_modulus_gpa")) * 1e9,
    )
    gain = Constant(value=1, limit_pct=gauge.amplifier_limit_pct)
    signal = uncertain("Amplifier", gain, "", gain.limit_pct == _default(Gauge, "amplifier_limit_pct"))
    if (arm := gauge.resistance_ohm) and (shunt := gauge.shunt_ohm):
        # The span is as right as the strain that the shunt is believed to simulate.
        believed = shunt_strain(uncertain("Gauge resistance", arm, "Ω"), uncertain("Shunt", shunt, "Ω"), 1)
        signal *= believed / shunt_strain(arm.value, shunt.value, 1)
    torque: Any = torque_from_strain(torsion_strain(signal, uncertain("Gauge factor", gauge.factor)), section)
    return [
        BudgetTerm(name, stated, basis, component(torque, number) / torque.x)
        for name, (number, stated, basis) in inputs.items()
    ]


def _default(table: type[Shaft | Gauge], key: str) -> Any:
    return table.model_fields[key].default


def _basis(constant: Constant) -> Provenance:
    statements = (constant.limit, constant.limit_pct, constant.standard_uncertainty)
    return "unstated" if statements == (None, None, None) else "stated"


def _in_words(constant: Constant, unit: str) -> str:
    value = f"{constant.value:g} {unit}".strip()
    if constant.standard_uncertainty is not None:
        return f"{value}, σ {constant.standard_uncertainty:.3g}"
    if _basis(constant) == "unstated":
        return value
    limit = f"{constant.limit:.3g}" if constant.limit is not None else f"{constant.limit_pct:g} %"
    return f"{value} ± {limit}" + (" (3σ)" if constant.distribution == "normal" else "")

"""Torque, thrust and power from strain gauges on a round shaft.

The formulas hold for a uniform, linearly elastic shaft, away from flanges and keyways. Torque and the shunt
follow the sea-trial paper listed in docs/methods.md (its equations 15, 18 and 19). Thrust is from a third
party's description of a strain-gauge telemetry system.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ShaftSection:
    """A solid or hollow round shaft at the gauge."""

    outer_diameter_m: float
    inner_diameter_m: float
    shear_modulus_pa: float
    poisson_ratio: float = 0.3

    @property
    def polar_moment_m4(self) -> float:
        """Ip = π·(D⁴ − d⁴)/32."""
        return math.pi * (self.outer_diameter_m**4 - self.inner_diameter_m**4) / 32

    @property
    def area_m2(self) -> float:
        return math.pi * (self.outer_diameter_m**2 - self.inner_diameter_m**2) / 4

    @property
    def young_modulus_pa(self) -> float:
        """E = 2·G·(1 + ν), for an isotropic material."""
        return 2 * self.shear_modulus_pa * (1 + self.poisson_ratio)

    @property
    def diameter_sensitivities(self) -> tuple[float, float]:
        """(∂Q/∂D)/Q and (∂Q/∂d)/Q at constant strain, in 1/m."""
        outer, inner = self.outer_diameter_m, self.inner_diameter_m
        quartic = outer**4 - inner**4
        return 4 * outer**3 / quartic - 1 / outer, -4 * inner**3 / quartic


def torsion_strain(bridge_mv_v: float, gauge_factor: float) -> float:
    """Surface strain at 45° from a full torsion bridge: ε = r/K, with r its zeroed output in V/V."""
    return bridge_mv_v / 1000 / gauge_factor


def torque_from_strain(strain: float, shaft: ShaftSection) -> float:
    """Torque in N·m from the 45° surface strain of a round shaft: Q = 4·G·Ip·ε / D."""
    return 4 * shaft.shear_modulus_pa * shaft.polar_moment_m4 * strain / shaft.outer_diameter_m


def thrust_from_bridge(bridge_mv_v: float, gauge_factor: float, shaft: ShaftSection) -> float:
    """Thrust in N from the zeroed output of a Poisson full bridge: F = E·A·2r / (K·(1 + ν))."""
    strain = 2 * bridge_mv_v / 1000 / (gauge_factor * (1 + shaft.poisson_ratio))
    return strain * shaft.young_modulus_pa * shaft.area_m2


def shunt_strain(gauge_ohm: float, shunt_ohm: float, gauge_factor: float) -> float:
    """The strain that a shunt across one arm of a full bridge simulates: ε = Rt / (4·K·(Rt + Rc))."""
    return gauge_ohm / (4 * gauge_factor * (gauge_ohm + shunt_ohm))


def shaft_power_kw(torque_knm: float, rpm: float) -> float:
    """P = 2π·n·Q in kW, with n in revolutions a second and Q in kN·m."""
    return math.tau * rpm / 60 * torque_knm


def shear_stress_mpa(torque_knm: float, shaft: ShaftSection) -> float:
    """The nominal stress at the surface of a plain section, τ = 16·Q·D / (π·(D⁴ − d⁴))."""
    return torque_knm * shaft.outer_diameter_m / 2 / shaft.polar_moment_m4 / 1000

"""Two invented ships that obey forces, not fitted curves: a hull, a controllable-pitch propeller, a diesel.

Their laws are deliberately not the product's, and their speed, power and fuel are not quadratics. Units are
SI unless a name says otherwise.
"""

import math
from dataclasses import dataclass

from shaftline.simulator.ships import GRAVITY, KNOT_M_S, WATER_KG_M3, Design, HullParticulars

VISCOSITY_15C_M2_S = 1.19e-6
ROUGHNESS_ALLOWANCE = 0.0003


@dataclass(frozen=True)
class PropellerLaw:
    """Open-water curves shaped by eye on those of a four-bladed screw. They hold going ahead."""

    diameter_m: float
    full_pitch_ratio: float
    """P/D at 100 % pitch."""
    design_pitch_ratio: float
    """Away from this the blades have the wrong twist, which costs torque."""

    def thrust_n(self, revs_per_s: float, pitch: float, inflow_m_s: float) -> float:
        """K_T = 0.39·(J0 − J)·(1 + 0.45·J/J0), multiplied out so that it holds with the shaft at rest."""
        no_thrust_j, tip = 1.05 * self.full_pitch_ratio * pitch / 100 + 0.03, revs_per_s * self.diameter_m
        lift = 0.39 * (no_thrust_j * tip - inflow_m_s) * (tip + 0.45 * inflow_m_s / no_thrust_j)
        return WATER_KG_M3 * self.diameter_m**2 * lift

    def power_w(self, revs_per_s: float, pitch: float, inflow_m_s: float) -> float:
        """K_Q = K_T·(0.125·P/D + 0.025·J) + 0.005 + 0.015·(P/D − design P/D)²."""
        ratio, tip = self.full_pitch_ratio * pitch / 100, revs_per_s * self.diameter_m
        useful = self.thrust_n(revs_per_s, pitch, inflow_m_s) * (0.125 * ratio * tip + 0.025 * inflow_m_s)
        drag = 0.005 + 0.015 * (ratio - self.design_pitch_ratio) ** 2
        return 2 * math.pi * (useful + drag * WATER_KG_M3 * self.diameter_m**2 * tip**3)


@dataclass(frozen=True)
class Diesel:
    """An SFOC map: a Willans line whose friction grows with rpm, and which burns best at 80 % torque."""

    rated_rpm: float
    indicated_kg_kwh: float
    friction_share: float
    """Of the rated power, at rated rpm."""

    def fuel_kg_h(self, rpm: float, power_kw: float, rated_kw: float) -> float:
        if (speed := rpm / self.rated_rpm) <= 0:
            return 0.0
        power_kw = max(power_kw, 0)
        friction_kw = self.friction_share * rated_kw * speed * (1 + 2 * speed) / 3
        off_best = power_kw / (rated_kw * speed) - 0.8
        return self.indicated_kg_kwh * (power_kw + friction_kw) * (1 + 0.22 * off_best**2)


@dataclass(kw_only=True)
class PhysicalShip(Design):
    example: str
    hull: HullParticulars
    displacement_t: float
    added_mass_share: float
    wetted_m2: float
    form_factor: float
    wave_making: float
    """The wave-making coefficient at the hull's usual Froude number. It grows with its fourth power."""
    wake: float
    thrust_deduction: float
    propeller: PropellerLaw
    diesel: Diesel
    rated_kw: float
    gear_ratio: float
    efficiency: float
    rpm_range: tuple[float, float]
    cruise: tuple[float, float]
    time_constant_s: float
    """At her cruising speed, roughly. It only times the day's turn."""
    pitch_range: tuple[float, float] | None = (40, 100)
    fouling: float = 0.0
    """A share by which her resistance in the water has grown."""

    @property
    def mass_kg(self) -> float:
        return 1000 * self.displacement_t * (1 + self.added_mass_share)

    def resistance_n(self, knots: float, water_c: float = 15) -> float:
        """In calm water and still air. Friction is by Prandtl and Schlichting's line."""
        speed, hull = max(knots * KNOT_M_S, 0.01), self.hull
        reynolds = speed * hull.length_m / (VISCOSITY_15C_M2_S * math.exp(0.025 * (15 - water_c)))
        friction = self.form_factor * 0.455 / math.pow(math.log10(reynolds), 2.58) + ROUGHNESS_ALLOWANCE
        waves = self.wave_making * (speed / math.sqrt(GRAVITY * hull.length_m) / hull.usual_froude) ** 4
        water_n = 0.5 * WATER_KG_M3 * self.wetted_m2 * speed**2 * (friction + waves)
        return (1 + self.fouling) * water_n + hull.wind_n(speed, 0)

    def thrust_kn(self, rpm: float, pitch: float, knots: float) -> float:
        return self.propeller.thrust_n(rpm / self.gear_ratio / 60, pitch, self._inflow_m_s(knots)) / 1000

    def knots_per_s(self, rpm: float, pitch: float, knots: float, water_c: float = 15) -> float:
        push_n = 1000 * self.thrust_kn(rpm, pitch, knots) * (1 - self.thrust_deduction)
        return (push_n - self.resistance_n(knots, water_c)) / self.mass_kg / KNOT_M_S

    def steady_knots(self, rpm: float, pitch: float) -> float:
        if rpm <= 0:
            return 0.0
        # Newton's method, from the speed of a screw with no slip, which is always too fast.
        screw = self.propeller
        knots = (
            rpm / self.gear_ratio / 60 * screw.diameter_m * screw.full_pitch_ratio * pitch / 100 / KNOT_M_S
        )
        for _ in range(20):
            gain = self.knots_per_s(rpm, pitch, knots)
            knots += (step := gain * 1e-4 / (gain - self.knots_per_s(rpm, pitch, knots + 1e-4)))
            if abs(step) < 1e-6:
                break
        return knots

    def power_kw(self, rpm: float, pitch: float, knots: float) -> float:
        delivered_w = self.propeller.power_w(rpm / self.gear_ratio / 60, pitch, self._inflow_m_s(knots))
        return delivered_w / 1000 / self.efficiency

    def fuel_kg_h(self, rpm: float, pitch: float, power_kw: float) -> float:
        return self.diesel.fuel_kg_h(rpm, power_kw, self.rated_kw)

    def _inflow_m_s(self, knots: float) -> float:
        return knots * KNOT_M_S * (1 - self.wake)


COASTER = PhysicalShip(
    example="coaster-60",
    hull=HullParticulars(
        length_m=60, beam_m=11, windage_m2=110, usual_froude=0.25, head_wind=0.8, quartering=0.4
    ),
    displacement_t=1500,
    added_mass_share=0.07,
    wetted_m2=780,
    form_factor=1.22,
    wave_making=0.0013,
    wake=0.2,
    thrust_deduction=0.17,
    propeller=PropellerLaw(diameter_m=2.52, full_pitch_ratio=1.0, design_pitch_ratio=0.9),
    diesel=Diesel(rated_rpm=1000, indicated_kg_kwh=0.176, friction_share=0.09),
    rated_kw=1700,
    gear_ratio=4,
    efficiency=0.97,
    rpm_range=(600, 1000),
    cruise=(830, 80),
    time_constant_s=30,
)
TANKER = PhysicalShip(
    example="tanker-180",
    hull=HullParticulars(
        length_m=180, beam_m=30, windage_m2=620, usual_froude=0.17, head_wind=0.92, quartering=-0.25
    ),
    displacement_t=40_000,
    added_mass_share=0.06,
    wetted_m2=7300,
    form_factor=1.25,
    wave_making=0.00035,
    wake=0.34,
    thrust_deduction=0.2,
    propeller=PropellerLaw(diameter_m=5.82, full_pitch_ratio=0.85, design_pitch_ratio=0.78),
    diesel=Diesel(rated_rpm=120, indicated_kg_kwh=0.16, friction_share=0.065),
    rated_kw=9500,
    gear_ratio=1,
    efficiency=0.99,
    rpm_range=(70, 120),
    cruise=(100, 80),
    time_constant_s=185,
)

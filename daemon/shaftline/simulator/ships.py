"""What every simulated ship must state, and four ships whose laws are published or invented curves.

Nothing here uses the product's formulas, so no mistake can cancel out. Power and fuel are for one shaft;
speed is in knots, rpm is the engine's, and pitch is in per cent.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

KNOT_M_S = 1852 / 3600
GRAVITY = 9.81
WATER_KG_M3, AIR_KG_M3 = 1025, 1.23


@dataclass(frozen=True)
class HullParticulars:
    """What the weather acts on. Forces are in newtons against her motion; angles in radians off the bow."""

    length_m: float
    beam_m: float
    windage_m2: float
    """Seen from ahead."""
    usual_froude: float
    head_wind: float = 0.8
    """The drag coefficient in a wind from dead ahead."""
    quartering: float = 0.0
    """How much fuller than a cosine that coefficient is in a wind off the bow or the quarter."""

    def wind_n(self, relative_m_s: float, angle: float) -> float:
        along = math.cos(angle)
        coefficient = self.head_wind * along * (1 + self.quartering * (1 - along**2))
        return 0.5 * AIR_KG_M3 * self.windage_m2 * relative_m_s**2 * coefficient * (1 if along > 0 else 0.85)

    def waves_n(self, height_m: float, angle: float, speed_m_s: float) -> float:
        """The mean added resistance. In head seas it is about the size of Kreitner's estimate."""
        head_sea_n = 0.38 * WATER_KG_M3 * GRAVITY * height_m**2 * self.beam_m**2 / self.length_m
        froude = speed_m_s / math.sqrt(GRAVITY * self.length_m)
        by_heading = 0.1 + 0.9 * math.pow((1 + math.cos(angle)) / 2, 1.2)
        return head_sea_n * by_heading * (0.6 + 0.4 * froude / self.usual_froude)

    def steering_n(self, speed_m_s: float) -> float:
        """The rudder's drag for each square degree of its angle."""
        return 7e-4 * self.length_m * self.beam_m * speed_m_s**2


@dataclass(frozen=True)
class Steel:
    """A gauged length of shaft, as it truly is."""

    outer_m: float
    inner_m: float
    zero_mv_v: float = 0.0
    shear_pa: float = 82.4e9
    gauge_factor: float = 2.0


class Design(ABC):
    example: str
    """The stem of its file in config/."""
    hull: HullParticulars
    rated_kw: float
    hands: tuple[int, ...] = (1,)
    """One entry a shaft: -1 for one that turns left when going ahead."""
    gear_ratio = 1.0
    efficiency = 0.99
    steel: Steel | None = None
    """None where a meter gives torque itself."""
    fuel_meters: Literal["mass", "volume"] = "mass"
    rpm_range: tuple[float, float]
    pitch_range: tuple[float, float] | None = None
    cruise: tuple[float, float]
    """Its usual rpm and pitch. A fixed pitch counts as 100 %."""
    time_constant_s: float

    @abstractmethod
    def steady_knots(self, rpm: float, pitch: float) -> float: ...

    @abstractmethod
    def power_kw(self, rpm: float, pitch: float, knots: float) -> float:
        """At the engine's flange, also while the ship is slower or faster than her steady speed."""

    @abstractmethod
    def fuel_kg_h(self, rpm: float, pitch: float, power_kw: float) -> float: ...

    @property
    def mass_kg(self) -> float:
        """With the water that she carries along: what gives her time constant at her cruising speed."""
        knots = self.steady_knots(*self.cruise)
        thrust_n = 1000 * len(self.hands) * self.thrust_kn(*self.cruise, knots)
        return self.time_constant_s * 3 * thrust_n / (knots * KNOT_M_S)

    def steady(self, rpm: float, pitch: float | None, generator_drive_kw: float = 0) -> dict[str, float]:
        """What a perfect trial would find for the whole plant, in calm and deep water at 15 °C."""
        pitch, shafts = pitch or 100, len(self.hands)
        knots = self.steady_knots(rpm, pitch)
        power_kw = self.power_kw(rpm, pitch, knots) + generator_drive_kw
        return {
            "stw_knots": knots,
            "engine_power_kw": shafts * power_kw,
            "fuel_kg_h": shafts * self.fuel_kg_h(rpm, pitch, power_kw),
        }

    def thrust_kn(self, rpm: float, pitch: float, knots: float) -> float:
        """A rough figure, from a constant 55 % of the power pushing the ship."""
        return 0.55 * self.power_kw(rpm, pitch, knots) / max(KNOT_M_S * self.steady_knots(rpm, pitch), 0.1)

    def knots_per_s(self, rpm: float, pitch: float, knots: float, water_c: float = 15) -> float:
        """Her acceleration in calm water. Only a physical ship feels its temperature."""
        return (self.steady_knots(rpm, pitch) - knots) / self.time_constant_s

    def _heavy_running(self, rpm: float, pitch: float, knots: float) -> float:
        """A propeller takes more power while the hull lags behind it."""
        steady = self.steady_knots(rpm, pitch)
        return max(1 + 0.6 * (steady - knots) / steady, 0.2) if steady > 0 else 1.0


class HoryzontII(Design):
    """Górski and Cwilewicz's polynomials. Below 600 rpm, where they do not hold, the propeller law."""

    example = "horyzont-ii"
    hull = HullParticulars(length_m=52, beam_m=11.4, windage_m2=110, usual_froude=0.21)
    rated_kw = 1280
    gear_ratio = 4.0
    efficiency = 0.97
    steel = Steel(0.2, 0.0, zero_mv_v=0.012)
    rpm_range = (600, 1000)
    pitch_range = (55, 100)
    cruise = (830, 80)
    time_constant_s = 45

    SPEED = (-2.174, 0.01195, -0.008727, 0.000125, -7.574e-6, -0.0001725)
    POWER = (2470, -4.355, -33.72, 0.04058, 0.001829, 0.06657)
    FUEL = (363.89, -0.6959, -4.545, 0.006214, 0.0003259, 0.00648)

    @staticmethod
    def _polynomial(a: tuple[float, ...], rpm: float, h: float, exponent: int) -> float:
        n = max(rpm, 600)
        value = a[0] + a[1] * n + a[2] * h + a[3] * n * h + a[4] * n * n + a[5] * h * h
        return value * (rpm / n) ** exponent

    def steady_knots(self, rpm: float, pitch: float) -> float:
        return self._polynomial(self.SPEED, rpm, pitch, 1)

    def power_kw(self, rpm: float, pitch: float, knots: float) -> float:
        return self._polynomial(self.POWER, rpm, pitch, 3) * self._heavy_running(rpm, pitch, knots)

    def fuel_kg_h(self, rpm: float, pitch: float, power_kw: float) -> float:
        if rpm <= 0:
            return 0.0
        return (
            self._polynomial(self.FUEL, rpm, pitch, 3)
            * power_kw
            / self._polynomial(self.POWER, rpm, pitch, 3)
        )


class TwinTurbine(Design):
    """An invented twin-screw ship with gas turbines, hollow shafts and outward-turning propellers."""

    example = "twin-gas-turbine"
    hull = HullParticulars(length_m=110, beam_m=13, windage_m2=120, usual_froude=0.3)
    rated_kw = 10_000
    hands = (1, -1)
    gear_ratio = 15.0
    efficiency = 0.97
    steel = Steel(0.36, 0.22)
    fuel_meters = "volume"
    rpm_range = (2000, 3600)
    pitch_range = (50, 100)
    cruise = (2900, 85)
    time_constant_s = 30

    def steady_knots(self, rpm: float, pitch: float) -> float:
        x, h = rpm / 3600, pitch / 100
        return 27 * x * (1 - 0.08 * x) * (0.1 + 1.2 * h - 0.3 * h * h)

    def power_kw(self, rpm: float, pitch: float, knots: float) -> float:
        steady = 9000 * (rpm / 3600) ** 3 * (0.22 + 0.78 * (pitch / 100) ** 2)
        return steady * self._heavy_running(rpm, pitch, knots)

    def fuel_kg_h(self, rpm: float, pitch: float, power_kw: float) -> float:
        return 480 * rpm / 3600 + 0.2 * power_kw


class BulkCarrier(Design):
    """Luu, Nho and Tu's torque law and SFOC curve. Her speed and her least SFOC are illustrative."""

    example = "bulk-34000"
    hull = HullParticulars(length_m=180, beam_m=30, windage_m2=600, usual_froude=0.15)
    rated_kw = 7860
    rpm_range = (45, 129)
    cruise = (112, 100)
    time_constant_s = 180

    def steady_knots(self, rpm: float, pitch: float) -> float:
        return 0.1105 * rpm

    def power_kw(self, rpm: float, pitch: float, knots: float) -> float:
        omega = rpm * math.pi / 30
        return (6.1374 * omega**2 - 6.0041 * omega * knots * KNOT_M_S) * omega / self.efficiency

    def fuel_kg_h(self, rpm: float, pitch: float, power_kw: float) -> float:
        x = rpm / 129
        return 0.170 * (1.1425 - 0.3982 * x + 0.2781 * x * x) * max(power_kw, 0)


class CargoShip(Design):
    """Rosłanowski and Charchalis's thrust law and mass. Her torque and her fuel are illustrative."""

    example = "cargo-ship"
    hull = HullParticulars(length_m=100, beam_m=16, windage_m2=180, usual_froude=0.2)
    rated_kw = 2900
    rpm_range = (60, 125)
    cruise = (74.5, 100)
    time_constant_s = 60
    MASS_KG = 7.21e6
    TORQUE_PER_THRUST_M = 0.65

    def steady_knots(self, rpm: float, pitch: float) -> float:
        return 0.1519 + 0.121 * rpm if rpm > 0 else 0.0

    def thrust_kn(self, rpm: float, pitch: float, knots: float) -> float:
        return (4.327 * rpm**2 - 12.45 * rpm * knots - 45.83 * knots**2) * 9.81 / 1000

    def power_kw(self, rpm: float, pitch: float, knots: float) -> float:
        torque_knm = self.TORQUE_PER_THRUST_M * self.thrust_kn(rpm, pitch, knots)
        return torque_knm * rpm * math.pi / 30 / self.efficiency

    def fuel_kg_h(self, rpm: float, pitch: float, power_kw: float) -> float:
        return 0.205 * max(power_kw, 0)

    def knots_per_s(self, rpm: float, pitch: float, knots: float, water_c: float = 15) -> float:
        resistance_kn = self.thrust_kn(max(knots - 0.1519, 0) / 0.121, pitch, knots)
        return (self.thrust_kn(rpm, pitch, knots) - resistance_kn) * 1000 / self.MASS_KG / KNOT_M_S


DESIGNS = {design.example: design for design in (HoryzontII(), TwinTurbine(), BulkCarrier(), CargoShip())}

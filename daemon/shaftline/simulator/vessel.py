"""A simulated ship under way in calm water, with near-perfect instruments; and her crew."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

from shaftline.simulator.seas import CALM_WORDS
from shaftline.simulator.ships import KNOT_M_S, Design

SWELL_S = 8
"""How long the sea remembers a disturbance, which makes successive frames alike."""
FIRST_HEADING_DEG = 40.0
LEVER_TRAVEL_S = 40
"""The time that the governor or the pitch hydraulics take over their whole range."""
GLANCE_EVERY_S = 15
"""How often the crew looks at the console for an overload or an offer."""
RETURN_SHARE = 0.6
"""Of the fuel burnt at cruising power, which circulates all the time."""


@dataclass
class Weather:
    air_c: float = 12.0
    pressure_kpa: float = 100.8
    humidity_pct: float = 70.0
    sea_c: float = 15.0
    coolant_c: float = 30.0
    head_wind_m_s: float = 0.0
    """Her anemometer shows it, but her hull does not feel it."""
    current_knots: float = 0.3
    """It sets towards her first heading."""
    depth_m: float = 400.0


class Readings(NamedTuple):
    """What the instruments show at one moment, with their errors. The plant's values are of one shaft."""

    stw_knots: float
    sog_knots: float
    heading_deg: float
    course_deg: float
    turn_deg_min: float
    rudder_deg: float
    depth_m: float
    wind_m_s: float
    wind_angle_deg: float
    rpm: float
    pitch_pct: float
    torque_knm: float
    supply_kg_h: float
    return_kg_h: float
    generator_kw: float = 0.0
    lost: frozenset[str] = frozenset()
    """The devices whose message does not arrive."""


class Vessel:
    """Her true state. `roughness` scales every disturbance: 0 is a flat calm and perfect instruments."""

    def __init__(self, design: Design, seed: int = 1, roughness: float = 1.0) -> None:
        self.design = design
        self.weather = Weather()
        self.roughness = roughness
        self._random = random.Random(seed)
        self.rpm, self.pitch = self.rpm_lever, self.pitch_lever = design.cruise
        self._hull_knots = design.steady_knots(self.rpm, self.pitch)
        self._swell = 0.0
        self.rudder_deg = 0.0
        self.heading_deg = FIRST_HEADING_DEG
        self.latitude_deg, self.longitude_deg = 55.5, 3.5
        self.shunt_on = False

    def set_levers(self, rpm: float, pitch: float | None = None) -> None:
        self.rpm_lever = rpm
        if pitch is not None and self.design.pitch_range:
            self.pitch_lever = pitch

    def step(self, seconds: float) -> None:
        travel = seconds / LEVER_TRAVEL_S
        self.rpm += clamp(self.rpm_lever - self.rpm, self.design.rpm_range[1] * travel)
        self.pitch += clamp(self.pitch_lever - self.pitch, 100 * travel)
        self._hull_knots += self.design.knots_per_s(self.rpm, self.pitch, self._hull_knots) * seconds

        memory = math.exp(-seconds / SWELL_S)
        self._swell = memory * self._swell + self.noise(math.sqrt(1 - memory**2))
        self.heading_deg = (self.heading_deg + self.turn_deg_min * seconds / 60) % 360
        self._advance(self.knots, self.heading_deg, seconds)

    def read(self) -> Readings:
        design, air, noise = self.design, self.weather, self.noise
        sog_knots = self.knots + air.current_knots * math.cos(
            math.radians(self.heading_deg - FIRST_HEADING_DEG)
        )
        ahead_m_s = sog_knots * KNOT_M_S + air.head_wind_m_s + noise(0.2)
        circulating = (
            RETURN_SHARE * design.steady(*design.cruise)["fuel_kg_h"] * (design.fuel_meters == "mass")
        )
        return Readings(
            stw_knots=self.knots + (noise(0.01) if self.rpm else 0),
            sog_knots=abs(sog_knots),
            heading_deg=(self.heading_deg + noise(0.2)) % 360,
            course_deg=self.heading_deg,
            turn_deg_min=self.turn_deg_min + noise(0.5),
            rudder_deg=self.rudder_deg + noise(0.4),
            depth_m=air.depth_m + noise(0.2),
            wind_m_s=abs(ahead_m_s),
            wind_angle_deg=((0 if ahead_m_s >= 0 else 180) + noise(3)) % 360,
            rpm=self.rpm * (1 + noise(0.0005)),
            pitch_pct=self.pitch + noise(0.03),
            torque_knm=self.torque_knm * (1 + noise(0.003)),
            supply_kg_h=(circulating + self.fuel_kg_h) * (1 + noise(0.002)),
            return_kg_h=circulating * (1 + noise(0.002)),
        )

    @property
    def sea_state(self) -> int:
        """On the Douglas scale, as her crew would enter it."""
        return 0

    def turn_back(self) -> bool:
        """Start a turn of 180°, and say whether she did. In a calm it would show nothing, so she does not."""
        return False

    def describe_sea(self) -> str:
        return CALM_WORDS

    def _advance(self, knots: float, course_deg: float, seconds: float) -> None:
        degrees_run = knots * seconds / 3600 / 60
        self.latitude_deg = clamp(self.latitude_deg + degrees_run * math.cos(math.radians(course_deg)), 80)
        east = degrees_run * math.sin(math.radians(course_deg)) / math.cos(math.radians(self.latitude_deg))
        self.longitude_deg = (self.longitude_deg + east + 180) % 360 - 180

    def noise(self, sigma: float) -> float:
        return self._random.gauss(0, sigma * self.roughness)

    @property
    def knots(self) -> float:
        return self._hull_knots + 0.015 * self._swell

    @property
    def turn_deg_min(self) -> float:
        return 0.3 * self.rudder_deg * self._hull_knots

    @property
    def power_kw(self) -> float:
        return self.design.power_kw(self.rpm, self.pitch, self._hull_knots) * (1 - 0.004 * self._swell)

    @property
    def torque_knm(self) -> float:
        """At the gauge, behind the gearbox."""
        radians_per_s = self.rpm / self.design.gear_ratio * math.pi / 30
        return self.power_kw * self.design.efficiency / radians_per_s if radians_per_s else 0.0

    @property
    def thrust_kn(self) -> float:
        return self.design.thrust_kn(self.rpm, self.pitch, self._hull_knots)

    @property
    def fuel_kg_h(self) -> float:
        return self.design.fuel_kg_h(self.rpm, self.pitch, self.power_kw)


class Crew:
    """Follows orders as people do: once for each, and never exactly."""

    def __init__(self, vessel: Vessel) -> None:
        self._vessel = vessel
        self._last_order: object = None

    def follow(self, number: int, rpm: float, pitch: float | None) -> None:
        if (number, rpm, pitch) == self._last_order:
            return
        self._last_order = (number, rpm, pitch)
        vessel = self._vessel
        rpm_miss = clamp(vessel.noise(0.0025), 0.005) * rpm
        pitch_miss = clamp(vessel.noise(0.3), 0.6)
        vessel.set_levers(rpm + rpm_miss, None if pitch is None else pitch + pitch_miss)

    def steer(self, heading_deg: float) -> None:
        """Call it each second. A turn about is to starboard."""
        to_go_deg = (heading_deg - self._vessel.heading_deg + 170) % 360 - 170
        self._vessel.rudder_deg = clamp(3 * to_go_deg, 15) if abs(to_go_deg) > 0.2 else 0.0

    def ease(self) -> None:
        """Answer an overload: take off 3 % of pitch, or 2 % of rpm where the pitch is fixed."""
        vessel = self._vessel
        if vessel.design.pitch_range:
            vessel.set_levers(vessel.rpm_lever, vessel.pitch_lever - 3)
        else:
            vessel.set_levers(0.98 * vessel.rpm_lever)

    def stand_down(self) -> None:
        """Forget the last order, so that it is followed when it is given again."""
        self._last_order = None


def clamp(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))

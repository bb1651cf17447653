"""A ship in a seaway: weather pushes her, an autopilot steers her, and her instruments have real faults."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shaftline.simulator.seas import CALM, Day, Sea, noise
from shaftline.simulator.ships import KNOT_M_S, Design
from shaftline.simulator.vessel import LEVER_TRAVEL_S, Readings, Vessel, clamp

LINKS = {"nav": 0, "weather": 1, "automation": 2, "supply": 3, "return": 3}
"""The devices that lose messages, each with the number of its link: the fuel meters share a bus."""
LOST_SHARE, SILENCE_S, SILENCE_EVERY_S = 0.01, 5, 1200
LOG_DAMPING_S = 15
TANK_PERIOD_S, FLUSH_S, FLUSH_EVERY_S = 240, 15, 1800
TURN_RUDDER_DEG = 15
SWELL_PERIOD_S = 9.3
BLADES = 4
GENERATOR_EFFICIENCY = 0.95
GENERATOR_STEP_EVERY_S = 1500


@dataclass(frozen=True)
class Machinery:
    """What a ship may have besides her engine and propeller."""

    generator_share: float = 0.0
    """Of the rated power, taken by a shaft generator ahead of the torque gauge."""
    generator_step: float = 0.0
    """Its load steps up or down by this share, and back, every 25 minutes."""
    torque_limit: float | None = None
    """A load controller takes off pitch to keep the engine below this share of its rated torque."""


class ScaleErrors(NamedTuple):
    """What each meter reads, over the truth."""

    log: float
    torque: float
    supply: float
    fuel_return: float
    anemometer: float


class SeagoingVessel(Vessel):
    """She moves in whole seconds. `rudder_deg` is the helm order, about which the autopilot weaves."""

    def __init__(self, design: Design, sea: Sea, seed: int = 1, machinery: Machinery | None = None) -> None:
        super().__init__(design, seed)
        self.machinery = machinery or Machinery()
        dice, unrest, wear = np.random.default_rng(seed), sea.unrest, sea.wear
        self.day = Day(sea, dice)
        self.weather.sea_c = self.day.water_c
        self.heading_deg = dice.uniform(0, 360)
        self.seconds = 0
        self.turn_at_s: int | None = round(dice.uniform(0.3, 0.8) * (2400 + 30 * design.time_constant_s))
        if not (sea.turns and seed % 2):
            self.turn_at_s = None
        limits = np.array([0.01 * unrest, 0.01 * wear, 0.002 * wear, 0.002 * wear, 0.05 * wear])
        self.scales = ScaleErrors(*(1 + dice.uniform(-limits, limits)).tolist())
        self.supply_kg_h = 2 * design.fuel_kg_h(design.rpm_range[1], 100, design.rated_kw)
        self.generator_kw = 0.0
        """Electrical."""

        self._owed_s = self._to_turn_deg = self._trim = self._ripple_phase = self._yaw_deg = 0.0
        self._governed_rpm, self._servo_pitch, self._blade_pitch = self.rpm, self.pitch, self.pitch
        self._damped_knots, self._propeller_kw = self._hull_knots, 0.0
        self._weave_per_s, self._hunt_per_s = math.tau / dice.uniform(30, 80), math.tau / dice.uniform(15, 40)
        self._weave_phase, self._tank_phase = dice.uniform(0, math.tau, 2).tolist()
        self._rudder_offset_deg = dice.uniform(-1, 1) * unrest
        self._flush_offset_s, self._generator_offset_s = dice.integers(3600, size=2).tolist()
        self._silence_offsets_s = dice.integers(SILENCE_EVERY_S, size=len(LINKS)).tolist()
        rated_knm = self._torque_knm(design.rated_kw, design.rpm_range[1])
        self._zero_knm = dice.uniform(-1, 1) * 0.001 * wear * rated_knm
        self._drift_knm_per_h = dice.uniform(-1, 1) * 0.001 * wear * rated_knm

        self.log_noise: Iterator[float] = noise(dice, 0.1 * unrest, 15)
        """In knots. A test may put a recording in its place."""
        self.recorded_yaw: Iterator[float] | None = None
        """In degrees. A test may give a recording, in place of the autopilot's weaving."""
        self._yaw_noise, self._rudder_noise = noise(dice, 1, 20), noise(dice, 1, 5)
        self._governor_noise = noise(dice, 0.0027 * wear, 3)
        self._white = noise(dice, 1)
        self._second()

    @property
    def sea_state(self) -> int:
        return self.day.sea_state

    def describe_sea(self) -> str:
        return self.day.describe()

    def turn_back(self) -> bool:
        """This takes the place of the day's own turn, as she turns only once."""
        if self.day.sea is CALM or (self.turn_at_s is not None and self.turn_at_s <= self.seconds + 1):
            return False
        self.turn_at_s = self.seconds + 1
        return True

    def step(self, seconds: float) -> None:
        self._owed_s += seconds
        while self._owed_s >= 1 - 1e-9:
            self._owed_s -= 1
            self._second()

    def read(self) -> Readings:
        return self._readings

    @property
    def generator_drive_kw(self) -> float:
        return self.generator_kw / GENERATOR_EFFICIENCY

    @property
    def power_kw(self) -> float:
        return self._propeller_kw + self.generator_drive_kw

    @property
    def torque_knm(self) -> float:
        return self._torque_knm(self._propeller_kw, self.rpm)

    @property
    def turn_deg_min(self) -> float:
        return super().turn_deg_min * 60 / self.design.hull.length_m

    def _torque_knm(self, power_kw: float, rpm: float) -> float:
        design = self.design
        return power_kw * design.efficiency * design.gear_ratio / (rpm * math.pi / 30) if rpm > 0 else 0.0

    def _second(self) -> None:
        self.seconds += 1
        self.day.step()
        self._run_plant()
        rudder_deg, yaw_deg_min = self._steer()
        bow = math.radians(self.heading_deg + self._yaw_deg)
        day, speed = self.day, self._hull_knots * KNOT_M_S
        north = speed * math.cos(bow) + day.current_north_m_s
        east = speed * math.sin(bow) + day.current_east_m_s
        air_north = day.wind_m_s * math.cos(day.wind_from) + north
        air_east = day.wind_m_s * math.sin(day.wind_from) + east
        wind_m_s, wind_angle = math.hypot(air_north, air_east), math.atan2(air_east, air_north) - bow
        self._surge(bow, wind_m_s, wind_angle, rudder_deg)
        sog_knots, course_deg = math.hypot(north, east) / KNOT_M_S, math.degrees(math.atan2(east, north))
        self._advance(sog_knots, course_deg, 1)

        white, scales, sea = self._white, self.scales, day.sea
        self._damped_knots += (self._hull_knots - self._damped_knots) / LOG_DAMPING_S
        supply_kg_h, return_kg_h = self._metered_fuel()
        self._readings = Readings(
            stw_knots=round(scales.log * self._damped_knots + next(self.log_noise), 2 if sea is CALM else 1),
            sog_knots=abs(sog_knots + 0.05 * sea.wear * next(white)),
            heading_deg=math.degrees(bow) % 360,
            course_deg=(course_deg + 0.5 * sea.wear * next(white)) % 360,
            turn_deg_min=self.turn_deg_min + yaw_deg_min,
            rudder_deg=rudder_deg,
            depth_m=self.weather.depth_m + 0.2 * next(white),
            wind_m_s=wind_m_s * scales.anemometer * (1 + 0.02 * sea.wear * next(white)),
            wind_angle_deg=(math.degrees(wind_angle) + 3 * sea.wear * next(white)) % 360,
            rpm=round(self.rpm),
            pitch_pct=self.pitch - self._blade_pitch + self._servo_pitch,
            torque_knm=self._metered_torque(),
            supply_kg_h=supply_kg_h,
            return_kg_h=return_kg_h,
            generator_kw=self.generator_kw,
            lost=self._lost_messages() if sea.loses_messages else frozenset(),
        )

    def _run_plant(self) -> None:
        design, machinery, wear = self.design, self.machinery, self.day.sea.wear
        top_rpm = design.rpm_range[1]
        if machinery.torque_limit and self.rpm > 0:
            excess = self.power_kw / (design.rated_kw * self.rpm / top_rpm) - machinery.torque_limit
            self._trim = max(self._trim + 3 * excess, 0)
        self._governed_rpm += clamp(self.rpm_lever - self._governed_rpm, top_rpm / LEVER_TRAVEL_S)
        self.rpm = self._governed_rpm * (1 + next(self._governor_noise))
        if design.pitch_range:
            self._servo_pitch += clamp(
                self.pitch_lever - self._trim - self._servo_pitch, 100 / LEVER_TRAVEL_S
            )
            # The indicator is on the servo, so it does not show the backlash between that and the blades.
            self._blade_pitch = self._servo_pitch + clamp(self._blade_pitch - self._servo_pitch, 0.3 * wear)
            self.pitch = self._blade_pitch + 0.4 * wear * math.sin(self._hunt_per_s * self.seconds)
        if machinery.generator_share:
            level = (0, 1, 0, -1)[(self.seconds + self._generator_offset_s) // GENERATOR_STEP_EVERY_S % 4]
            share = machinery.generator_share * (1 + level * machinery.generator_step)
            load_kw = GENERATOR_EFFICIENCY * design.rated_kw * share * (1 + 0.01 * next(self._white))
            self.generator_kw = load_kw if self.rpm > 0 else 0.0

    def _steer(self) -> tuple[float, float]:
        """Returns the rudder's angle, and the rate of yawing in degrees a minute."""
        if self.seconds == self.turn_at_s:
            self._to_turn_deg, self.rudder_deg = 180, TURN_RUDDER_DEG
        turned_deg = self.turn_deg_min / 60
        if self._to_turn_deg > 0:
            turned_deg = min(turned_deg, self._to_turn_deg)
            self._to_turn_deg -= turned_deg
            if self._to_turn_deg <= 0:
                self.rudder_deg = 0.0
        self.heading_deg = (self.heading_deg + turned_deg) % 360

        # The weave has four fifths of the variance, and the rudder leads the yaw by a quarter of a period.
        unrest, before_deg = self.day.sea.unrest, self._yaw_deg
        self._weave_phase += self._weave_per_s + 0.03 * next(self._white)
        weave, scatter = math.sqrt(2 * 0.8), math.sqrt(0.2)
        yaw = weave * math.sin(self._weave_phase) + scatter * next(self._yaw_noise)
        rudder = weave * math.cos(self._weave_phase) + scatter * next(self._rudder_noise)
        self._yaw_deg = next(self.recorded_yaw) if self.recorded_yaw else 1.5 * unrest * yaw
        rudder_deg = self.rudder_deg + self._rudder_offset_deg + 2 * unrest * rudder
        return rudder_deg, 60 * (self._yaw_deg - before_deg)

    def _surge(self, bow: float, wind_m_s: float, wind_angle: float, rudder_deg: float) -> None:
        design, hull, day, knots = self.design, self.design.hull, self.day, self._hull_knots
        speed = knots * KNOT_M_S
        # The design's own law already has the drag of still air.
        added_n = hull.wind_n(wind_m_s, wind_angle) - hull.wind_n(speed, 0)
        added_n += day.wave_group * (
            hull.waves_n(day.wind_sea_m, day.wind_from - bow, speed)
            + hull.waves_n(day.sea.swell_m, day.swell_from - bow, speed)
        )
        # The rudder's own drag, and in a turn that of the hull's drift angle.
        added_n += hull.steering_n(speed) * (rudder_deg**2 + 5 * self.rudder_deg**2)
        gain = design.knots_per_s(self.rpm, self.pitch, knots, day.water_c)
        self._hull_knots = max(knots + gain - added_n / design.mass_kg / KNOT_M_S, 0)
        orbital_knots = 0.3 * day.wave_height_m * math.sin(math.tau * self.seconds / SWELL_PERIOD_S)
        self._propeller_kw = design.power_kw(self.rpm, self.pitch, self._hull_knots + orbital_knots)

    def _metered_torque(self) -> float:
        """Polled once a second, so that the blade-rate ripple is aliased."""
        self._ripple_phase += math.tau * BLADES * self.rpm / self.design.gear_ratio / 60
        ripple = 0.02 * self.day.sea.wear * math.sin(self._ripple_phase)
        drift_knm = self._drift_knm_per_h * min(self.seconds / 3600, 3)
        return self.torque_knm * self.scales.torque * (1 + ripple) + self._zero_knm + drift_knm

    def _metered_fuel(self) -> tuple[float, float]:
        """Supply and return, in whole kg/h. The booster pump's flow is constant."""
        sea, scales = self.day.sea, self.scales
        swing = 0.02 * sea.unrest * math.sin(self._tank_phase + math.tau * self.seconds / TANK_PERIOD_S)
        drawn_kg_h = self.fuel_kg_h * (1 + swing)
        if (self.seconds + self._flush_offset_s) % FLUSH_EVERY_S < FLUSH_S:
            drawn_kg_h += 0.1 * sea.unrest * self.supply_kg_h
        if self.design.fuel_meters == "volume":
            return round(drawn_kg_h * scales.supply), 0
        return_kg_h = (self.supply_kg_h - drawn_kg_h) * (1 + 0.002 * sea.unrest * next(self._white))
        return round(self.supply_kg_h * scales.supply), round(return_kg_h * scales.fuel_return)

    def _lost_messages(self) -> frozenset[str]:
        chance, seconds, offsets = self._random.random, self.seconds, self._silence_offsets_s
        return frozenset(
            device
            for device, link in LINKS.items()
            if chance() < LOST_SHARE or (seconds + offsets[link]) % SILENCE_EVERY_S < SILENCE_S
        )

"""A simulated ship's past, hour by hour: voyages, weather, fouling and wear, by its own formulas."""

import math
import random
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from shaftline.simulator.ships import Design

YEAR_H = 8766
KNOT_M_S = 0.514444
ROUTES = (("Western run", 250.0, -1), ("Northern run", 340.0, 0))
"""Invented: a name, the outward course, and the time zone of the far port."""


@dataclass(frozen=True)
class Story:
    """What truly happens to the ship, from a docking on her first day. Rates are per cent in a year."""

    days: int
    fouling_pct: float = 5.0
    """Of speed, at equal power."""
    wear_pct: float = 1.5
    """Of fuel, at equal power."""
    log_drift_pct: float = 0.0
    cleaned_on_days: tuple[int, ...] = ()
    keeps_to_combinator: bool = True
    seed: int = 1
    ends_as_designed: bool = False
    """It is on her last day that she is as her design says, and not on her first."""


class Hour(NamedTuple):
    """The truth, for one shaft. Wind is the relative one."""

    voyage: int
    hours_to_go: int
    rpm: float
    pitch: float
    knots: float
    power_kw: float
    fuel_kg_h: float
    log_error: float
    current_knots: float
    heading_deg: float
    true_wind_m_s: float
    wind_m_s: float
    wind_deg: float


class _Drift:
    """Wanders about zero with a deviation of one, and remembers for so many hours."""

    def __init__(self, dice: random.Random, memory_h: float) -> None:
        self._dice, self._kept, self._value = dice, math.exp(-1 / memory_h), dice.gauss(0, 1)

    def __call__(self) -> float:
        self._value = self._kept * self._value + self._dice.gauss(0, math.sqrt(1 - self._kept**2))
        return self._value


class Voyages:
    def __init__(self, design: Design, story: Story, beam_m: float, draught_m: float) -> None:
        self._design, self._story, self._draught_m = design, story, draught_m
        self._windage_m2 = 0.7 * beam_m**2 / len(design.hands)
        self._dice = dice = random.Random(story.seed)
        self._north, self._east, self._current = _Drift(dice, 40), _Drift(dice, 40), _Drift(dice, 20)
        self._waves_m = 0.0
        self.hours: list[Hour] = []
        self.entries: list[tuple[int, dict[str, str | float]]] = [(0, {"kind": "docking"})]
        """For the logbook, each with its hour."""
        self._cleaned_h = 0
        self._last_years = story.ends_as_designed * 24 * story.days / YEAR_H
        self._last_foul_h = story.ends_as_designed * 24 * (story.days - max(story.cleaned_on_days, default=0))
        for number in count(1):
            self._sail(number)
            if len(self.hours) >= 24 * story.days:
                break
        del self.hours[24 * story.days :]
        self.entries = [(hour, entry) for hour, entry in self.entries if hour < len(self.hours)]

    def _note(self, kind: str, **details: Any) -> None:
        self.entries.append((len(self.hours), {"kind": kind, **details}))

    def _sail(self, number: int) -> None:
        dice, design, outward = self._dice, self._design, number % 2 == 1
        route, course, zone = ROUTES[(number - 1) // 2 % len(ROUTES)]
        heading = course if outward else (course + 180) % 360
        laden = 0.8 if number % 6 == 0 else dice.uniform(0.98, 1.02)
        lever, sea_h = dice.uniform(0.5, 0.8), dice.randint(90, 220)
        ordered = round(0.96 * design.steady_knots(*self._setting(lever, lever)), 1)
        self._note("draught", draught_m=round(laden * self._draught_m, 2))
        self._note("voyage", name=f"V{number:03}", route=route, ordered_speed_knots=ordered)
        for left_h in range(sea_h, 0, -1):
            if left_h == sea_h or left_h % 12 == 0:
                today = lever + dice.uniform(-0.04, 0.08)
                levers = (today, today) if self._story.keeps_to_combinator else self._any_levers()
            if left_h == sea_h // 2 and zone:
                self._note("time-zone", zone=f"{zone * outward:+03}:00")
            self.hours.append(self._hour(number, left_h, *self._setting(*levers), heading, laden))
        self._note("arrival")
        if any(self._cleaned_h <= 24 * day < len(self.hours) for day in self._story.cleaned_on_days):
            self._note("cleaning", note="Hull and propeller, by divers")
            self._cleaned_h = len(self.hours)
        self.hours += [self._hour(number, 0, 0, 0, heading, laden) for _ in range(dice.randint(20, 70))]

    def _any_levers(self) -> tuple[float, float]:
        return self._dice.uniform(0.3, 0.85), self._dice.uniform(0.3, 0.9)

    def _setting(self, rpm_lever: float, pitch_lever: float) -> tuple[float, float]:
        (slow, fast), (fine, coarse) = self._design.rpm_range, self._design.pitch_range or (100, 100)
        return slow + rpm_lever * (fast - slow), fine + pitch_lever * (coarse - fine)

    def _hour(self, voyage: int, left_h: int, rpm: float, pitch: float, heading: float, laden: float) -> Hour:
        story, design, years = self._story, self._design, len(self.hours) / YEAR_H
        north, east, bow = 5 * self._north(), 5 * self._east() - 2, math.radians(heading)
        ahead = north * math.cos(bow) + east * math.sin(bow)
        abeam = east * math.cos(bow) - north * math.sin(bow)
        wind = math.hypot(ahead, abeam)
        self._waves_m += (min(0.022 * wind**2, 6) - self._waves_m) / 6
        current = 0.35 * self._current() if rpm else 0.0
        knots = power_kw = fuel_kg_h = 0.0
        if rpm:
            fouling = (
                story.fouling_pct / 100 * (len(self.hours) - self._cleaned_h - self._last_foul_h) / YEAR_H
            )
            sea = 1 + 0.012 * self._waves_m**2 * (1.2 + ahead / wind)
            knots = self._speed(rpm, pitch, 1 - fouling, sea * laden**0.6, ahead + current * KNOT_M_S, abeam)
            power_kw = design.power_kw(rpm, pitch, knots)
            wear = story.wear_pct / 100 * (years - self._last_years)
            fuel_kg_h = design.fuel_kg_h(rpm, pitch, power_kw) * (1 + wear)
        felt = ahead + (knots + current) * KNOT_M_S
        relative = math.hypot(felt, abeam), math.degrees(math.atan2(abeam, felt)) % 360
        log_error = story.log_drift_pct / 100 * years
        return Hour(
            voyage,
            left_h,
            rpm,
            pitch,
            knots,
            power_kw,
            fuel_kg_h,
            log_error,
            current,
            heading,
            wind,
            *relative,
        )

    def _speed(
        self, rpm: float, pitch: float, clean: float, burden: float, ahead: float, abeam: float
    ) -> float:
        """The clean ship's speed on the power that wind, waves and cargo leave, less the fouling's share."""
        design, like_rpm = self._design, rpm
        for _ in range(6):
            calm_knots = design.steady_knots(like_rpm, pitch)
            knots = clean * calm_knots
            speed = knots * KNOT_M_S
            drag_n = 0.45 * self._windage_m2 * (math.hypot(ahead + speed, abeam) * (ahead + speed) - speed**2)
            power_kw = design.power_kw(rpm, pitch, knots)
            left_kw = max(power_kw - drag_n * speed / 680, power_kw / 3) / burden
            like_rpm *= (left_kw / design.power_kw(like_rpm, pitch, calm_knots)) ** (1 / 4)
        return knots

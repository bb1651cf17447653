"""What truly happens to a simulated ship, hour by hour, through the seasons.

She obeys the forces of `simulator/physical_ships.py`, so nothing here has the learnt model's form. Fouling
roughens her hull, and grows fastest in warm water and in port. The sizes of the weather are assumptions.
"""

import math
import random
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from shaftline.simulator.physical_ships import COASTER, TANKER
from shaftline.simulator.ships import KNOT_M_S

YEAR_H = 8766
SHIPS = {"small": (COASTER, 3.9), "large": (TANKER, 9.3)}
"""Each with her laden draught in metres."""
BALLAST = 0.7
"""Of the laden draught."""


@dataclass(frozen=True)
class Fate:
    ship: str = "large"
    days: int = 365
    hull_loss_pct: float = 0.0
    """The speed at equal power that a year's fouling of the hull takes."""
    propeller_loss_pct: float = 0.0
    """The same, for the propeller's."""
    cleaned_on_days: tuple[int, ...] = ()
    levers: Literal["fixed pitch", "combinator", "free"] = "combinator"
    seed: int = 1


class Hour(NamedTuple):
    """Directions are those that wind and swell come from. In port the rpm is zero."""

    rpm: float
    pitch: float
    knots: float
    power_kw: float
    fuel_kg_h: float
    draught_m: float
    heading_deg: float
    current_knots: float
    true_wind_m_s: float
    true_wind_deg: float
    wind_m_s: float
    wind_deg: float
    waves_m: float
    swell_m: float
    swell_deg: float
    water_c: float
    fouling_years: float


class Wandering:
    """Has a deviation of one, and remembers for so many steps."""

    def __init__(self, dice, memory):
        self._dice, self._kept, self._value = dice, math.exp(-1 / memory), dice.gauss(0, 1)

    def __call__(self):
        self._value = self._kept * self._value + self._dice.gauss(0, math.sqrt(1 - self._kept**2))
        return self._value


class Afloat:
    """The ship at one draught, as a share of the laden one, with some years of fouling."""

    def __init__(self, design, laden, hull_growth=0.0, propeller_growth=0.0):
        self._rough_blades = 1 + propeller_growth
        self.design = replace(
            design,
            wetted_m2=design.wetted_m2 * (0.45 + 0.55 * laden),
            # Out of its design draught the bow makes more waves.
            wave_making=design.wave_making * (1 + 1.2 * (1 - laden)),
            wake=design.wake * (1 + 0.4 * (1 - laden)) + 0.05 * hull_growth,
            hull=replace(design.hull, windage_m2=design.hull.windage_m2 * (1 + 0.6 * (1 - laden))),
            fouling=hull_growth,
        )

    def power_kw(self, rpm, pitch, knots):
        return self._rough_blades * self.design.power_kw(rpm, pitch, knots)

    def fuel_kg_h(self, rpm, pitch, knots):
        return self.design.fuel_kg_h(rpm, pitch, self.power_kw(rpm, pitch, knots))

    def knots(self, rpm, pitch, water_c=15.0, added_n=lambda knots: 0.0):
        design = self.design

        def gain(knots):
            return design.knots_per_s(rpm, pitch, knots, water_c) - added_n(knots) / design.mass_kg / KNOT_M_S

        return brentq(gain, 0.5, 50, xtol=1e-4) if gain(0.5) > 0 else 0.5

    def rpm_for(self, knots, pitch):
        low, high = self.design.rpm_range
        return brentq(lambda rpm: self.knots(rpm, pitch) - knots, low / 3, 2.2 * high)

    def calm_knots_at(self, power_kw, pitch):
        def excess(rpm):
            return self.power_kw(rpm, pitch, self.knots(rpm, pitch)) - power_kw

        low, high = self.design.rpm_range
        return self.knots(brentq(excess, low / 2, 1.5 * high), pitch)


class Years:
    def __init__(self, fate):
        self.fate, self._dice = fate, random.Random(fate.seed)
        self.design, self.laden_draught_m = SHIPS[fate.ship]
        dice = self._dice
        self.midwinter_h = dice.uniform(0, YEAR_H)
        self._north, self._east = Wandering(dice, 40), Wandering(dice, 40)
        self._swell, self._swell_turn = Wandering(dice, 60), Wandering(dice, 200)
        self._water, self._current = Wandering(dice, 150), Wandering(dice, 30)
        self._waves_m = self._growth = 0.0
        self._hull_rate = self._growth_for(fate.hull_loss_pct, lambda growth: (growth, 0))
        self._propeller_rate = self._growth_for(fate.propeller_loss_pct, lambda growth: (0, growth))
        self.hours, self.cleaned_h = [], []
        for number in count():
            self._sail(laden=dice.uniform(0.92, 1) if number % 2 else BALLAST + dice.uniform(-0.04, 0.04))
            if len(self.hours) >= 24 * fate.days:
                break
        del self.hours[24 * fate.days :]

    def column(self, name):
        return np.array([getattr(hour, name) for hour in self.hours])

    def afloat(self, hour, laden=None):
        """The ship as she was in that hour."""
        years = hour.fouling_years
        laden = laden or hour.draught_m / self.laden_draught_m
        return Afloat(self.design, laden, self._hull_rate * years, self._propeller_rate * years)

    def loss_pct(self, hour=-1):
        """The speed that fouling takes in calm water, at her cruising power and mean draught."""
        return self._loss_pct(self.afloat(self.hours[hour], (1 + BALLAST) / 2))

    def _loss_pct(self, fouled):
        clean, (rpm, pitch) = Afloat(self.design, (1 + BALLAST) / 2), self.design.cruise
        knots = clean.knots(rpm, pitch)
        return 100 * (1 - fouled.calm_knots_at(clean.power_kw(rpm, pitch, knots), pitch) / knots)

    def _growth_for(self, loss_pct, growths):
        def excess(growth):
            return self._loss_pct(Afloat(self.design, (1 + BALLAST) / 2, *growths(growth))) - loss_pct

        return brentq(excess, 0, 2) if loss_pct else 0.0

    def _sail(self, laden):
        dice, heading, lever = self._dice, self._dice.uniform(0, 360), self._dice.uniform(0.4, 0.8)
        for hour in range(dice.randint(90, 330)):
            if hour % 12 == 0:
                setting = self._setting(lever + dice.uniform(-0.06, 0.06))
                heading = (heading + dice.gauss(0, 8)) % 360
                ship = Afloat(self.design, laden, *self._growths())
            self.hours.append(self._hour(ship, *setting, heading, laden))
        since = self.cleaned_h[-1] if self.cleaned_h else 0
        if any(since <= 24 * day < len(self.hours) for day in self.fate.cleaned_on_days):
            self.cleaned_h.append(len(self.hours))
            self._growth = 0.0
        self.hours += [self._hour(None, 0, 0, heading, laden) for _ in range(dice.randint(20, 90))]

    def _growths(self):
        return self._hull_rate * self._growth, self._propeller_rate * self._growth

    def _setting(self, lever):
        (slow, fast), (fine, coarse), dice = self.design.rpm_range, self.design.pitch_range, self._dice
        if self.fate.levers == "free":
            return slow + dice.uniform(0.3, 0.9) * (fast - slow), dice.uniform(62, 95)
        pitch = self.design.cruise[1] if self.fate.levers == "fixed pitch" else fine + lever * (coarse - fine)
        return slow + lever * (fast - slow), pitch

    def _hour(self, ship, rpm, pitch, heading, laden):
        winter = math.cos(math.tau * (len(self.hours) - self.midwinter_h) / YEAR_H)
        gale = 4.2 * (1 + 0.25 * winter)
        north, east = gale * self._north(), gale * self._east() - 2
        wind, wind_from = math.hypot(north, east), math.atan2(east, north)
        self._waves_m += (min(0.02 * wind**2, 6) - self._waves_m) / 6
        swell_m = (1.25 + 0.75 * winter) * math.exp(0.3 * self._swell())
        swell_from = math.radians(270 + 60 * self._swell_turn())
        water_c = 16 - 7.5 * winter + 2 * self._water()
        current, bow = 0.5 * self._current() if ship else 0.0, math.radians(heading)
        self._growth += (0.8 if ship else 1.8) * (1 + 0.03 * (water_c - 16)) / YEAR_H

        def relative(knots):
            ahead = wind * math.cos(wind_from - bow) + (knots + current) * KNOT_M_S
            abeam = wind * math.sin(wind_from - bow)
            return math.hypot(ahead, abeam), math.atan2(abeam, ahead)

        def added_n(knots):
            hull, speed = ship.design.hull, knots * KNOT_M_S
            sea_n = hull.waves_n(self._waves_m, wind_from - bow, speed)
            # A swell is long, and she rides much of it.
            swell_n = 0.5 * hull.waves_n(swell_m, swell_from - bow, speed)
            return hull.wind_n(*relative(knots)) - hull.wind_n(speed, 0) + sea_n + swell_n

        knots = ship.knots(rpm, pitch, water_c, added_n) if ship else 0.0
        felt_m_s, felt_from = relative(knots)
        return Hour(
            rpm=rpm,
            pitch=pitch,
            knots=knots,
            power_kw=ship.power_kw(rpm, pitch, knots) if ship else 0.0,
            fuel_kg_h=ship.fuel_kg_h(rpm, pitch, knots) if ship else 0.0,
            draught_m=laden * self.laden_draught_m,
            heading_deg=heading,
            current_knots=current,
            true_wind_m_s=wind,
            true_wind_deg=math.degrees(wind_from) % 360,
            wind_m_s=felt_m_s,
            wind_deg=math.degrees(felt_from) % 360,
            waves_m=self._waves_m,
            swell_m=swell_m,
            swell_deg=math.degrees(swell_from) % 360,
            water_c=water_c,
            fouling_years=self._growth,
        )

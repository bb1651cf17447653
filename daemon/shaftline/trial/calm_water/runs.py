"""A trial's points as arrays. A run is what was recorded of one point on one leg."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import fmean

import numpy as np

from shaftline.quantities import GENERATOR
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats, floats
from shaftline.trial.averages import average
from shaftline.trial.legs import leg_numbers
from shaftline.trial.record import Point, Repetition

USUAL_SFOC_KG_KWH = 0.2


class Runs:
    """In the order of sailing. Only repetitions in which the ship was driven ahead are taken."""

    def __init__(self, points: Sequence[Point], shafts: Sequence[Shaft]) -> None:
        self._shafts = shafts
        every = [(point.order.number, each) for point in points for each in point.repetitions]
        self.has_power = any("engine_power_kw" in each.means for _, each in every)
        """Without a power, the fuel flow stands in for it."""
        usable = sorted((row for row in every if self._is_usable(row[1])), key=lambda row: row[1].start)
        legs = leg_numbers([each for _, each in usable])
        self.repetitions: list[list[Repetition]] = []
        keys = []
        for key, rows in groupby(zip(usable, legs, strict=True), lambda row: (row[0][0], row[1])):
            keys.append(key)
            self.repetitions.append([each for (_, each), _ in rows])
        self.numbers, self.legs = np.array(keys, dtype=int).reshape(-1, 2).T
        self._means = [average([each.means for each in group], least_share=0) for group in self.repetitions]
        self.times = floats([fmean(each.start for each in group) for group in self.repetitions])
        self.generator_drive_kw = floats([fmean(map(self._drive_kw, group)) for group in self.repetitions])
        self.propulsion_kw = floats([fmean(map(self._propulsion_kw, group)) for group in self.repetitions])
        """Engine power less what the shaft generators take."""

    def __len__(self) -> int:
        return len(self.repetitions)

    def means(self, name: str) -> Floats:
        """NaN where a run lacks the quantity."""
        return floats([means.get(name, math.nan) for means in self._means])

    def headings_deg(self) -> Floats:
        """The course over ground stands in where there is no heading."""
        heading = self.means("heading_deg")
        return np.where(np.isnan(heading), self.means("course_deg"), heading)

    def fuel_kg_h(self) -> Floats:
        """Without filter flushes, and with the mixing tank's swing smoothed."""
        factors = [fmean(each.fuel_factor for each in group) for group in self.repetitions]
        return self.means("fuel_kg_h") * factors

    def backlash_shares(self) -> Floats:
        """One per cent of pitch over each run's pitch, signed as the last move of that lever."""
        pitches, direction, shares = self.means("pitch_pct"), 0.0, [0.0]
        for before, now in pairwise(pitches.tolist()):
            if abs(now - before) > 1:
                direction = math.copysign(1, now - before)
            shares.append(direction / now if now > 0 else 0)
        return floats(shares)

    def relative_errors(self, name: str) -> Floats:
        """The standard error of each run's mean as a share of it: its frames' scatter, and the approach."""
        shares = []
        for group in self.repetitions:
            scatter = fmean((each.errors.get(name, 0) / (each.means.get(name) or 1)) ** 2 for each in group)
            approach = fmean(each.approach[name].u if name in each.approach else 0 for each in group)
            shares.append(math.sqrt(scatter / len(group) + approach**2))
        return floats(shares)

    def _is_usable(self, repetition: Repetition) -> bool:
        means = repetition.means
        ahead = min(means.get("stw_knots", 0), means.get("engine_rpm", 0), means.get("pitch_pct", 1)) > 0
        return ahead and self._propulsion_kw(repetition) > 0

    def _propulsion_kw(self, repetition: Repetition) -> float:
        if not self.has_power:
            return repetition.means.get("fuel_kg_h", 0) / USUAL_SFOC_KG_KWH - self._drive_kw(repetition)
        return repetition.means.get("engine_power_kw", 0) - self._drive_kw(repetition)

    def _drive_kw(self, repetition: Repetition) -> float:
        return sum(
            shaft.generator_drive_kw(repetition.shafts[shaft.name].get(GENERATOR, 0))
            for shaft in self._shafts
        )

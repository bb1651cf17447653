"""Measures the saving once the advised setting is taken: fuel before against fuel after, at equal speed."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np

from shaftline import wording
from shaftline.advice.characteristic import Characteristic
from shaftline.advice.saving import PER_SPEED_LOST, WEATHER_LOSS, SavingAdvice
from shaftline.advice.taken_savings import KIND, TakenSaving
from shaftline.frame import Frame
from shaftline.performance.usual import USUAL_KG_PER_KWH
from shaftline.physics.validity import M_S_PER_KNOT, least_depth_m
from shaftline.quantities import GENERATOR
from shaftline.records import Outlet, event
from shaftline.settings.root import Settings
from shaftline.stats.arrays import floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.means import standard_error, turn_deg
from shaftline.times import iso

SAMPLE_S = 10
SHORTEST_S, LONGEST_S = 600, 1800
"""Of the periods that are compared."""
LONGEST_GAP_S = 60
LONGEST_MOVE_S = 900
"""From leaving one setting to resting at the advised one."""
SETTLING_S, SETTLING_TIME_CONSTANTS = 240, 3
STORE_EVERY_S = 300
NEAR_TOLERANCES = 3
"""The advice counts as taken within so many of the levers' tolerances."""
MOST_TURN_DEG = 15
MOST_SPEED_CHANGE = 0.06
FUEL_PER_SPEED_U = 0.4
SEA_CHANGE = 0.003
"""The standard change of speed that an unmeasured change of the sea makes in half an hour. Assumed."""
GENERATOR_FUEL_U = 0.15

LEVERS = ("engine_rpm", "pitch_pct")
SPEED, FUEL, WIND = "stw_knots", "fuel_kg_h", "true_wind_m_s"
AVERAGED = (*LEVERS, SPEED, FUEL, WIND, GENERATOR, "depth_m")

Sample = Mapping[str, float]
"""Means over `SAMPLE_S`."""


class Offer(NamedTuple):
    best: Sample
    """The advised levers."""
    kg_h: float
    fuel_per_speed: float
    """d ln fuel / d ln speed along the engine speed, at the setting that is left."""

    @classmethod
    def of(cls, advice: SavingAdvice, plant: Characteristic) -> Self | None:
        if not (advice.saving and advice.present and advice.best):
            return None
        present = advice.present
        near = plant.at_rpm(present.engine_rpm * floats([0.99, 1.01]), floats([present.pitch_pct] * 2))
        exponent = np.ptp(np.log(near.fuel_kg_h)) / np.ptp(np.log(near.stw_knots))
        return cls({name: getattr(advice.best, name) for name in LEVERS}, advice.saving.kg_h, float(exponent))


class _Spell:
    """A spell at one setting of the levers, and its latest part on one course."""

    def __init__(self, began_s: float, first: Sample) -> None:
        self.began_s, self.levers = began_s, {name: first[name] for name in LEVERS}
        self.samples: deque[Sample] = deque(maxlen=LONGEST_S // SAMPLE_S)
        self.offer: Offer | None = None
        self._count = 1

    def add(self, sample: Sample) -> None:
        self._count += 1
        for name in LEVERS:
            self.levers[name] += (sample[name] - self.levers[name]) / self._count
        if self.samples and _turned(self.samples[0], sample):
            self.samples.clear()
        self.samples.append(sample)


class _Check:
    """One taken saving, for as long as the levers stay."""

    def __init__(self, before: Sequence[Sample], offer: Offer, time: float) -> None:
        self.before, self.offer, self.key = before, offer, iso(time)
        self.after: list[Sample] = []
        self.measuring = True
        self.found: tuple[float, float] | str | None = None
        """The saving with half its interval, or why there is none."""
        self.stored_s = -math.inf

    def result(self, time: float, held_s: float) -> TakenSaving:
        measured = self.found if isinstance(self.found, tuple) else None
        return TakenSaving(
            promised_kg_h=self.offer.kg_h,
            start=time - held_s,
            held_s=held_s,
            measuring=self.measuring,
            kg_h=measured[0] if measured else None,
            u95_kg_h=measured[1] if measured else None,
            text=wording.interval(*measured, 1) if measured else None,
            reason=self.found if isinstance(self.found, str) else None,
        )


class SavingChecker:
    def __init__(self, settings: Settings, outlet: Outlet) -> None:
        self._settings, self._outlet = settings, outlet
        rated_rpm = min((shaft.engine.rated_rpm for shaft in settings.shafts), default=0)
        self._tolerances = {
            "engine_rpm": settings.trial.rpm_tolerance or rated_rpm / 100,
            "pitch_pct": settings.trial.pitch_tolerance_pct,
        }
        self._plants: list[Sample] = []
        self._sampled_s = self._levers_seen_s = self._moved_s = -math.inf
        self._run: _Spell | None = None
        self._left: _Spell | None = None
        """The last run that had a saving on offer."""
        self._check: _Check | None = None
        self.latest: TakenSaving | None = None
        """While the levers stay at the advised setting."""

    def offered(self, offer: Offer | None) -> None:
        if self._run and offer:
            self._run.offer = offer

    def on_frame(self, frame: Frame, time_constant_s: float | None) -> None:
        self._plants.append(frame.plant())
        if frame.elapsed_s - self._sampled_s < SAMPLE_S - 0.01:
            return
        sample, self._plants = _mean_sample(self._plants), []
        self._sampled_s = frame.elapsed_s
        if frame.elapsed_s - self._levers_seen_s > LONGEST_GAP_S:
            self._end_run()
            self._left = None
        if not all(name in sample for name in LEVERS):
            return
        self._levers_seen_s = frame.elapsed_s
        self._follow_levers(frame, sample)
        if self._run and (check := self._check):
            settling_s = max(SETTLING_S, SETTLING_TIME_CONSTANTS * (time_constant_s or 0))
            self._measure(check, sample, frame, frame.elapsed_s - self._run.began_s, settling_s)

    def _follow_levers(self, frame: Frame, sample: Sample) -> None:
        now_s, run = frame.elapsed_s, self._run
        if run and self._near(sample, run.levers, 1):
            run.add(sample)
        else:
            if run and run.offer and len(run.samples) * SAMPLE_S >= SHORTEST_S:
                # The last sample may hold the start of the move.
                run.samples.pop()
                self._left, self._moved_s = run, now_s
            self._end_run()
            self._run = run = _Spell(now_s, sample)
        if not ((left := self._left) and left.offer) or self._check or len(run.samples) < 2:
            return
        if now_s - self._moved_s > LONGEST_MOVE_S:
            self._left = None
        elif self._near(run.levers, left.offer.best, NEAR_TOLERANCES):
            self._check = _Check(list(left.samples), left.offer, frame.time)

    def _near(self, levers: Sample, others: Sample, tolerances: float) -> bool:
        return all(abs(levers[name] - others[name]) <= tolerances * self._tolerances[name] for name in LEVERS)

    def _end_run(self) -> None:
        if self._check and self.latest and self._check.stored_s > -math.inf:
            self._store(self._check, self.latest)
        self._run = self._check = self.latest = None

    def _measure(self, check: _Check, sample: Sample, frame: Frame, held_s: float, settling_s: float) -> None:
        was_measuring = check.measuring
        if check.measuring and _turned(check.before[-1], sample):
            check.measuring, check.found = False, check.found or "She turned before it was measured."
        elif check.measuring and held_s > settling_s:
            check.after.append(sample)
            check.measuring = len(check.after) * SAMPLE_S < LONGEST_S
            if len(check.after) * SAMPLE_S >= SHORTEST_S:
                check.found = self._unlike(check.before, check.after) or measured_saving(
                    check.before, check.after, check.offer.fuel_per_speed
                )
        self.latest = taken = check.result(frame.time, held_s)
        if was_measuring and not check.measuring:
            self._outlet.record(event(frame.time, "advice", taken.sentence()))
        if len(check.after) * SAMPLE_S >= SHORTEST_S and frame.elapsed_s - check.stored_s >= STORE_EVERY_S:
            check.stored_s = frame.elapsed_s
            self._store(check, taken)

    def _unlike(self, before: Sequence[Sample], after: Sequence[Sample]) -> str | None:
        for name, what in ((SPEED, "speed"), (FUEL, "fuel flow")):
            if any(2 * sum(each.get(name, 0) > 0 for each in own) < len(own) for own in (before, after)):
                return f"The {what} was missing."
        then, now, ship = _mean_sample(before), _mean_sample(after), self._settings.ship
        if (GENERATOR in then) != (GENERATOR in now):
            return "The shaft generator's load was missing."
        if abs(now[SPEED] / then[SPEED] - 1) > MOST_SPEED_CHANGE:
            return "Her speed changed too much for the two settings to be compared."
        shallower, deeper = sorted(own.get("depth_m", math.inf) for own in (then, now))
        if shallower < min(least_depth_m(ship.beam_m, ship.draught_m, now[SPEED]), 0.8 * deeper):
            return "The depth changed in shallow water."
        return None

    def _store(self, check: _Check, taken: TakenSaving) -> None:
        self._outlet.document(KIND, check.key, taken.model_dump(), [taken.record()])


def measured_saving(
    before: Sequence[Sample], after: Sequence[Sample], fuel_per_speed: float
) -> tuple[float, float]:
    """The fuel saved in kg/h, at the later speed and generator load, and half its 95 % interval.

    The instruments' scales cancel. What remains is their noise, and the weather's change between the periods.
    """
    then, now = _mean_sample(before), _mean_sample(after)
    faster = math.log(now[SPEED] / then[SPEED])
    of_generator = USUAL_KG_PER_KWH * (now.get(GENERATOR, 0) - then.get(GENERATOR, 0))
    propulsion_kg_h = then[FUEL] - USUAL_KG_PER_KWH * then.get(GENERATOR, 0)
    would_burn = then[FUEL] + propulsion_kg_h * math.expm1(fuel_per_speed * faster) + of_generator

    def noise(name: str) -> float:
        return math.hypot(
            *(standard_error([each[name] for each in own if name in each]) or 0 for own in (before, after))
        )

    wind_m2 = now[WIND] ** 2 - then[WIND] ** 2 if WIND in now and WIND in then else 0
    slower = math.hypot(SEA_CHANGE, WEATHER_LOSS * wind_m2 / (now[SPEED] * M_S_PER_KNOT) ** 2)
    u = math.hypot(
        noise(FUEL),
        propulsion_kg_h * fuel_per_speed * noise(SPEED) / now[SPEED],
        propulsion_kg_h * FUEL_PER_SPEED_U * faster,
        propulsion_kg_h * (fuel_per_speed + PER_SPEED_LOST[FUEL]) * slower,
        GENERATOR_FUEL_U * of_generator,
    )
    return would_burn - now[FUEL], NORMAL_95 * u


def _mean_sample(rows: Sequence[Sample]) -> Sample:
    means = {name: fmean(known) for name in AVERAGED if (known := [row[name] for row in rows if name in row])}
    if headings := [row["heading_deg"] for row in rows if "heading_deg" in row]:
        means["heading_deg"] = headings[0] + float(np.mean(turn_deg(headings, headings[0])))
    return means


def _turned(earlier: Sample, later: Sample) -> bool:
    known = "heading_deg" in earlier and "heading_deg" in later
    return known and abs(float(turn_deg(later["heading_deg"], earlier["heading_deg"]))) > MOST_TURN_DEG

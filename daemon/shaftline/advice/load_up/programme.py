"""Times a stepped programme, and finds the quickest one that keeps to the engine's limits.

Each step is held until the ship has gained 95 % of its speed, or for the dwell if that is longer. Its load is
judged at its start: the new rpm, at the speed which the step before has reached.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from shaftline.advice.load_up.surge import Surge
from shaftline.errors import InputError
from shaftline.physics.acceleration import integrated_step_time_s, settled_knots, step_time_s
from shaftline.results import Result
from shaftline.settings.load_up import LoadUp
from shaftline.settings.root import Settings
from shaftline.ship_model.generators import GeneratorLoad, generator_notes, with_load
from shaftline.ship_model.limits import PlantLimits
from shaftline.stats.arrays import Floats, Mask, floats, last_true, round_step

MOST_STEPS = 200


class LoadUpStep(Result):
    """One order of a load-up."""

    from_rpm: float
    engine_rpm: float
    stw_knots: float
    """The speed at which the step is over."""
    time_s: float
    """How long it is held."""
    integrated_s: float
    """The same from the equation of motion, with the rpm stepped at once: a lower bound."""
    load_pct: float | None
    """Of the load limit, at the step's start."""
    warnings: list[str]


class Programme(Result):
    """The steps of a load-up."""

    steps: list[LoadUpStep]
    total_s: float
    integrated_total_s: float
    generator: GeneratorLoad | None
    notes: list[str]


def usual_range(settings: Settings) -> tuple[float, float]:
    """The default start and end of a load-up, in rpm."""
    if stated := settings.load_up.rpm or settings.trial.rpm:
        return stated
    rated = settings.shaft().engine.rated_rpm
    return round(0.5 * rated), round(0.9 * rated)


class LoadUpPlanner:
    def __init__(self, surge: Surge, limits: PlantLimits | None, rules: LoadUp) -> None:
        self.surge, self.limits, self.rules = surge, limits, rules
        self.allowed_load = 1 - rules.margin_pct / 100

    def timed(self, speeds_rpm: Sequence[float]) -> Programme:
        """The time and load of given steps. One that breaks a limit is timed too, and says so."""
        _check_rising(speeds_rpm)
        rpm = np.array(speeds_rpm, dtype=float)
        steady, resistance = self._steady(rpm)
        times = self._hold_s(np.diff(resistance) / np.diff(steady))
        ends = settled_knots(steady[:-1], steady[1:])
        loads = self._load(rpm[1:], np.append(steady[0], ends[:-1]))
        steps = []
        for index, (before, after) in enumerate(pairwise(rpm.tolist())):
            load = None if loads is None else float(loads[index])
            steps.append(
                LoadUpStep(
                    from_rpm=before,
                    engine_rpm=after,
                    stw_knots=ends[index],
                    time_s=times[index],
                    integrated_s=max(
                        self._integrated_s(after, steady[index], steady[index + 1]), self.rules.dwell_s
                    ),
                    load_pct=None if load is None else 100 * load,
                    warnings=self._warnings(after, load),
                )
            )
        generator = self.limits.generator if self.limits and loads is not None else None
        unjudged = ["The load was not judged: that needs an engine, and torque_knm in [load_up.laws]."]
        return Programme(
            steps=steps,
            total_s=sum(step.time_s for step in steps),
            integrated_total_s=sum(step.integrated_s for step in steps),
            generator=generator,
            notes=(unjudged if loads is None else generator_notes(generator)) + self.surge.notes(rpm),
        )

    def quickest(self, from_rpm: float, to_rpm: float, *, or_nearest: bool = False) -> Programme:
        """With `or_nearest`, a target that cannot be reached gives way to the highest one that can."""
        _check_rising([from_rpm, to_rpm])
        if not self.limits or not self.surge.propulsion_kw:
            raise InputError(
                "the quickest programme needs a [shaft.engine], and torque_knm in [load_up.laws]; "
                "without them, give the steps"
            )
        stops = self.lever_stops(to_rpm)
        path = self._search(np.append(from_rpm, stops[stops > from_rpm]))
        if path[-1] == to_rpm:
            return self.timed(path)
        margin = f"{self.rules.margin_pct:g} % below the load limit"
        margin += with_load(self.limits.generator)
        why = self.limits.objection(to_rpm) or f"{to_rpm:g} rpm cannot be reached while staying {margin}"
        if len(path) == 1:
            raise InputError(f"{why}, and no step up from {from_rpm:g} rpm is allowed")
        why += f"; the highest speed that can be reached is {path[-1]:g} rpm"
        if not or_nearest:
            raise InputError(why)
        nearest = self.timed(path)
        return nearest.model_copy(update={"notes": [f"{why}.", *nearest.notes]})

    def lever_stops(self, to_rpm: float) -> Floats:
        """Round engine speeds to rest at, about 0.5 % of the rated one apart, up to the target."""
        assert self.limits
        step = round_step(self.limits.rated_rpm / 300)
        rounds = np.arange(step, min(to_rpm, self.limits.speed_limit_rpm + step) - step / 2, step).round(6)
        stops = np.append(rounds[self.limits.may_rest(rounds, step / 2)], to_rpm)
        return floats(stops[self.limits.may_rest(stops)])

    def _search(self, rpm: Floats) -> list[float]:
        """The quickest way from the first speed to the highest that can be reached.

        What a step allows next depends on the speed it ends at, and so on where it began. The states of the
        search are therefore steps: `total[i, j]` is the least time of a programme that ends with i to j.
        """
        steady, resistance = self._steady(rpm)
        needed = self._least_knots(rpm, steady)
        count = len(rpm)
        total = np.full((count, count), np.inf)
        earlier = np.zeros((count, count), dtype=int)
        total[0, 0] = 0
        for j in range(count - 1):
            onward = slice(j + 1, None)
            reached = settled_knots(steady[: j + 1], steady[j])
            so_far = np.where(reached[:, None] >= needed[onward], total[: j + 1, j, None], np.inf)
            earlier[j, onward] = so_far.argmin(axis=0)
            slopes = (resistance[onward] - resistance[j]) / (steady[onward] - steady[j])
            total[j, onward] = so_far.min(axis=0) + self._hold_s(slopes)
        last = int(np.flatnonzero(np.isfinite(total).any(axis=0))[-1])
        path = [last, int(total[:, last].argmin())] if last else [0]
        while path[-1]:
            path.append(int(earlier[path[-1], path[-2]]))
        return [float(rpm[index]) for index in reversed(path)]

    def _least_knots(self, rpm: Floats, steady: Floats) -> Floats:
        """The least ship's speed at which each rpm keeps the margin; its steady speed if none does."""

        def light(lacking_knots: Floats) -> Mask:
            load = self._load(rpm, steady - lacking_knots)
            assert load is not None
            return load <= self.allowed_load

        return steady - last_true(light, 0, steady, halvings=20)

    def _steady(self, rpm: Floats) -> tuple[Floats, Floats]:
        steady = self.surge.steady_knots(rpm)
        resistance = self.surge.resistance(steady)
        if not (steady[0] > 0 and np.all(np.diff(steady) > 0) and np.all(np.diff(resistance) > 0)):
            raise InputError(
                f"the ship's speed and resistance do not rise all the way from {rpm[0]:g} to "
                f"{rpm[-1]:g} rpm; check these speeds, and her {self.surge.source} in the configuration"
            )
        return steady, resistance

    def _hold_s(self, resistance_per_knot: Floats) -> Floats:
        return np.maximum(step_time_s(self.surge.inertia, resistance_per_knot), self.rules.dwell_s)

    def _integrated_s(self, rpm: float, before_knots: float, after_knots: float) -> float:
        def surplus(knots: Floats) -> Floats:
            return self.surge.thrust(np.array(rpm), knots) - self.surge.resistance(knots)

        return integrated_step_time_s(self.surge.inertia, surplus, before_knots, after_knots)

    def _load(self, rpm: Floats, knots: Floats) -> Floats | None:
        if not self.limits or not self.surge.propulsion_kw:
            return None
        return self.limits.load(rpm, self.surge.propulsion_kw(rpm, knots))

    def _warnings(self, rpm: float, load: float | None) -> list[str]:
        if not self.limits:
            return []
        warnings = [objection] if (objection := self.limits.objection(rpm)) else []
        if load is not None and load > 1:
            warnings.append(f"{rpm:g} rpm overloads the engine: {100 * load:.0f} % of its limit")
        elif load is not None and load > self.allowed_load:
            warnings.append(f"{rpm:g} rpm leaves less than the margin of {self.rules.margin_pct:g} %")
        return warnings


def _check_rising(speeds_rpm: Sequence[float]) -> None:
    if not 2 <= len(speeds_rpm) <= MOST_STEPS:
        raise InputError(f"give 2 to {MOST_STEPS} engine speeds: the one to start from, then each step's")
    for rpm in speeds_rpm:
        if not 1 <= rpm <= 30_000:
            raise InputError(f"{rpm:g} rpm is not the speed of an engine running ahead")
    for before, after in pairwise(speeds_rpm):
        if after <= before:
            raise InputError(f"a load-up only rises, and {after:g} rpm is not above {before:g} rpm")

"""One undisturbed spell at a setting: how far the ship is from steady, and its corrected repetitions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from shaftline.frame import Frame, restate_ratios
from shaftline.quantities import GENERATOR
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import TrialSettings
from shaftline.stats.arrays import Floats, floats, robust_sd
from shaftline.stats.estimate import Estimate
from shaftline.trial import hull_response
from shaftline.trial.approach import Approach, Nuisance, Transient
from shaftline.trial.record import Repetition, SurgeResponse
from shaftline.trial.restating import with_shafts

BINS_A_WINDOW = 12
FEWEST_BINS = 5
SLOWEST_WINDOWS = 8
"""The longest time constant that is considered, in `steady_s`."""
LOG_DAMPING_S, SPEED_MEMORY_S, TORQUE_MEMORY_S = 15, 35, 15
"""Real logs' noise has a memory of 10 to 45 s."""
TIDE_KNOTS_PER_S = 0.5 / 3600
"""How fast a tidal stream of one knot changes, at most."""
FLUSH_SIGMAS = 4

SPEEDS, POWER, THRUST = ("stw_knots", "sog_knots"), "shaft_power_kw", "thrust_kn"
_BINNED = (*SPEEDS, POWER, THRUST, "engine_rpm", "pitch_pct", "engine_power_kw", "fuel_kg_h")
_WITH_POWER = (POWER, "torque_knm")
_WITH_ENGINE = ("engine_power_kw", "engine_power_iso_kw", "fuel_kg_h", "fuel_iso_kg_h")
FOLLOW_POWER = (*_WITH_POWER, *_WITH_ENGINE)


@dataclass(frozen=True, slots=True)
class Expectation:
    """What is known before the hold begins."""

    speed: str | None
    """The quantity by which the ship's speed is judged."""
    knots: Estimate | None
    log_inertia: Estimate | None


@dataclass(frozen=True, slots=True)
class Recording:
    """A repetition as measured, and when in the hold."""

    repetition: Repetition
    start_s: float
    end_s: float


class Hold:
    def __init__(self, trial: TrialSettings, expectation: Expectation, start_s: float) -> None:
        self.age_s = 0.0
        self.recordings: list[Recording] = []
        self._trial, self._expectation, self._start_s = trial, expectation, start_s
        self._open: list[tuple[float, dict[str, float]]] = []
        self._bins: dict[str, list[tuple[float, float]]] = {}
        self.bin_count = 0

    def add(self, frame: Frame) -> None:
        self.age_s = frame.elapsed_s - self._start_s
        if self._open and self.age_s - self._open[0][0] >= 0.999 * self._trial.steady_s / BINS_A_WINDOW:
            rows, self._open = self._open, []
            middle_s = fmean(age_s for age_s, _ in rows)
            for name in _BINNED:
                if values := [row[name] for _, row in rows if name in row]:
                    self._bins.setdefault(name, []).append((middle_s, fmean(values)))
            self.bin_count += 1
        self._open.append((self.age_s, frame.plant()))

    def drop_last(self, seconds: float) -> None:
        until_s = self.age_s - seconds
        self.recordings = [each for each in self.recordings if each.end_s <= until_s]
        self._bins = {name: [row for row in rows if row[0] <= until_s] for name, rows in self._bins.items()}

    def fit(self, speed_noise_knots: float) -> Approach:
        transients = {
            name: self._transient(name, speed_noise_knots)
            for name in (*SPEEDS, POWER, THRUST)
            if len(self._bins.get(name, ())) >= FEWEST_BINS
        }
        inertia, per_kg = self._expectation.log_inertia, self._log_seconds_per_kg()
        expected = None
        if inertia and per_kg is not None:
            expected = Estimate(inertia.value + per_kg, math.hypot(inertia.u, hull_response.SPREAD))
        trial = self._trial
        return Approach(transients, expected, SLOWEST_WINDOWS * trial.steady_s, trial.window_s(LOG_DAMPING_S))

    def repetitions(self, approach: Approach, shafts: Sequence[Shaft]) -> list[Repetition]:
        """Each with the approach that was left taken out of its means."""
        steadied = [_steadied(recording, approach, shafts) for recording in self.recordings]
        factor = self._fuel_factor(approach, steadied)
        return [each.model_copy(update={"fuel_factor": factor}) for each in steadied]

    def response(self, approach: Approach) -> SurgeResponse:
        """What this hold has shown of the hull. A small step shows nothing."""
        log_tau, per_kg = approach.measured_log_time_constant, self._log_seconds_per_kg()
        speed = next((name for name in reversed(SPEEDS) if name in approach), None)
        if log_tau.u > 0.4 or per_kg is None or not speed:
            return SurgeResponse()
        # Speed over ground comes first, as a damped log lags the hull.
        tau_s, slope = approach.time_constant_s, None
        gain = approach.gap(speed, tau_s / 2, 2 * tau_s)
        if abs(gain.value) > 5 * gain.u and POWER in approach and approach.final(POWER) > 0:
            power = approach.gap(POWER, tau_s / 2, 2 * tau_s)
            scale = approach.final(speed) / approach.final(POWER) / gain.value
            lag = 0 if speed == "sog_knots" else self._trial.window_s(LOG_DAMPING_S) / tau_s
            value = power.value * scale
            slope = Estimate(value, math.hypot(power.u * scale, value * gain.u / gain.value, value * lag))
        return SurgeResponse(log_inertia=Estimate(log_tau.value - per_kg, log_tau.u), torque_per_speed=slope)

    def _log_seconds_per_kg(self) -> float | None:
        speeds, powers = self._bins.get(self._expectation.speed or ""), self._bins.get(POWER)
        if not (speeds and powers):
            return None
        knots, power_kw = (fmean(value for _, value in rows[-3:]) for rows in (speeds, powers))
        return hull_response.log_seconds_per_kg(knots, power_kw)

    def _transient(self, name: str, speed_noise_knots: float) -> Transient:
        times, values = floats(self._bins[name]).T
        if name in SPEEDS:
            final = self._expectation.knots if name == self._expectation.speed == "stw_knots" else None
            tide = [Nuisance(times, Estimate(0, TIDE_KNOTS_PER_S))] if name == "sog_knots" else []
            memory_s = self._trial.window_s(SPEED_MEMORY_S)
            return Transient(times, values, max(speed_noise_knots, 0.01), memory_s, final, tide)
        size = abs(float(values[-1])) + 1
        levers = [
            Nuisance(self._deviations(lever, times), Estimate(exponent * size, size))
            for lever, exponent in (("engine_rpm", 3.5), ("pitch_pct", 2.5))
            if self._bins.get(lever)
        ]
        return Transient(times, values, 0.007 * size, self._trial.window_s(TORQUE_MEMORY_S), None, levers)

    def _deviations(self, name: str, times: Floats) -> Floats:
        values = np.interp(times, *floats(self._bins[name]).T)
        usual = float(np.median(values))
        return (values - usual) / (abs(usual) or 1)

    def _fuel_factor(self, approach: Approach, recorded: Sequence[Repetition]) -> float:
        """SFOC over all of the hold that was near its final load, over that of the repetitions.

        The longer mean smooths the mixing tank's swing. Bins far from the median, as when a filter flushes,
        are left out.
        """
        fuel, power = (dict(self._bins.get(name, ())) for name in ("fuel_kg_h", "engine_power_kw"))
        measured = [each.means["sfoc_g_kwh"] for each in recorded if each.means.get("sfoc_g_kwh", 0) > 0]
        if not (measured and POWER in approach):
            return 1
        since_s, near = self.recordings[0].start_s, 0.03 * abs(approach.final(POWER))
        for age_s in sorted((age_s for age_s in fuel if since_s / 3 < age_s < since_s), reverse=True):
            if abs(approach.gap(POWER, age_s, age_s).value) > near:
                break
            since_s = age_s
        sfoc = floats([1000 * fuel[at] / power[at] for at in fuel if at >= since_s and power.get(at, 0) > 0])
        if len(sfoc) < FEWEST_BINS:
            return 1
        off = np.abs(sfoc - np.median(sfoc))
        return float(sfoc[off <= FLUSH_SIGMAS * robust_sd(off)].mean()) / fmean(measured)


def _steadied(recording: Recording, approach: Approach, lines: Sequence[Shaft]) -> Repetition:
    repetition = recording.repetition
    means = repetition.means
    shares = {
        name: Estimate(-gap.value / means[name], gap.u / abs(means[name]))
        for name in (*SPEEDS, POWER, THRUST)
        if name in approach and means.get(name)
        for gap in [approach.gap(name, recording.start_s, recording.end_s)]
    }
    factors = {name: 1 + share.value for name, share in shares.items()}
    power = shares.get(POWER, Estimate(0, 0))
    shafts = {}
    for shaft in lines:
        values = repetition.shafts[shaft.name]
        # A shaft generator's load does not change with the ship's speed, and fuel follows engine power.
        drive_kw = shaft.generator_drive_kw(values.get(GENERATOR, 0))
        propelling = 1 - drive_kw / (values.get("engine_power_kw") or math.inf)
        own = factors | dict.fromkeys(_WITH_POWER, 1 + power.value)
        own |= dict.fromkeys(_WITH_ENGINE, 1 + power.value * propelling)
        shafts[shaft.name] = {name: value * own.get(name, 1) for name, value in values.items()}
        restate_ratios(shafts[shaft.name])
    speeds = {name: means[name] * factors[name] for name in SPEEDS if name in factors}
    return with_shafts(repetition.model_copy(update={"means": means | speeds, "approach": shares}), shafts)

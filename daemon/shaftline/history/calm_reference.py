"""The clean ship's power in calm water, from a stated curve or a trial, for the sea margin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shaftline.history.benchmarks import CURVE, choose_trial, trial_draught_m
from shaftline.history.logbook import Logbook
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.journal import Journal
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.record import Trial
from shaftline.trial.store import list_trials

LIKE_DRAUGHT = 0.05
"""The Admiralty formula bridges this much displacement, for which draught stands in."""
PITCH_STEP_PCT = 0.5
SURFACES = ("stw_knots", "shaft_power_kw")


@dataclass(frozen=True, slots=True)
class CalmReference:
    name: str
    draught_m: float | None
    curve: Callable[[float], tuple[Floats, Floats]]
    """Rising knots and shaft kW at one pitch; empty where it does not hold."""

    def power_kw(self, knots: Floats, pitch_pct: Floats, draught_m: Floats) -> Floats:
        """NaN beyond the curve's ends, and at too unlike a draught."""
        found = np.full(len(knots), np.nan)
        pitches = np.round(np.nan_to_num(pitch_pct) / PITCH_STEP_PCT) * PITCH_STEP_PCT
        for pitch in np.unique(pitches):
            x, y = np.log(self.curve(pitch))
            if len(x):
                rows = (pitches == pitch) & (knots > 0)
                found[rows] = np.exp(np.interp(np.log(knots[rows]), x, y, left=np.nan, right=np.nan))
        deeper = np.nan_to_num(draught_m / (self.draught_m or np.nan), nan=1)
        return np.where(np.abs(deeper - 1) <= LIKE_DRAUGHT + 1e-9, found * deeper ** (2 / 3), np.nan)


def calm_reference(journal: Journal, settings: Settings, logbook: Logbook) -> CalmReference | None:
    """The same curve or trial that the trend measures from."""
    if settings.service.reference_curve:
        knots, power_kw = floats(settings.service.reference_curve).T
        draught_m = settings.service.reference_draught_m or settings.ship.draught_m
        return CalmReference(CURVE, draught_m, lambda _: (knots, power_kw))
    complete = (trial for trial in list_trials(journal) if trial.state == "complete")
    found = [(trial.ended_at or 0, own) for trial in complete if (own := _of_trial(trial, settings, logbook))]
    return choose_trial(found, logbook)


def _of_trial(trial: Trial, settings: Settings, logbook: Logbook) -> CalmReference | None:
    result = with_current_analysis(trial, settings).result
    if not result or not (calm := result.calm_water) or "shaft_power_kw" not in calm.surfaces:
        return None
    speed, power = (calm.surface(name) for name in SURFACES)
    rpm = np.linspace(*speed.region.bounds[0], 200)

    def curve(pitch_pct: float) -> tuple[Floats, Floats]:
        knots, power_kw = speed.value(rpm, pitch_pct), power.value(rpm, pitch_pct)
        rising = (speed.gradient(rpm, pitch_pct)[0] > 0) & (power.gradient(rpm, pitch_pct)[0] > 0)
        holds = speed.region.contains(rpm, pitch_pct) & rising & (knots > 0) & (power_kw > 0)
        return knots[holds], power_kw[holds]

    return CalmReference(f"trial {trial.id}", trial_draught_m(trial, settings, logbook), curve)

"""Foretells a trial's duration and precision from today's noise."""

import math

from shaftline.results import Result
from shaftline.settings.trial import TrialSettings
from shaftline.trial.noise import Noise

LEVER_S = 30
"""What a crew takes to reach a setting."""
USUAL_TIME_CONSTANT_S = 90
"""Assumed until the hull's own is known."""
USUAL_STEP_KNOTS = 0.9
NOISE_MEMORY_S = 25
TERMS = 4
"""About how many independent coefficients a calm-water surface takes from the points."""


class Precision(Result):
    """Half the 95 % interval that noise alone will leave in the surfaces. Weather and accuracy add to it."""

    speed_knots: float
    power_pct: float
    fuel_pct: float


def point_duration_s(
    trial: TrialSettings, time_constant_s: float | None, noise: Noise | None = None
) -> float:
    """How long one point is likely to take."""
    tau_s, recording_s = time_constant_s or USUAL_TIME_CONSTANT_S, trial.repetitions * trial.repetition_s
    # The noisier the log, the smaller is the gap that can be corrected for, and the more repetitions are
    # added. Both laws are fitted to simulated trials.
    noise_knots = max((noise or Noise()).speed_knots, 0.01)
    gap_knots = trial.speed_tolerance_knots * math.sqrt(0.1 / noise_knots)
    mean_over_recording = tau_s / recording_s * -math.expm1(-recording_s / tau_s)
    settling_s = tau_s * math.log(USUAL_STEP_KNOTS * mean_over_recording / gap_knots)
    further_s = min(7 * noise_knots, trial.repetitions) * trial.repetition_s
    return LEVER_S + max(settling_s, trial.steady_s / 2) + recording_s + further_s


def foretell_precision(trial: TrialSettings, points: int, noise: Noise) -> Precision:
    """The mean over T seconds of noise with memory τ has a variance of σ²·2τ/T."""
    per_point = min(2 * NOISE_MEMORY_S / (trial.repetitions * trial.repetition_s), 1)
    factor = 2 * math.sqrt(per_point * min(TERMS / points, 1))
    return Precision(
        speed_knots=factor * noise.speed_knots,
        power_pct=factor * noise.power_pct,
        fuel_pct=factor * noise.fuel_pct,
    )

"""The speed–power relation of the clean ship in calm water, from a stated curve or from a trial."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shaftline.errors import InputError
from shaftline.history.logbook import Logbook
from shaftline.settings.base import relative_u
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.log_surface import LogSurface
from shaftline.storage.journal import Journal
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.record import Particulars, Trial
from shaftline.trial.store import list_trials, load_trial

LIKE_DRAUGHT = 0.05
"""The Admiralty formula bridges this much displacement, for which draught stands in."""
PITCH_STEP_PCT = 0.5
SURFACES = ("stw_knots", "shaft_power_kw")


def admiralty_factor(draught_m: Floats, reference_m: float | None) -> Floats:
    """Power at each draught over that at the reference; NaN if too unlike, and 1 where either is unknown."""
    ratio = np.nan_to_num(draught_m / (reference_m or np.nan), nan=1)
    return np.where(np.abs(ratio - 1) <= LIKE_DRAUGHT + 1e-9, ratio ** (2 / 3), np.nan)


@dataclass(frozen=True, slots=True)
class Reference:
    name: str
    time: float | None
    """When this ship's own log measured it. None for a curve, which is in true speed."""
    draught_m: float | None
    u95_pct: float
    """Of its speeds, as this ship's instruments would measure them."""
    curve: Callable[[float], tuple[Floats, Floats]]
    """Rising knots and shaft kW at one pitch; empty where it does not hold."""
    calm_water_hull: Particulars | None = None
    """Set where a trial was corrected to calm water with these particulars. So must the blocks then be."""

    def knots(self, power_kw: Floats, pitch_pct: Floats, draught_m: Floats) -> Floats:
        """NaN beyond the curve's ends."""
        return self._read_off(
            power_kw / admiralty_factor(draught_m, self.draught_m), pitch_pct, by_power=True
        )

    def power_kw(self, knots: Floats, pitch_pct: Floats, draught_m: Floats) -> Floats:
        return self._read_off(knots, pitch_pct, by_power=False) * admiralty_factor(draught_m, self.draught_m)

    def _read_off(self, given: Floats, pitch_pct: Floats, *, by_power: bool) -> Floats:
        found = np.full(len(given), np.nan)
        pitches = np.round(np.nan_to_num(pitch_pct) / PITCH_STEP_PCT) * PITCH_STEP_PCT
        for pitch in np.unique(pitches):
            knots, power_kw = np.log(self.curve(pitch))
            if len(knots):
                rows = (pitches == pitch) & (given > 0)
                x, y = (power_kw, knots) if by_power else (knots, power_kw)
                found[rows] = np.exp(np.interp(np.log(given[rows]), x, y, left=np.nan, right=np.nan))
        return found


def find_reference(
    journal: Journal, settings: Settings, logbook: Logbook, trial_id: str | None = None
) -> Reference | None:
    """The named trial; or the stated curve; or the first trial since the last docking; or the last one."""
    if trial_id:
        if not _has_surfaces(trial := load_trial(journal, trial_id)):
            raise InputError(f"trial {trial.id} has no surfaces of speed and shaft power; name another")
        return _from_trial(trial, settings, logbook)
    if settings.service.reference_curve:
        return _from_curve(settings)
    trials = [trial for trial in list_trials(journal) if trial.state == "complete" and _has_surfaces(trial)]
    docked = max(logbook.times("docking"), default=0)
    since = [trial for trial in trials if (trial.ended_at or 0) >= docked]
    return _from_trial(since[0] if since else trials[-1], settings, logbook) if trials else None


def trial_draught_m(trial: Trial, settings: Settings, logbook: Logbook) -> float | None:
    repetitions = [repetition for point in trial.points for repetition in point.repetitions]
    measured = trial.conditions.draught_m or (repetitions[0].means.get("draught_m") if repetitions else None)
    [draught_m] = logbook.draught_m(
        floats([trial.started_at or 0]), floats([measured or 0]), settings.ship.draught_m
    )
    return None if math.isnan(draught_m) else float(draught_m)


def _has_surfaces(trial: Trial) -> bool:
    return trial.result is not None and all(name in trial.result.surfaces for name in SURFACES)


def _from_curve(settings: Settings) -> Reference:
    knots, power_kw = floats(settings.service.reference_curve).T
    # Other instruments made the curve, so the errors of this ship's do not cancel. Speed goes as power^(1/3).
    torque_u = max((shaft.torque_scale_u for shaft in settings.shafts), default=0)
    u95_pct = 100 * NORMAL_95 * math.hypot(relative_u(settings.accuracy.speed_log_pct), torque_u / 3)
    draught_m = settings.service.reference_draught_m or settings.ship.draught_m
    return Reference("the configured curve", None, draught_m, u95_pct, lambda _: (knots, power_kw))


def _from_trial(trial: Trial, settings: Settings, logbook: Logbook) -> Reference:
    trial = with_current_analysis(trial, settings)
    assert trial.result
    if not (calm := trial.result.calm_water) or "shaft_power_kw" not in calm.surfaces:
        raise InputError(f"trial {trial.id} cannot be reduced to calm water; name another with --trial")
    speed, power = (calm.surface(name) for name in SURFACES)
    rpm = np.linspace(*speed.region.bounds[0], 200)

    def curve(pitch_pct: float) -> tuple[Floats, Floats]:
        knots, power_kw = speed.value(rpm, pitch_pct), power.value(rpm, pitch_pct)
        rising = (speed.gradient(rpm, pitch_pct)[0] > 0) & (power.gradient(rpm, pitch_pct)[0] > 0)
        holds = speed.region.contains(rpm, pitch_pct) & rising & (knots > 0) & (power_kw > 0)
        return knots[holds], power_kw[holds]

    return Reference(
        f"trial {trial.id}",
        trial.ended_at,
        trial_draught_m(trial, settings, logbook),
        _u95_at_equal_power_pct(speed, power),
        curve,
        trial.basis.particulars if calm.is_corrected else None,
    )


def _u95_at_equal_power_pct(speed: LogSurface, power: LogSurface) -> float:
    """Of ln V − ln P / 3 at the centre, from scatter and weather. The instruments' scales cancel."""
    variance = speed.covariance[0, 0] + power.covariance[0, 0] / 9 - 2 * power.speed_covariance[0, 0] / 3
    return 100 * NORMAL_95 * math.sqrt(max(variance, 0))

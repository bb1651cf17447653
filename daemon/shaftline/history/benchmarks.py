"""The clean ship in calm water, from trials or a stated curve, as points for the performance model."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from shaftline.acquisition.log_error import KnownLogError, load_log_error
from shaftline.errors import InputError
from shaftline.history.logbook import Logbook
from shaftline.performance.observations import (
    DRAUGHT,
    DRIVE,
    ENGINE_POWER,
    FUEL,
    PITCH,
    POWER,
    RPM,
    SPEED,
    Benchmark,
    Experience,
    Situations,
)
from shaftline.settings.base import relative_u
from shaftline.settings.root import Settings
from shaftline.stats.arrays import floats
from shaftline.stats.log_surface import LogSurface
from shaftline.storage.journal import Journal
from shaftline.trial.prediction import with_current_analysis
from shaftline.trial.record import Trial
from shaftline.trial.store import list_trials, load_trial

CURVE = "the configured curve"

Chosen = TypeVar("Chosen")


def trial_benchmarks(journal: Journal, settings: Settings, logbook: Logbook) -> list[Benchmark]:
    """The complete trials that have calm-water surfaces, oldest first."""
    complete = (trial for trial in list_trials(journal) if trial.state == "complete")
    return [found for trial in complete if (found := _of_trial(trial, settings, logbook))]


def choose_reference(
    experience: Experience, journal: Journal, settings: Settings, logbook: Logbook, trial_id: str | None
) -> Benchmark | None:
    """The named trial; or the stated curve; or the first trial since the last docking; or the last one."""
    if trial_id:
        trial = load_trial(journal, trial_id)
        if not (named := _of_trial(trial, settings, logbook)):
            raise InputError(
                f"trial {trial.id} has no calm-water surfaces of speed; name another with --trial"
            )
        return named
    if settings.service.reference_curve:
        return _of_curve(settings, experience.service, load_log_error(journal))
    return choose_trial([(trial.points["time"][0], trial) for trial in experience.trials], logbook)


def choose_trial(by_time: Sequence[tuple[float, Chosen]], logbook: Logbook) -> Chosen | None:
    """The first since the last docking, or else the last. They are given oldest first."""
    docked = max(logbook.times("docking"), default=0)
    since = (trial for time, trial in by_time if time >= docked)
    return next(since, by_time[-1][1] if by_time else None)


def trial_draught_m(trial: Trial, settings: Settings, logbook: Logbook) -> float | None:
    repetitions = [repetition for point in trial.points for repetition in point.repetitions]
    measured = trial.conditions.draught_m or (repetitions[0].means.get("draught_m") if repetitions else None)
    [draught_m] = logbook.draught_m(
        floats([trial.started_at or 0]), floats([measured or 0]), settings.ship.draught_m
    )
    return None if math.isnan(draught_m) else float(draught_m)


def _of_trial(trial: Trial, settings: Settings, logbook: Logbook) -> Benchmark | None:
    result = with_current_analysis(trial, settings).result
    if not result or not (calm := result.calm_water):
        return None
    rpm, pitch = (floats([point.means.get(name, np.nan) for point in result.points]) for name in (RPM, PITCH))
    surfaces = {
        name: calm.surface(name) for name in (SPEED, POWER, ENGINE_POWER, FUEL) if name in calm.surfaces
    }
    points = Situations(
        {
            "time": trial.ended_at or trial.started_at or 0,
            RPM: rpm,
            PITCH: pitch,
            DRAUGHT: trial_draught_m(trial, settings, logbook) or np.nan,
            DRIVE: calm.generator_drive_kw,
            **{name: surface.value(rpm, pitch) for name, surface in surfaces.items()},
        }
    )
    if known := trial.basis.log_error:
        # The model is learnt in the log's own knots.
        points = points.replaced({SPEED: points[SPEED] * known.factor})
    return Benchmark(f"trial {trial.id}", points, _u_at_equal_power(surfaces[SPEED], surfaces.get(POWER)))


def _u_at_equal_power(speed: LogSurface, power: LogSurface | None) -> float:
    """Of ln V − ln P / 3 at the centre, from scatter and weather. The instruments' scales cancel."""
    of_power = power.covariance[0, 0] / 9 - 2 * power.speed_covariance[0, 0] / 3 if power else 0
    return math.sqrt(max(speed.covariance[0, 0] + of_power, 0))


def _of_curve(settings: Settings, service: Situations, log: KnownLogError | None) -> Benchmark | None:
    """The curve at the powers that she sails at, as far as it reaches. None if she has no shaft power."""
    if not len(sailed_kw := service[POWER][service[POWER] > 0]):
        return None
    knots, power_kw = np.log(settings.service.reference_curve).T
    asked = np.clip(np.log(np.quantile(sailed_kw, [0.2, 0.35, 0.5, 0.65, 0.8])), power_kw[0], power_kw[-1])
    points = {
        "time": service["time"][0],
        POWER: np.exp(asked),
        SPEED: np.exp(np.interp(asked, power_kw, knots)) * (log.factor if log else 1),
        DRAUGHT: settings.service.reference_draught_m or settings.ship.draught_m or np.nan,
    }
    # Other instruments made the curve, so the errors of this ship's do not cancel. Speed goes as power^(1/3).
    torque_u = max((shaft.torque_scale_u for shaft in settings.shafts), default=0)
    speed_u = math.hypot(relative_u(log.limit_pct if log else settings.accuracy.speed_log_pct), torque_u / 3)
    return Benchmark(
        CURVE, Situations(points), speed_u, is_stated=True, log_known_at=log.time if log else None
    )

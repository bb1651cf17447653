"""The optimal combinator curve of a trial, and the chart of the characteristic that it is drawn on."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.characteristic import OUTPUTS, Measured
from shaftline.errors import InputError
from shaftline.settings.shaft import Shaft
from shaftline.stats.arrays import Floats, listed, round_step
from shaftline.storage.journal import Journal
from shaftline.trial.record import Trial
from shaftline.trial.store import list_trials

MOST_CONTOURS = 12


def trial_optimiser(trial: Trial, shafts: Sequence[Shaft]) -> Optimiser:
    """With the limits of `shafts`, which may have changed since the trial."""
    source = f"{'simulated ' if trial.simulated else ''}trial {trial.id}"
    if not trial.result:
        raise InputError(f"{source} is {trial.state} and has no result")
    if refusal := trial.result.refusal:
        raise InputError(f"{source} gave no characteristic. {refusal}")
    return Optimiser.of_result(trial.result, source, shafts)


def latest_advising_trial(journal: Journal) -> Trial | None:
    """The last complete trial that gave a characteristic, which a short trial does not."""
    for trial in reversed(list_trials(journal)):
        if trial.state == "complete":
            with suppress(InputError):
                trial_optimiser(trial, ())
                return trial
    return None


def trial_curve(trial: Trial) -> list[dict[str, Any]]:
    """Rising in speed, within the limits that held at the trial. Empty where it gives no advice."""
    try:
        optimiser = trial_optimiser(trial, trial.basis.shafts)
    except InputError:
        return []
    rows: list[dict[str, Any]] = optimiser.curve()["curve"]
    return rows


def chart(optimiser: Optimiser) -> dict[str, Any] | None:
    """Lines of equal speed, power and fuel and the load limit, each as an rpm for every pitch."""
    if optimiser.fixed_pitch:
        return None
    plant = optimiser.characteristic
    rpm, pitch = np.linspace(*plant.rpm_range, 61), np.linspace(*plant.pitch_range, 61)
    grid = plant.at_rpm(rpm, pitch[:, None])

    def contour(values: Floats, level: float) -> list[float | None]:
        crossing = _rising_through(rpm, values - level)
        states = grid._replace(
            engine_rpm=crossing, pitch_pct=pitch, engine_power_kw=np.ones(1), fuel_kg_h=np.ones(1)
        )
        return listed(np.where(plant.holds(states), crossing.round(2), math.nan))

    def contours(values: Floats) -> list[dict[str, Any]]:
        levels = _round_levels(values[plant.holds(grid) & np.isfinite(values)])
        return [{"level": level, "engine_rpm": contour(values, level)} for level in levels]

    if isinstance(plant, Measured):
        outline = [axis.tolist() for axis in plant.region.outline()]
    else:
        outline = [rpm[[0, -1, -1, 0, 0]].tolist(), pitch[[0, 0, -1, -1, 0]].tolist()]
    limits = optimiser.limits
    return {
        "pitch_pct": pitch.tolist(),
        "contours": {name: contours(getattr(grid, name)) for name in OUTPUTS},
        "load_limit_rpm": contour(optimiser.load_pct(grid), 100),
        "outline": dict(zip(("engine_rpm", "pitch_pct"), outline, strict=True)),
        "barred_rpm": limits.barred_ranges if limits else [],
        "speed_limit_rpm": limits.speed_limit_rpm if limits else None,
    }


def _rising_through(rpm: Floats, excess: Floats) -> Floats:
    """For each row, the rpm at which it last rises through zero; NaN where it never does."""
    crossing = np.full(len(excess), math.nan)
    row, column = np.nonzero((excess[:, :-1] < 0) & (excess[:, 1:] >= 0))
    below, above = excess[row, column], excess[row, column + 1]
    crossing[row] = rpm[column] + (rpm[1] - rpm[0]) * below / (below - above)
    return crossing


def _round_levels(values: Floats) -> list[float]:
    if not len(values) or not np.ptp(values):
        return []
    step = round_step(float(np.ptp(values)) / MOST_CONTOURS)
    return [round(step * n, 6) for n in range(math.ceil(values.min() / step), math.ceil(values.max() / step))]

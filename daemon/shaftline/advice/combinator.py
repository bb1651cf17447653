"""The optimal combinator curve of a trial, and the chart of the characteristic that it is drawn on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from shaftline.advice.best_setting import AdvisedSetting, Optimiser
from shaftline.advice.characteristic import OUTPUTS, Measured
from shaftline.errors import InputError
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import TrialSettings
from shaftline.stats.contours import ContourChart, ContourGrid, Outline
from shaftline.storage.journal import Journal
from shaftline.trial.listing import complete_trials
from shaftline.trial.record import Trial


def trial_optimiser(trial: Trial, shafts: Sequence[Shaft], rules: TrialSettings | None = None) -> Optimiser:
    """With the limits of `shafts` and the ranges of `rules`, which may have changed since the trial."""
    source = f"{'simulated ' if trial.simulated else ''}trial {trial.id}"
    if not trial.result:
        raise InputError(f"{source} is {trial.state} and has no result")
    if refusal := trial.result.refusal:
        raise InputError(f"{source} gave no characteristic. {refusal}")
    return replace(Optimiser.of_result(trial.result, source, shafts), rules=rules, trial_id=trial.id)


def latest_advising_trial(journal: Journal) -> Trial | None:
    """The last complete trial that gave a characteristic, which a short trial does not."""
    for trial in complete_trials(journal):
        with suppress(InputError):
            trial_optimiser(trial, ())
            return trial
    return None


def trial_curve(trial: Trial) -> list[AdvisedSetting]:
    """Rising in speed, within the limits that held at the trial. Empty where it gives no advice."""
    try:
        optimiser = trial_optimiser(trial, trial.basis.shafts)
    except InputError:
        return []
    return optimiser.curve().curve


def chart(optimiser: Optimiser) -> ContourChart | None:
    """Lines of equal speed, power and fuel, and the engine's limits. None for a fixed pitch."""
    if optimiser.fixed_pitch:
        return None
    plant, limits = optimiser.characteristic, optimiser.limits
    if isinstance(plant, Measured):
        grid = ContourGrid(plant.rpm_range, plant.pitch_range, plant.region.contains)
        rpm, pitch = plant.region.outline()
    else:
        grid = ContourGrid(plant.rpm_range, plant.pitch_range, lambda *at: plant.holds(plant.at_rpm(*at)))
        rpm, pitch = grid.rpm[[0, -1, -1, 0, 0]], grid.pitch[[0, 0, -1, -1, 0]]
    states = plant.at_rpm(grid.rpm, grid.pitch[:, None])
    return ContourChart(
        pitch_pct=grid.pitch.tolist(),
        contours={name: grid.contours(getattr(states, name)) for name in OUTPUTS},
        outline=Outline(engine_rpm=rpm.tolist(), pitch_pct=pitch.tolist()),
        load_limit_rpm=grid.line(optimiser.load_pct(states), 100),
        barred_rpm=list(limits.barred_ranges) if limits else [],
        speed_limit_rpm=limits.speed_limit_rpm if limits else None,
    )

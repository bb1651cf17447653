"""The optimiser outside the daemon: for a stored trial, a table, her sailing or the ship's model."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from shaftline.advice.best_setting import Optimiser
from shaftline.advice.combinator import latest_advising_trial, trial_optimiser
from shaftline.errors import InputError, NotFoundError
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import last_minutes, load_model
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import journal_if_any
from shaftline.trial.results import TrialResult
from shaftline.trial.store import load_trial


def stored_optimiser(
    settings: Settings,
    trial_id: str | None = None,
    *,
    from_model: bool = False,
    learn: Callable[[Journal], Optimiser] | None = None,
    from_learnt: bool = False,
    generator_kw: float | None = None,
) -> Optimiser:
    """By default from the last full trial, or else what `learn` gives, or else the ship's model.

    It is for the shaft generator's present load.
    """
    with journal_if_any(settings) as journal:
        if trial_id and not journal:
            raise NotFoundError(f"there is no trial yet, as {settings.storage.directory} holds no journal")
        if from_learnt and learn:
            if not journal:
                raise NotFoundError(
                    f"nothing is learnt yet, as {settings.storage.directory} holds no journal"
                )
            optimiser = learn(journal)
        else:
            optimiser = _of_journal(settings, journal, trial_id, from_model, learn)
        frames = last_minutes(journal) if journal and optimiser.characteristic.generator else ()
    return optimiser.with_generator(generator_kw, frames)


def table_optimiser(
    result: TrialResult, name: str, settings: Settings | None, generator_kw: float | None = None
) -> Optimiser:
    """From the analysis of a table of points. Without `settings` no limit of the engine applies."""
    optimiser = Optimiser.of_result(result, name, settings.shafts if settings else ())
    return replace(optimiser, rules=settings.trial if settings else None).with_generator(generator_kw)


def _of_journal(
    settings: Settings,
    journal: Journal | None,
    trial_id: str | None,
    from_model: bool,
    learn: Callable[[Journal], Optimiser] | None,
) -> Optimiser:
    if journal and not from_model:
        last = latest_advising_trial(journal) if trial_id in (None, "latest") else None
        if trial := last or (trial_id and load_trial(journal, trial_id)):
            return trial_optimiser(trial, settings.shafts, settings.trial)
        if learn:
            with suppress(InputError, NotFoundError):
                return learn(journal)
    try:
        return Optimiser.of_model(load_model(settings, journal))
    except InputError as error:
        if from_model:
            raise
        raise InputError(f"no full trial has been completed, and {error}; or give --table") from None

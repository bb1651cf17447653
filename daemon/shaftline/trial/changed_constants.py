"""What recomputing a trial would change: its constants beside those of the configuration."""

from collections.abc import Iterator

from pydantic import BaseModel

from shaftline.acquisition.setup import Setup
from shaftline.results import Result
from shaftline.settings.base import Constant
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.storage.journal import Journal
from shaftline.trial.record import Particulars, Trial
from shaftline.trial.revision import setup_for_revision
from shaftline.wording import ABSENT, significant


class ChangedConstant(Result):
    """A constant that differs from the one that a trial was computed with."""

    name: str
    """Its place in the configuration."""
    before: str
    after: str


class RecomputingPreview(Result):
    """What a new revision of a trial would be computed with."""

    changes: list[ChangedConstant]
    newer_zeros: list[ChangedConstant]
    """What `new_zero` would change besides."""
    gains_calm_water: bool
    """An earlier release analysed the trial, without the reduction to calm water."""


def preview_recomputing(journal: Journal, settings: Settings, trial: Trial) -> RecomputingPreview:
    old = trial.basis
    own, newest = (setup_for_revision(journal, settings, trial, new_zero) for new_zero in (False, True))
    changes = [
        *_of_shafts(old.shafts, own),
        *_differences("fuel", old.fuel, own.grade),
        *_differences("accuracy", old.accuracy, settings.accuracy),
        *_differences("ship", old.particulars, Particulars.of(settings) or old.particulars),
    ]
    return RecomputingPreview(
        changes=changes,
        newer_zeros=list(_of_shafts(own.shafts, newest)),
        gains_calm_water=bool(trial.result and trial.result.surfaces and not trial.result.calm_water),
    )


def _of_shafts(shafts: list[Shaft], setup: Setup) -> Iterator[ChangedConstant]:
    now = {shaft.name: shaft for shaft in setup.shafts}
    for shaft in shafts:
        place = "shaft" if len(shafts) == 1 else f'shaft "{shaft.name}"'
        yield from _differences(place, shaft, now.get(shaft.name))


def _differences(place: str, before: object, after: object) -> Iterator[ChangedConstant]:
    if isinstance(before, BaseModel) and type(before) is type(after) and not isinstance(before, Constant):
        for name, field in type(before).model_fields.items():
            inner = name if name == "hull" else f"{place}.{field.alias or name}"
            yield from _differences(inner, getattr(before, name), getattr(after, name))
    elif before != after:
        yield ChangedConstant(name=place, before=_text(before), after=_text(after))


def _text(value: object) -> str:
    if isinstance(value, Constant):
        return f"{value.value:.6g}" + (f" ± {significant(2 * value.u, 2)}" if value.u else "")
    if isinstance(value, tuple) and len(str(value)) > 20:
        return f"a list of {len(value)}"
    if isinstance(value, BaseModel):
        return "stated"
    return ABSENT if value in (None, ()) else f"{value:g}" if isinstance(value, float) else str(value)

"""Reopens a complete trial, so that further settings can be sailed and merged into it."""

from collections.abc import Sequence

from shaftline.errors import ConflictError, InputError
from shaftline.settings.root import Settings
from shaftline.trial.planning import plan_short_trial
from shaftline.trial.record import Particulars, Trial

LONGEST_PAUSE_H = 24
"""After longer, the draught and the hull are no longer those of the trial."""


def with_further_settings(
    trial: Trial, settings: Sequence[tuple[float, float | None]], ship: Settings, now: float
) -> Trial:
    """The trial's next revision, running again."""
    if trial.state != "complete" or not (trial.result and trial.result.surfaces):
        raise ConflictError(f"trial {trial.id} has no complete characteristic to add settings to")
    if now - (trial.ended_at or 0) > 3600 * LONGEST_PAUSE_H:
        raise ConflictError(
            f"trial {trial.id} ended more than {LONGEST_PAUSE_H} h ago, so the ship's draught may differ; "
            "move the ranges under [trial] towards these settings, and sail a new trial"
        )
    further = plan_short_trial(settings, ship.trial, ship.shafts)
    for order in further:
        spans = (order.engine_rpm, trial.basis.trial.rpm), (order.pitch_pct, trial.basis.trial.pitch_pct)
        if any(value and span and not span[0] <= value <= span[1] for value, span in spans):
            raise InputError(f"{order.setting} is outside the ranges under [trial] that the trial had")
    extended = trial.model_copy(deep=True)
    extended.plan += [
        order.model_copy(update={"number": len(trial.plan) + order.number, "role": "further"})
        for order in further
    ]
    extended.revision, extended.revision_note = trial.revision + 1, "Further settings were sailed."
    extended.state, extended.ended_at, extended.result = "running", None, None
    extended.basis.particulars = trial.basis.particulars or Particulars.of(ship)
    return extended

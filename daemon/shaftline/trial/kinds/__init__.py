"""The kinds of trial. A new kind is one module that meets `TrialKind`, and one line in `KINDS`."""

from collections.abc import Sequence
from typing import Protocol

from shaftline.errors import InputError
from shaftline.settings.root import Settings
from shaftline.trial.kinds import full, short
from shaftline.trial.record import Order, Trial
from shaftline.trial.results import TrialResult


class TrialKind(Protocol):
    """How a trial is planned and analysed. The state machine sails every plan in the same way."""

    def plan(self, ship: Settings, settings: Sequence[tuple[float, float | None]]) -> list[Order]:
        """The orders in sailing order. `settings` are the rpm and pitch that the engineer gave, if any."""

    def analyse(self, trial: Trial) -> TrialResult:
        """The result of the accepted points. The daemon calls this in a worker process."""


KINDS: dict[str, TrialKind] = {
    "full": full,
    "short": short,
}


def trial_kind(name: str) -> TrialKind:
    if name not in KINDS:
        raise InputError(f'there is no kind of trial called "{name}"; choose one of {", ".join(KINDS)}')
    return KINDS[name]

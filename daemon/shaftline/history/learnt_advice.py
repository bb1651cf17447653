"""Advice from her own sailing, for a command: the model is learnt afresh from the journal."""

from contextlib import suppress

from shaftline.advice.best_setting import Optimiser
from shaftline.errors import NotFoundError
from shaftline.history.blocks import update_blocks
from shaftline.history.logbook import Logbook
from shaftline.performance.observations import FUEL, POWER, RPM, SPEED
from shaftline.performance.terms import Form
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError


def learnt_optimiser(settings: Settings, journal: Journal, draught_m: float | None = None) -> Optimiser:
    """By default at the draught last known: from the logbook if that is newer than the record's end."""
    with suppress(JournalError):
        update_blocks(journal, settings)
    if not journal.block_range():
        raise NotFoundError("nothing is learnt yet, as no sailing is recorded")
    # Only learning needs SciPy, which takes a second to import.
    from shaftline.history.experience import learn_from_journal

    model = learn_from_journal(journal, settings, forms=[Form(name, RPM) for name in (SPEED, POWER, FUEL)])
    newer = [entry.draught_m for entry in Logbook(journal).entries("draught") if entry.time > model.end]
    return Optimiser.of_learnt(model, settings, draught_m or (newer[-1] if newer else None))

"""Opens the journal that a ship's settings name."""

from collections.abc import Iterator
from contextlib import contextmanager

from shaftline.errors import NotFoundError
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal


def open_journal(settings: Settings, create: bool = False) -> Journal:
    return Journal.open(settings.storage.directory, simulated=settings.ship.simulated, create=create)


@contextmanager
def journal_if_any(settings: Settings) -> Iterator[Journal | None]:
    """For a command that also works before anything has been recorded."""
    try:
        journal = open_journal(settings)
    except NotFoundError:
        yield None
    else:
        with journal:
            yield journal

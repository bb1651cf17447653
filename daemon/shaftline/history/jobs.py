"""Runs the analyses of service that are too heavy for the daemon's own process."""

from collections.abc import Callable
from typing import Concatenate

from shaftline.history.blocks import up_to_date
from shaftline.runtime.worker import P, R, run_in_worker
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal


def analyse_in_worker(
    analysis: Callable[Concatenate[Journal, Settings, P], R],
    settings: Settings,
    *arguments: P.args,
    **keywords: P.kwargs,
) -> R:
    """Bring the journal's blocks up to date, then run `analysis` on them."""
    return run_in_worker(_on_current_blocks, analysis, settings, *arguments, **keywords)


def _on_current_blocks(
    analysis: Callable[Concatenate[Journal, Settings, P], R],
    settings: Settings,
    /,
    *arguments: P.args,
    **keywords: P.kwargs,
) -> R:
    with up_to_date(settings) as journal:
        return analysis(journal, settings, *arguments, **keywords)

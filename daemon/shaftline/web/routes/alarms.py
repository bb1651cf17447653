"""Alarms, and their acknowledgement."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Annotated

from fastapi import APIRouter, Query

from shaftline.alarms.listing import AlarmList
from shaftline.alarms.panel import AlarmPanel
from shaftline.history.alarm_log import Alarm, load_alarms
from shaftline.settings.base import StrictModel
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalError


class Acknowledgement(StrictModel):
    reason: str = ""
    """Why it happened. An excess of the shaft power limit needs a reason."""


def router(
    panel: AlarmPanel,
    journal_if_readable: Callable[[], AbstractContextManager[Journal | None]],
    utc: Callable[[], float],
) -> APIRouter:
    routes = APIRouter(prefix="/api/alarms", tags=["alarms"])

    def stored() -> list[Alarm]:
        """Empty if the journal is unreadable; the alarms in memory still show."""
        with suppress(JournalError), journal_if_readable() as journal:
            if journal:
                return load_alarms(journal)
        return []

    @routes.get("")
    def alarms(limit: Annotated[int, Query(ge=0, le=100_000)] = 100) -> AlarmList:
        """The alarms that call for attention, and the last `limit` of all alarms. Newest first."""
        return panel.listing(stored() if limit else [], limit)

    @routes.post("/{number}/acknowledge")
    def acknowledge(number: int, request: Acknowledgement | None = None) -> Alarm:
        """Acknowledge an alarm, or correct its reason."""
        return panel.acknowledge(number, request.reason if request else "", utc(), stored())

    return routes

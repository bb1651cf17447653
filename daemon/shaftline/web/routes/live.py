"""What the ship and the daemon are doing now."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Query

from shaftline.acquisition.frame_view import LiveFrame
from shaftline.acquisition.recent import Recent, RecentValues
from shaftline.records import Health
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.web.routes.live_results import DaemonHealth, ListedEvent, ShipDescription

LATE_FRAMES = 5


def router(
    settings: Settings, recent: Recent, health: Callable[[], list[Health]], monotonic: Callable[[], float]
) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["live"])

    @routes.get("/ship")
    def ship() -> ShipDescription:
        """What does not change while the daemon runs."""
        return ShipDescription.of(settings)

    @routes.get("/live")
    def live() -> LiveFrame:
        """The latest frame, with its shafts also taken as one `plant`. With no fresh one, `time` is null."""
        frame = recent.latest
        if frame and monotonic() - frame.elapsed_s > LATE_FRAMES / min(settings.acquisition.frame_hz, 1):
            frame = None
        return LiveFrame.of(frame, settings.ship.name, simulated=settings.ship.simulated)

    @routes.get("/live/history")
    def history() -> RecentValues:
        """The last quarter of an hour, as columns."""
        return recent.history(monotonic())

    @routes.get("/health")
    def all_health() -> DaemonHealth:
        """Each instrument, the journal, each database, and any task that has failed."""
        parts = health()
        return DaemonHealth(ok=all(part.ok for part in parts), parts=parts)

    @routes.get("/events")
    def events(limit: Annotated[int, Query(ge=1, le=1000)] = 100) -> list[ListedEvent]:
        """Newest first."""
        with open_journal(settings) as journal:
            records = journal.records("event", newest_first=True, limit=limit)
        return [ListedEvent.of(record) for record in records]

    return routes

"""Torsional vibration."""

from fastapi import APIRouter

from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.vibration.campbell import campbell
from shaftline.vibration.monitor import VibrationMonitor
from shaftline.vibration.results import Campbell, LiveVibration


def router(settings: Settings, monitor: VibrationMonitor) -> APIRouter:
    routes = APIRouter(prefix="/api/vibration", tags=["vibration"])

    @routes.get("")
    def live_vibration() -> LiveVibration:
        """The stress and the orders of each shaft that has `[shaft.vibration]`."""
        return monitor.latest

    @routes.get("/campbell")
    def campbell_diagram(run: str | None = None) -> Campbell:
        """A recorded run-up, with its criticals. By default the latest of the widest."""
        with open_journal(settings) as journal:
            return campbell(journal, settings, run)

    return routes

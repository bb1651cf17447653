"""Zeroing, the shunt check and a change of fuel."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter

from shaftline.maintenance.calibrating import CalibrationRequest
from shaftline.maintenance.calibration_guide import CalibrationGuide
from shaftline.maintenance.calibration_results import CalibrationOverview
from shaftline.maintenance.fuel_change import FuelOverview, change_fuel, fuel_overview
from shaftline.settings.base import Name, StrictModel
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import open_journal


class FuelRequest(StrictModel):
    grade: Name
    """The grade that the engine burns from now on."""


def router(
    settings: Settings,
    guide: CalibrationGuide,
    follow_setup: Callable[[Journal], None],
    utc: Callable[[], float],
) -> APIRouter:
    """`follow_setup` makes the frames use what has just been stored."""
    routes = APIRouter(prefix="/api", tags=["maintenance"])

    @routes.get("/calibration")
    def calibration() -> CalibrationOverview:
        """Each torque instrument, the calibration under way, and those on record."""
        with open_journal(settings) as journal:
            return guide.overview(journal, utc())

    @routes.post("/calibration", status_code=201)
    def start_calibration(request: CalibrationRequest | None = None) -> CalibrationOverview:
        """Start a zeroing or a shunt check. A first step that needs nothing done is measured at once."""
        with open_journal(settings) as journal:
            guide.start(journal, request or CalibrationRequest())
        return calibration()

    @routes.post("/calibration/{action}")
    def command_calibration(action: Literal["measure", "keep", "cancel"]) -> CalibrationOverview:
        """Measure the step that waits, keep the result, or drop it. Nothing is stored before `keep`."""
        if action == "keep":
            with open_journal(settings) as journal:
                guide.keep(journal, utc())
                follow_setup(journal)
        elif action == "measure":
            guide.measure()
        else:
            guide.cancel()
        return calibration()

    @routes.get("/fuel")
    def fuel() -> FuelOverview:
        """The fuel in use, the fuels on board, and each change-over."""
        with open_journal(settings) as journal:
            return fuel_overview(journal, settings)

    @routes.post("/fuel")
    def change_over(request: FuelRequest) -> FuelOverview:
        """Record a change-over, from now on."""
        with open_journal(settings) as journal:
            change_fuel(journal, settings, request.grade, utc())
            follow_setup(journal)
        return fuel()

    return routes

"""The PC's clock, and the journal's time."""

from fastapi import APIRouter

from shaftline.acquisition.timekeeper import Timekeeper
from shaftline.results import Result
from shaftline.times import iso


class ClockState(Result):
    """How the PC's clock compares with the journal's time and with GNSS time."""

    ok: bool
    detail: str
    time: str
    """The journal's time, which stamps all that is recorded, in ISO 8601."""
    error_s: float
    """The PC's clock less the journal's time."""
    gnss_error_s: float | None
    """The PC's clock less GNSS time, where any is heard."""


def clock_state(timekeeper: Timekeeper) -> ClockState:
    health = timekeeper.health()
    return ClockState(
        ok=health.ok,
        detail=health.detail,
        time=iso(timekeeper.utc()),
        error_s=health.figures["error_s"],
        gnss_error_s=health.figures.get("gnss_error_s"),
    )


def router(timekeeper: Timekeeper) -> APIRouter:
    routes = APIRouter(prefix="/api/clock", tags=["live"])

    @routes.get("")
    def state() -> ClockState:
        """Whether the PC's clock can be right."""
        return clock_state(timekeeper)

    @routes.post("/accept")
    def accept() -> ClockState:
        """Say that the PC's clock is right. That takes effect at the next frame; this is the state before."""
        timekeeper.accept()
        return state()

    return routes

"""The demo's controls: the simulated ship's levers, her crew, and the pace of her clock."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from shaftline.results import Result
from shaftline.settings.base import Number, StrictModel
from shaftline.simulator.vessel import Crew, Vessel


class HelmChange(StrictModel):
    """What is left out stays as it is. Moving a lever relieves the crew."""

    engine_rpm: Number | None = None
    pitch_pct: Number | None = None
    rudder_deg: Annotated[Number, Field(ge=-35, le=35)] | None = None
    crew: bool | None = None
    shunt: bool | None = None
    speed: Annotated[Number, Field(ge=1, le=1000)] | None = None


class HelmState(Result):
    """Where the simulated ship's controls stand."""

    engine_rpm: float
    pitch_pct: float | None
    rudder_deg: float
    rpm_range: tuple[float, float]
    pitch_range: tuple[float, float] | None
    """Null for a fixed pitch."""
    crew: bool
    """Whether her crew follows a trial's orders."""
    shunt: bool
    """Whether the shunt resistor is switched across the torque gauge."""
    speed: float
    """Simulated seconds in a real one."""
    sea: str
    """The day's weather, in words."""


class Helm:
    def __init__(self, vessel: Vessel, speed: float) -> None:
        self.vessel = vessel
        self.speed = speed
        """Simulated seconds in a real one."""
        self.crew_on_duty = True
        self._crew = Crew(vessel)

    def pass_order(self, number: int, rpm: float, pitch: float | None) -> None:
        if self.crew_on_duty:
            self._crew.follow(number, rpm, pitch)

    def pass_heading(self, heading_deg: float) -> None:
        if self.crew_on_duty:
            self._crew.steer(heading_deg)

    def report_overload(self) -> None:
        if self.crew_on_duty:
            self._crew.ease()

    def change(self, change: HelmChange) -> None:
        vessel, design = self.vessel, self.vessel.design
        if change.engine_rpm is not None:
            vessel.set_levers(min(max(change.engine_rpm, 0), design.rpm_range[1]))
            self.crew_on_duty = False
        if change.pitch_pct is not None and design.pitch_range:
            low, high = design.pitch_range
            vessel.set_levers(vessel.rpm_lever, min(max(change.pitch_pct, low), high))
            self.crew_on_duty = False
        if change.rudder_deg is not None:
            vessel.rudder_deg = change.rudder_deg
        if change.crew is not None:
            self.crew_on_duty = change.crew
            self._crew.stand_down()
        if change.shunt is not None:
            vessel.shunt_on = change.shunt
        self.speed = change.speed or self.speed

    def view(self) -> HelmState:
        vessel, design = self.vessel, self.vessel.design
        return HelmState(
            engine_rpm=vessel.rpm_lever,
            pitch_pct=vessel.pitch_lever if design.pitch_range else None,
            rudder_deg=vessel.rudder_deg,
            rpm_range=design.rpm_range,
            pitch_range=design.pitch_range,
            crew=self.crew_on_duty,
            shunt=vessel.shunt_on,
            speed=self.speed,
            sea=vessel.describe_sea(),
        )

    def router(self) -> APIRouter:
        routes = APIRouter(prefix="/api/simulator", include_in_schema=False)
        routes.get("")(self.view)

        @routes.post("")
        def change(change: HelmChange) -> HelmState:
            self.change(change)
            return self.view()

        return routes

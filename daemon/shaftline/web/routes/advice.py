"""The best setting, the load diagram and the load-up. None of it is ever sent to the plant."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from shaftline.advice.adviser import Adviser, Source
from shaftline.settings.base import Positive, StrictModel

Above0 = Query(gt=0, allow_inf_nan=False)
Rpm = Annotated[float | None, Above0]


class LoadUpStart(StrictModel):
    to_rpm: Positive | None = None
    """By default the end of `load_up.rpm`, or as near to it as the engine allows."""


def router(adviser: Adviser) -> APIRouter:
    routes = APIRouter(prefix="/api/advice", tags=["advice"])

    @routes.get("")
    def live_advice() -> dict[str, Any]:
        """What the present setting costs, or why that is not said; the working points; the load-up guide."""
        return adviser.live()

    @routes.get("/setting")
    def best_setting(
        speed_knots: Annotated[float, Above0], engine_rpm: Rpm = None, source: Source | None = None
    ) -> dict[str, Any]:
        """The setting of least fuel for a speed. With `engine_rpm`, only the pitch is free."""
        return adviser.best_setting(speed_knots, engine_rpm, source)

    @routes.get("/curve")
    def combinator_curve(engine_rpm: Rpm = None, source: Source | None = None) -> dict[str, Any]:
        """The best setting for every speed, and the contours of the characteristic."""
        return adviser.curve(engine_rpm, source)

    @routes.get("/diagram")
    def load_diagrams() -> dict[str, Any]:
        """By shaft, with the working point and its trail."""
        return {"shafts": adviser.diagrams()}

    @routes.get("/load-up")
    def plan_load_up(from_rpm: Rpm = None, to_rpm: Rpm = None) -> dict[str, Any]:
        """The quickest programme, without starting it."""
        return adviser.plan_load_up(from_rpm, to_rpm)

    @routes.post("/load-up", status_code=201)
    def start_load_up(request: LoadUpStart | None = None) -> dict[str, Any]:
        """Start the guide from the present engine speed."""
        return adviser.start_load_up(request.to_rpm if request else None)

    @routes.post("/load-up/stop")
    def stop_load_up() -> dict[str, Any]:
        """End the guide."""
        return adviser.stop_load_up()

    return routes

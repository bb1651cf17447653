"""The best setting, the load diagram and the load-up. None of it is ever sent to the plant."""

from typing import Annotated

from fastapi import APIRouter, Query

from shaftline.advice.adviser import Adviser, Source
from shaftline.advice.best_setting import BestSetting
from shaftline.advice.live import ChartedCurve, LiveAdvice, LiveDiagrams
from shaftline.advice.load_up.guide import LoadUpProgress
from shaftline.advice.load_up.plan import LoadUpPlan
from shaftline.settings.base import Positive, StrictModel
from shaftline.ship_model.stated import GeneratorKw

Above0 = Query(gt=0, allow_inf_nan=False)
Rpm = Annotated[float | None, Above0]
GeneratorQuery = Annotated[
    GeneratorKw | None,
    Query(description="The shaft generators' electrical load. By default the present one."),
]


class LoadUpStart(StrictModel):
    to_rpm: Positive | None = None
    """By default the end of `load_up.rpm`, or as near to it as the engine allows."""


def router(adviser: Adviser) -> APIRouter:
    routes = APIRouter(prefix="/api/advice", tags=["advice"])

    @routes.get("")
    def live_advice() -> LiveAdvice:
        """What the present setting costs, or why that is unknown; the working points; the load-up guide."""
        return adviser.live()

    @routes.get("/setting")
    def best_setting(
        speed_knots: Annotated[float, Above0],
        engine_rpm: Rpm = None,
        source: Source | None = None,
        generator_power_kw: GeneratorQuery = None,
    ) -> BestSetting:
        """The setting of least fuel for a speed. With `engine_rpm`, only the pitch is free."""
        return adviser.best_setting(speed_knots, engine_rpm, source, generator_power_kw)

    @routes.get("/curve")
    def combinator_curve(
        engine_rpm: Rpm = None, source: Source | None = None, generator_power_kw: GeneratorQuery = None
    ) -> ChartedCurve:
        """The best setting for every speed, and the contours of the characteristic."""
        return adviser.curve(engine_rpm, source, generator_power_kw)

    @routes.get("/diagram")
    def load_diagrams() -> LiveDiagrams:
        """By shaft, with the working point and its trail."""
        return adviser.diagrams()

    @routes.get("/load-up")
    def plan_load_up(
        from_rpm: Rpm = None, to_rpm: Rpm = None, generator_power_kw: GeneratorQuery = None
    ) -> LoadUpPlan:
        """The quickest programme, without starting it."""
        return adviser.plan_load_up(from_rpm, to_rpm, generator_power_kw)

    @routes.post("/load-up", status_code=201)
    def start_load_up(request: LoadUpStart | None = None) -> LoadUpProgress:
        """Start the guide from the present engine speed."""
        return adviser.start_load_up(request.to_rpm if request else None)

    @routes.post("/load-up/stop")
    def stop_load_up() -> LoadUpProgress:
        """End the guide."""
        return adviser.stop_load_up()

    return routes

"""The propeller, the ship's model, the regime and the route prediction."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field

from shaftline.advice.live_model import LiveModel, LivePropellers
from shaftline.advice.regime import Regime, RegimeRequest, advise
from shaftline.advice.routes.prediction import RoutePrediction, predict_file, predict_upload
from shaftline.advice.routes.request import RouteRequest, example_route, example_routes
from shaftline.history.logged_draught import with_logged_draught
from shaftline.performance.fitting import ModelFit, fit_stored
from shaftline.runtime.memo import Memo
from shaftline.runtime.worker import run_in_worker
from shaftline.ship_model.curves import ModelCurves, model_curves
from shaftline.ship_model.stated import ShipState


class RouteUpload(RouteRequest):
    name: Annotated[str, Field(min_length=1, max_length=200)] = "table"
    """What to call it in the result and in errors."""


class ModelFitRequest(ShipState):
    """The ship's state during the trial."""

    trial: str = "latest"
    calibrate: bool = False
    """Use this fit from now on."""


async def _content(request: Request) -> bytes:
    return await request.body()


def router(live: LiveModel) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["model"])
    settings, predictions = live.settings, Memo[RoutePrediction]()

    @routes.get("/model")
    def model(ship: Annotated[ShipState, Query()]) -> ModelCurves:
        """Open-water curves, the ship in calm water, and the T–n, Q–n and N–n characteristics."""
        return model_curves(live.model(), ship)

    @routes.get("/model/propeller")
    def propeller() -> LivePropellers:
        """Each propeller's present working point."""
        return live.propellers()

    @routes.post("/model/fit")
    def fit(request: ModelFitRequest) -> ModelFit:
        """Fit the laws and the model to a stored trial. With `calibrate`, use that fit from now on."""
        ship = ShipState(**request.model_dump(include=set(ShipState.model_fields)))
        result = run_in_worker(fit_stored, settings, request.trial, ship, request.calibrate)
        if request.calibrate:
            live.model()
        return result

    @routes.get("/regime")
    def regime(request: Annotated[RegimeRequest, Query()]) -> Regime:
        """The rpm to order, and the speed–rpm–power curves."""
        recent = with_logged_draught(settings, live.recent_frames()) if request.measured else []
        return advise(live.model(), request, recent)

    @routes.get("/routes")
    def examples() -> list[str]:
        """The names of the illustrative routes."""
        return list(example_routes())

    @routes.get("/routes/{name}")
    def example(name: str, request: Annotated[RouteRequest, Query()]) -> RoutePrediction:
        """The predicted service parameters on one of them."""
        path, frames = example_route(name), live.recent_frames()
        return predictions.answer(
            (name, request),
            basis=lambda: ((model := live.model(frames)).calibration, model.generator),
            work_out=lambda: run_in_worker(predict_file, settings, path, request, frames=frames),
        )

    @routes.post("/routes")
    def own(
        upload: Annotated[RouteUpload, Query()], content: Annotated[bytes, Depends(_content)]
    ) -> RoutePrediction:
        """The same for a table, CSV or workbook, that is the request's body. Nothing is stored."""
        request = RouteRequest(**upload.model_dump(exclude={"name"}))
        return run_in_worker(predict_upload, settings, upload.name, content, request, live.recent_frames())

    return routes

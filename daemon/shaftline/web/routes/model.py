"""The propeller, the ship's model, the regime and the route prediction."""

import time
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field

from shaftline.advice.live_model import LiveModel
from shaftline.advice.regime import Question, advise
from shaftline.advice.routes.prediction import predict_file, predict_upload
from shaftline.advice.routes.sailing import Sailing, example_routes
from shaftline.errors import NotFoundError
from shaftline.history.logged_draught import with_logged_draught
from shaftline.performance.fitting import fit_stored
from shaftline.runtime.worker import run_in_worker
from shaftline.ship_model.characteristics import characteristics
from shaftline.ship_model.stated import ShipState
from shaftline.storage.ship_journal import open_journal


class Upload(Sailing):
    name: Annotated[str, Field(min_length=1, max_length=200)] = "table"
    """What to call it in the result and in errors."""


class Fitting(ShipState):
    trial: str = "latest"
    calibrate: bool = False


async def _content(request: Request) -> bytes:
    return await request.body()


def router(live: LiveModel) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["model"])
    settings = live.settings

    @routes.get("/model")
    def model(ship: Annotated[ShipState, Query()]) -> dict[str, Any]:
        """Open-water curves, the ship in calm water, and the T–n, Q–n and N–n characteristics."""
        return characteristics(live.model(), ship)

    @routes.get("/model/propeller")
    def propeller() -> dict[str, Any]:
        """Each propeller's present working point."""
        return live.propellers()

    @routes.post("/model/fit")
    def fit(request: Fitting) -> Any:
        """Fit the laws and the model to a stored trial. With `calibrate`, use that fit from now on."""
        ship = ShipState(**request.model_dump(include=set(ShipState.model_fields)))
        result = run_in_worker(fit_stored, settings, request.trial, ship, request.calibrate)
        if request.calibrate:
            live.model()
        return result

    @routes.get("/regime")
    def regime(question: Annotated[Question, Query()]) -> dict[str, Any]:
        """The rpm to order, and the speed–rpm–power curves."""
        ship_model, recent = live.model(), live.recent_conditions() if question.measured else []
        if recent:
            with open_journal(settings) as journal:
                recent = with_logged_draught(recent, journal, time.time())
        return advise(ship_model, question, recent)

    @routes.get("/routes")
    def examples() -> list[str]:
        """The names of the illustrative routes."""
        return list(example_routes())

    @routes.get("/routes/{name}")
    def example(name: str, sailing: Annotated[Sailing, Query()]) -> Any:
        """The predicted service parameters on one of them."""
        if not (path := example_routes().get(name)):
            raise NotFoundError(
                f'there is no example route "{name}"; there are {", ".join(example_routes())}'
            )
        return run_in_worker(predict_file, settings, path, sailing)

    @routes.post("/routes")
    def own(upload: Annotated[Upload, Query()], content: Annotated[bytes, Depends(_content)]) -> Any:
        """The same for a table, CSV or workbook, that is the request's body. Nothing is stored."""
        sailing = Sailing(**upload.model_dump(exclude={"name"}))
        return run_in_worker(predict_upload, settings, upload.name, content, sailing)

    return routes

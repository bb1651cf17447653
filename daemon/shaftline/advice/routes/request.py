"""The request for a route prediction, and the example routes."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from shaftline.bundled_files import bundled
from shaftline.errors import NotFoundError
from shaftline.ship_model.stated import ShipState

Rule = Literal["hold-speed", "full-power"]


class RouteRequest(ShipState):
    """How the route is sailed. `speed_knots` takes the place of the table's ordered speeds."""

    rule: Rule = "hold-speed"
    speed_knots: Annotated[float, Field(ge=1, le=70)] | None = None


def example_routes() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled("config") / "routes").glob("*.csv"))}


def example_route(name: str) -> Path:
    if not (path := example_routes().get(name)):
        raise NotFoundError(f'there is no example route "{name}"; there are {", ".join(example_routes())}')
    return path

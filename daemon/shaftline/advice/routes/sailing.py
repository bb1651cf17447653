"""Which route, and how it is sailed: all that the daemon knows of routes. A worker does the rest."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from shaftline.bundled_files import bundled
from shaftline.ship_model.stated import ShipState

Rule = Literal["hold-speed", "full-power"]


class Sailing(ShipState):
    """`speed_knots` takes the place of the table's ordered speeds."""

    rule: Rule = "hold-speed"
    speed_knots: Annotated[float, Field(ge=1, le=70)] | None = None


def example_routes() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled("config") / "routes").glob("*.csv"))}

"""The carbon rating."""

from typing import Annotated, Literal

from pydantic import Field

from shaftline.quantities import Consumer
from shaftline.settings.base import NonNegative, Number, StrictModel

KeptRating = Literal["A", "B", "C", "D"]


class CarbonYear(StrictModel):
    """What differs for one calendar year, such as the corrections of MEPC.355(78)."""

    year: Annotated[int, Field(ge=2000, le=2200)]
    """The year."""
    reduction_pct: Annotated[NonNegative, Field(lt=100)] | None = None
    """Z, below the reference line. It is known for 2023 to 2030."""
    co2_deduction_t: NonNegative = 0
    """For voyages that are left out, reefers, cargo heating and transfers."""
    distance_deduction_nm: NonNegative = 0
    """Of the voyages that are left out."""
    capacity_factor: Annotated[Number, Field(ge=0.5, le=2)] = 1
    """The product of the factors for ice class, cubic capacity and structural enhancement."""


class Carbon(StrictModel):
    """Turns on the carbon rating. It needs the `type` and the deadweight or gross tonnage under `[ship]`."""

    consumers: tuple[Consumer, ...] = ("auxiliary", "boiler")
    """What burns fuel beside the main engines. While one has no figures, the rating is a lower bound."""
    wanted_rating: KeptRating = "C"
    """The rating to keep."""
    years: tuple[CarbonYear, ...] = Field((), alias="year")

    def of_year(self, year: int) -> CarbonYear:
        return next((each for each in self.years if each.year == year), CarbonYear(year=year))

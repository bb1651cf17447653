"""The fuels on board."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shaftline.physics.fuel import CO2_T_PER_T
from shaftline.quantities import Consumer
from shaftline.settings.base import Name, NonNegative, Number, StrictModel
from shaftline.text import spelt_as


class Grade(StrictModel):
    """Another fuel on board, to change to with `shaftline fuel`."""

    lcv_kj_kg: Annotated[Number, Field(ge=15_000, le=125_000)] | None = None
    """Lower calorific value, from the bunker analysis. A diesel's reduced fuel needs it."""
    density_15c_kg_m3: Annotated[Number, Field(ge=400, le=1075)] | None = None
    """From the bunker delivery note. Volume meters need it."""
    metered_at_c: Annotated[Number, Field(ge=-20, le=200)] | None = None
    """The temperature at volume meters that have no temperature channel: 15 if they correct to it."""
    co2_t_per_t: NonNegative | None = None
    """Known already for grades named MGO, LFO, HFO, LNG and methanol."""


class Fuel(Grade):
    """The fuel in use until `shaftline fuel` changes it."""

    grade: Name = "unnamed"
    """Its name in frames and daily reports."""
    consumer_grades: dict[Consumer, Name] = Field(default_factory=dict)
    """What metered consumers burn, such as `{ auxiliary = "MGO" }`. By default the main engines' grade."""
    grades: dict[Name, Grade] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        if self.grade in self.grades:
            raise ValueError(f'"{self.grade}" is the grade of [fuel] itself, so it cannot be in fuel.grades')
        return self

    @property
    def all_grades(self) -> dict[str, Grade]:
        return {self.grade: self, **self.grades}

    def spelling(self, grade: str) -> str:
        """The grade's name as the configuration spells it, or else as the table of CO₂ factors does."""
        return grade if grade in self.all_grades else spelt_as(grade, [*self.all_grades, *CO2_T_PER_T])

    def co2_factor(self, grade: str) -> float | None:
        """Tonnes of CO₂ from a tonne of the grade, where that is known."""
        stated = self.all_grades.get(self.spelling(grade), Grade()).co2_t_per_t
        return stated if stated is not None else CO2_T_PER_T.get(spelt_as(grade, CO2_T_PER_T))

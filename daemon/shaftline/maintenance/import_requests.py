"""What the console says about an import."""

from typing import Annotated

from pydantic import Field

from shaftline.quantities import LONGEST_PERIOD_H
from shaftline.settings.base import Number, StrictModel
from shaftline.tables.options import DateOrder, DecimalMark, TableOptions

Text = Annotated[str, Field(max_length=500)]


class ColumnCorrection(StrictModel):
    header: Text
    meaning: Text | None = None
    """The name of one of the preview's `choices`. Null leaves the column out."""
    unit: Text | None = None

    def option(self) -> str:
        return f"{self.header}={self.meaning or ''}" + (f":{self.unit}" if self.meaning and self.unit else "")


class ReadingChoices(StrictModel):
    """As the options of `shaftline import`. What is left out is worked out from the table."""

    columns: list[ColumnCorrection] = Field([], max_length=1000)
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: Text | None = None
    time_zone: Text | None = None
    sheet: Text | None = None
    missing: list[Text] = Field([], max_length=50)
    period_h: Annotated[Number, Field(ge=0, le=LONGEST_PERIOD_H)] | None = None

    def options(self) -> TableOptions:
        return TableOptions(
            columns=tuple(each.option() for each in self.columns),
            missing=tuple(self.missing),
            **self.model_dump(exclude={"columns", "missing"}),
        )


class ImportOrder(StrictModel):
    reading: int
    """That of the preview which was looked at."""
    replacing: int | None = None
    """An earlier import to undo in the same step."""
    force: bool = False
    """Store numbers that do not suit the ship."""

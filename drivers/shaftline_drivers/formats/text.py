"""A line format as data."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from shaftline_drivers.fields import DeviceTable, ScaledField, Unit, Whole
from shaftline_drivers.units import conversion


def addressed(template: str, unit_id: int) -> bytes:
    """A request or prefix with the instrument's address filled in."""
    text = template.replace("{unit_id}", str(unit_id)).replace("{unit_id:02X}", f"{unit_id:02X}")
    return text.encode()


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern.encode())
    except re.error as error:
        raise ValueError(f"this is not a regular expression: {error}") from None
    return pattern


class TextField(ScaledField):
    """One number in a line of text."""

    label: Annotated[str, Field(min_length=1)] | None = None
    """The text just before the number, such as `T=`."""
    column: Annotated[Whole, Field(ge=1)] | None = None
    """Or the number's place in the line, from 1."""
    prefix: str = ""
    """Only lines that start with this hold the field."""
    suffixes: dict[str, Unit] = Field(default={})
    """The unit marks that may follow the number, such as `{ C = "°C", F = "°F" }`. Any other is missing."""
    request: str | None = None
    """What asks for the line, if not the device's `request`. It must only read."""

    @model_validator(mode="after")
    def _findable(self) -> Self:
        if (self.label is None) == (self.column is None):
            raise ValueError("give one of label and column")
        for unit in self.suffixes.values():
            conversion(unit, self.unit)
        return self


class SetupCheck(DeviceTable):
    """A question, asked before each poll, whose answer shows that the instrument is set up as assumed."""

    request: str
    """The question. It must only read."""
    prefix: str
    """How its answer starts."""
    pattern: Annotated[str, AfterValidator(_compiles)]
    """A regular expression for the rest of a good answer."""
    remedy: str
    """What to tell the user otherwise."""

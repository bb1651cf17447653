"""What a configuration or a profile says about one field, whatever the protocol."""

from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from shaftline_drivers.units import canonical, rate_of


class DeviceTable(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


def _not_zero(number: float) -> float:
    if number == 0:
        raise ValueError("a scale of 0 would make every reading the same")
    return number


# Strict, or `true` would pass for 1.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, Field(strict=True, ge=0)]
Unit = Annotated[str, AfterValidator(canonical)]


class FieldInfo(NamedTuple):
    unit: str | None
    """None where only the instrument can say."""
    period_s: float | None = None
    """The time between polls, or a counter's window."""
    unsigned: bool = False
    """The field cannot be negative, so it cannot tell ahead from astern."""


class ScaledField(DeviceTable):
    """How a raw number becomes a reading."""

    unit: Unit
    """The unit of the value after scaling, such as `kg/h`."""
    scale: Annotated[Number, AfterValidator(_not_zero)] = 1
    """The value is raw · scale + offset. For a pulse counter, the amount of one pulse."""
    offset: Number = 0
    """Added after scaling."""
    invalid: tuple[Number, ...] = ()
    """Raw numbers by which the instrument says that it has no value, such as `[32767]`."""
    limits: tuple[Number, Number] | None = None
    """A raw number at or beyond these is out of range."""
    ne43: tuple[Number, Number] | None = None
    """A current loop's values at 4 and 20 mA. `scale` must then give mA. Fault currents are missing."""
    counter: bool = False
    """The number is a running total, and the field gives its rate: `l` gives `l/h`, `rev` gives `rpm`."""
    window_s: Annotated[Positive, Field(le=3600)] = 10
    """The time over which a counter's rate is taken."""
    wrap: Positive | None = None
    """The raw number at which a counter returns to 0, if not where its type overflows."""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.limits and self.limits[0] >= self.limits[1]:
            raise ValueError("limits: the lower one comes first")
        if self.ne43 and self.ne43[0] == self.ne43[1]:
            raise ValueError("ne43: the values at 4 and 20 mA must differ")
        if self.counter and self.ne43:
            raise ValueError("a current loop is not a counter; keep one of ne43 and counter")
        if self.counter and self.unit:
            rate_of(self.unit)
        return self

    def describe(self, period_s: float | None) -> FieldInfo:
        if self.counter:
            unit = rate_of(self.unit)[0] if self.unit else None
            return FieldInfo(unit, max(self.window_s, period_s or 0), self.scale > 0)
        return FieldInfo(self.unit or None, period_s, min(self.ne43) >= 0 if self.ne43 else self._unsigned())

    def _unsigned(self) -> bool:
        return False

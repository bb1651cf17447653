"""The building blocks of the configuration. A key's docstring is its entry in the reference."""

import math
import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    model_validator,
)


class StrictModel(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        validate_default=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _printable(text: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Zl", "Zp") for letter in text):
        raise ValueError("a name cannot hold a line break or another control character")
    return text


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    if "\0" in str(path):
        raise ValueError("a path cannot hold a NUL")
    try:
        return folder / path.expanduser()
    except RuntimeError:
        raise ValueError(f"{path.parts[0]} is nobody's home folder; write the whole path") from None


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"the lower end comes first, and {pair[0]:g} is not below {pair[1]:g}")
    return pair


Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80), AfterValidator(_printable)
]
# Strict, or `true` would pass for 1.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Range = Annotated[tuple[Number, Number], AfterValidator(_rising)]
FilePath = Annotated[Path, AfterValidator(_beside_the_file)]
"""Relative to the configuration file."""
Sources = Annotated[
    tuple[str, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)
]
"""A "device.field", or a list of them in order of preference."""


class Constant(StrictModel):
    """A measured constant: a plain number, or a table that also says how well it is known."""

    value: Number
    """The best estimate."""
    limit: NonNegative | None = None
    """The largest error, in the value's unit."""
    limit_pct: NonNegative | None = None
    """The largest error, in per cent of the value."""
    standard_uncertainty: NonNegative | None = None
    """One standard deviation, in the value's unit."""
    distribution: Literal["rectangular", "normal"] = "rectangular"
    """How to read a limit: `normal` takes it as 3σ."""

    @model_validator(mode="before")
    @classmethod
    def _from_plain_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Constant) else {"value": given}

    @model_validator(mode="after")
    def _one_statement(self) -> Self:
        if [self.limit, self.limit_pct, self.standard_uncertainty].count(None) < 2:
            raise ValueError("give only one of limit, limit_pct and standard_uncertainty")
        return self

    @property
    def u(self) -> float:
        """The standard uncertainty: zero where none is stated."""
        if self.standard_uncertainty is not None:
            return self.standard_uncertainty
        limit = self.limit if self.limit is not None else abs(self.value) * (self.limit_pct or 0) / 100
        return limit / (3 if self.distribution == "normal" else math.sqrt(3))


def between(low: float, high: float) -> AfterValidator:
    """Holds a Constant to a range, which catches one given in the wrong unit."""

    def check(constant: Constant) -> Constant:
        if not low <= constant.value <= high:
            raise ValueError(f"{constant.value:g} is outside {low:g} to {high:g}; check its unit")
        return constant

    return AfterValidator(check)


def relative_u(limit_pct: float) -> float:
    """The relative standard uncertainty of an instrument with a rectangular limit."""
    return limit_pct / 100 / math.sqrt(3)

"""Torsional vibration."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field, field_validator

from shaftline.settings.base import NonNegative, Number, Positive, StrictModel

StressLimit = tuple[tuple[NonNegative, Positive], ...]


class Vibration(StrictModel):
    """Turns on [the analysis of the torque stream](vibration.md). The shaft needs its `outer_diameter_mm`."""

    sample_hz: Annotated[Number, Field(ge=20, le=20_000)]
    """The rate to which the amplifier is set. It is checked against what arrives."""
    bandwidth_hz: Positive | None = None
    """Up to where the amplifier's filter is flat. By default, and at most, 0.4 of `sample_hz`."""
    cylinders: Annotated[int, Field(ge=1, le=24)] | None = None
    """Of a diesel, for its firing order."""
    blades: Annotated[int, Field(ge=2, le=9)] | None = None
    """By default those of `[propeller]`."""
    orders: Annotated[tuple[Annotated[Number, Field(ge=0.5)], ...], Field(max_length=12)] = ()
    """Further orders to follow, in cycles for a turn of the shaft."""
    continuous_limit: StressLimit = ()
    """Rows of engine rpm and MPa at the gauge, from the ship's approved calculation."""
    transient_limit: StressLimit = ()
    """The same, for passing through a barred range."""

    @field_validator("continuous_limit", "transient_limit")
    @classmethod
    def _is_a_curve(cls, rows: StressLimit) -> StressLimit:
        if len(rows) == 1 or any(first[0] >= second[0] for first, second in pairwise(rows)):
            raise ValueError("give two rows or more of [rpm, MPa], with the rpm rising from row to row")
        return rows

    @property
    def highest_hz(self) -> float:
        return min(self.bandwidth_hz or self.sample_hz, 0.4 * self.sample_hz)

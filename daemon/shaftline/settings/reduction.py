"""The maker's figures for reducing an engine's results to a standard atmosphere."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field, field_validator

from shaftline.settings.base import NonNegative, Number, Positive, StrictModel

MoistureRows = tuple[tuple[NonNegative, Positive, Positive], ...]


class Reduction(StrictModel):
    """The maker's figures for the reduction, where they differ from the usual ones."""

    mechanical_efficiency: Annotated[Number, Field(ge=0.6, le=1)] = 0.8
    """Four-stroke diesels: η_m of ISO 3046-1."""
    sfoc_pct_per_10k_coolant: Number = 0.60
    """Two-stroke diesels: change of SFOC for 10 K warmer charge air coolant."""
    sfoc_pct_per_10k_air: Number = 0.20
    """Two-stroke diesels: change of SFOC for 10 K warmer inlet air."""
    sfoc_pct_per_10mbar: Number = -0.02
    """Two-stroke diesels: change of SFOC for 10 mbar more."""
    moisture_table: MoistureRows = ()
    """Gas turbines: rows of moisture ratio, power over dry power, and fuel over dry fuel."""

    @field_validator("moisture_table")
    @classmethod
    def _can_be_interpolated(cls, rows: MoistureRows) -> MoistureRows:
        if len(rows) == 1 or any(a[0] >= b[0] for a, b in pairwise(rows)):
            raise ValueError("give two rows or more, in rising order of moisture ratio")
        return rows

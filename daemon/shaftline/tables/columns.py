"""The columns that a caller wants from a table."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from shaftline.quantities import CONSUMER_FLOWS, QUANTITIES


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["number", "text", "time"] = "number"
    unit: str = ""
    """The unit that numbers are returned in. Without one, a percentage comes back as a fraction."""
    spellings: tuple[str, ...] = ()
    """Other headers for it, without their units. A quantity's headers are known by their words instead."""
    required: bool = False
    """Its header must be there, and so must its value in every row."""
    combined: Literal["sum", "mean"] | None = None
    """What to do with several headers for it that differ by a side or a number, such as DG1 and DG2."""
    day_as: str = ""
    """For a time: the name under which a date with no time of day is also given, as its ordinal."""


TIME = Column("time", "time", required=True)

LOOSE_SPELLINGS = frozenset({"windspeed"})
"""A quantity's own name that is open to a second reading, so the user is told how it was taken."""

_SPELLINGS = {"torque_u_knm": ("torque uncertainty",)}


def quantity_columns(*names: str, required: Collection[str] = ()) -> list[Column]:
    """Columns for the named quantities of a frame, or for all but the other consumers' fuel."""
    return [
        Column(
            name,
            unit=QUANTITIES[name].unit,
            spellings=(QUANTITIES[name].label, *_SPELLINGS.get(name, ())),
            required=name in required,
        )
        for name in names or QUANTITIES
        if name not in CONSUMER_FLOWS
    ]

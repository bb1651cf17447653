"""The IMO's carbon intensity indicator (CII): its reference lines, reduction factors and ratings.

From third parties' transcriptions of MEPC.353(78), 354(78), 338(76) and 400(83). None was read in the
original. An intensity is in grams of CO₂ for a tonne of capacity and a nautical mile.
"""

import math
from bisect import bisect_right
from typing import Literal, NamedTuple, get_args

ShipType = Literal[
    "bulk-carrier",
    "gas-carrier",
    "tanker",
    "container-ship",
    "general-cargo",
    "refrigerated-cargo",
    "combination-carrier",
    "lng-carrier",
    "vehicle-carrier",
    "ro-ro-cargo",
    "ro-ro-passenger",
    "high-speed-craft",
    "cruise-ship",
]
Rating = Literal["A", "B", "C", "D", "E"]
RATINGS: tuple[Rating, ...] = get_args(Rating)
BY_GROSS_TONNAGE = frozenset(
    {"vehicle-carrier", "ro-ro-cargo", "ro-ro-passenger", "high-speed-craft", "cruise-ship"}
)
"""The capacity of the other types is their deadweight."""
LEAST_GROSS_TONNAGE = 5000
REDUCTION_PCT = dict(zip(range(2023, 2031), (5, 7, 9, 11, 13.625, 16.25, 18.875, 21.5), strict=True))

Boundaries = tuple[float, float, float, float]


class ReferenceLine(NamedTuple):
    """a·capacity^−c, for ships from `least` capacity on."""

    least: float
    a: float
    c: float
    factors: Boundaries
    """Times the required intensity, these divide A to E."""
    held_within: tuple[float, float] = (0, math.inf)
    """The capacity that goes into the line."""


_GENERAL, _SMALL_LNG = (0.83, 0.94, 1.06, 1.19), (0.78, 0.92, 1.10, 1.37)
_VEHICLE, _FERRY = (0.86, 0.94, 1.06, 1.16), (0.76, 0.92, 1.14, 1.30)
_LINES: dict[ShipType, list[ReferenceLine]] = {
    "bulk-carrier": [ReferenceLine(0, 4745, 0.622, (0.86, 0.94, 1.06, 1.18), (0, 279_000))],
    "gas-carrier": [
        ReferenceLine(65_000, 14405e7, 2.071, (0.81, 0.91, 1.12, 1.44)),
        ReferenceLine(0, 8104, 0.639, (0.85, 0.95, 1.06, 1.25)),
    ],
    "tanker": [ReferenceLine(0, 5247, 0.610, (0.82, 0.93, 1.08, 1.28))],
    "container-ship": [ReferenceLine(0, 1984, 0.489, (0.83, 0.94, 1.07, 1.19))],
    "general-cargo": [ReferenceLine(20_000, 31948, 0.792, _GENERAL), ReferenceLine(0, 588, 0.3885, _GENERAL)],
    "refrigerated-cargo": [ReferenceLine(0, 4600, 0.557, (0.78, 0.91, 1.07, 1.20))],
    "combination-carrier": [ReferenceLine(0, 5119, 0.622, (0.87, 0.96, 1.06, 1.14))],
    "lng-carrier": [
        ReferenceLine(100_000, 9.827, 0, (0.89, 0.98, 1.06, 1.13)),
        ReferenceLine(65_000, 14479e10, 2.673, _SMALL_LNG),
        ReferenceLine(0, 14779e10, 2.673, _SMALL_LNG, (65_000, 65_000)),
    ],
    "vehicle-carrier": [
        ReferenceLine(30_000, 3627, 0.590, _VEHICLE, (0, 57_700)),
        ReferenceLine(0, 330, 0.329, _VEHICLE),
    ],
    "ro-ro-cargo": [ReferenceLine(0, 1967, 0.485, (0.76, 0.89, 1.08, 1.27))],
    "ro-ro-passenger": [ReferenceLine(0, 2023, 0.460, _FERRY)],
    "high-speed-craft": [ReferenceLine(0, 4196, 0.460, _FERRY)],
    "cruise-ship": [ReferenceLine(0, 930, 0.383, (0.87, 0.95, 1.06, 1.16))],
}


def attained(co2_t: float, capacity: float, distance_nm: float) -> float:
    return co2_t * 1e6 / (capacity * distance_nm)


def reference(ship_type: ShipType, capacity: float) -> float:
    """The line of 2019, from which each year's reduction is taken."""
    line = _line(ship_type, capacity)
    return float(line.a * min(max(capacity, line.held_within[0]), line.held_within[1]) ** -line.c)


def required(ship_type: ShipType, capacity: float, reduction_pct: float) -> float:
    return (1 - reduction_pct / 100) * reference(ship_type, capacity)


def boundaries(ship_type: ShipType, capacity: float, required_intensity: float) -> list[float]:
    """Where A, B, C and D end."""
    return [factor * required_intensity for factor in _line(ship_type, capacity).factors]


def rating(intensity: float, ends: list[float]) -> Rating:
    return RATINGS[bisect_right(ends, intensity)]


def _line(ship_type: ShipType, capacity: float) -> ReferenceLine:
    return next(line for line in _LINES[ship_type] if capacity >= line.least)

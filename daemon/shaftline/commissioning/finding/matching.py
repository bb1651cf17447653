"""The places, units and powers of ten that give one displayed number, at every reading of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shaftline.commissioning.finding.places import Place, RegisterPlace, Samples
from shaftline.stats.arrays import Floats, floats
from shaftline_drivers.units import conversion, convertible

DISPLAY_TOLERANCE = 0.03
"""A display is averaged, and is read some seconds before the registers."""
LEAST_CHANGE = 0.1
"""Two readings that differ by less than this share cannot tell a measurement from a constant."""
HEADROOM = 1.2
"""No measurement exceeds this multiple of its rating."""
_FEWEST_COUNTS = 30
_DECADES = range(-6, 5)
_USUAL_UNITS = ("kN·m", "tf·m", "kW", "rpm", "kg/h", "kg/s", "l/h", "l/s", "kn", "m/s")
"""An instrument may keep a number in one of these, whatever it displays."""


class Displayed(NamedTuple):
    value: float
    resolution: float
    """The worth of its last digit."""


class Sighting(NamedTuple):
    """A display, and what the link held at the time."""

    shown: Displayed
    samples: Samples


@dataclass(frozen=True, eq=False)
class Candidate:
    place: Place
    unit: str
    scale: float
    """From the raw number to `unit`."""
    factor: float
    """From the raw number to the display's unit, which `series` and `step` are in."""
    series: tuple[Floats, ...]
    """The samples of each sighting."""
    step: float
    """What the instrument rounds to; 0 if it does not."""
    error: float
    """The mean difference from the display, as a share of it."""

    @property
    def medians(self) -> list[float]:
        return [float(np.median(each)) for each in self.series]

    @property
    def is_lively(self) -> bool:
        """It moves at a steady load, as a measurement does and an order does not."""
        return any(np.ptp(each) > 0 for each in self.series)

    def overlaps(self, other: "Candidate") -> bool:
        return bool(self.place.cells & other.place.cells)

    def agrees_with(self, other: "Candidate") -> bool:
        """Sample by sample, to the rounding of both."""
        slack = 0.501 * (self.step + other.step)
        return all(
            len(own) == len(theirs) and np.allclose(own, theirs, rtol=1e-6, atol=slack)
            for own, theirs in zip(self.series, other.series, strict=True)
        )


def has_changed(displays: Sequence[Displayed]) -> bool:
    low, high = min(displays), max(displays)
    least = max(LEAST_CHANGE * max(abs(low.value), abs(high.value)), 4 * max(low.resolution, high.resolution))
    return high.value - low.value >= least


def candidates(
    sightings: Sequence[Sighting], unit: str, rated: float | None = None, either_sign: bool = False
) -> list[Candidate]:
    """The likeliest first. `rated` is the most that it reads in service, in the display's `unit`."""
    units, displays = _units_like(unit), [each.shown for each in sightings]
    found = [
        candidate
        for place in sightings[0].samples
        if all(place in each.samples for each in sightings)
        for candidate in _at(place, [each.samples[place] for each in sightings], displays, units)
        if either_sign or candidate.scale > 0
    ]
    # Many units answer alike in both tables. Where they do not, a holding register may be the order.
    known = {(each.place, each.factor) for each in found}
    found = [each for each in found if (_input_twin(each.place), each.factor) not in known]
    found = [each for each in found if _can_hold(each, rated or 0)]
    found = [each for each in found if not any(_misreads(each, other, rated) for other in found)]
    return sorted(found, key=lambda each: (unusualness(each), each.error))


def unusualness(candidate: Candidate) -> int:
    """For the order of a list only. It never decides between two candidates."""
    if not isinstance(place := candidate.place, RegisterPlace):
        return 0
    misaligned = len(place.cells) > 1 and place.address % 2 == 1
    return misaligned + 2 * (place.order in ("BADC", "DCBA")) + 2 * place.type.startswith("bcd")


def without_copies(found: Sequence[Candidate]) -> list[Candidate]:
    """Where separate places hold one moving number, the finest stands for all."""
    kept: list[Candidate] = []
    for each in sorted(found, key=lambda each: each.step):
        if not any(own.is_lively and not own.overlaps(each) and own.agrees_with(each) for own in kept):
            kept.append(each)
    return [each for each in found if each in kept]


def _input_twin(place: Place) -> Place | None:
    return (
        place._replace(table="input")
        if isinstance(place, RegisterPlace) and place.table == "holding"
        else None
    )


def _units_like(unit: str) -> dict[str, float]:
    """Each with its size in `unit`. Of those that differ by a power of ten, one is enough."""
    sizes = {unit: 1.0}
    for other in (each for each in _USUAL_UNITS if convertible(each, unit)):
        size = conversion(other, unit)[0]
        if all(abs(math.remainder(math.log10(size / known), 1)) > 1e-9 for known in sizes.values()):
            sizes[other] = size
    return sizes


def _at(
    place: Place, raw: Sequence[list[float]], displays: Sequence[Displayed], units: dict[str, float]
) -> Iterator[Candidate]:
    if not all(
        1e-9 < abs(number) < 1e12 for samples in raw for number in [sorted(samples)[len(samples) // 2]]
    ):
        return
    numbers = [floats(samples) for samples in raw]
    every = np.concatenate(numbers)
    whole = isinstance(place, RegisterPlace) and math.isfinite(place.largest)
    if not (abs(every) < 1e12).all() or (whole and abs(every).max() < _FEWEST_COUNTS):
        return
    if not (first := float(np.median(numbers[0]))):
        return
    for unit, size in units.items():
        ratio = displays[0].value / (first * size)
        if (decade := round(math.log10(abs(ratio)))) not in _DECADES or abs(
            abs(ratio) / 10**decade - 1
        ) > 0.5:
            continue
        scale = math.copysign(float(f"1e{decade}"), ratio)
        series = tuple(each * scale * size for each in numbers)
        step = abs(scale) * size * (1 if whole else _rounding(every))
        if all(map(_shows, series, displays, [step] * len(series))) and _follows(series, displays):
            errors = [
                abs(np.median(own) / shown.value - 1) for own, shown in zip(series, displays, strict=True)
            ]
            yield Candidate(place, unit, scale, scale * size, series, step, float(np.mean(errors)))


def _rounding(numbers: Floats) -> float:
    """The decimal step that all these lie on, if they have five digits or fewer."""
    leading = math.floor(math.log10(abs(numbers).max()))
    # Numbers such as 800 and 600 are round by chance, so no step is taken to be as coarse as theirs.
    for decade in range(min(leading - 1, max(leading - 3, 0)), leading - 5, -1):
        if (np.round(numbers, -decade).astype(np.float32) == numbers.astype(np.float32)).all():
            return float(10.0**decade)
    return 0.0


def _shows(samples: Floats, shown: Displayed, step: float) -> bool:
    size = abs(shown.value)
    allowed = DISPLAY_TOLERANCE * size + min(samples.std(), DISPLAY_TOLERANCE * size)
    allowed += (shown.resolution + step) / 2
    mostly_near = np.mean(abs(samples - shown.value) <= allowed + 0.2 * size) >= 0.8
    return bool(abs(np.median(samples) - shown.value) <= allowed and mostly_near)


def _follows(series: Sequence[Floats], displays: Sequence[Displayed]) -> bool:
    """A constant halfway between two displays may be near enough to both."""
    if not has_changed(displays):
        return True
    low, high = displays.index(min(displays)), displays.index(max(displays))
    moved = np.median(series[high]) - np.median(series[low])
    return bool(moved >= (displays[high].value - displays[low].value) / 2)


def _can_hold(candidate: Candidate, value: float) -> bool:
    place = candidate.place
    return not isinstance(place, RegisterPlace) or place.largest * abs(candidate.factor) >= value


def _misreads(candidate: Candidate, other: Candidate, rated: float | None) -> bool:
    """Whether `other` is the better way of reading the same registers."""
    own, theirs = candidate.place, other.place
    if not (isinstance(own, RegisterPlace) and isinstance(theirs, RegisterPlace)):
        return False
    if own == theirs or candidate.factor != other.factor or not candidate.overlaps(other):
        return False
    if own.type == theirs.type == "float32":
        # With the right high word and a neighbour's low word, a float is within 0.8 % of the truth.
        borrowed, true = _low_words(candidate), _low_words(other)
        is_constant = len(borrowed) == 1 and borrowed != {0}
        return not candidate.step and len(true) > 1 and (other.step > 0 or is_constant)
    if not candidate.agrees_with(other) or own.type.startswith("float"):
        return False
    most = HEADROOM * (rated or 2 * max(map(abs, other.medians)))
    if (own.type, theirs.type) == ("uint16", "int16"):
        return _can_hold(other, most)
    # A low word that can hold every value is right whether or not the word beside it belongs to it.
    return theirs.cells < own.cells and theirs.type != "uint16" and _can_hold(other, most)


def _low_words(candidate: Candidate) -> set[int]:
    raw = (np.concatenate(candidate.series) / candidate.factor).astype(np.float32)
    return set((raw.view(np.uint32) & 0xFFFF).tolist())

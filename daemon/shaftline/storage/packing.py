"""A frame or block as it is stored: its values as float32, and a layout that says what they are.

Names, missing reasons and labels rarely change from one frame to the next, so they are stored once.
"""

import json
import math
import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shaftline.frame import Frame, Section

SIGNIFICANT_DIGITS = 7
FLOAT32_MAX = 3.4e38
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(64)])

Pairs = tuple[tuple[str, str], ...]
SectionLayout = tuple[str | None, tuple[str, ...], Pairs, Pairs]
"""The shaft's name or None for the ship; the names of its values; missing reasons; labels."""


class Layout:
    def __init__(self, sections: tuple[SectionLayout, ...]) -> None:
        self.sections = sections
        self.text = json.dumps(sections, separators=(",", ":"))
        self.width = sum(len(names) for _, names, _, _ in sections)
        self.codec = struct.Struct(f"<{self.width}f")

    @classmethod
    def from_text(cls, text: str) -> "Layout":
        return _layout(
            tuple(
                (shaft, tuple(names), tuple(map(tuple, missing)), tuple(map(tuple, labels)))
                for shaft, names, missing, labels in json.loads(text)
            )
        )

    def matrix(self, rows: Sequence[bytes]) -> NDArray[np.float64]:
        """A row of values for each packed row, rounded so that 9.7 comes back as 9.7."""
        values = np.frombuffer(b"".join(rows), "<f4").astype(np.float64).reshape(len(rows), self.width)
        magnitude = np.floor(np.log10(np.abs(values) + (values == 0)))
        decimals = SIGNIFICANT_DIGITS - 1 - magnitude.astype(np.intp)
        # Only whole powers of ten are exact, so small values are scaled up and large ones down.
        up, is_large = _POWERS_OF_TEN[np.maximum(decimals, 0)], decimals < 0
        rounded: NDArray[np.float64] = np.rint(values * up) / up
        down = _POWERS_OF_TEN[-decimals[is_large]]
        rounded[is_large] = np.rint(values[is_large] / down) * down
        return rounded

    def frame(self, time_ms: int, values: Sequence[float]) -> Frame:
        unread = iter(values)
        ship, *shafts = (
            (shaft or "", Section(dict(zip(names, unread, strict=False)), dict(missing), dict(labels)))
            for shaft, names, missing, labels in self.sections
        )
        return Frame(time_ms / 1000, ship[1], dict(shafts), time_ms / 1000)


_layout = lru_cache(maxsize=256)(Layout)


class Packed(NamedTuple):
    time_ms: int
    layout: Layout
    data: bytes


def milliseconds(time: float) -> int:
    if not abs(time) < 1e14:
        raise ValueError(f"{time} is not a time in seconds since 1970")
    return round(time * 1000)


def pack(frame: Frame) -> Packed:
    values: list[float] = []
    sections = []
    for shaft, section in ((None, frame.ship), *frame.shafts.items()):
        if not math.hypot(*section.values.values()) < FLOAT32_MAX:
            section = _storable(section)
        values += section.values.values()
        sections.append(
            (shaft, tuple(section.values), tuple(section.missing.items()), tuple(section.labels.items()))
        )
    layout = _layout(tuple(sections))
    return Packed(milliseconds(frame.time), layout, layout.codec.pack(*values))


def _storable(section: Section) -> Section:
    values = {name: value for name, value in section.values.items() if abs(value) < FLOAT32_MAX}
    unfit = {name: "not a number" for name in section.values if name not in values}
    return Section(values, section.missing | unfit, section.labels)


def by_layout(rows: Sequence[Packed]) -> Iterator[tuple[Layout, list[int], NDArray[np.float64]]]:
    """Each layout among the rows, with the places of its rows and their values."""
    places: dict[Layout, list[int]] = {}
    for place, row in enumerate(rows):
        places.setdefault(row.layout, []).append(place)
    for layout, own in places.items():
        yield layout, own, layout.matrix([rows[place].data for place in own])


def unpack(rows: Sequence[Packed]) -> list[Frame]:
    frames = {
        place: layout.frame(rows[place].time_ms, values)
        for layout, places, matrix in by_layout(rows)
        for place, values in zip(places, matrix.tolist(), strict=True)
    }
    return [frames[place] for place in range(len(rows))]

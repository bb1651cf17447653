"""Reads a log's sentences by the column, several times faster than line by line.

Lines that differ only in their digits have the same flags, units and empty fields. The first is read in the
usual way, and shows where the numbers of the others are. Any line that does not fit is left to the decoder.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import compress
from string import hexdigits
from typing import NamedTuple

import numpy as np

from shaftline_drivers.nmea.layout import Columns, Value
from shaftline_drivers.nmea.sentences import PADDING, SENTENCES
from shaftline_drivers.reading import Reading, many_readings
from shaftline_drivers.scaling import Scaler

SMALLEST_GROUP = 30
"""Fewer lines are read faster one by one."""

_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")
_HEX = np.array([int(chr(code), 16) if chr(code) in hexdigits else 256 for code in range(256)])
_STANDARD = re.compile(rb"\$[^P$*,][^$*,]{4},[^$*]{0,250}\*")
"""With no TAG block and not proprietary, up to the checksum's digits."""


class ValueColumn(NamedTuple):
    """One of a sentence's values, in each of the lines. It is missing from all of them or from none."""

    first: Reading
    cells: Sequence[bytes]
    linear: tuple[float, float] | None
    """The factor and offset from the sentence's unit to the reading's."""

    def readings(self) -> list[Reading]:
        if self.first.value is None:
            return [self.first] * len(self.cells)
        return many_readings(self.first.field, self._numbers(), self.first.unit)

    def scaled(self, scaler: Scaler) -> list[Reading]:
        if self.first.value is None:
            return [scaler.missing(self.first.reason or "")] * len(self.cells)
        return scaler.readings(self._numbers())

    def _numbers(self) -> list[float]:
        if not self.linear:
            return list(map(float, self.cells))
        factor, offset = self.linear
        return [float(cell) * factor + offset for cell in self.cells]


class AlikeLines(NamedTuple):
    address: bytes
    """The talker and the kind of sentence."""
    places: list[int]
    """Where they stand among the lines, in order."""
    values: list[ValueColumn]


def parse_alike(lines: Sequence[bytes]) -> Iterator[AlikeLines]:
    shapes = [line[:-2].translate(_DIGITS_TO_ZERO) for line in lines]
    for places in _groups(shapes, range(len(lines))):
        shape = shapes[places[0]]
        if _STANDARD.fullmatch(shape) and shape[3:6] in SENTENCES:
            sound = list(compress(places, _checksums_hold([lines[place] for place in places])))
            yield from _parse_shape(lines, sound) if sound else ()


def _groups(keys: Iterable[Hashable], places: Iterable[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for key, place in zip(keys, places, strict=True):
        groups[key].append(place)
    return [group for group in groups.values() if len(group) >= SMALLEST_GROUP]


def _checksums_hold(lines: list[bytes]) -> list[bool]:
    text = np.frombuffer(b"".join(lines), np.uint8).reshape(len(lines), -1)
    stated = _HEX[text[:, -2]] * 16 + _HEX[text[:, -1]]
    return list((np.bitwise_xor.reduce(text[:, 1:-3], axis=1) == stated).tolist())


def _parse_shape(lines: Sequence[bytes], places: list[int]) -> list[AlikeLines]:
    first = lines[places[0]][1:-3].split(b",")
    address, width = first[0], len(first)
    layout, padded = SENTENCES[address[2:]], first + PADDING
    values = layout.choose(padded) if layout.choose else layout.values
    if width <= layout.least or not values or not all(value.locate for value in values):
        return []
    cells = b",".join([lines[place][1:-3] for place in places]).split(b",")
    columns = [cells[at::width] for at in range(width)]
    # Digits can also name a talker, a shaft or a transducer. Lines that differ in those are read apart.
    numbers = {value.locate(padded)[0] for value in values if value.locate}
    names = [columns[at] for at in range(width if layout.choose else 1) if at not in numbers]
    if varying := [column for column in names if column.count(column[0]) < len(column)]:
        groups = _groups(zip(*varying, strict=True), places)
        return [alike for group in groups for alike in _parse_shape(lines, group)]
    return [AlikeLines(address, places, [_column(value, padded, columns) for value in values])]


def _column(value: Value, first: Columns, columns: Sequence[Columns]) -> ValueColumn:
    reading = value.read(first)
    if reading.value is None or not value.locate:
        return ValueColumn(reading, columns[0], None)
    at, linear = value.locate(first)
    return ValueColumn(reading, columns[at], linear)

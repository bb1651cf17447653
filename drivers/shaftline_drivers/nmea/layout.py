"""The ways in which a sentence holds a value. Each makes a function from its columns to a reading."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import NamedTuple

from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import EMPTY, FLAGGED, GARBLED, UNKNOWN_UNIT, strict_number
from shaftline_drivers.units import conversion

Columns = Sequence[bytes]
"""A sentence split at its commas: the address, then the fields from 1, padded with empty ones."""
Status = tuple[int, Container[bytes]]
"""The column of a flag, and the letters that mean valid."""


class Value(NamedTuple):
    name: str
    unit: str
    read: Callable[[Columns], Reading]
    locate: Callable[[Columns], tuple[int, tuple[float, float] | None]] | None = None
    """The number's column, and any factor and offset. Only for a value that is valid whatever its digits."""


def _nothing(name: str, unit: str) -> tuple[Reading, ...]:
    return tuple(Reading(name, None, unit, reason) for reason in (EMPTY, GARBLED, FLAGGED, UNKNOWN_UNIT))


def plain(name: str, unit: str, column: int, status: Status | None = None) -> Value:
    """A number in a fixed unit."""
    empty, garbled, flagged, _ = _nothing(name, unit)
    flag, valid = status or (0, ())
    # Most readings are made here, and this skips the Python-level constructor of a NamedTuple.
    new = tuple.__new__

    def read(columns: Columns) -> Reading:
        if flag and columns[flag] not in valid:
            return flagged
        if not (text := columns[column]):
            return empty
        number = strict_number(text)
        return garbled if number is None else new(Reading, (name, number, unit, None))

    return Value(name, unit, read, lambda _: (column, None))


def marked(
    name: str, unit: str, places: Sequence[int], marks: Mapping[bytes, str], status: Status | None = None
) -> Value:
    """A number followed by a letter for its unit. Of several places, the first that is not empty counts."""
    empty, garbled, flagged, unknown = _nothing(name, unit)
    flag, valid = status or (0, ())
    conversions = {mark: conversion(given, unit) for mark, given in marks.items()}
    new = tuple.__new__

    def read(columns: Columns) -> Reading:
        if flag and columns[flag] not in valid:
            return flagged
        for column in places:
            if text := columns[column]:
                if (number := strict_number(text)) is None:
                    return garbled
                if (linear := conversions.get(columns[column + 1])) is None:
                    return unknown
                return new(Reading, (name, number * linear[0] + linear[1], unit, None))
        return empty

    def locate(columns: Columns) -> tuple[int, tuple[float, float] | None]:
        column = next((column for column in places if columns[column]), places[0])
        return column, conversions.get(columns[column + 1])

    return Value(name, unit, read, locate)


def coordinate(name: str, column: int, hemispheres: bytes, limit: int, status: Status) -> Value:
    """Degrees and minutes run together, then the hemisphere, of which the first is the positive one."""
    empty, garbled, flagged, _ = _nothing(name, "deg")
    flag, valid = status
    signs = {hemispheres[:1]: 1, hemispheres[1:]: -1}

    def read(columns: Columns) -> Reading:
        if columns[flag] not in valid:
            return flagged
        if not (text := columns[column]):
            return empty
        number, sign = strict_number(text), signs.get(columns[column + 1])
        if number is None or sign is None or not 0 <= number <= limit * 100:
            return garbled
        degrees, minutes = divmod(number, 100)
        return Reading(name, sign * (degrees + minutes / 60), "deg") if minutes < 60 else garbled

    return Value(name, "deg", read)


def sided_angle(name: str, column: int, sides: bytes) -> Value:
    """Up to 180 degrees, then a letter for its side, of which the first is the positive one."""
    empty, garbled, _, _ = _nothing(name, "deg")
    signs = {sides[:1]: 1, sides[1:]: -1}

    def read(columns: Columns) -> Reading:
        if not (text := columns[column]):
            return empty
        number = strict_number(text)
        sign = 1 if number in (0, 180) else signs.get(columns[column + 1])
        if number is None or sign is None or not 0 <= number <= 180:
            return garbled
        return Reading(name, sign * number % 360, "deg")

    return Value(name, "deg", read)


def corrected_angle(name: str, angle: Value, correction: Value, required: bool) -> Value:
    """The sum of two angles. A correction that is not `required` may be empty."""

    def read(columns: Columns) -> Reading:
        first, second = angle.read(columns), correction.read(columns)
        if first.value is None:
            return first._replace(field=name)
        if second.value is None and (required or second.reason != EMPTY):
            return second._replace(field=name)
        if not 0 <= first.value <= 360:
            return Reading(name, None, "deg", GARBLED)
        return Reading(name, (first.value + (second.value or 0)) % 360, "deg")

    return Value(name, "deg", read)

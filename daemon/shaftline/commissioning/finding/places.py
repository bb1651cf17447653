"""Every place where a number could be, and the numbers that were there while the user read the display."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shaftline_drivers.formats.modbus import LAYOUTS, Order, TableName, TypeName
from shaftline_drivers.nmea.decoder import NOT_USED, NmeaDecoder
from shaftline_drivers.probing.registers import Words, interpretations

# An unsigned 32-bit number is left out: no measurement is large enough to tell it from a signed one.
_TYPES: tuple[TypeName, ...] = ("float32", "int32", "int16", "uint16", "float64", "bcd16", "bcd32")
_LARGEST = {"int16": 2**15 - 1, "uint16": 2**16 - 1, "int32": 2**31 - 1, "bcd16": 9999, "bcd32": 99_999_999}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")
_ADDRESS = re.compile(r"[A-Z0-9]{3,12}")
# A word that is no status flag, or a small number such as a shaft's.
_SUBTYPE = re.compile(r"(?![AV]$)[A-Za-z]\w*|0?\d")


class RegisterPlace(NamedTuple):
    table: TableName
    address: int
    type: TypeName
    order: Order

    def __str__(self) -> str:
        order = "" if self.order == "ABCD" and len(self.cells) == 1 else f" {self.order}"
        return f"{self.table} register {self.address}, {self.type}{order}"

    @property
    def cells(self) -> frozenset[tuple[str, int]]:
        return frozenset((self.table, self.address + at) for at in range(LAYOUTS[self.type].size // 2))

    @property
    def largest(self) -> float:
        return _LARGEST.get(self.type, math.inf)


class ColumnPlace(NamedTuple):
    sentence: str
    column: int
    status: int | None

    def __str__(self) -> str:
        return f"${self.sentence}, field {self.column}"

    @property
    def cells(self) -> frozenset[tuple[str, int]]:
        return frozenset([(self.sentence, self.column)])


class StandardPlace(NamedTuple):
    """A field of a standard sentence, such as a transducer in XDR."""

    source: str

    def __str__(self) -> str:
        return self.source

    @property
    def cells(self) -> frozenset[tuple[str, int]]:
        return frozenset([(self.source, 0)])


Place = RegisterPlace | ColumnPlace | StandardPlace
"""Its fields are the keys that name it under `[device.fields]`."""
Samples = dict[Place, list[float]]


def in_registers(snapshots: Iterable[Words]) -> Samples:
    samples: Samples = defaultdict(list)
    for words in snapshots:
        for table, address in words:
            for each in interpretations(words, table, address, _TYPES):
                samples[RegisterPlace(table, address, each.type, each.order)].append(each.value)
    return dict(samples)


def in_sentences(lines: Iterable[bytes], checksum_optional: bool) -> Samples:
    samples: Samples = defaultdict(list)
    decoder = NmeaDecoder(checksum_optional=checksum_optional)
    unknown: dict[str, list[list[str]]] = defaultdict(list)
    for line in lines:
        readings = decoder.line(0, line)
        for reading in readings:
            if reading.value is not None:
                samples[StandardPlace(reading.field)].append(reading.value)
        if not readings and decoder.last_skip == NOT_USED:
            columns = line.rpartition(b"$")[2].partition(b"*")[0].decode("latin-1").strip().split(",")
            if len(columns) > 1 and _ADDRESS.fullmatch(columns[0]):
                unknown[columns[0]].append(columns)
    for address, rows in unknown.items():
        for sentence, alike in _by_subtype(address, rows).items():
            samples |= _columns(sentence, alike)
    return dict(samples)


def _by_subtype(address: str, rows: list[list[str]]) -> dict[str, list[list[str]]]:
    firsts = {row[1] for row in rows}
    is_counter = all(first.isdecimal() for first in firsts) and 2 * len(firsts) > len(rows)
    if is_counter or not all(map(_SUBTYPE.fullmatch, firsts)):
        return {address: rows}
    return {f"{address},{first}": [row for row in rows if row[1] == first] for first in sorted(firsts)}


def _columns(sentence: str, rows: Sequence[list[str]]) -> Samples:
    width = min(map(len, rows))
    flags = [at for at in range(1, width) if all(row[at] == "A" for row in rows)]
    samples: Samples = {}
    for at in range(1 + sentence.count(","), width):
        if numbers := [float(row[at]) for row in rows if _NUMBER.fullmatch(row[at])]:
            status = next((flag for flag in flags if flag > at), None)
            samples[ColumnPlace(sentence, at, status)] = numbers
    return samples

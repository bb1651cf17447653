"""Reads a stretch of Modbus registers, and finds the way of reading them that gives a known value."""

import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import NamedTuple, get_args

from shaftline_drivers.bus import Bus, NoReplyError
from shaftline_drivers.device import Device
from shaftline_drivers.formats.modbus import FUNCTIONS, LAYOUTS, Order, TableName, TypeName, unpack
from shaftline_drivers.links.connection import open_link
from shaftline_drivers.modbus.master import ModbusMaster
from shaftline_drivers.modbus.plan import RegisterSpan

Words = dict[tuple[TableName, int], bytes]
"""Each register that could be read, by table and address."""

_RUN = 32
_ILLEGAL_FUNCTION = b"\x01"
_USUAL_FIRST: tuple[TypeName, ...] = (
    *("float32", "int32", "int16", "uint32", "uint16"),
    *("float64", "int64", "uint64"),
)
_SEARCHED: tuple[TypeName, ...] = (*_USUAL_FIRST, "bcd16", "bcd32")
_DECIMAL_SCALES = (1, 0.1, 0.01, 0.001, 0.0001, 10)
_UNIT_SCALES = (1, 3600, 60, 1000, 0.001)
"""A float is often in other units than the display, such as kg/s for kg/h."""


class Interpretation(NamedTuple):
    table: TableName
    address: int
    type: TypeName
    order: Order
    value: float
    scale: float = 1


def read_words(device: Device, tables: Iterable[TableName], first: int, count: int) -> Words:
    """Raises LinkError, or NoReplyError if the unit never answers."""
    words: Words = {}
    master, answered, silence = ModbusMaster(device.modbus_framing), False, None
    with closing(open_link(device.address)) as link:
        bus = Bus(link, threading.Event())
        for table in tables:
            try:
                for address, data in _runs(master, bus, device, table, first, min(first + count, 65536)):
                    answered = True
                    words |= {(table, address + at // 2): data[at : at + 2] for at in range(0, len(data), 2)}
            except NoReplyError as error:
                silence = error
    if silence and not answered:
        raise silence
    return words


def _runs(
    master: ModbusMaster, bus: Bus, device: Device, table: TableName, address: int, end: int
) -> Iterator[tuple[int, bytes]]:
    """A map has holes, and some instruments refuse half a float, so a refusal leads to shorter requests."""
    while address < end:
        data = b""
        for length in dict.fromkeys(min(length, end - address) for length in (_RUN, 2, 1)):
            reply = master.ask(bus, device, RegisterSpan(FUNCTIONS[table], address, length))
            if reply[1:] == _ILLEGAL_FUNCTION:
                yield address, b""
                return
            if data := reply[2:]:
                break
        yield address, data
        address += max(len(data) // 2, 1)


def interpretations(
    words: Words, table: TableName, address: int, types: Iterable[TypeName] = _USUAL_FIRST
) -> Iterator[Interpretation]:
    for type_name in types:
        places = [(table, address + at) for at in range(LAYOUTS[type_name].size // 2)]
        if all(place in words for place in places):
            data = b"".join(words[place] for place in places)
            for order in get_args(Order) if len(places) > 1 else ("ABCD", "BADC"):
                yield Interpretation(table, address, type_name, order, unpack(data, type_name, order))


def matches(words: Words, shown: float, resolution: float, tolerance_pct: float) -> list[Interpretation]:
    """The likeliest first: those that agree to the display's last digit, and among them the usual forms."""
    found = []
    for table, address in words:
        for each in interpretations(words, table, address, _SEARCHED):
            if each.type.startswith("bcd") and each.value < 10:
                continue
            # A number that is the same with a sign is listed once.
            if each.type.startswith("uint") and each.value < 2 ** (8 * LAYOUTS[each.type].size - 1):
                continue
            for scale in _UNIT_SCALES if each.type.startswith("float") else _DECIMAL_SCALES:
                value = each.value * scale
                if math.isclose(value, shown, rel_tol=tolerance_pct / 100, abs_tol=resolution / 2):
                    found.append(each._replace(value=value, scale=scale))

    def unlikeliness(each: Interpretation) -> tuple[float, ...]:
        error = abs(each.value - shown)
        swapped = each.order in ("BADC", "DCBA")
        return error > 0.501 * resolution, swapped, _SEARCHED.index(each.type), error

    return sorted(found, key=unlikeliness)

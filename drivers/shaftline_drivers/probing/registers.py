"""Reads a stretch of Modbus registers, and finds the way of reading them that gives a known value."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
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
_ILLEGAL_FUNCTION, _BUSY = b"\x01", b"\x06"
_BUSY_TRIES, _BUSY_PAUSE_S = 30, 0.2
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
    with closing(snapshots(device, list(tables), first, count)) as reads:
        return next(reads)


def snapshots(
    device: Device,
    tables: Sequence[TableName],
    first: int,
    count: int,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Generator[Words, None, None]:
    """The same registers again and again, on one connection. Only the first read looks for holes."""
    master, answered, silence = ModbusMaster(device.modbus_framing), False, None
    words: Words = {}
    spans: list[tuple[TableName, int, int]] = []
    with closing(open_link(device.address)) as link:
        bus = Bus(link, threading.Event())
        for index, table in enumerate(tables):
            try:
                for address, data in _runs(master, bus, device, table, first, min(first + count, 65536)):
                    answered = True
                    words |= _split(table, address, data)
                    spans += [(table, address, len(data) // 2)] if data else []
                    on_progress((index + (address - first) / count) / len(tables))
            except NoReplyError as error:
                silence = error
        if silence and not answered:
            raise silence
        while True:
            yield words
            words = {}
            for table, address, length in spans:
                reply = _ask(master, bus, device, RegisterSpan(FUNCTIONS[table], address, length))
                words |= _split(table, address, reply[2:])


def _ask(master: ModbusMaster, bus: Bus, device: Device, span: RegisterSpan) -> bytes:
    """A unit that is busy for a moment must not pass for one with a hole in its map."""
    for _ in range(_BUSY_TRIES):
        if (reply := master.ask(bus, device, span))[1:] != _BUSY:
            return reply
        time.sleep(_BUSY_PAUSE_S)
    raise NoReplyError(f"unit {device.unit_id} keeps answering that it is busy; try again later")


def _split(table: TableName, address: int, data: bytes) -> Words:
    return {(table, address + at // 2): data[at : at + 2] for at in range(0, len(data), 2)}


def _runs(
    master: ModbusMaster, bus: Bus, device: Device, table: TableName, address: int, end: int
) -> Iterator[tuple[int, bytes]]:
    """A map has holes, and some instruments refuse half a float, so a refusal leads to shorter requests."""
    while address < end:
        data = b""
        for length in dict.fromkeys(min(length, end - address) for length in (_RUN, 2, 1)):
            reply = _ask(master, bus, device, RegisterSpan(FUNCTIONS[table], address, length))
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

"""The answering side of Modbus, for reads only. It shares no code with the driver, nor with pymodbus."""

import struct
from collections.abc import Mapping

from shaftline.simulator.signals import Registers

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, DEVICE_BUSY = 1, 2, 6
RTU_REQUEST_BYTES, TCP_HEADER_BYTES = 8, 7
BUSY: Registers = {}
"""In place of a unit's registers, makes it answer that it is busy."""


def answer_tcp(pending: bytearray, units: Mapping[int, Registers]) -> bytes:
    """Takes the whole requests off the front of `pending`, and returns their replies."""
    replies = b""
    while len(pending) >= TCP_HEADER_BYTES:
        transaction, _, length, unit = struct.unpack_from(">HHHB", pending)
        if len(pending) < 6 + length:
            break
        request = bytes(pending[TCP_HEADER_BYTES : 6 + length])
        del pending[: 6 + length]
        if unit in units and request:
            reply = _answer(request, units[unit])
            replies += struct.pack(">HHHB", transaction, 0, len(reply) + 1, unit) + reply
    return replies


def answer_rtu(pending: bytearray, units: Mapping[int, Registers]) -> bytes:
    replies = b""
    while len(pending) >= RTU_REQUEST_BYTES:
        request = bytes(pending[:RTU_REQUEST_BYTES])
        intact = _with_crc(request[:-2]) == request
        del pending[: RTU_REQUEST_BYTES if intact else 1]
        if intact and request[0] in units:
            replies += _with_crc(request[:1] + _answer(request[1:-2], units[request[0]]))
    return replies


def _answer(request: bytes, registers: Registers) -> bytes:
    if registers is BUSY:
        return bytes([request[0] | 0x80, DEVICE_BUSY])
    if request[0] not in (3, 4) or len(request) != 5:
        return bytes([request[0] | 0x80, ILLEGAL_FUNCTION])
    function, start, count = struct.unpack(">BHH", request)
    addresses = range(start, start + count)
    if not all(address in registers for address in addresses):
        return bytes([function | 0x80, ILLEGAL_ADDRESS])
    return struct.pack(f">BB{count}H", function, 2 * count, *(registers[address] for address in addresses))


def _with_crc(message: bytes) -> bytes:
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return message + crc.to_bytes(2, "little")

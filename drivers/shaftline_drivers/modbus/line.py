"""The two codings of a serial line, RTU and ASCII. All other code sees RTU frames."""

import re

from pymodbus.framer import FramerAscii, FramerRTU

LONGEST_FRAME = 260
DAMAGED = b"\xff"
"""Stands for ASCII text that is no frame. No RTU frame can hold it as a function code."""

_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){3,255})\r?\n")


def with_crc(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


def has_crc(frame: bytes) -> bool:
    return FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))


class RtuLine:
    def encode(self, frame: bytes) -> bytes:
        return frame

    def decode(self, data: bytes) -> bytes:
        return data


class AsciiLine(RtuLine):
    """A colon, the frame in hexadecimal with an LRC in place of its CRC, and CR LF."""

    def __init__(self) -> None:
        self._partial = b""

    def encode(self, frame: bytes) -> bytes:
        body = frame[:-2]
        return b":%b%02X\r\n" % (body.hex().upper().encode(), FramerAscii.compute_LRC(body))

    def decode(self, data: bytes) -> bytes:
        """The frames that these bytes complete."""
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[-3 * LONGEST_FRAME :]
        return b"".join(_as_rtu(line + b"\n") for line in lines)


def _as_rtu(line: bytes) -> bytes:
    if not (found := _ASCII_FRAME.search(line)):
        return DAMAGED
    frame = bytes.fromhex(found[1].decode())
    if not FramerAscii.check_LRC(frame[:-1], frame[-1]):
        return DAMAGED
    return (DAMAGED if found.start() else b"") + with_crc(frame[:-1])


def line_for(framing: str) -> RtuLine:
    return AsciiLine() if framing == "ascii" else RtuLine()

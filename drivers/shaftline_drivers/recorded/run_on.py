"""Gives NMEA sentences that a log holds without line ends a line each."""

import re

from shaftline_drivers.nmea.envelope import UNENDED

_AFTER_A_CHECKSUM = re.compile(rb"\*[0-9A-Fa-f]{2}(?:[^\r\n\\]|\\[^$!])")
_STAMP = re.compile(rb"([^$!\\*]{0,60})[$!\\]")
"""What stands before a sentence or its TAG block."""


def may_run_on(text: bytes) -> bool:
    """A quick look, so that an ordinary log is not searched line by line."""
    return _AFTER_A_CHECKSUM.search(text) is not None


def split_sentences(line: bytes) -> list[bytes]:
    """A sentence with no time stamp of its own gets that of the one before it."""
    starts = [0, *(found.end() for found in UNENDED.finditer(line) if _STAMP.match(line, found.end()))]
    pieces, stamp = [], b""
    for start, end in zip(starts, [*starts[1:], len(line)], strict=True):
        piece = line[start:end].lstrip(b" \t\0,;") if start else line[:end]
        own = found[1] if (found := _STAMP.match(piece)) else b""
        pieces.append(piece if own else stamp + piece)
        stamp = own or stamp
    return pieces

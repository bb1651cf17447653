"""What surrounds a sentence: its checksum, TAG blocks and the IEC 61162-450 header."""

import re

BINARY_HEADERS = (b"RaUdP\0", b"RpUdP\0", b"RrUdP\0")
"""Datagrams that carry files and radar images, not sentences."""

_DIGITS = "0123456789abcdefABCDEF"
CHECKSUMS = {(high + low).encode(): int(high + low, 16) for high in _DIGITS for low in _DIGITS}

UNENDED = re.compile(rb"(?:\$|!AI)[^$*\\\r\n]{0,300}\*[0-9A-Fa-f]{2}(?![\r\n])")
"""A sentence, up to its checksum, that no line end follows."""

_TAG_BLOCK = re.compile(rb"\\([^\\*]*)\*([0-9A-Fa-f]{2})\\")


def xor(data: bytes) -> int:
    total = 0
    for byte in data:
        total ^= byte
    return total


def tags(head: bytes) -> dict[bytes, bytes] | None:
    """The tags in the text before a sentence, of which the nearest win. None if a block is damaged."""
    blocks = _TAG_BLOCK.findall(head)
    if 2 * len(blocks) != head.count(b"\\") or any(xor(text) != CHECKSUMS[stated] for text, stated in blocks):
        return None
    pairs = (tag.partition(b":") for text, _ in blocks for tag in text.split(b","))
    return {key: value for key, _, value in pairs}


def tag_time(line: bytes) -> float | None:
    """The UTC seconds in a line's `c:` tag, which some sources give in milliseconds."""
    text = (tags(line[: line.rfind(b"\\") + 1]) or {}).get(b"c", b"")
    if not re.fullmatch(rb"\d{9,13}(\.\d+)?", text):
        return None
    time = float(text)
    return time / 1000 if time > 1e11 else time

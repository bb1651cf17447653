"""A binary frame as data."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from shaftline_drivers.fields import DeviceTable, Positive, ScaledField, Whole

SIZES = {"uint16": 2, "int16": 2, "uint24": 3, "int24": 3, "uint32": 4, "int32": 4, "float32": 4}


def _hexadecimal(text: str) -> str:
    try:
        return bytes.fromhex(text).hex()
    except ValueError:
        raise ValueError(f'"{text}" is not bytes in hexadecimal, such as "AA 90"') from None


Hex = Annotated[str, AfterValidator(_hexadecimal)]
Byte = Annotated[Whole, Field(le=255)]


class Bits(DeviceTable):
    """Some bits of one byte of a frame."""

    at: Whole
    """The byte's place in the frame, from 0."""
    mask: Byte
    """The bits that count."""
    equal: Byte = 0
    """What they should be."""


class FrameFormat(DeviceTable):
    """How frames are found in the stream."""

    lengths: Annotated[
        dict[Annotated[Hex, Field(min_length=2)], Annotated[Whole, Field(ge=2, le=256)]], Field(min_length=1)
    ]
    """The bytes that start a frame, and the whole length of such a frame: `{ "2C" = 5 }`."""
    end: Hex = ""
    """The bytes that end a frame."""
    start_command: Hex = ""
    """The bytes that start the stream, sent once on each connection."""
    usual: Bits | None = None
    """Bits that rarely change. They tell the true start of a frame from a data byte that looks like it."""
    healthy: Bits | None = None
    """Bits that show whether the values are good."""


class BinaryField(ScaledField):
    """One number in a binary frame, most significant byte first."""

    at: Whole
    """The place of its first byte in the frame, from 0."""
    type: Literal["uint16", "int16", "uint24", "int24", "uint32", "int32", "float32"]
    """How to read the bytes."""
    full_scale: Positive | None = None
    """For a converter's unsigned counts: the multiple of `range_mv_v` that the largest count stands for."""

"""A stream of binary frames to readings.

These frames have no checksum, and their first byte can occur in the data. So the decoder locks only where
several frames line up in exactly one way, and hands a frame on only when the next begins where it should.
"""

import re
import struct
from collections.abc import Callable

from shaftline_drivers.decoder import KEPT, Decoder
from shaftline_drivers.device import Device
from shaftline_drivers.formats.binary import SIZES, BinaryField, Bits, FrameFormat
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import FLAGGED, Scaler

SKIPPED = "bytes outside frames"
_FRAMES_TO_LOCK = 6


def _frame_pattern(frame: FrameFormat, bits: Bits | None) -> bytes:
    end = bytes.fromhex(frame.end)
    shapes = b"|".join(
        re.escape(bytes.fromhex(head)) + b".{%d}" % (length - len(head) // 2 - len(end))
        for head, length in frame.lengths.items()
    )
    pattern = b"(?:%b)%b" % (shapes, re.escape(end))
    if bits:
        allowed = bytes(byte for byte in range(256) if byte & bits.mask == bits.equal)
        return b"(?=.{%d}[%b])%b" % (bits.at, re.escape(allowed), pattern)
    return pattern


class _Framing:
    def __init__(self, frame: FrameFormat, bits: Bits | None) -> None:
        one = _frame_pattern(frame, bits)
        heads = b"|".join(re.escape(bytes.fromhex(head)) for head in frame.lengths)
        self.confirmed = re.compile(one if frame.end else b"%b(?=%b)" % (one, heads), re.DOTALL)
        self.run = re.compile(b"(?:%b){%d}" % (one, _FRAMES_TO_LOCK), re.DOTALL)


def _reader(name: str, field: BinaryField, device: Device) -> Callable[[float, bytes], Reading]:
    size = SIZES[field.type]
    start, end, counts, signed = field.at, field.at + size, 256**size, field.type.startswith("int")
    scaler = Scaler(name, field, None if field.type == "float32" else counts)
    if field.type == "float32":
        return lambda stamp, frame: scaler.reading(stamp, struct.unpack_from(">f", frame, start)[0])
    if not (field.full_scale and device.range_mv_v):
        return lambda stamp, frame: scaler.reading(stamp, int.from_bytes(frame[start:end], signed=signed))
    zero = 0 if device.unipolar else counts // 2
    step = field.full_scale * device.range_mv_v / (counts - zero)
    saturated = scaler.missing("the amplifier is saturated")

    def read(stamp: float, frame: bytes) -> Reading:
        raw = int.from_bytes(frame[start:end])
        return scaler.reading(stamp, raw - zero, step) if 0 < raw < counts - 1 else saturated

    return read


class BinaryDecoder(Decoder):
    def __init__(self, device: Device, frame: FrameFormat) -> None:
        super().__init__()
        self._healthy = frame.healthy
        self._longest = max(frame.lengths.values())
        self._head_length = max(map(len, frame.lengths)) // 2
        self._loose, self._strict = _Framing(frame, None), _Framing(frame, frame.usual)
        self._lock: _Framing | None = None
        self._buffer = b""
        self._fields = [
            (
                field.at + SIZES[field.type] + len(frame.end) // 2,
                _reader(name, field, device),
                Scaler(name, field),
            )
            for name, field in device.fields_as(BinaryField).items()
        ]

    def reset(self) -> None:
        self._lock, self._buffer = None, b""

    def feed(self, stamp: float, data: bytes) -> list[Reading]:
        frames, readings = self._frames(data), []
        if frames:
            self.counts[KEPT] += len(frames)
        bits = self._healthy
        for frame in frames:
            healthy = bits is None or frame[bits.at] & bits.mask == bits.equal
            for least_length, read, scaler in self._fields:
                if len(frame) >= least_length:
                    readings.append(read(stamp, frame) if healthy else scaler.missing(FLAGGED))
        return readings

    def _frames(self, data: bytes) -> list[bytes]:
        buffer, at, frames = self._buffer + data, 0, []
        while True:
            if self._lock is None:
                start = self._hunt(buffer, at)
                if start > at:
                    self.counts[SKIPPED] += start - at
                at = start
                if self._lock is None:
                    break
            match = self._lock.confirmed.match
            while found := match(buffer, at):
                frames.append(found[0])
                at = found.end()
            if len(buffer) - at < self._longest + self._head_length:
                break
            self._lock = None
        self._buffer = buffer[at:]
        return frames

    def _hunt(self, buffer: bytes, at: int) -> int:
        """Locks if it can. Returns where the first frame starts, or where to look again later."""
        # Room for a run from every rival start, so that the choice does not depend on how bytes arrive.
        last = len(buffer) - (_FRAMES_TO_LOCK + 1) * self._longest
        while (found := self._loose.run.search(buffer, at)) and found.start() <= last:
            start = found.start()
            length = (found.end() - start) // _FRAMES_TO_LOCK
            for framing in (self._strict, self._loose):
                starts = [place for place in range(start, start + length) if framing.run.match(buffer, place)]
                if len(starts) == 1:
                    self._lock = framing
                    return starts[0]
            at = start + 1
        return max(at, last + 1)

"""The capture of one link, read back through the decoders that its bytes went through when they came."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from shaftline_drivers.capture import MAGIC
from shaftline_drivers.decoder import Decoder
from shaftline_drivers.device import Device
from shaftline_drivers.protocols import decoder_for
from shaftline_drivers.recorded.log import Batch, LogCounts, LogError, first_lines, line_blocks

_LONGEST_RECORD = 1_000_000
_LATEST_UTC = 4.2e9


def capture_header(path: Path) -> dict[str, Any] | None:
    """None if the file is no capture."""
    first = b"".join(first_lines(path)[:1])
    if not first.startswith(MAGIC):
        if first.startswith(MAGIC[:-1]):
            raise LogError(f"{path}: a later release made this capture; read it with that one")
        return None
    try:
        header: dict[str, Any] = json.loads(first)
        return header | {"devices": [name.strip() for name in header["devices"]]}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise LogError(f"{path}: the first line of this capture is damaged; leave the file out") from None


class CaptureLog:
    """`paths` are files of one link, oldest first. A line, frame or count carries on from one to the next."""

    def __init__(self, paths: Sequence[Path], devices: Sequence[Device]) -> None:
        self._devices = {device.name: device for device in devices}
        self._headers = [capture_header(path) or {} for path in paths]
        self._decoders: dict[str, Decoder] = {}
        self._offset_s: float | None = None
        self.gives: set[tuple[str, str]] = set()
        self.counts = [
            LogCounts(path, header["devices"]) for path, header in zip(paths, self._headers, strict=True)
        ]

    def blocks(self) -> Iterator[tuple[LogCounts, list[Batch]]]:
        for counts, numbered in self.numbered():
            yield counts, [batch for _, batch in numbered]

    def numbered(self) -> Iterator[tuple[LogCounts, list[tuple[int, Batch]]]]:
        """Each batch with the number of its line in its file."""
        previous = None
        for counts, header in zip(self.counts, self._headers, strict=True):
            self._begin(counts, header, carries_on=previous is not None and header.get("follows") == previous)
            previous, number = header.get("number"), 0
            for lines in line_blocks(counts.path, counts.tally, _LONGEST_RECORD, nmea=False):
                batches = []
                for line in lines:
                    number += 1
                    if number > 1:
                        batches += [(number, batch) for batch in self._batches(line, counts)]
                yield counts, batches

    def _begin(self, counts: LogCounts, header: dict[str, Any], carries_on: bool) -> None:
        counts.tally.clear()
        self._offset_s = None
        if not carries_on:
            self._decoders = {
                name: decoder_for(self._devices[name], datagrams=bool(header.get("datagrams")))
                for name in counts.devices
                if name in self._devices
            }
        for decoder in self._decoders.values():
            decoder.counts = counts.tally

    def _batches(self, line: bytes, counts: LogCounts) -> list[Batch]:
        try:
            stamp, kind, content = _record(line)
            if kind == "utc":
                self._offset_s = content
                return []
            if self._offset_s is None or not 0 < (utc := stamp + self._offset_s) < _LATEST_UTC:
                raise ValueError("no time")
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            counts.tally["damaged record"] += 1
            kind = "break"
        if kind == "break":
            for decoder in self._decoders.values():
                decoder.reset()
            return []
        if kind == "poll":
            name, replies = content
            found = {name: self._decoders[name].polled(stamp, replies)} if name in self._decoders else {}
        else:
            found = {name: decoder.feed(stamp, content) for name, decoder in self._decoders.items()}
        if not found:
            counts.tally["device is not in the configuration"] += 1
        return [(utc, name, readings) for name, readings in found.items() if readings]


def _record(line: bytes) -> tuple[float, str, Any]:
    stamp, kind, content = json.loads(line)
    match kind:
        case "utc":
            content = float(content)
        case "text":
            content = content.encode()
        case "hex":
            content = bytes.fromhex(content)
        case "poll":
            name, replies = content
            content = str(name), {bytes.fromhex(key): bytes.fromhex(reply) for key, reply in replies.items()}
        case _ if kind != "break":
            raise ValueError(kind)
    return float(stamp), kind, content

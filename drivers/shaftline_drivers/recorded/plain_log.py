"""A log that another program wrote: an instrument's lines, usually each after a time stamp."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, compress, repeat
from pathlib import Path

from shaftline_drivers.decoder import KEPT, LineDecoder
from shaftline_drivers.device import Device
from shaftline_drivers.protocols import line_decoder_for
from shaftline_drivers.recorded.log import Batch, LogCounts, LogError, first_lines, line_blocks
from shaftline_drivers.recorded.stamps import Cycles, Stamper, split_stamps, stamper_for, unstamped

Wired = Mapping[str, Collection[str]]
"""By device, the fields that are used."""

_UNCLEAR_DATE = re.compile(rb'["\[]?\d\d?[-/.]\d\d?[-/.]\d{2,4}\b')
_SAMPLE_LINES = 300


def sent_in(sample: Sequence[bytes]) -> list[bytes]:
    """Lines without their time stamps."""
    return [sent for _, sent in (stamper_for(sample) or unstamped)(sample)]


def fields_in(lines: Sequence[bytes], device: Device) -> set[str]:
    decoder = line_decoder_for(device, one_talker=False)
    return {reading.field for line in lines for reading in decoder.line(0, line)}


def _words(text: str) -> str:
    return "".join(f" {word} " for word in re.findall(r"[^\W_]+", text.lower()))


def _writers(path: Path, holds: Mapping[str, set[str]], wired: Wired | None) -> list[str]:
    """The devices that a log belongs to: one that its name names, or else those that use its fields."""
    readers = [name for name, fields in holds.items() if fields] or list(holds)[:1]
    if named := [name for name in readers if _words(name) and _words(name) in _words(path.name)]:
        return [max(named, key=len)]
    used = {name: set(wired.get(name, ())) if wired is not None else holds[name] for name in readers}
    writers = [name for name in readers if used[name] & holds[name]] or readers[:1]
    for one, other in combinations(writers, 2):
        if shared := used[one] & used[other]:
            raise LogError(
                f'{path}: devices "{one}" and "{other}" both give {min(shared)}, so either may have written '
                "this; say which with --device, or put the device's name in the file's name"
            )
    return writers


class PlainLog:
    def __init__(
        self, path: Path, devices: Sequence[Device], wired: Wired | None, start: float | None, cycle_s: float
    ) -> None:
        self._sample = first_lines(path)[:_SAMPLE_LINES]
        self._wired, self._start, self._cycle_s = wired, start, cycle_s
        by_protocol = sorted(devices, key=lambda device: device.protocol)
        talkers = {device.name: device for device in by_protocol if device.writes_lines}
        if not talkers:
            raise LogError(
                f"{path}: a log of lines needs an NMEA or text device; "
                "Modbus and binary instruments are replayed from a capture"
            )
        sent = sent_in(self._sample)
        holds = {name: fields_in(sent, device) for name, device in talkers.items()}
        self._devices = [talkers[name] for name in _writers(path, holds, wired)]
        self.counts = [LogCounts(path, [device.name for device in self._devices])]
        self.gives = {(device.name, field) for device in self._devices for field in holds[device.name]}

    def _stamper(self) -> Stamper:
        if stamper := stamper_for(self._sample):
            return stamper
        if self._start is not None:
            return Cycles(self._sample, self._start, self._cycle_s)
        if not self.gives:
            return unstamped
        path = self.counts[0].path
        if date := _UNCLEAR_DATE.match(self._sample[-1]):
            raise LogError(
                f'{path}: in a stamp like "{date[0].decode()}" day and month cannot be told apart; '
                "write the stamps as in 2026-03-01T08:30:00Z"
            )
        raise LogError(
            f"{path}: its lines have no time stamps; say when it began with --start, "
            "and how often its sentences come round with --cycle-s"
        )

    def blocks(self) -> Iterator[tuple[LogCounts, list[Batch]]]:
        counts, stamper = self.counts[0], self._stamper()
        counts.tally.clear()
        (name, decoder), *others = [(device.name, line_decoder_for(device)) for device in self._devices]
        # A line is counted once, by what the first device made of it.
        decoder.counts = counts.tally
        for lines in line_blocks(counts.path, counts.tally):
            times, sent = split_stamps(stamper, lines, counts.tally)
            if not others:
                decoded = decoder.lines(times, sent, self._wired.get(name, ()) if self._wired else None)
                yield counts, list(compress(zip(times, repeat(name), decoded), decoded))
                continue
            batches: list[Batch] = []
            for time, line in zip(times, sent, strict=True):
                also = _of_others(time, line, others)
                if readings := decoder.line(time, line):
                    batches.append((time, name, readings))
                elif also:
                    counts.tally.update({decoder.last_skip: -1, KEPT: 1})
                batches += also
            yield counts, batches


def _of_others(time: float, sent: bytes, others: list[tuple[str, LineDecoder]]) -> list[Batch]:
    return [(time, name, readings) for name, decoder in others if (readings := decoder.line(time, sent))]

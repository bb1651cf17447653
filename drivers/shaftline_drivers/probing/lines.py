"""Listens to an NMEA line, and finds its baud rate."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from shaftline_drivers.datagrams import LineJoiner
from shaftline_drivers.links.address import Address, SerialAddress, UdpAddress
from shaftline_drivers.links.connection import open_link
from shaftline_drivers.links.network import UdpLink
from shaftline_drivers.nmea.decoder import NO_CHECKSUM, NOT_NMEA, WRONG_CHECKSUM, NmeaDecoder
from shaftline_drivers.reading import Reading

BAUDS = (4800, 38400, 9600, 19200, 115200, 57600)
FEWEST_SENTENCES = 2
"""Noise can pass one checksum by chance."""
_FAULTS = (NO_CHECKSUM, WRONG_CHECKSUM, NOT_NMEA, "line too long")


@dataclass
class Survey:
    address: Address
    byte_count: int = 0
    sentences: Counter[str] = field(default_factory=Counter)
    """Whole ones, by talker and type."""
    readings: dict[str, dict[str, Reading]] = field(default_factory=dict)
    """By sentence, the last of each field."""
    faults: Counter[str] = field(default_factory=Counter)
    lines: list[bytes] = field(default_factory=list)
    """All that was heard, sound or not."""

    @property
    def unchecked(self) -> bool:
        """Its sentences come without a checksum."""
        return self.faults[NO_CHECKSUM] > max(self.sentences.total(), FEWEST_SENTENCES)

    @property
    def legible(self) -> bool:
        return self.sentences.total() >= FEWEST_SENTENCES or self.unchecked


class _Surveyor(NmeaDecoder):
    def __init__(self, survey: Survey) -> None:
        super().__init__(one_talker=False, datagrams=isinstance(survey.address, UdpAddress))
        self._survey = survey

    def line(self, stamp: float, line: bytes) -> list[Reading]:
        self._survey.lines.append(line)
        readings = super().line(stamp, line)
        name = line.rpartition(b"$")[2].partition(b",")[0].partition(b"*")[0]
        if not readings and self.last_skip in _FAULTS:
            self._survey.faults[self.last_skip if name.isalnum() else NOT_NMEA] += 1
        elif b"$" in line and name.isalnum():
            self._survey.sentences[name.decode()] += 1
            self._survey.readings.setdefault(name.decode(), {}).update((own.field, own) for own in readings)
        return readings


OnProgress = Callable[[Address, float], None]
"""Is told where it is listening, and the share of that attempt's time that has passed."""


def listen(address: Address, seconds: float, on_progress: OnProgress | None = None) -> Survey:
    """Raises LinkError."""
    survey = Survey(address)
    decoder, joiner = _Surveyor(survey), LineJoiner(nmea=True, now=time.monotonic())
    with closing(open_link(address)) as link:
        deadline = time.monotonic() + seconds
        while (left_s := deadline - time.monotonic()) > 0:
            if on_progress:
                on_progress(address, 1 - left_s / seconds)
            data = link.read(min(left_s, 0.2))
            survey.byte_count += len(data)
            if data and isinstance(link, UdpLink):
                data = joiner.whole_lines(link.sender, time.monotonic(), data)
            decoder.feed(0, data)
    return survey


def find_sentences(address: Address, seconds: float, on_progress: OnProgress | None = None) -> Survey:
    """On a serial port, at the first baud rate that gives sentences; failing that, the busiest attempt."""
    if not isinstance(address, SerialAddress):
        return listen(address, seconds, on_progress)
    attempts = []
    for baud in dict.fromkeys((address.baud, *BAUDS)):
        if (survey := listen(address._replace(baud=baud), seconds, on_progress)).legible:
            return survey
        attempts.append(survey)
    return max(attempts, key=lambda survey: survey.byte_count)

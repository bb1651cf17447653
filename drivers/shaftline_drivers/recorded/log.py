"""What plain logs and captures have in common."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from shaftline_drivers.decoder import KEPT, LONGEST_LINE
from shaftline_drivers.encoding import open_text
from shaftline_drivers.reading import Reading
from shaftline_drivers.recorded.run_on import may_run_on, split_sentences

Batch = tuple[float, str, Sequence[Reading]]
"""UTC, a device's name, and the readings that arrived together."""

_BLOCK_BYTES = 262_144


class LogError(Exception):
    """A log cannot be read as asked. The message says what to do."""


@dataclass
class LogCounts:
    """What became of one file. A capture counts sentences, frames and polls in place of lines."""

    path: Path
    devices: list[str]
    tally: Counter[str] = field(default_factory=Counter)

    @property
    def lines(self) -> int:
        return self.tally.total()

    @property
    def kept(self) -> int:
        return self.tally[KEPT]

    @property
    def skipped(self) -> dict[str, int]:
        return {reason: count for reason, count in self.tally.most_common() if count and reason != KEPT}

    def take_back(self, reason: str) -> None:
        """A line that was decoded is left out after all."""
        if self.kept:
            self.tally[KEPT] -= 1
            self.tally[reason] += 1


class Log(Protocol):
    counts: list[LogCounts]
    """One for each of its files."""
    gives: set[tuple[str, str]]
    """The devices and fields that it is seen to hold."""

    def blocks(self) -> Iterator[tuple[LogCounts, list[Batch]]]:
        """Its readings as they were written, some at a time, with the counts of their file."""


def line_blocks(
    path: Path, tally: Counter[str], longest: int = 2 * LONGEST_LINE, *, nmea: bool = True
) -> Iterator[list[bytes]]:
    """A file's lines, some at a time and without their ends. A line that never ends is cut.

    With `nmea`, a line also ends at a checksum that another sentence follows.
    """
    partial = b""
    try:
        with open_text(path) as file:
            while data := file.read(_BLOCK_BYTES):
                # A program that writes CR LF in Windows' text mode makes it CR CR LF.
                text = partial + data
                whole = text[:-2] + text[-2:].rstrip(b"\r")
                *lines, partial = _with_plain_ends(whole).split(b"\n")
                if nmea and may_run_on(whole):
                    *lines, partial = (each for line in (*lines, partial) for each in split_sentences(line))
                partial = partial[:longest] + text[len(whole) :]
                if lines:
                    yield lines
            if file.damaged:
                tally["compressed file is cut short"] += 1
            elif partial:
                yield [partial.rstrip(b"\r")]
    except OSError as error:
        raise LogError(f"{path}: cannot read it: {error.strerror or error}") from None


def _with_plain_ends(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def first_lines(path: Path) -> list[bytes]:
    """A sample from which to tell a file's form."""
    return [line for line in next(line_blocks(path, Counter()), []) if line.strip()]

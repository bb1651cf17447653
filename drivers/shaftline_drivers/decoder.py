"""What all decoders share. A decoder does no I/O, so live links and logs use the same one."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence

from shaftline_drivers.reading import Reading

KEPT = "kept"
LONGEST_LINE = 1024

Replies = Mapping[bytes, bytes]
"""One poll: each request that was answered, and its reply."""


class Decoder:
    """Counts each line, frame or poll as kept, or under the reason why not."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.problem: str | None = None
        """What is wrong and what to do about it, where the data shows that."""

    def feed(self, stamp: float, data: bytes) -> list[Reading]:
        """The readings that these bytes of a stream complete."""
        return []

    def polled(self, stamp: float, replies: Replies) -> list[Reading]:
        """The readings in one poll."""
        return []

    def reset(self) -> None:
        """The stream broke off: what is half read must not be joined to what comes next."""


class LineDecoder(Decoder):
    def __init__(self, datagrams: bool) -> None:
        super().__init__()
        self._datagrams = datagrams
        self._partial = b""
        self.last_skip = ""

    def line(self, stamp: float, line: bytes) -> list[Reading]:
        """The readings in one line, given without its end."""
        raise NotImplementedError

    def lines(
        self, stamps: Sequence[float], lines: Sequence[bytes], wanted: Container[str] | None = None
    ) -> list[Sequence[Reading]]:
        """The same as `line` for each, except that fields which are not `wanted` may be left out."""
        return list(map(self.line, stamps, lines))

    def feed(self, stamp: float, data: bytes) -> list[Reading]:
        lines = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        # One byte more than a line may have is enough to know that it is too long.
        self._partial = b"" if self._datagrams else lines.pop()[: LONGEST_LINE + 1]
        readings = []
        for line in lines:
            if line:
                readings += self.line(stamp, line)
        return readings

    def reset(self) -> None:
        self._partial = b""

    def _skip(self, reason: str) -> list[Reading]:
        self.counts[reason] += 1
        self.last_skip = reason
        return []

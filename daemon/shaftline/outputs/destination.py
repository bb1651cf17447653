"""What an output must provide. The forwarder or the relay does the rest: backlog, retries and health."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from shaftline.errors import ShaftlineError
from shaftline.records import Health, Record
from shaftline.storage.erasures import Erasure
from shaftline.storage.packing import Packed
from shaftline.storage.series import Series


class UnavailableError(ShaftlineError):
    """The destination takes nothing just now. The data is not at fault, and is sent again later."""

    def __init__(self, message: str, retry_after_s: float = 0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class Refusal(NamedTuple):
    """The destination works, but will not take all of these lines."""

    reason: str
    too_large: bool = False
    dropped: int = 0
    """How many lines it says that it dropped, or 0 if it does not say."""


class Destination(Protocol):
    """A system that gets a copy of the journal or the latest frame, as lines: bytes with no line break.

    A line may be written twice after a crash, and lines do not arrive in the order of their times.
    One thread makes all the calls. The constructor must not connect.
    """

    @property
    def sent_bytes(self) -> int:
        """All that it has put on the link so far, for the cap on bandwidth."""

    def packed_lines(self, series: Series, rows: Sequence[Packed]) -> list[bytes]:
        """Encode frames or blocks. `storage.packing.unpack` turns the rows into `Frame`s."""

    def record_lines(self, records: Sequence[Record]) -> list[bytes]:
        """Encode events, health and results."""

    def write(self, lines: list[bytes]) -> Refusal | None:
        """Return None once all lines are stored, or raise UnavailableError. No lines tests the connection."""

    def erase(self, erasure: Erasure) -> str | None:
        """Delete this ship's rows in a range. Return None once done, or the reason why it cannot be.

        Raise UnavailableError to be asked again.
        """

    def check(self) -> Health:
        """Whether the daemon could write there, for `shaftline check`. It changes nothing."""

    def close(self) -> None: ...

"""The interface of a link: a serial port, a socket or a file."""

from typing import Protocol


class LinkError(Exception):
    """The link is down. The message says why, and what to do about it."""


class HungUpError(LinkError):
    """The far end closed the connection."""


class Link(Protocol):
    def read(self, timeout_s: float) -> bytes:
        """All that has arrived, or one datagram, waiting at most about `timeout_s` for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...

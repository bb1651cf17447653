"""All that is recorded beside frames and blocks: events, health, trial results, advice."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from shaftline.text import mended

Severity = Literal["info", "warning", "alarm"]


@dataclass(frozen=True, slots=True)
class Record:
    """One row of an InfluxDB measurement. The forwarder adds the `ship` tag."""

    measurement: str
    time: float
    tags: Mapping[str, str]
    fields: Mapping[str, float | str | bool]


def event(time: float, kind: str, text: str, severity: Severity = "info", **details: float | str) -> Record:
    return Record("event", time, {"kind": kind, "severity": severity}, {"text": text, **details})


@dataclass(frozen=True, slots=True)
class Health:
    """How one part of the daemon is doing."""

    kind: Literal["instrument", "database", "output", "journal", "task", "clock"]
    name: str
    ok: bool
    detail: str
    figures: Mapping[str, float] = field(default_factory=dict)
    """Counts of its kind, such as a database's `backlog`."""

    def __post_init__(self) -> None:
        # It may quote a file's name, which can hold any byte.
        object.__setattr__(self, "detail", mended(self.detail))


class Outlet(Protocol):
    """Takes records and documents for the journal. Neither call waits for the disk."""

    def record(self, *records: Record) -> None: ...

    def document(self, kind: str, key: str, body: dict[str, Any], records: Iterable[Record] = ()) -> None:
        """Store or replace a JSON document, in one transaction with its records."""

"""The record's entries. Each holds the hash of the one before, so that a later change shows."""

import hashlib
import json
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from shaftline.records import Record, event
from shaftline.results import Result
from shaftline.settings.base import NonNegative, StrictModel
from shaftline.storage.journal import Journal

KIND = "power_limit"
Words = Annotated[str, Field(max_length=1000)]


class Statement(StrictModel):
    """What an officer says of a use. A later statement replaces only what it gives."""

    reason: Words | None = None
    beaufort: Annotated[int, Field(ge=0, le=12)] | None = None
    wave_height_m: Annotated[NonNegative, Field(le=25)] | None = None
    ice: Words | None = None
    """The ice conditions."""
    evidence: Words | None = None
    """What supports it, such as a weather report or an ice chart."""


class Fix(Result):
    """A time in Unix seconds, and where she was."""

    at: float
    latitude_deg: float | None = None
    longitude_deg: float | None = None


class PowerSummary(Result):
    """What the frames of an excess or an override showed when they were sealed."""

    began: Fix
    ended: Fix
    first_over: Fix | None
    """Null if the power never passed the limit."""
    over_s: float
    peak_kw: float | None
    """Null if the power was never known."""
    true_wind_m_s: float | None
    wave_height_m: float | None
    frames: int
    digest: str
    """The SHA-256 of the frames' data file."""


class ChainEntry(Result):
    """One entry. None of its keys is `time`, which a correction of the clock would change."""

    number: int = 0
    kind: Literal["override", "reset", "data", "statement"]
    span: str
    """The key of the kept frames that it is about."""
    fix: Fix
    """When it was entered."""
    limit_kw: float | None = None
    unlimited_kw: float | None = None
    summary: PowerSummary | None = None
    statement: Statement | None = None
    previous: str = ""
    hash: str = ""


class Chain(Result):
    """The entries that can be read, oldest first, and what is wrong with them."""

    entries: list[ChainEntry]
    faults: list[str]
    head: str
    """The last hash. Empty for an empty record."""


def read_chain(journal: Journal) -> Chain:
    entries, faults, head, number = [], [], "", 0
    for key, body in sorted(journal.read_documents(KIND).items()):
        try:
            entries.append(entry := ChainEntry.model_validate(body))
        except ValidationError:
            faults.append(f"Entry {key.lstrip('0')} cannot be read.")
            continue
        if _hash(json.dumps({name: own for name, own in body.items() if name != "hash"})) != entry.hash:
            faults.append(f"Entry {entry.number} has been changed.")
        elif (entry.number, entry.previous) != (number + 1, head):
            faults.append(f"What came before entry {entry.number} has been changed or removed.")
        head, number = entry.hash, entry.number
    return Chain(entries=entries, faults=faults, head=head)


def append(journal: Journal, entry: ChainEntry, text: str) -> ChainEntry:
    """Each database gets the hash too, so a copy of the chain lies outside the journal."""
    with journal.transaction():
        last_key = max(journal.document_keys(KIND), default="0")
        previous = (journal.read_document(KIND, last_key) or {}).get("hash", "")
        entry = entry.model_copy(update={"number": int(last_key) + 1, "previous": previous})
        entry = entry.model_copy(update={"hash": _hash(entry.model_dump_json(exclude={"hash"}))})
        notice = event(entry.fix.at, "power-limit", text, number=entry.number)
        journal.document(KIND, f"{entry.number:08}", entry.model_dump(), [notice, _record(entry, text)])
    return entry


def _hash(body_json: str) -> str:
    """Of the stored fields with their keys sorted, so that a field that a later release adds changes none."""
    return hashlib.sha256(json.dumps(json.loads(body_json), sort_keys=True).encode()).hexdigest()


def _record(entry: ChainEntry, text: str) -> Record:
    fields: dict[str, float | str] = {"text": text, "hash": entry.hash}
    if summary := entry.summary:
        fields |= summary.model_dump(include={"over_s", "peak_kw"}, exclude_none=True)
    fields |= entry.model_dump(include={"limit_kw"}, exclude_none=True)
    return Record("power_limit", entry.fix.at, {"entry": f"{entry.number:06}", "kind": entry.kind}, fields)

"""The list of imports, with the time of each frame that one added, so that it can be undone."""

import base64
import zlib
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from shaftline.errors import NotFoundError
from shaftline.results import Result
from shaftline.storage.journal import Journal

DOCUMENT, TIMES = "import", "import_times"

Times = NDArray[np.int64]
"""In milliseconds, rising."""


class PastImport(Result):
    """One import that added frames."""

    number: int
    imported_at: float
    """Unix seconds."""
    files: list[str]
    frames: int
    reports: int
    """How many of the table's frames hold for a period."""
    start: float
    """The time of the first frame that it added, in Unix seconds."""
    end: float
    columns: dict[str, str]
    """How each header that was used was read, as `name:unit`."""
    doubts: list[str]
    undone_at: float | None = None
    replaced_by: int | None = None


class ImportList(Result):
    """What `shaftline imports list` prints."""

    imports: list[PastImport]
    """Oldest first, those that were undone included."""


def list_imports(journal: Journal) -> ImportList:
    found = (PastImport.model_validate(body) for body in journal.read_documents(DOCUMENT).values())
    return ImportList(imports=sorted(found, key=lambda each: each.number))


def standing_import(journal: Journal, number: int) -> PastImport:
    if not (body := journal.read_document(DOCUMENT, str(number))):
        raise NotFoundError(f"there is no import {number}; `shaftline imports list` shows them")
    if (found := PastImport.model_validate(body)).undone_at is not None:
        raise NotFoundError(f"import {number} is undone already")
    return found


def next_number(journal: Journal) -> int:
    return max(map(int, journal.document_keys(DOCUMENT)), default=0) + 1


def save_import(journal: Journal, entry: PastImport) -> None:
    journal.document(DOCUMENT, str(entry.number), entry.model_dump())


def save_times(journal: Journal, number: int, chunks: Iterable[Times]) -> None:
    for place, times in enumerate(chunks):
        steps = np.diff(times, prepend=0).astype("<i8").tobytes()
        journal.document(
            TIMES, f"{number}/{place:06}", {"steps": base64.b64encode(zlib.compress(steps)).decode()}
        )


def read_times(journal: Journal, number: int) -> Iterator[Times]:
    for key in _time_keys(journal, number):
        if body := journal.read_document(TIMES, key):
            yield np.cumsum(np.frombuffer(zlib.decompress(base64.b64decode(body["steps"])), "<i8"))


def imported_times(journal: Journal, start: float, end: float) -> Times:
    """Those of every standing import from `start` to `end`, both included."""
    found = [np.empty(0, np.int64)]
    for each in list_imports(journal).imports:
        if each.undone_at is None and each.start <= end and each.end >= start:
            chunks = read_times(journal, each.number)
            found += [times[(times >= 1000 * start) & (times <= 1000 * end)] for times in chunks]
    return np.unique(np.concatenate(found))


def forget_times(journal: Journal, number: int) -> None:
    for key in _time_keys(journal, number):
        journal.remove_document(TIMES, key)


def _time_keys(journal: Journal, number: int) -> list[str]:
    return [key for key in journal.document_keys(TIMES) if key.startswith(f"{number}/")]

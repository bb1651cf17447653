"""What an import made of a table."""

from typing import Self

from shaftline.results import Result
from shaftline.storage.bulk_import import Imported
from shaftline.tables.frames_in import FrameTable
from shaftline.times import iso


class MissingCells(Result):
    """The cells of one quantity that gave no value, for one reason."""

    quantity: str
    reason: str
    count: int
    first_line: int


class ImportSummary(Result):
    """The counts of rows, frames and values."""

    rows: int
    frames: int
    """Those that were added."""
    duplicates: int
    """In the journal already, with the same values."""
    conflicts: int
    """Left out, as the journal has other values for their times."""
    rows_without_values: int
    start: str | None
    """ISO 8601."""
    end: str | None
    columns: dict[str, str]
    """The header that each quantity was read from."""
    columns_left_out: list[str]
    kept: dict[str, int]
    """The number of values read, by quantity."""
    missing: list[MissingCells]
    notes: list[str]

    @classmethod
    def of(cls, source: FrameTable, imported: Imported) -> Self:
        return cls(
            rows=source.rows,
            frames=imported.added,
            duplicates=imported.duplicates,
            conflicts=imported.conflicts,
            rows_without_values=source.rows_without_values,
            start=None if imported.start is None else iso(imported.start),
            end=None if imported.end is None else iso(imported.end),
            columns=source.table.headers,
            columns_left_out=source.table.left_out,
            kept=source.kept,
            missing=[
                MissingCells(quantity=name, reason=why, count=count, first_line=source.first_lines[name, why])
                for (name, why), count in source.missing.items()
            ],
            notes=source.table.notes,
        )

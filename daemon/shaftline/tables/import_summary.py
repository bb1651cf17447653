"""What an import makes, or made, of a table."""

from collections.abc import Sequence
from typing import Self

from shaftline.results import Result
from shaftline.storage.bulk_import import Imported
from shaftline.tables.cells import Cell, as_text, is_empty, printable
from shaftline.tables.frames_in import FrameTable
from shaftline.tables.header import Doubt, Match
from shaftline.times import iso


class MissingCells(Result):
    """The cells of one quantity that gave no value, for one reason."""

    quantity: str
    reason: str
    count: int
    first_line: int


class ColumnReading(Result):
    """How one column of the table is read."""

    header: str
    meaning: str | None
    """The name that `--column` takes for it. Null for a column that is left out."""
    unit: str | None
    """The unit that its numbers are taken to be in."""
    examples: list[str]
    """Its first few cells."""
    is_doubtful: bool

    @classmethod
    def of(
        cls, header: str, match: Match | None, cells: Sequence[Cell], is_doubtful: bool
    ) -> "ColumnReading":
        return ColumnReading(
            header=header,
            meaning=match and match.column.name,
            unit=match and _unit(match),
            examples=[printable(as_text(cell)[:40]) for cell in cells if not is_empty(cell)][:3],
            is_doubtful=is_doubtful,
        )

    @property
    def choice(self) -> str:
        """What follows the `=` of `--column`."""
        return ":".join(part for part in (self.meaning, self.unit) if part)


class ImportPreview(Result):
    """How a table is read, and what is in doubt. Making one stores nothing."""

    rows: int
    reports: int
    """The frames that hold for a period."""
    rows_without_values: int
    start: str | None
    """ISO 8601."""
    end: str | None
    readings: list[ColumnReading]
    """Every column of the table."""
    columns: dict[str, str]
    """The header that each quantity was read from."""
    columns_left_out: list[str]
    kept: dict[str, int]
    """The number of values read, by quantity."""
    missing: list[MissingCells]
    doubts: list[Doubt]
    objections: list[str]
    """Why the numbers cannot be in their stated units. Any of these stops an unforced import."""
    notes: list[str]
    """All that was assumed or left out, the doubts included."""

    @classmethod
    def of(cls, source: FrameTable, start: float | None, end: float | None) -> "ImportPreview":
        """`source` has been read to its end."""
        doubted = {doubt.column for doubt in source.doubts}
        return ImportPreview(
            rows=source.rows,
            reports=source.reports,
            rows_without_values=source.rows_without_values,
            start=None if start is None else iso(start),
            end=None if end is None else iso(end),
            readings=[
                ColumnReading.of(header, match, cells, header in doubted)
                for header, match, cells in source.table.columns()
            ],
            columns=source.table.headers,
            columns_left_out=source.table.left_out,
            kept=source.kept,
            missing=[
                MissingCells(quantity=name, reason=why, count=count, first_line=source.first_lines[name, why])
                for (name, why), count in source.missing.items()
            ],
            doubts=source.doubts,
            objections=source.objections,
            notes=source.notes,
        )


def _unit(match: Match) -> str | None:
    return (match.unit or match.column.unit or None) if match.column.kind == "number" else None


class ImportSummary(ImportPreview):
    """A preview, with what was stored."""

    number: int | None
    """Names the import, to undo or replace it. Null where nothing was added."""
    replaced: int | None
    """The import that was undone for this one."""
    frames: int
    """Those that were added."""
    duplicates: int
    """In the journal already, with the same values."""
    conflicts: int
    """Left out, as the journal has other values for their times."""

    @classmethod
    def after(
        cls, preview: ImportPreview, imported: Imported, number: int | None, replaced: int | None
    ) -> Self:
        return cls(
            **dict(preview),
            number=number,
            replaced=replaced,
            frames=imported.added,
            duplicates=imported.duplicates,
            conflicts=imported.conflicts,
        )

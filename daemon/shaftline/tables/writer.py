"""Writes tables in which text stays text, whatever it starts with."""

import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from shaftline.errors import InputError

Rows = Iterable[Sequence[str | float | None]]

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def guard_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{text}" if _needs_guard(text) else text


def unguard_text(text: str) -> str:
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def _needs_guard(text: str) -> bool:
    # Looking past apostrophes lets the guard be taken off again without doubt.
    bare = text.lstrip("'")
    return bare.startswith(("\t", "\r")) or bare.lstrip().startswith(_FORMULA_STARTS)


def _csv_cell(cell: str | float | None) -> str:
    if not isinstance(cell, str):
        return "" if cell is None or not math.isfinite(cell) else str(cell)
    text = guard_text(cell)
    # Semicolons too: where they are the list separator, a spreadsheet starts a new cell after one.
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\t\r\n') else text


def write_csv(stream: TextIO, header: Sequence[str], rows: Rows) -> None:
    """None and NaN are empty cells. Numbers keep all their digits."""
    stream.write(",".join(map(_csv_cell, header)) + "\n")
    stream.writelines(",".join(map(_csv_cell, row)) + "\n" for row in rows)


def csv_text(header: Sequence[str], rows: Rows) -> str:
    text = io.StringIO()
    write_csv(text, header, rows)
    return text.getvalue()


def write_table(path: Path, header: Sequence[str], rows: Rows) -> None:
    """CSV or XLSX, by the suffix."""
    match path.suffix.lower():
        case ".csv":
            content = csv_text(header, rows).encode()
        case ".xlsx":
            content = _workbook(header, rows)
        case _:
            raise InputError(f"{path}: end the name with .csv or .xlsx")
    try:
        path.write_bytes(content)
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def _workbook(header: Sequence[str], rows: Rows) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        heading = book.add_format({"bold": True, "bottom": 1, "align": "right"})
        for column, name in enumerate(header):
            sheet.set_column(column, column, max(len(name) + 2, 10))
            sheet.write_string(0, column, name, heading)
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write_string(line, column, cell)
                elif cell is not None and math.isfinite(cell):
                    sheet.write_number(line, column, cell)
    return content.getvalue()

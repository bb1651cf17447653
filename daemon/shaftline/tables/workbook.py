"""Reads a spreadsheet's sheets.

The library lays each sheet out as one rectangle, so a tiny file with a cell in the far corner asks for
hundreds of gigabytes and ends the process. It therefore runs in a worker, under a memory limit.
"""

import os
import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from shaftline.errors import InputError, ShaftlineError
from shaftline.runtime.worker import run_in_worker
from shaftline.tables.cells import Cell, Grid, Line, Percent, quoted

MAX_WORKBOOK_BYTES = 30 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_CELLS = 3_000_000

_WORKER_BYTES = 2**30
_WORKER_CPU_S = 60
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}

Rows = list[list[Cell]]


def is_workbook(path: Path) -> bool:
    """Judged by the file's first bytes, as its suffix is often wrong."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


def workbook_grids(path: Path, sheet: str | None) -> list[Grid]:
    """The named sheet, or all that are visible."""
    if path.stat().st_size > MAX_WORKBOOK_BYTES:
        raise _too_large(path)
    try:
        sheets = run_in_worker(read_sheets, path, sheet)
    except InputError:
        raise
    except ShaftlineError:
        raise _too_large(path) from None
    return [Grid(partial(_numbered, rows), sheet=name) for name, rows in sheets.items()]


def _numbered(rows: Rows) -> Iterator[Line]:
    return enumerate(rows, 1)


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: this workbook is damaged or too large (the limits are {MAX_WORKBOOK_BYTES >> 20} MiB, "
        f"{MAX_UNPACKED_BYTES >> 20} MiB unpacked and {MAX_CELLS:,} cells); save the table as CSV"
    )


def read_sheets(path: Path, wanted: str | None) -> dict[str, Rows]:
    """The worker's job."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_WORKER_BYTES, _WORKER_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (_WORKER_CPU_S, _WORKER_CPU_S))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.dup2(
        os.open(os.devnull, os.O_WRONLY), 2
    )  # Hide the library's crash output; the caller reports the cause.
    try:
        return _read_sheets(path, wanted)
    except InputError:
        raise
    except BaseException:  # A Rust panic is no Exception, and a damaged archive raises a dozen kinds.
        raise InputError(
            f"{path}: this workbook is damaged, too large or locked with a password; save it as CSV"
        ) from None


def _read_sheets(path: Path, wanted: str | None) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    percentages: dict[str, list[tuple[int, int]]] = {}
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise _too_large(path)
            percentages = _percent_cells(archive)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (sheet.name.lower() == wanted.lower() if wanted else sheet.visible == SheetVisibleEnum.Visible)
    ]
    if not names:
        known = ", ".join(map(quoted, book.sheet_names))
        raise InputError(f"{path}: there is no such sheet; choose one of {known} with --sheet")
    sheets, cells = {}, 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        cells += (sheet.total_height + 1) * (sheet.total_width + 1)
        if cells > MAX_CELLS:
            raise _too_large(path)
        rows = [[_cell(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        for row, column in percentages.get(name, ()):
            if row < len(rows) and column < len(rows[row]) and isinstance(cell := rows[row][column], float):
                rows[row][column] = Percent(cell)
        sheets[name] = rows
    return sheets


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else cell


def _percent_cells(archive: zipfile.ZipFile) -> dict[str, list[tuple[int, int]]]:
    """The row and column of each cell in per cent format, by sheet. The library does not tell."""
    if not {"xl/styles.xml", "xl/workbook.xml"} <= set(archive.namelist()):
        return {}

    def elements(member: str, pattern: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(archive.read(f"xl/{member}")).findall(pattern)

    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.attrib["numFmtId"]
        for custom in elements("styles.xml", "{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", custom.attrib["formatCode"])
    }
    styles = elements("styles.xml", "{*}cellXfs/{*}xf")
    percent_styles = {str(index) for index, style in enumerate(styles) if style.get("numFmtId") in formats}
    if not percent_styles:
        return {}
    targets = {link.get("Id"): link.attrib["Target"] for link in elements("_rels/workbook.xml.rels", "*")}
    found: dict[str, list[tuple[int, int]]] = {}
    for sheet in elements("workbook.xml", "{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        with archive.open(posixpath.join("/xl", targets[link]).lstrip("/")) as xml:
            places = found[sheet.attrib["name"]] = []
            for _, element in ElementTree.iterparse(xml):
                if element.tag.endswith("}c") and element.get("s") in percent_styles:
                    places.append(_place(element.attrib["r"]))
                element.clear()
    return found


def _place(reference: str) -> tuple[int, int]:
    """Row and column from 0, of a reference such as AB12."""
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]) - 1, column - 1

"""Numbers as people type them: either decimal mark, grouped thousands, a unit behind."""

import math
import re
import unicodedata
from collections.abc import Iterable

from shaftline.tables.cells import Cell, CellError, NotANumberError, Percent, quoted
from shaftline.tables.options import DecimalMark
from shaftline.tables.unit_names import Conversion, conversion

_NUMBER = re.compile(r"'?([+-]?) ?([.,]?\d(?:[\d.,' ]*\d)?[.,]?)([eE][+-]?\d+)? ?(\D.*)?", re.ASCII)
_PLAIN_MARKS = str.maketrans("−–’", "--'")
_SHAPES: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    "comma": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?"),
}


def _parts(text: str) -> re.Match[str] | None:
    """Sign, digits, exponent and unit."""
    if len(text) > 100:
        return None
    return _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).translate(_PLAIN_MARKS).strip())


def _possible_marks(parts: re.Match[str]) -> list[DecimalMark]:
    marks = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(parts[2])]
    if parts[3] and len(marks) == 2 and not parts[2].isdigit():
        return ["point" if "." in parts[2] else "comma"]  # No one groups the digits of 1.234E+03.
    return marks


def looks_like_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return bool((parts := _parts(cell)) and _possible_marks(parts) and (parts[4] or "%") == "%")


def shown_decimal_mark(cells: Iterable[Cell]) -> DecimalMark | None:
    """The mark of the first number that can be read in one way only, as 12,5 can and 1,250 cannot."""
    for cell in cells:
        parts = _parts(cell) if isinstance(cell, str) and not cell.isdigit() else None
        if parts and len(marks := _possible_marks(parts)) == 1:
            return marks[0]
    return None


def _not_a_number(cell: Cell, unit: str = "") -> NotANumberError:
    return NotANumberError(
        f"{quoted(cell)} is not a number{unit and ' in '}{unit}; correct or empty it, or read such cells as "
        f'missing with --missing {quoted(cell)} (--missing "*" does so for any text)'
    )


class Numbers:
    """Reads the numbers of one table."""

    def __init__(self, mark: DecimalMark | None, comma_separated: bool) -> None:
        self.mark = mark
        self._has_points = mark == "point" or (mark is None and comma_separated)

    def read(self, cell: Cell, convert: Conversion, unit: str) -> float:
        """The cell in `unit`. `convert` leads there from the header's unit, unless the cell has its own."""
        if isinstance(cell, str):
            number, own_unit = self._from_text(cell)
        elif isinstance(cell, float):
            number, own_unit = (round(cell * 100, 12), "%") if isinstance(cell, Percent) else (cell, None)
        else:
            raise CellError(
                f"{quoted(cell)} is a date or time, perhaps made so by the spreadsheet; type the number again"
            )
        if own_unit:
            if not (from_own := conversion(own_unit, unit)):
                raise _not_a_number(cell, unit)
            convert = from_own
        if not math.isfinite(number := convert(number)):
            raise CellError(f"{quoted(cell)} is too large to be a measurement; correct or empty it")
        return number

    def _from_text(self, text: str) -> tuple[float, str | None]:
        # Nearly every cell is plain, and ends here.
        if text[-1:].isdigit() and "_" not in text:
            try:
                if self._has_points:
                    return float(text), None
                if "." not in text and (self.mark or "," not in text):
                    return float(text.replace(",", ".")), None
            except ValueError:
                pass
        if not (parts := _parts(text)) or not (marks := _possible_marks(parts)):
            raise _not_a_number(text)
        sign, digits, exponent, unit = parts.groups("")
        mark = self._choose_mark(text, digits, marks)
        plain = re.sub(r"[^\d.]", "", digits) if mark == "point" else re.sub(r"[^\d,]", "", digits)
        return float(sign + plain.replace(",", ".") + exponent), unit

    def _choose_mark(self, text: str, digits: str, possible: list[DecimalMark]) -> DecimalMark:
        if self.mark in possible:
            return self.mark
        if self.mark:
            raise CellError(
                f"{quoted(text)} does not have the decimal {self.mark} of the other numbers; "
                "use one mark throughout, or name it with --decimal"
            )
        if len(possible) == 1 or ("," not in digits and (self._has_points or "." not in digits)):
            return possible[0]
        raise CellError(
            f"{quoted(text)} could be thousands or decimals; say --decimal point or --decimal comma"
        )

"""The raw cells of a table, before they are parsed."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, time, timedelta
from typing import NamedTuple

MAX_COLUMNS = 1000


class Percent(float):
    """A spreadsheet's number in per cent format: it holds 0.8 where the user sees 80 %."""


Cell = str | float | date | time | timedelta
Line = tuple[int, Sequence[Cell]]


class Grid(NamedTuple):
    """One way to see a file as rows: a workbook's sheet, or text cut at one kind of separator."""

    lines: Callable[[], Iterator[Line]]
    sheet: str | None = None
    separator: str | None = None
    is_regular: bool = False
    """The first line is the header and every other line is data, as in JSON."""


class CellError(ValueError):
    """What is wrong with a cell. The reader adds where it is."""


class NotANumberError(CellError):
    """A cell holds text where a number belongs."""


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(cell: Cell, longest: int = 60) -> str:
    """A cell's text, shortened and made safe for an error message."""
    text = printable(as_text(cell)[: longest + 1])
    return f'"{text}"' if len(text) <= longest else f'"{text[: longest - 3]}..."'


_MARKS = ["", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "nan", "nil", "null", "none"]
_FORMULA_ERRORS = ["#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?"]
_EMPTY = frozenset(_MARKS + _FORMULA_ERRORS)


def is_empty(cell: Cell) -> bool:
    """Blank, or one of the ways in which people and programs say that there is no value."""
    return isinstance(cell, str) and cell.strip().lower() in _EMPTY

"""What a user can say about a table that the table does not say itself."""

from dataclasses import dataclass
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class TableOptions:
    columns: tuple[str, ...] = ()
    """Each is `HEADER=name`, `HEADER=name:unit`, or `HEADER=` to leave that column out."""
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    time_zone: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] = ()
    """Cells that stand for no value. `*` is any text in a column of numbers."""
    period_h: float | None = None
    """For an import: the hours for which each row holds, where no column says. 0 makes rows instants."""
    saved_columns: tuple[str, ...] = ()
    """Like `columns`, from a mapping. The table need not have all of these headers."""

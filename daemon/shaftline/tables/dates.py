"""Dates and times as people and loggers write them."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from shaftline.tables.cells import Cell, CellError, as_text, quoted
from shaftline.tables.options import DateOrder

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_YEARS = range(1971, 2100)

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d.*)?|\d{8}T\d{4}.*", re.ASCII)
_OFFSET = re.compile(r"(?:utc|gmt|z)? ?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?", re.ASCII)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]{1,2})"
    r"(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}(\d{1,4})"
    r"\.?(?:(?:,? (?:at )?|[t_])(.+))?",
    re.ASCII,
)
_CLOCK = re.compile(
    r"(\d\d?)[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d{1,9})?))? ?(?:([ap])\.?m\.?)? ?(.*)", re.ASCII
)


def parse_zone(text: str) -> tzinfo | None:
    """An offset such as "UTC+2" or "-03:30", or a name such as "Europe/Oslo"."""
    if offset := _OFFSET.fullmatch(text.strip().lower()):
        sign, hours, minutes = offset.groups()
        ahead = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
        return timezone(-ahead if sign == "-" else ahead) if ahead <= timedelta(hours=14) else None
    try:
        return ZoneInfo(text)
    except (LookupError, ValueError, OSError):
        return None


def _tidy(text: str) -> str:
    return " ".join(text.lower().lstrip("'").split())


def is_time_of_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not _DATE.fullmatch(_tidy(cell)) and bool(re.match(r"\s*\d\d?[:.h]?\d\d(?!\d{3})", cell))
    return isinstance(cell, time | timedelta) or (isinstance(cell, float) and 0 <= cell < 1)


def looks_like_date(cell: Cell) -> bool:
    """Whether the cell can be read as a date, with the day first or the month first."""
    for order in ("dmy", "mdy"):
        with suppress(CellError):
            Dates(order, UTC, tuple).seconds(cell)
            return True
    return False


class Dates:
    """Reads the times of one table. `samples` are searched only if day and month could be confused."""

    def __init__(
        self, order: DateOrder | None, zone: tzinfo | None, samples: Callable[[], Iterable[str]]
    ) -> None:
        self._given_order, self._zone, self._samples = order, zone, samples
        self.assumptions: dict[str, str] = {}
        """A sentence for each kind."""

    def seconds(self, cell: Cell, clock: Cell | None = None) -> float:
        """UTC seconds, from one cell, or from a date and the time of day beside it."""
        try:
            moment = self._moment(cell)
            if clock is not None:
                moment = _at(moment.replace(hour=0, minute=0, second=0, microsecond=0), clock)
        except CellError:
            raise
        except (ValueError, OverflowError, OSError):
            shown = quoted(cell if clock is None else f"{as_text(cell)} {as_text(clock)}")
            raise CellError(f"{shown} is not a date and time; write it as 2024-03-25 14:30:00") from None
        if moment.year not in _YEARS:
            raise CellError(f"{quoted(cell)} is in the year {moment.year}; write it as 2024-03-25 14:30:00")
        return (moment if moment.tzinfo else self._in_zone(moment)).timestamp()

    def bare_date(self, cell: Cell) -> date | None:
        """The date in a cell that has no time of day. The cell must have been read before."""
        moment = self._moment(cell)
        if isinstance(cell, str) and (parts := _DATE.fullmatch(_tidy(cell))):
            return None if parts[5] else moment.date()
        return moment.date() if moment.time() == time() and not moment.tzinfo else None

    @property
    def order(self) -> DateOrder | None:
        """As given, or as the dates read so far have shown it."""
        return self._given_order or self.__dict__.get("_order_shown")

    def _in_zone(self, moment: datetime) -> datetime:
        if self._zone is None:
            self.assumptions["zone"] = "Times without a zone were read as UTC; --time-zone names another."
            return moment.replace(tzinfo=UTC)
        local = moment.replace(tzinfo=self._zone)
        if local.utcoffset() != local.replace(fold=1).utcoffset():
            raise CellError(
                f"the clocks of {self._zone} changed around {moment}, so that time came twice or never; "
                "add its offset, such as +02:00, or give a fixed offset with --time-zone"
            )
        return local

    def _moment(self, cell: Cell) -> datetime:
        if isinstance(cell, str):
            return self._from_text(cell.strip())
        if isinstance(cell, float):
            return self._from_number(cell)
        if isinstance(cell, date):
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        raise ValueError

    def _from_text(self, text: str) -> datetime:
        if _ISO.fullmatch(text):
            try:
                return datetime.fromisoformat(text)
            except ValueError:
                pass  # Such as "2024-03-25 2:30 PM UTC".
        if not (parts := _DATE.fullmatch(_tidy(text))):
            return self._from_number(float(text.replace(",", ".")))
        first, mark, second, third, clock = parts.groups()
        fields = dict(zip(self._order(text, first, mark, second), (first, second, third), strict=True))
        year = int(fields["y"])
        if len(fields["y"]) == 2:
            year += 2000 if year < 70 else 1900
        midnight = datetime.combine(date(year, _month(fields["m"]), int(fields["d"])), time())
        if len(fields["y"]) == 2 and not self._given_order and "year" not in self.assumptions:
            self.assumptions["year"] = (
                f"{quoted(text)} was read as {midnight:%Y-%m-%d}; --date-order changes that."
            )
        return _at(midnight, clock) if clock else midnight

    def _from_number(self, number: float) -> datetime:
        if not 25_000 < number < 75_000:
            return _from_long_number(number)
        # Its digits hold little better than a millisecond.
        moment = _EXCEL_EPOCH + timedelta(milliseconds=round(number * 86_400_000))
        if "days" not in self.assumptions:
            self.assumptions["days"] = (
                f"{quoted(number)} was read as a spreadsheet's date, {moment:%Y-%m-%d}."
            )
        return moment

    def _order(self, text: str, first: str, mark: str, second: str) -> DateOrder:
        if first.isalpha():
            return "mdy"
        if len(first) == 4:
            return "ymd"
        if second.isalpha():
            return "ymd" if self._given_order == "ymd" else "dmy"
        if order := self._given_order or self._order_shown:
            return order
        # With full stops, the day comes first in every country.
        if "." in mark or int(first) == int(second):
            return "dmy"
        raise CellError(
            f"{quoted(text)} could have the day or the month first; say which with --date-order dmy or mdy"
        )

    @cached_property
    def _order_shown(self) -> DateOrder | None:
        for sample in self._samples():
            if parts := re.match(r"'?(\d\d?)[-/. ]+(\d\d?)[-/. ]+\d", sample, re.ASCII):
                first, second = map(int, parts.groups())
                if max(first, second) > 12:
                    return "dmy" if first > 12 else "mdy"
        return None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text) for name in _MONTHS].index(True) + 1


def _from_long_number(number: float) -> datetime:
    """A date's digits run together, or Unix time in seconds or finer."""
    if 19_710_101 <= number < 21_000_000 and number.is_integer():
        return datetime.fromisoformat(f"{number:.0f}")
    if 19_710_101e6 <= number < 21_000_000e6 and number.is_integer():
        digits = f"{number:.0f}"
        return datetime.fromisoformat(f"{digits[:8]}T{digits[8:]}")
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 < number / per_second < 4.1e9:
            return datetime.fromtimestamp(number / per_second, UTC)
    raise ValueError


def _at(midnight: datetime, clock: Cell) -> datetime:
    if isinstance(clock, time):
        return datetime.combine(midnight, clock)
    if isinstance(clock, timedelta):
        return midnight + clock
    if isinstance(clock, float) and 0 <= clock < 1:
        return midnight + timedelta(milliseconds=round(clock * 86_400_000))
    if not (parts := _CLOCK.fullmatch(_tidy(as_text(clock)))):
        raise ValueError
    hour, minute, second = int(parts[1]), int(parts[2]), float((parts[3] or "0").replace(",", "."))
    half, suffix = parts[4], parts[5]
    since = timedelta(hours=hour % 12 + 12 * (half == "p") if half else hour, minutes=minute, seconds=second)
    zone = parse_zone(suffix) if suffix and _OFFSET.fullmatch(suffix) else None
    if (
        minute > 59
        or second >= 61
        or since > timedelta(days=1)
        or (half and hour > 12)
        or (suffix and not zone)
    ):
        raise ValueError
    return (midnight + since).replace(tzinfo=zone or midnight.tzinfo)

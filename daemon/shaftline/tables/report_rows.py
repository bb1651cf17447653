"""Rows that hold for a period: where each lies in time, and which of its zeros mean "not reported"."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from shaftline.quantities import GENERATOR, LONGEST_PERIOD_H, SHAFT_QUANTITIES
from shaftline.tables.header import Doubt
from shaftline.tables.import_columns import DISTANCES
from shaftline.tables.row_values import FUEL, RowValues

NOT_REPORTED = "0, so not reported"
NO_HOURS = "the report has no hours under way"
CLOCK_CHANGE_H = 2
"""A day can have this many hours more than lie between its noons in one zone."""
MOVING_KNOTS = 4
"""Faster than a ship drifts."""

_NEVER_ZERO = (
    *("draught_m", "depth_m", "air_pressure_kpa", "air_humidity_pct", "air_temperature_c"),
    *("water_temperature_c", "wave_period_s", "swell_period_s", "true_wind_m_s"),
)
_OF_MOTION = (*DISTANCES, *DISTANCES.values(), "ordered_speed_knots")
_OF_DRIVE = ("engine_rpm", "shaft_rpm", "shaft_power_kw", "engine_power_kw")
_REMARKS = {
    "no hours": "Reports that state no hours got the time since the last report, up to 24 h",
    "too many": "Reports have more hours than passed since the report before, and still count in full",
    "mistyped": "Reports have hours that cannot be, and got those of their distance and speed",
    "too long": f"Reports were left out, as their hours are negative or over {LONGEST_PERIOD_H}",
    "repeated": "Reports were left out, as they repeat another of their time",
}

Instant = Sequence[RowValues]
"""The rows of one frame: one for each shaft, or one for all."""


class ReportPlacer:
    def __init__(self, usual_h: float | None) -> None:
        """`usual_h` is the period of a row that states none."""
        self._usual_h = usual_h
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}

    @property
    def doubts(self) -> list[Doubt]:
        return [
            Doubt(
                column=None, text=f"{_REMARKS[kind]}: {count:,}, the first on line {self._first_lines[kind]}."
            )
            for kind, count in self._counts.items()
        ]

    def placed(self, by_time: Iterable[list[Instant]]) -> Iterator[Instant]:
        """Gives each report a period and a time of its own. Those of one time follow each other up to it."""
        previous = None
        for together in by_time:
            end = round(together[0][0].time)
            since_h = None if previous is None else (end - previous) / 3600
            self._mend_hours(together, since_h)
            if not (reports := self._usable(together)) or since_h == 0:
                yield from reports
                continue
            periods = self._periods(reports, since_h)
            total_h = sum(periods)
            if since_h and total_h > since_h + CLOCK_CHANGE_H:
                self._remark("too many", reports[0])
            left_h, squeeze = total_h, min((since_h or total_h) / total_h, 1)
            for report, period_h in zip(reports, periods, strict=True):
                left_h -= period_h
                for row in report:
                    is_at_rest = _is_at_rest(row)
                    row.time, row.period_h = end - round(left_h * squeeze * 3600), period_h
                    _interpret(row, is_at_rest)
                yield report
            previous = end

    def _mend_hours(self, reports: list[Instant], since_h: float | None) -> None:
        """Such as 240 for 24.0."""
        for report in reports:
            stated_h, implied_h = report[0].period_h or 0, _implied_h(report[0])
            if implied_h and stated_h > 2 * max(since_h or 0, 24):
                self._remark("mistyped", report)
                for row in report:
                    row.period_h = implied_h

    def _usable(self, reports: list[Instant]) -> list[Instant]:
        kept: list[Instant] = []
        for report in reports:
            if not 0 <= (report[0].period_h or 0) <= LONGEST_PERIOD_H:
                self._remark("too long", report)
            elif any(_content(report) == _content(earlier) for earlier in kept):
                self._remark("repeated", report)
            else:
                kept.append(report)
        return kept

    def _periods(self, reports: list[Instant], since_h: float | None) -> list[float]:
        """Reports without hours share the time that the others leave."""
        rows = [report[0] for report in reports]
        stated = [row.period_h or (row.period_h is None and self._usual_h) or _implied_h(row) for row in rows]
        day_h = since_h if since_h and since_h <= 24 + CLOCK_CHANGE_H else 24
        rest_h = max(day_h - sum(stated), min(day_h, 1)) / max(stated.count(0), 1)
        for report, hours in zip(reports, stated, strict=True):
            if not hours and not _is_at_rest(report[0]):
                self._remark("no hours", report)
        return [max(hours or rest_h, 1 / 3600) for hours in stated]

    def _remark(self, kind: str, report: Instant) -> None:
        self._counts[kind] += 1
        self._first_lines.setdefault(kind, report[0].line)


def _content(report: Instant) -> object:
    return [(row.period_h, row.values, row.fuel) for row in report]


def _implied_h(row: RowValues) -> float:
    """The hours that follow from a distance and its speed, or 0."""
    ship = row.values[None]
    found = (
        ship[miles] / ship[knots]
        for miles, knots in DISTANCES.items()
        if ship.get(miles, 0) > 0 and ship.get(knots, 0) > 0
    )
    return next((hours for hours in found if hours <= 24 + CLOCK_CHANGE_H), 0)


def _is_at_rest(row: RowValues) -> bool:
    """0 hours are a day in port, unless the distance shows that they were not reported."""
    miles = max(row.values[None].get(name, 0) for name in DISTANCES)
    return row.period_h == 0 and not _implied_h(row) and miles < 24 * MOVING_KNOTS


def _interpret(row: RowValues, is_at_rest: bool) -> None:
    row.settle_fuel()
    ship = row.values[None]
    unreported = [name for name in _NEVER_ZERO if ship.get(name) == 0]
    if ship.get("latitude_deg") == ship.get("longitude_deg") == 0:
        unreported += ["latitude_deg", "longitude_deg"]
    for name in unreported:
        row.drop(None, name, NOT_REPORTED)
    if is_at_rest:
        _put_at_rest(row)
        return
    if _is_under_way(row):
        _drop_impossible_zeros(row)
    for miles, knots in DISTANCES.items():
        if knots not in ship and miles in ship and row.period_h:
            ship[knots] = ship[miles] / row.period_h


def _put_at_rest(row: RowValues) -> None:
    """The means of a few minutes' manoeuvring do not hold for a day in port. Its fuel does."""
    for owner, values in row.values.items():
        for name in (*SHAFT_QUANTITIES, "stw_knots"):
            if name != FUEL and values.get(name):
                row.drop(owner, name, NO_HOURS)
    row.values[None]["sog_knots"] = 0


def _is_under_way(row: RowValues) -> bool:
    ship, hours = row.values[None], row.period_h or 1
    knots = max(max(ship.get(miles, 0) / hours, ship.get(knots, 0)) for miles, knots in DISTANCES.items())
    return knots >= MOVING_KNOTS or any(own.get(name) for own in row.values.values() for name in _OF_DRIVE)


def _drop_impossible_zeros(row: RowValues) -> None:
    for name in _OF_MOTION:
        if row.values[None].get(name) == 0:
            row.drop(None, name, NOT_REPORTED)
    for name in SHAFT_QUANTITIES:
        # A generator may be off, and one shaft of several may have stood still.
        if name != GENERATOR and not any(values.get(name) for values in row.values.values()):
            for owner in row.values:
                row.drop(owner, name, NOT_REPORTED)

"""Turns daily reports, statistics, trends and the service characteristic into records for InfluxDB."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product, zip_longest

import numpy as np

from shaftline.errors import InputError
from shaftline.history.carbon.rating import carbon_rating
from shaftline.history.carbon.results import CarbonRating
from shaftline.history.characteristic import ServiceCharacteristic, service_characteristic
from shaftline.history.daily_results import DailyReport
from shaftline.history.experience import learn_from_journal
from shaftline.history.ship_time import DAY_S
from shaftline.history.statistics import Selection, statistics
from shaftline.history.trend import Trend, trend
from shaftline.performance.service_parameters import (
    HISTOGRAMS,
    MOST_CLASSES,
    Histogram,
    JointDistribution,
    ServiceParameters,
)
from shaftline.performance.store import save_model
from shaftline.quantities import CONSUMERS
from shaftline.records import Record
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal

FieldValue = float | str | None

STATISTICS_DAYS = 30
JOINT_CELLS = 30
TREND_STEP_PCT = 0.1
"""Each new day moves the earlier ones a little. They are sent again only when they have moved this much."""
DAILY_TOTALS = (
    *("hours", "coverage_pct", "under_way_h", "distance_nm", "log_distance_nm", "running_h", "energy_kwh"),
    *("fuel_t", "co2_t", "latitude_deg", "longitude_deg"),
)


def publish(journal: Journal, settings: Settings, reports: Iterable[DailyReport], noon: float) -> None:
    """Record the daily reports, and the other results as they are at this noon."""
    _record_changes(journal, [_daily(report) for report in reports])
    # A result that the record cannot give yet is left out.
    with suppress(InputError):
        found = statistics(journal, settings, Selection(end=noon, days=STATISTICS_DAYS))
        _record_changes(journal, _parameters(found, noon, "service", {}, dict(found.coverage)))
    with suppress(InputError):
        trends = trend(journal, settings, noon)
        _record_changes(journal, _trend_days(trends), TREND_STEP_PCT)
        _record_changes(journal, _indicators(trends, noon))
    with suppress(InputError):
        save_model(journal, learn_from_journal(journal, settings))
    with suppress(InputError):
        _record_changes(journal, _characteristic(service_characteristic(journal, settings), noon))
    if settings.carbon:
        with suppress(InputError):
            _record_changes(journal, _carbon(carbon_rating(journal, settings, now=noon), noon))


def publish_route(journal: Journal, name: str, parameters: ServiceParameters, now: float) -> None:
    """Record a route's prediction, tagged with `name`."""
    journal.record(*_parameters(parameters, now, "route", {"route": name}, {}))


def daily_figures(report: DailyReport) -> dict[str, FieldValue]:
    """A report as one row."""
    has_others = report.reported_h or report.other_consumers
    several_shafts = report.shafts if len(report.shafts) > 1 else []
    return {
        **{name: getattr(report, name) for name in DAILY_TOTALS},
        **{f"fuel_t.{grade.grade}": grade.fuel_t for grade in report.fuel},
        **{f"running_h.{shaft.name}": shaft.running_h for shaft in several_shafts},
        **{f"{each}_fuel_t": getattr(report, f"{each}_fuel_t") for each in CONSUMERS if has_others},
        **({"reported_h": report.reported_h} if report.reported_h else {}),
        **{f"saved_{name}": own for name, own in report.saved or () if name != "text"},
        **report.means,
        "alarms": len(report.alarms),
        "notes": " ".join(report.notes),
    }


def _record(
    measurement: str, time: float, tags: Mapping[str, str], fields: Mapping[str, FieldValue]
) -> Record:
    return Record(measurement, time, tags, {name: own for name, own in fields.items() if own is not None})


def _record_changes(journal: Journal, records: Iterable[Record], step: float = 0) -> None:
    """Record only what is new or has changed by more than `step`.

    Not every database can overwrite a row, so a correction is stamped a millisecond after the old row.
    """

    def identity(record: Record) -> object:
        return record.measurement, *sorted(record.tags.items()), "day" in record.tags or record.time // DAY_S

    def same(old: FieldValue, new: FieldValue) -> bool:
        if isinstance(old, float | int) and isinstance(new, float | int):
            return math.isclose(old, new, rel_tol=1e-6, abs_tol=step)
        return old == new

    fresh, changes = list(records), []
    since = min((record.time for record in fresh), default=0) - DAY_S
    measurements = {record.measurement for record in fresh}
    stored = {identity(old): old for name in measurements for old in journal.records(name, since)}
    for record in fresh:
        if not (old := stored.get(identity(record))):
            changes.append(record)
        elif not all(
            same(old.fields.get(name), record.fields.get(name)) for name in {*old.fields, *record.fields}
        ):
            changes.append(replace(record, time=max(record.time, old.time + 0.001)))
    journal.record(*changes)


def _daily(report: DailyReport) -> Record:
    return _record("daily_report", report.end, {"day": report.day}, daily_figures(report))


def _carbon(result: CarbonRating, noon: float) -> Iterator[Record]:
    fields = result.model_dump(include={"verdict", "attained", "required", "rating", "co2_t", "distance_nm"})
    fields |= {f"end_of_{name}": end for name, end in zip("abcd", result.boundaries, strict=False)}
    fields |= {"is_lower_bound": result.is_lower_bound, "missing": " ".join(result.missing)}
    if result.forecast:
        fields |= {"forecast": result.forecast.cii, "forecast_u95": result.forecast.u95}
    for each in result.fuel:
        fields[f"{each.consumer}_fuel_t"] = fields.get(f"{each.consumer}_fuel_t", 0) + each.fuel_t
    yield _record("carbon_rating", noon, {"year": str(result.year)}, fields)


def _parameters(
    result: ServiceParameters, time: float, prefix: str, tags: dict[str, str], more: Mapping[str, float]
) -> Iterator[Record]:
    """Every class and cell gets a row, used or not, so that none is left over from an earlier day."""
    point, kept = result.working_point, result.ordered_speed_share
    fields = {**result.means, **more, "at_ordered_speed_pct": kept and 100 * kept}
    if point:
        fields |= point.model_dump(include={"calm_power_kw", "margin_power_kw", "sea_margin_pct"})
    yield _record(f"{prefix}_stats", time, tags, fields)

    for name in HISTOGRAMS:
        histogram = result.histograms.get(name, Histogram(edges=[], shares=[]))
        classes = zip_longest(range(MOST_CLASSES + 1), _centres(histogram.edges), histogram.shares)
        for number, centre, share in classes:
            own = tags | {"quantity": name, "class": f"{number:02}"}
            yield _record(
                f"{prefix}_histogram", time, own, {"centre": centre, "share_pct": 100 * (share or 0)}
            )

    joint = result.joint or JointDistribution(engine_rpm=[], stw_knots=[], shares=[])
    places = product(_centres(joint.engine_rpm), _centres(joint.stw_knots))
    shares = (share for row in joint.shares for share in row)
    cells = sorted((cell for cell in zip(shares, places, strict=True) if cell[0]), reverse=True)
    for rank in range(JOINT_CELLS):
        share, (rpm, knots) = cells[rank] if rank < len(cells) else (0, (None, None))
        cell = {"engine_rpm": rpm, "stw_knots": knots, "share_pct": 100 * share}
        yield _record(f"{prefix}_joint", time, tags | {"rank": f"{rank + 1:02}"}, cell)


def _centres(edges: list[float]) -> list[float]:
    return [round((low + high) / 2, 6) for low, high in pairwise(edges)]


def _trend_days(result: Trend) -> Iterator[Record]:
    hull = result.hull
    series = [
        ("speed_loss_pct", {"against": hull.reference}, hull.days),
        ("outweighed_loss_pct", {"against": hull.reference}, hull.bad_days),
        ("log_error_pct", {"against": "speed over ground"}, hull.log.days),
        *(("sfoc_change_pct", {"shaft": engine.shaft}, engine.days) for engine in result.engines),
    ]
    rows: dict[tuple[int, tuple[tuple[str, str], ...]], dict[str, float]] = {}
    for name, tags, days in series:
        for time, value in days:
            rows.setdefault((time, tuple(tags.items())), {})[name] = value
    for line in hull.lines:
        times, values, u95s = zip(*((point.time, point.value, point.u95) for point in line), strict=True)
        for time, _ in (*hull.days, *hull.bad_days):
            if times[0] - 1 <= time <= times[-1] + 1:
                rows[time, (("against", hull.reference),)] |= {
                    "hull_state_pct": round(float(np.interp(time, times, values)), 3),
                    "hull_state_u95_pct": round(float(np.interp(time, times, u95s)), 3),
                }
    return (Record("service_trend", time, dict(tags), fields) for (time, tags), fields in rows.items())


def _indicators(result: Trend, noon: float) -> Iterator[Record]:
    hull = result.hull
    work = next((each for each in reversed(hull.effects) if each.change), None)
    rows = [
        ("speed_loss", hull.speed_loss, hull.verdict),
        ("since_cleaning", hull.since_cleaning, ""),
        ("rate_per_year", hull.rate_per_year, ""),
        ("hull_part", hull.parts and hull.parts.hull, ""),
        ("propeller_part", hull.parts and hull.parts.propeller, ""),
        ("last_work_effect", work and work.change, work.title if work else ""),
        ("log_drift", hull.log.drift, ""),
        *((name, each.change, each.note) for name, each in hull.indicators.items()),
        *((f"sfoc_change.{each.shaft}", each.sfoc_change, each.note) for each in result.engines),
    ]
    for name, change, note in rows:
        fields = {
            **dict(change or {}),
            "note": note,
            "against": hull.reference if name == "speed_loss" else None,
        }
        yield _record("service_indicator", noon, {"indicator": name}, fields)


def _characteristic(result: ServiceCharacteristic, noon: float) -> Iterator[Record]:
    fields: dict[str, FieldValue] = {
        "verdict": result.refusal or "Ordinary sailing carries the surfaces.",
        "missing_settings": result.missing_settings_text,
        "points": len(result.points),
        "draught_m": result.draught_m,
    }
    yield _record("service_characteristic", noon, {}, fields)
    for name, surface in result.surfaces.items():
        numbers = {**surface.coefficients, "r2": surface.r2, "residual_sd": surface.residual_sd}
        yield _record("service_surface", noon, {"quantity": name}, numbers)

"""The figures of each day, from one ship's noon to the next. They are computed from blocks, never stored."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from shaftline.advice.taken_savings import TakenSaving, saved_fuel, taken_savings
from shaftline.errors import InputError, NotFoundError
from shaftline.history.alarm_log import Alarm, load_alarms
from shaftline.history.averaging import BLOCK_S, BURNT, KNOWN
from shaftline.history.blocks import (
    BlockArrays,
    gather,
    overlap,
    plant_columns,
    recorded_period,
    reports_note,
)
from shaftline.history.daily_consumers import DaysConsumers, daily_consumers
from shaftline.history.daily_results import (
    BlockSeries,
    DailyReport,
    DetailedDailyReport,
    FuelBurnt,
    ShaftDay,
)
from shaftline.history.logbook import Logbook
from shaftline.history.periods import LONGEST_REPORT_S
from shaftline.history.ship_time import DAY_S, ShipDay, days_between, local_time
from shaftline.history.validity import column
from shaftline.quantities import CONSUMERS, RATIOS
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats
from shaftline.storage.columns import Columns
from shaftline.storage.journal import Journal
from shaftline.text import spelt_as
from shaftline.times import duration

MEANS = (
    *("stw_knots", "sog_knots", "engine_rpm", "pitch_pct", "torque_knm", "shaft_power_kw"),
    *("engine_power_kw", "fuel_kg_h", "sfoc_g_kwh", "sfoc_iso_g_kwh", "true_wind_m_s"),
    "generator_power_kw",
)
OF_SHIP = ("covered_s", "under_way_s", "distance_nm", "log_distance_nm", "latitude_deg", "longitude_deg")
OF_SHAFT = ("running_s", "energy_kwh", "power_unknown_s", "fuel_unknown_s")
NOTED_GAP_S = 60


def daily_reports(
    journal: Journal, settings: Settings, start: float | None, end: float | None
) -> list[DailyReport]:
    """The reports of the recorded days that overlap this period, oldest first."""
    began, ended = recorded_period(journal)
    first, last = max(began, start or began), min(ended, end or ended) - 1e-3
    logbook = Logbook(journal)
    days = days_between(first, last, logbook.zones) if first <= last else []
    if not days:
        return []
    return _reports(journal, settings, logbook, days, _blocks(journal, days[0].start, days[-1].end), ended)


def latest_reports(journal: Journal, settings: Settings, days: int, end: float | None) -> list[DailyReport]:
    """The last `days` reports up to `end`, or to the end of the record. Newest first."""
    last = end or recorded_period(journal)[1]
    return daily_reports(journal, settings, last - (days + 1) * DAY_S, last)[::-1][:days]


def daily_report(journal: Journal, settings: Settings, name: str) -> DetailedDailyReport:
    """One day, with its blocks. "latest" is the last that has ended, and "today" the one after it."""
    logbook, (began, ended) = Logbook(journal), recorded_period(journal)
    day = _find_day(name, began, ended, logbook)
    blocks = _within(_blocks(journal, day.start, day.end), day)
    series = {
        key: [None if value != value else value for value in _column(blocks, key).tolist()]
        for key in BlockSeries.model_fields
    }
    (report,) = _reports(journal, settings, logbook, [day], blocks, ended)
    return DetailedDailyReport(**dict(report), blocks=BlockSeries.model_validate(series))


def _find_day(name: str, began: float, ended: float, logbook: Logbook) -> ShipDay:
    zones = logbook.zones
    first, last = (days_between(time, time, zones)[0] for time in (began, ended - 1))
    if name == "today" or (name == "latest" and (last.end <= ended or last == first)):
        return last
    if name == "latest":
        return days_between(last.start - 1, last.start - 1, zones)[0]
    try:
        midnight = datetime.strptime(re.sub("b+$", "", name), "%Y-%m-%d").replace(tzinfo=UTC).timestamp()
    except ValueError:
        raise InputError(f'"{name}" is not a day; write 2026-03-01, "latest" or "today"') from None
    if began - 2 * DAY_S < midnight < ended + 2 * DAY_S:
        for day in days_between(midnight - DAY_S, midnight + 2 * DAY_S, zones):
            if day.name == name and day.end > began and day.start < ended:
                return day
    raise NotFoundError(f"there is no report for {name}; the record runs from {first.name} to {last.name}")


def _blocks(journal: Journal, start: float, end: float) -> BlockArrays:
    def pick(blocks: Columns) -> BlockArrays:
        plant = plant_columns(blocks)
        picked: BlockArrays = {key: own for key, own in plant.items() if key.removeprefix(KNOWN) in MEANS}
        picked |= {name: column(blocks, name) for name in OF_SHIP} | {"reason": blocks.ship.labels["reason"]}
        picked |= {name: values for name, values in blocks.ship.values.items() if BURNT in name}
        for shaft, section in blocks.shafts.items():
            for name, values in section.values.items():
                if name in OF_SHAFT:
                    picked[f"{name}/{shaft}"] = values
                elif name.startswith(BURNT):
                    earlier = picked.get(name, values * np.nan)
                    picked[name] = np.where(np.isnan(values), earlier, np.nan_to_num(earlier) + values)
        return picked

    return gather(journal, start - BLOCK_S + 1, end, pick) or {"time": np.empty(0), "span_s": np.empty(0)}


def _within(blocks: BlockArrays, day: ShipDay) -> BlockArrays:
    first, after = np.searchsorted(blocks["time"], [day.start - LONGEST_REPORT_S, day.end])
    rows = first + np.flatnonzero(blocks["time"][first:after] + blocks["span_s"][first:after] > day.start)
    own = {name: values[rows] for name, values in blocks.items()}
    return own | {"share": overlap(own, day.start, day.end)}


def _column(blocks: BlockArrays, name: str) -> Floats:
    return blocks.get(name, np.full(len(blocks["time"]), np.nan))


def _total(blocks: BlockArrays, name: str, per: float = 1) -> float | None:
    """The sum over the day, divided by `per`. None if no block has the value."""
    amounts = _column(blocks, name) * blocks["share"]
    return float(np.nansum(amounts)) / per if np.isfinite(amounts).any() else None


def _sum(parts: Sequence[float | None]) -> float | None:
    """None if any part is unknown."""
    known = [part for part in parts if part is not None]
    return sum(known) if parts and len(known) == len(parts) else None


def _reports(
    journal: Journal,
    settings: Settings,
    logbook: Logbook,
    days: Sequence[ShipDay],
    blocks: BlockArrays,
    ended: float,
) -> list[DailyReport]:
    alarms, savings = load_alarms(journal), taken_savings(journal)
    consumers = [DaysConsumers()] * len(days)
    if logbook.entries("fuel") or any(f"_{BURNT}" in name for name in blocks):
        consumers = daily_consumers(journal, settings, logbook, days, ended)
    return [
        _report(day, _within(blocks, day), others, alarms, savings, logbook, ended, settings)
        for day, others in zip(days, consumers, strict=True)
    ]


def _report(
    day: ShipDay,
    blocks: BlockArrays,
    others: DaysConsumers,
    alarms: Sequence[Alarm],
    savings: Sequence[TakenSaving],
    logbook: Logbook,
    ended: float,
    settings: Settings,
) -> DailyReport:
    length_s = min(day.end, ended) - day.start
    covered_s, sailed_s = (_total(blocks, name) or 0 for name in ("covered_s", "under_way_s"))
    reported_s = float(np.nansum(_column(blocks, "covered_s") * blocks["share"] * _column(blocks, "report")))
    notes = [reports_note(reported_s, covered_s)] if reported_s else []
    if length_s - covered_s > max(NOTED_GAP_S, BLOCK_S * (day.end > ended)):
        notes.append(f"Nothing is known of {duration(length_s - covered_s)}, and the totals leave that out.")
    if not covered_s:
        blocks = {name: values[:0] for name, values in blocks.items()}
    shafts, fuel = _shafts(blocks, notes), _fuel(blocks, settings, notes)
    auxiliary_t, boiler_t, other_t = (
        _sum([each.fuel_t for each in others.fuel if each.consumer == consumer]) for consumer in CONSUMERS
    )
    fixes = np.flatnonzero(np.isfinite(_column(blocks, "latitude_deg") + _column(blocks, "longitude_deg")))
    running = [shaft.running_h for shaft in shafts if shaft.running_h is not None]
    return DailyReport(
        ship=settings.ship.name,
        simulated=settings.ship.simulated,
        day=day.name,
        start=day.start,
        end=day.end,
        local_start=local_time(day.start, logbook.zones).isoformat(timespec="minutes"),
        local_end=local_time(day.end, logbook.zones).isoformat(timespec="minutes"),
        complete=day.end <= ended,
        hours=length_s / 3600,
        coverage_pct=min(100 * covered_s / length_s, 100),
        reported_h=reported_s / 3600,
        under_way_h=sailed_s / 3600 if covered_s else None,
        distance_nm=_distance(blocks, "distance_nm", "sog_knots", notes),
        log_distance_nm=_distance(blocks, "log_distance_nm", "stw_knots", notes),
        latitude_deg=float(blocks["latitude_deg"][fixes[-1]]) if len(fixes) else None,
        longitude_deg=float(blocks["longitude_deg"][fixes[-1]]) if len(fixes) else None,
        running_h=max(running, default=None),
        energy_kwh=_sum([shaft.energy_kwh for shaft in shafts]),
        fuel_t=_sum([grade.fuel_t for grade in fuel]),
        co2_t=_sum([grade.co2_t for grade in fuel]),
        shafts=shafts,
        fuel=fuel,
        auxiliary_fuel_t=auxiliary_t,
        boiler_fuel_t=boiler_t,
        other_fuel_t=other_t,
        other_consumers=list(others.fuel),
        saved=saved_fuel(savings, day.start, day.end),
        means={name: mean for name in MEANS if (mean := _mean(blocks, name)) is not None},
        alarms=[alarm for alarm in alarms if day.start <= alarm.began_at < day.end],
        notes=list(dict.fromkeys([*notes, *others.notes])),
    )


def _known_s(blocks: BlockArrays, name: str) -> Floats:
    """The time under way for which each block has the quantity."""
    known = np.isfinite(_column(blocks, name)) * np.nan_to_num(_column(blocks, KNOWN + name), nan=1)
    return np.asarray(np.nan_to_num(_column(blocks, "under_way_s")) * blocks["share"] * known)


def _mean(blocks: BlockArrays, name: str) -> float | None:
    weights = _known_s(blocks, name)
    if name in RATIOS and np.isfinite(power_kw := _column(blocks, "engine_power_kw")).any():
        weights = weights * np.fmax(power_kw, 0)
    return float(np.nansum(_column(blocks, name) * weights) / weights.sum()) if weights.sum() > 0 else None


def _distance(blocks: BlockArrays, name: str, speed: str, notes: list[str]) -> float | None:
    sailed_s, known_s = _total(blocks, "under_way_s"), float(_known_s(blocks, speed).sum())
    if not sailed_s or not known_s:
        return None if sailed_s else sailed_s
    if sailed_s - known_s > NOTED_GAP_S:
        way = "over ground" if speed == "sog_knots" else "through water"
        notes.append(f"The distance {way} lacks {duration(sailed_s - known_s)} for which there is no speed.")
    return _total(blocks, name)


def _shafts(blocks: BlockArrays, notes: list[str]) -> list[ShaftDay]:
    names = [key.partition("/")[2] for key in blocks if key.startswith("running_s/")]
    names = [name for name in names if _total(blocks, f"running_s/{name}") is not None]
    shafts = []
    for name in names:
        running_s, energy_kwh, no_power_s, no_fuel_s = (
            _total(blocks, f"{key}/{name}") or 0 for key in OF_SHAFT
        )
        where = f' on shaft "{name}"' if len(names) > 1 else ""
        for what, unknown_s in (("Power", no_power_s), ("Fuel", no_fuel_s)):
            if unknown_s > NOTED_GAP_S:
                notes.append(
                    f"{what}{where} was not measured for {duration(unknown_s)} of running, "
                    "and the totals leave that out."
                )
        shafts.append(
            ShaftDay(
                name=name,
                running_h=None if no_power_s and not running_s else running_s / 3600,
                energy_kwh=None if no_power_s and not energy_kwh else energy_kwh,
            )
        )
    return shafts


def _fuel(blocks: BlockArrays, settings: Settings, notes: list[str]) -> list[FuelBurnt]:
    burnt_t: dict[str, float] = {}
    for key in sorted(key for key in blocks if key.startswith(BURNT)):
        if (fuel_t := _total(blocks, key, 1000)) is not None:
            grade = spelt_as(settings.fuel.spelling(key.removeprefix(BURNT)), burnt_t)
            burnt_t[grade] = burnt_t.get(grade, 0) + fuel_t
    grades = []
    for grade, fuel_t in burnt_t.items():
        if (factor := settings.fuel.co2_factor(grade)) is None:
            notes.append(f'The CO₂ of grade "{grade}" is unknown: give its co2_t_per_t under [fuel].')
        grades.append(
            FuelBurnt(grade=grade, fuel_t=fuel_t, co2_t=None if factor is None else factor * fuel_t)
        )
    return grades

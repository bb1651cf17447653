"""The noon-to-noon report as a document."""

from datetime import datetime

from shaftline.history.alarm_log import Alarm
from shaftline.history.daily_results import DailyReport
from shaftline.history.power_limit.chain import Fix
from shaftline.quantities import CONSUMER_NAMES
from shaftline.reports.document import Bullets, Headlines, Part, ReportTable, Text
from shaftline.reports.result_tables import named
from shaftline.times import duration
from shaftline.wording import ABSENT, amount, fixed, moment


def period(report: DailyReport) -> str:
    start, end = (datetime.fromisoformat(noon) for noon in (report.local_start, report.local_end))
    so_far = "" if report.complete else " so far"
    noons = " to ".join(f"{noon:%Y-%m-%d %H:%M} ({noon.tzname()})" for noon in (start, end))
    return f"{noons}, {report.hours:.1f} h{so_far}"


def position(place: DailyReport | Alarm | Fix) -> str:
    """In degrees and minutes, as in a deck log."""
    if place.latitude_deg is None or place.longitude_deg is None:
        return ABSENT

    def angle(degrees: float, width: int, sides: str) -> str:
        whole, minutes = divmod(round(abs(degrees) * 60, 1), 60)
        return f"{whole:0{width}.0f}°{minutes:04.1f}′{sides[degrees < 0]}"

    return f"{angle(place.latitude_deg, 2, 'NS')} {angle(place.longitude_deg, 3, 'EW')}"


def headlines(report: DailyReport) -> Headlines:
    figures = (
        ("Distance", report.distance_nm, 1, "nm over ground"),
        ("Running", report.running_h, 1, "hours"),
        ("Fuel", report.fuel_t, 2, "tonnes"),
        ("CO₂", report.co2_t, 2, "tonnes"),
    )
    return Headlines([(label, fixed(value, decimals), unit) for label, value, decimals, unit in figures])


def total_tables(report: DailyReport) -> list[ReportTable]:
    passage = [
        ("Recorded, % of the time", fixed(report.coverage_pct, 1)),
        ("Under way, h", fixed(report.under_way_h, 1)),
        ("Distance over ground, nm", fixed(report.distance_nm, 1)),
        ("Distance through water, nm", fixed(report.log_distance_nm, 1)),
        ("Last position", position(report)),
    ]
    engines = [(own.name, fixed(own.running_h, 1), fixed(own.energy_kwh, 0)) for own in report.shafts]
    fuel = [(own.grade, fixed(own.fuel_t, 3), fixed(own.co2_t, 3)) for own in report.fuel]
    if len(fuel) > 1:
        fuel.append(("All", fixed(report.fuel_t, 3), fixed(report.co2_t, 3)))
    others = [
        (f"{CONSUMER_NAMES[own.consumer]}, {own.grade}", fixed(own.fuel_t, 3), fixed(own.co2_t, 3))
        for own in report.other_consumers
    ]
    tables = [
        ReportTable("Passage", ["Quantity", "Value"], passage),
        ReportTable("Engines", ["Shaft", "Running, h", "Energy, kWh"], engines),
        ReportTable("Fuel", ["Grade", "Burnt, t", "CO₂, t"], fuel),
        ReportTable("Other consumers", ["Consumer", "Burnt, t", "CO₂, t"], others),
        ReportTable(
            "Means under way",
            ["Quantity", "Mean"],
            [(named(key), amount(own, key)) for key, own in report.means.items()],
        ),
    ]
    return [table for table in tables if table.rows]


def alarm_table(report: DailyReport) -> ReportTable:
    rows = [(moment(alarm.began_at), lasted(alarm), describe_alarm(alarm)) for alarm in report.alarms]
    return ReportTable("Alarms", ["Began", "Lasted", "Alarm"], rows, (0, 2))


def lasted(alarm: Alarm) -> str:
    return duration(alarm.duration_s) + (" so far" if alarm.active else "")


def describe_alarm(alarm: Alarm) -> str:
    parts = [alarm.text]
    if alarm.peak:
        parts.append(f"Highest: {alarm.peak:.0f} {alarm.peak_unit}.")
        if position(alarm) != ABSENT:
            parts.append(f"At {position(alarm)}.")
    if alarm.reason:
        parts.append(f"Reason: {alarm.reason}")
    if alarm.needs_reason:
        parts.append("No reason is given yet.")
    return " ".join(parts)


def summary(report: DailyReport) -> list[Part]:
    parts: list[Part] = [headlines(report)]
    if saved := report.saved:
        parts.append(
            Text(
                f"Advised settings were held for {saved.hours:.1f} h, and measured to save {saved.text} t of "
                f"fuel (95 %). The advice had promised {saved.promised_t:.2f} t."
            )
        )
    if not report.complete:
        parts.append(Text("The record ends before this day does."))
    return parts + [Bullets(report.notes)] * bool(report.notes)

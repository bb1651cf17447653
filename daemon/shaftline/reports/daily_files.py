"""The daily report as HTML and CSV, and the job at ship's noon. The daemon runs both in its worker."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from shaftline.errors import ShaftlineError
from shaftline.history.averaging import BLOCK_S
from shaftline.history.blocks import recorded_spells, up_to_date
from shaftline.history.daily import daily_report, daily_reports
from shaftline.history.daily_results import DailyReport, DetailedDailyReport
from shaftline.history.publish import daily_figures, publish
from shaftline.history.ship_time import DAY_S
from shaftline.reports.charts import CURVES, STYLE, WIDTH_INCHES
from shaftline.reports.daily import alarm_table, period, summary, total_tables
from shaftline.reports.document import Chart, Document, ReportSection, Text
from shaftline.reports.html import to_html
from shaftline.reports.result_tables import heading
from shaftline.reports.trial_document import BANNER
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.times import iso
from shaftline.version import __version__

Form = Literal["html", "csv"]
FORMS: tuple[Form, ...] = ("html", "csv")
CAUGHT_UP_DAYS = 3
"""Noons that passed while the PC was off get their files too, this far back."""


def close_day(settings: Settings, noon: float) -> None:
    """Send the results to the databases, and leave the report in `reports` beside the journal."""
    with up_to_date(settings) as journal:
        reports = [
            report
            for start, end in recorded_spells(journal)
            for report in daily_reports(journal, settings, start, min(end, noon))
            if report.coverage_pct
        ]
        publish(journal, settings, reports, noon)
        recent = [report.day for report in reports if report.end > noon - CAUGHT_UP_DAYS * DAY_S]
        for day in recent:
            write_files(daily_report(journal, settings, day), settings.storage.directory / "reports")


def write_files(report: DetailedDailyReport, folder: Path) -> list[Path]:
    paths = {form: folder / f"daily-{report.day}.{form}" for form in FORMS}
    for form, path in paths.items():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_bytes(render(report, form))
            path.with_suffix(".part").replace(path)
        except OSError as error:
            raise ShaftlineError(f"{path}: cannot write the daily report: {error.strerror}") from error
    return list(paths.values())


def render(report: DetailedDailyReport, form: Form) -> bytes:
    return to_html(_document(report)) if form == "html" else to_csv([report])


def to_csv(reports: Sequence[DailyReport]) -> bytes:
    """One row a day. What is not known is left empty."""
    rows = [
        {"day": report.day, "ship": report.ship, "simulated": report.simulated, "complete": report.complete}
        | {"start": iso(report.start), "end": iso(report.end)}
        | daily_figures(report)
        for report in reports
    ]
    names = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name == "notes")
    text = io.StringIO()
    writer = csv.DictWriter(text, names)
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
        return f"'{value}"  # A spreadsheet would take it for a formula.
    if isinstance(value, bool):
        return str(value).lower()
    return round(value, 4) if isinstance(value, float) else value


def _document(report: DetailedDailyReport) -> Document:
    parts = summary(report)
    series = {name: floats(getattr(report.blocks, name)) for name in CURVES}
    if known := {name: values for name, values in series.items() if np.isfinite(values).any()}:
        parts.append(
            Chart(_day_chart(report, known), "Ten-minute means. A break in a line is a gap in the record.")
        )
    alarms = replace(alarm_table(report), title="") if report.alarms else Text("None was raised.")
    return Document(
        f"Daily report, {report.day}",
        f"{report.ship}: {period(report)}",
        BANNER if report.simulated else "",
        f"Shaftline {__version__}. Fuel and CO₂ are those of the metered propulsion engines alone.",
        [
            ReportSection("The day", parts),
            ReportSection("Figures", total_tables(report)),
            ReportSection("Alarms", [alarms]),
        ],
    )


@rc_context(STYLE)
def _day_chart(report: DetailedDailyReport, series: Mapping[str, Floats]) -> Figure:
    blocks, figure = report.blocks, Figure((WIDTH_INCHES, 3.6), layout="constrained")
    starts = np.arange(blocks.time[0], blocks.time[-1] + 1, BLOCK_S)
    hours = (np.append(starts, starts[-1] + BLOCK_S) - report.start) / 3600
    for axes, name in zip(
        figure.subplots(len(series), sharex=True, squeeze=False)[:, 0], series, strict=True
    ):
        values = np.full(len(starts), np.nan)
        values[np.searchsorted(starts, blocks.time)] = series[name]
        axes.stairs(values, hours, baseline=None, color=CURVES[name][0], linewidth=1.3)
        axes.set_ylabel(heading(name))
        axes.set_ylim(min(0, np.nanmin(values)), max(1.15 * np.nanmax(values), 1))
    axes.set_xticks(range(0, 37, 3))
    axes.set_xlim(0, (report.end - report.start) / 3600)
    axes.set_xlabel("Hours since the last noon")
    return figure

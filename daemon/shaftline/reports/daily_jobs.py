"""Daily reports as jobs for the worker. Each imports its module late, because that loads Matplotlib."""

from typing import Literal

from shaftline.history.daily_results import DetailedDailyReport
from shaftline.settings.root import Settings


def render_day(report: DetailedDailyReport, format: Literal["html", "csv"]) -> bytes:
    from shaftline.reports.daily_files import render

    return render(report, format)


def close_day(settings: Settings, noon: float) -> None:
    from shaftline.reports import daily_files

    daily_files.close_day(settings, noon)

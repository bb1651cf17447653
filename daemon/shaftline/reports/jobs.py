"""Reports as jobs for the worker. Each imports its module late, because that loads Matplotlib."""

from typing import Literal

from shaftline.settings.root import Settings
from shaftline.speed_trial.results import SpeedTrialResult
from shaftline.trial.record import Trial


def render_trial(trial: Trial, format: Literal["html", "pdf", "csv", "json"]) -> bytes:
    from shaftline.reports.trial_report import render

    return render(trial, format)


def render_reserve_use(settings: Settings, number: int, format: Literal["pdf", "csv"]) -> bytes:
    from shaftline.reports.power_limit import use_csv, use_pdf

    return use_pdf(settings, number) if format == "pdf" else use_csv(settings, number)


def render_reserve_year(settings: Settings, year: int) -> bytes:
    from shaftline.reports.power_limit import year_pdf

    return year_pdf(settings, year)


def render_speed_trial(
    result: SpeedTrialResult, ship: str, simulated: bool, format: Literal["html", "pdf"]
) -> bytes:
    from shaftline.reports.speed_trial import render

    return render(result, ship, simulated, format)

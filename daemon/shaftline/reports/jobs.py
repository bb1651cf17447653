"""Reports as jobs for the worker. Each imports its module late, because that loads Matplotlib."""

from typing import Literal

from shaftline.trial.record import Trial


def render_trial(trial: Trial, format: Literal["html", "pdf", "csv", "json"]) -> bytes:
    from shaftline.reports.trial_report import render

    return render(trial, format)

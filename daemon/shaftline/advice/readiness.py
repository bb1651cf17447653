"""Before a trial: its plan, how long it will take, and whether the ship is ready."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from shaftline.acquisition.calibration import UNCALIBRATED
from shaftline.advice.load_up.time_constant import recorded_time_constant_s
from shaftline.advice.plan_check import check_plan
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.records import Health
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.trial.checks import Checks
from shaftline.trial.manager import require_trial_channels
from shaftline.trial.planning import plan_trial
from shaftline.trial.record import TrialConditions
from shaftline.trial.view import point_duration_s


class Finding(NamedTuple):
    topic: str
    state: Literal["ok", "caution", "stop"]
    text: str


def plan_overview(
    settings: Settings, journal: Journal | None, time_constant_s: float | None
) -> dict[str, Any]:
    """Without a time constant of the hull, it takes the one that the journal has learnt, if any."""
    if journal and time_constant_s is None:
        time_constant_s = recorded_time_constant_s(journal)
    plan = plan_trial(settings.trial, settings.shafts or [settings.shaft()])
    check = check_plan(plan, settings, journal)
    return {
        "points": [order.model_dump() | {"load_pct": check.loads_pct.get(order.number)} for order in plan],
        "duration_s": len(plan) * point_duration_s(settings.trial, time_constant_s),
        "load_source": check.source,
        "warnings": check.warnings,
    }


def readiness(
    settings: Settings,
    journal: Journal | None,
    frame: Frame | None,
    health: Sequence[Health],
    time_constant_s: float | None,
) -> dict[str, Any]:
    try:
        require_trial_channels(settings)
        overview = plan_overview(settings, journal, time_constant_s)
        findings = [Finding("Load", "caution", text) for text in overview["warnings"]]
    except InputError as refusal:
        overview = {"points": [], "duration_s": None, "load_source": None, "warnings": []}
        findings = [Finding("Plan", "stop", str(refusal))]
    findings += _of_the_ship(settings, frame)
    findings += [
        Finding("Journal", "ok", "Recording.")
        if part.ok
        else Finding("Journal", "stop", _sentence(part.detail))
        for part in health
        if part.kind == "journal"
    ]
    ready = all(finding.state != "stop" for finding in findings)
    return {"ready": ready, "checks": [finding._asdict() for finding in findings], **overview}


def _of_the_ship(settings: Settings, frame: Frame | None) -> Iterator[Finding]:
    checks = Checks(settings)
    if not frame or (lost := checks.lost(frame)):
        yield Finding(
            "Instruments", "stop", _sentence(lost or "") if frame else "No frame has been made yet."
        )
        return
    yield Finding("Instruments", "ok", "All that the trial needs is being read.")
    if flags := checks.flags(frame.plant(), TrialConditions()):
        yield Finding("Conditions", "caution", f"Points would be flagged: {'; '.join(flags)}.")
    else:
        yield Finding("Conditions", "ok", "Nothing that is measured is beyond its limit.")
    for name, shaft in frame.shafts.items():
        if (calibration := shaft.labels["calibration"]) == UNCALIBRATED:
            yield Finding(
                "Torque zero", "caution", f"The {name} shaft uses the configured zero, not a measured one."
            )
        else:
            yield Finding("Torque zero", "ok", f"The {name} shaft uses {calibration}.")
        if (reason := shaft.missing.get("fuel_iso_kg_h")) and not flags:
            yield Finding("Reduction", "caution", f"No reduced fuel for the {name} shaft: {reason}.")
    yield from (Finding("Left out", "caution", text) for text in checks.left_out)


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."

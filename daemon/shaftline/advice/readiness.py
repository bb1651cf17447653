"""Before a trial: its plan, how long it will take, and whether the ship is ready."""

from collections.abc import Iterator, Sequence
from typing import Literal

from shaftline.acquisition.calibration import UNCALIBRATED, load_calibrations
from shaftline.advice.load_up.time_constant import recorded_time_constant_s
from shaftline.advice.plan_check import check_plan
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.records import Health
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.storage.journal import Journal
from shaftline.times import duration
from shaftline.trial.checks import Checks
from shaftline.trial.forecast import Precision, foretell_precision, point_duration_s
from shaftline.trial.hull_response import stated_time_constant_s
from shaftline.trial.manager import require_trial_channels
from shaftline.trial.noise import Noise
from shaftline.trial.planning import plan_trial
from shaftline.trial.record import Order, Particulars, TrialConditions
from shaftline.wording import moment


class ReadinessCheck(Result):
    """One thing that was looked at before a trial."""

    topic: str
    state: Literal["ok", "caution", "stop"]
    text: str
    offers: Literal["calibration"] | None = None
    """The task that bears on it."""


class PlannedPoint(Order):
    """One setting of the plan, with the load that is foreseen there."""

    load_pct: float | None
    """Of the engine's limit. Null where nothing is known of the ship yet."""


class PlanOverview(Result):
    """A trial's plan, in sailing order."""

    points: list[PlannedPoint]
    duration_s: float | None
    """A forecast. Null where the plan cannot be sailed."""
    load_source: str | None
    """What the loads were foreseen from."""
    warnings: list[str]


class Readiness(PlanOverview):
    """Whether the ship is ready for a trial, and what to expect of it today."""

    ready: bool
    checks: list[ReadinessCheck]
    noise: Noise | None
    """Over the last ten minutes. Null in the daemon's first minute."""
    precision: Precision | None


def plan_overview(
    settings: Settings, journal: Journal | None, time_constant_s: float | None, noise: Noise | None = None
) -> PlanOverview:
    """Without a time constant of the hull, it takes the journal's, or else that of the particulars."""
    if journal and time_constant_s is None:
        time_constant_s = recorded_time_constant_s(journal)
    plan = plan_trial(settings.trial, settings.shafts or [settings.shaft()])
    check = check_plan(plan, settings, journal)
    point_s = point_duration_s(settings.trial, time_constant_s or stated_time_constant_s(settings), noise)
    return PlanOverview(
        points=[PlannedPoint(**dict(order), load_pct=check.loads_pct.get(order.number)) for order in plan],
        duration_s=len(plan) * point_s,
        load_source=check.source,
        warnings=check.warnings,
    )


def readiness(
    settings: Settings,
    journal: Journal | None,
    last_frames: Sequence[Frame],
    health: Sequence[Health],
    time_constant_s: float | None,
    noise: Noise | None,
    unfinished_calibration: Literal["zero", "shunt"] | None = None,
) -> Readiness:
    try:
        require_trial_channels(settings)
        overview = plan_overview(settings, journal, time_constant_s, noise)
        checks = [_check("Load", "caution", text) for text in overview.warnings]
    except InputError as refusal:
        overview = PlanOverview(points=[], duration_s=None, load_source=None, warnings=[])
        checks = [_check("Plan", "stop", str(refusal))]
    checks += _of_the_ship(settings, last_frames)
    checks += _of_the_calibrations(journal, unfinished_calibration)
    precision = None
    if noise and overview.duration_s:
        precision = foretell_precision(settings.trial, len(overview.points), noise)
        checks.append(_check("Noise", "ok", _forecast_words(noise, precision, overview.duration_s, settings)))
    checks += _of_the_weather_correction(settings)
    checks += [
        _check("Journal", "ok", "Recording.")
        if part.ok
        else _check("Journal", "stop", _sentence(part.detail))
        for part in health
        if part.kind == "journal"
    ]
    ready = all(check.state != "stop" for check in checks)
    return Readiness(**dict(overview), ready=ready, checks=checks, noise=noise, precision=precision)


def _check(topic: str, state: Literal["ok", "caution", "stop"], text: str) -> ReadinessCheck:
    return ReadinessCheck(topic=topic, state=state, text=text)


def _calibration_check(topic: str, state: Literal["ok", "caution"], text: str) -> ReadinessCheck:
    return ReadinessCheck(topic=topic, state=state, text=text, offers="calibration")


def _of_the_calibrations(
    journal: Journal | None, unfinished: Literal["zero", "shunt"] | None
) -> Iterator[ReadinessCheck]:
    if unfinished == "zero":
        yield _calibration_check("Zeroing", "caution", "A zeroing is unfinished, so its zero is not in use.")
    elif unfinished:
        yield _calibration_check(
            "Shunt check", "caution", "One is unfinished. Make sure that the shunt is off."
        )
    calibrations = load_calibrations(journal) if journal else []
    for shaft, last in {each.shaft: each for each in calibrations if each.kind == "shunt"}.items():
        if not last.passed:
            text = (
                f"The {shaft} shaft failed its last one, on {moment(last.time)}, so its torque is in doubt."
            )
            yield _calibration_check("Shunt check", "caution", text)


def _forecast_words(noise: Noise, precision: Precision, duration_s: float, settings: Settings) -> str:
    has_fuel = any(shaft.channels.fuel_supply for shaft in settings.shafts)
    signals = [
        ("speed", noise.speed_knots, precision.speed_knots, "kn", 2, bool(Checks(settings).speed)),
        ("power", noise.power_pct, precision.power_pct, "%", 1, True),
        ("fuel", noise.fuel_pct, precision.fuel_pct, "%", 1, has_fuel),
    ]
    now, left = [], []
    for name, scatter, remainder, unit, decimals, is_measured in signals:
        if is_measured:
            now.append(f"{name} by {max(scatter, 10**-decimals):.{decimals}f} {unit}")
            left.append(f"± {max(remainder, 10**-decimals):.{decimals}f} {unit}")
    return (
        f"The signals scatter: {', '.join(now)}. The trial will take about {duration(duration_s)}, and "
        f"average that down to {', '.join(left)}. The weather and the instruments' accuracy add to it."
    )


def _of_the_weather_correction(settings: Settings) -> Iterator[ReadinessCheck]:
    if not Particulars.of(settings):
        yield _check(
            "Calm water",
            "caution",
            "The weather cannot be corrected for, so the intervals will be wide. Add [hull], and beam_m and "
            "draught_m under [ship].",
        )
    yield _check(
        "Course",
        "ok",
        "If the passage allows, sail half the points on one course and half on its reciprocal, best into "
        "and before the wind. The console says when to turn.",
    )


def _of_the_ship(settings: Settings, last_frames: Sequence[Frame]) -> Iterator[ReadinessCheck]:
    checks = Checks(settings)
    # A trial bridges a lost message, so one of the last few frames will do.
    frame = min(last_frames[::-1], key=lambda each: bool(checks.lost(each)), default=None)
    if not frame or (lost := checks.lost(frame)):
        yield _check("Instruments", "stop", _sentence(lost or "") if frame else "No frame has been made yet.")
        return
    yield _check("Instruments", "ok", "All that the trial needs is being read.")
    if flags := checks.flags(frame.plant(), TrialConditions()):
        yield _check("Conditions", "caution", f"Points would be flagged: {'; '.join(flags)}.")
    else:
        yield _check("Conditions", "ok", "Nothing that is measured is beyond its limit.")
    for name, shaft in frame.shafts.items():
        if (calibration := shaft.labels["calibration"]) == UNCALIBRATED:
            text = f"The {name} shaft uses the configured zero, not a measured one."
            if settings.shaft(name).lacks_zero:
                text = f"The {name} shaft's gauge has not been zeroed, so its torque may be far out."
            yield _calibration_check("Torque zero", "caution", text)
        else:
            yield _calibration_check("Torque zero", "ok", f"The {name} shaft uses {calibration}.")
        if (reason := shaft.missing.get("fuel_iso_kg_h")) and not flags:
            yield _check("Reduction", "caution", f"No reduced fuel for the {name} shaft: {reason}.")
    yield from (_check("Left out", "caution", text) for text in checks.left_out)


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."

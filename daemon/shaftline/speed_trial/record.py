"""A guided speed trial as the journal keeps it, and its plan."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from shaftline.errors import InputError, NotFoundError
from shaftline.records import Outlet, Record
from shaftline.results import Result
from shaftline.settings.base import NonNegative, Positive, StrictModel
from shaftline.settings.root import Settings
from shaftline.speed_trial.results import MeasuredRun, SpeedTrialResult
from shaftline.storage.journal import Journal

KIND = "speed_trial"
SPEED_SHARES = (0.85, 0.91, 0.97)
"""Of the highest engine speed. On the propeller curve they take 61, 75 and 91 % of its power."""
Bearing = Annotated[NonNegative, Field(le=360)]
SeaHeight = Annotated[NonNegative, Field(le=15)]


class SpeedTrialRequest(StrictModel):
    """What is left out is taken from the ship as she sails now, or from the configuration."""

    heading_deg: Bearing | None = None
    """Of the first run: into the waves."""
    engine_rpm: Annotated[tuple[Positive, ...], Field(max_length=6)] = ()
    pitch_pct: Annotated[Positive, Field(le=120)] | None = None
    double_runs: Annotated[int, Field(ge=1, le=3)] = 2
    """At each setting. With one, the middle setting still gets two, and there is no mean of means."""
    power_kw: Positive | None = None
    wave_height_m: SeaHeight | None = None
    wave_direction_deg: Bearing | None = None
    swell_height_m: SeaHeight | None = None
    swell_direction_deg: Bearing | None = None
    draught_m: Annotated[Positive, Field(le=35)] | None = None
    displacement_t: Positive | None = None


class RunOrder(Result):
    """One run of the plan."""

    number: int
    heading_deg: float
    engine_rpm: float
    pitch_pct: float | None


class SpeedTrial(Result):
    """Its plan, the runs so far, and at last its result."""

    id: str
    ship: str
    simulated: bool
    time: float
    """Of its start, in Unix seconds."""
    state: Literal["running", "analysing", "complete", "aborted"]
    request: SpeedTrialRequest
    plan: list[RunOrder]
    runs: list[MeasuredRun]
    software: str
    result: SpeedTrialResult | None = None
    end_reason: str = ""


def plan_runs(
    settings: Settings, request: SpeedTrialRequest, heading_deg: float, pitch_pct: float | None
) -> list[RunOrder]:
    engines = [shaft.engine for shaft in settings.shafts]
    highest = settings.trial.rpm[1] if settings.trial.rpm else min(engine.rated_rpm for engine in engines)
    speeds = sorted(request.engine_rpm) or [float(round(share * highest)) for share in SPEED_SHARES]
    for rpm in speeds:
        if any(engine.is_barred(rpm) or rpm > engine.speed_limit_rpm for engine in engines):
            raise InputError(f"{rpm:g} rpm is barred or over the engine's limit; give other engine speeds")
    doubles = [
        rpm for rpm in speeds for _ in range(max(request.double_runs, 2 * (rpm == speeds[len(speeds) // 2])))
    ]
    return [
        RunOrder(
            number=place + 1,
            heading_deg=round(heading_deg + 180 * place) % 360,
            engine_rpm=doubles[place // 2],
            pitch_pct=pitch_pct,
        )
        for place in range(2 * len(doubles))
    ]


def save_speed_trial(outlet: Outlet, trial: SpeedTrial, *events: Record) -> None:
    outlet.document(KIND, trial.id, trial.model_dump(), [*events, *_records(trial)])


def speed_trials(journal: Journal) -> list[SpeedTrial]:
    """Oldest first."""
    trials = [SpeedTrial.model_validate(body) for body in journal.read_documents(KIND).values()]
    return sorted(trials, key=lambda trial: trial.time)


def load_speed_trial(journal: Journal, trial_id: str) -> SpeedTrial:
    """`latest` is the last that has a result."""
    for trial in speed_trials(journal)[::-1]:
        if trial.id == trial_id or (trial_id == "latest" and trial.result):
            return trial
    raise NotFoundError(
        "no speed trial has a result yet" if trial_id == "latest" else f'there is no speed trial "{trial_id}"'
    )


def _records(trial: SpeedTrial) -> Iterator[Record]:
    if not (result := trial.result):
        return
    for run in result.runs:
        fields = {name: value for name, value in run if isinstance(value, float)}
        yield Record(
            "speed_trial_run", run.measured.time, {"speed_trial": trial.id, "run": f"{run.number:02}"}, fields
        )
    summary = result.model_dump(
        include={"verdict", "power_kw", "log_error_pct", "log_error_u95_pct"}, exclude_none=True
    )
    if result.iterative:
        summary |= {"stw_knots": result.iterative.stw_knots, "u95_knots": result.iterative.u95_knots}
    yield Record("speed_trial", result.runs[-1].measured.time, {"speed_trial": trial.id}, summary)

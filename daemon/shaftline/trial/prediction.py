"""What a trial says that the ship does at given settings."""

from collections.abc import Sequence

from shaftline.errors import InputError
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.stats.region import MARGIN, Region
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.kinds import trial_kind
from shaftline.trial.record import Particulars, Trial

PREDICTED = ("stw_knots", "shaft_power_kw", "engine_power_kw", "fuel_kg_h")


class PredictedRow(Result):
    """The ship at one setting. `NAME_u95` is half the 95 % interval of the true value."""

    engine_rpm: float | None
    pitch_pct: float | None
    stw_knots: float | None = None
    stw_knots_u95: float | None = None
    shaft_power_kw: float | None = None
    shaft_power_kw_u95: float | None = None
    engine_power_kw: float | None = None
    engine_power_kw_u95: float | None = None
    fuel_kg_h: float | None = None
    fuel_kg_h_u95: float | None = None
    reason: str | None = None
    """Why a value is null."""


class TrialPrediction(Result):
    """Speed, power and fuel at given settings, from one trial."""

    trial: str
    revision: int
    simulated: bool
    as_sailed: bool
    """True for the trial's mean weather, and false for calm water."""
    rows: list[PredictedRow]
    warnings: list[str]


def with_current_analysis(trial: Trial, settings: Settings | None = None) -> Trial:
    """A trial of release 0.1, analysed again in memory so that it has calm-water results.

    It takes the hull's particulars from `settings`, as that release did not keep them.
    """
    if not trial.result or trial.result.calm_water or not trial.result.surfaces:
        return trial
    if settings and not trial.basis.particulars and settings.ship.name == trial.ship:
        basis = trial.basis.model_copy(update={"particulars": Particulars.of(settings)})
        trial = trial.model_copy(update={"basis": basis})
    return trial.model_copy(update={"result": trial_kind(trial.kind).analyse(trial)})


def calm_water_of(trial: Trial, purpose: str) -> CalmWater:
    """`purpose` completes the refusal "trial … cannot be …"."""
    if not (result := trial.result):
        raise InputError(f"trial {trial.id} is {trial.state} and has no result yet")
    if not result.calm_water:
        lacking = "power or of fuel" if "stw_knots" in result.surfaces else "speed through water"
        cause = result.refusal or f"It has no surface of {lacking}."
        raise InputError(f"trial {trial.id} cannot be {purpose}. {cause}")
    return result.calm_water


def predict_trial(
    trial: Trial, settings: Sequence[tuple[float | None, float | None]], as_sailed: bool = False
) -> TrialPrediction:
    """A row for each pair of engine rpm and pitch. The pitch is ignored where it is fixed."""
    trial = with_current_analysis(trial)
    calm = calm_water_of(trial, "used to predict")
    assert trial.result
    surfaces = {name: calm.surface(name, as_sailed) for name in PREDICTED if name in calm.surfaces}
    region = surfaces["stw_knots"].region
    regions = [region, *_designed_region(trial)]
    lacking = ", ".join(name for name in PREDICTED if name not in surfaces)
    rows = []
    for rpm, pitch in settings:
        values: dict[str, float] = {}
        if rpm is None or (pitch is None and not region.fixed_pitch):
            reason = f"the row has no {'engine_rpm' if rpm is None else 'pitch_pct'}"
        elif not any(each.contains(rpm, pitch, slack=MARGIN) for each in regions):
            reason = "the setting is outside the region that the trial measured"
        else:
            reason = lacking and f"the trial did not measure {lacking}"
            for name, surface in surfaces.items():
                values[name] = float(surface.value(rpm, pitch))
                values[f"{name}_u95"] = float(surface.uncertainty(rpm, pitch).expanded)
        rows.append(PredictedRow(engine_rpm=rpm, pitch_pct=pitch, reason=reason or None, **values))
    return TrialPrediction(
        trial=trial.id,
        revision=trial.revision,
        simulated=trial.simulated,
        as_sailed=as_sailed,
        rows=rows,
        warnings=[*trial.result.validity.reasons, *([] if calm.is_corrected or as_sailed else calm.needs)],
    )


def _designed_region(trial: Trial) -> list[Region]:
    """A full trial's whole circle, also where a point had to move inwards. The interval grows there."""
    ranges = [span for span in (trial.basis.trial.rpm, trial.basis.trial.pitch_pct) if span]
    is_whole = trial.kind == "full" and len(trial.points) == len(trial.plan) and trial.basis.trial.rpm
    return [Region.spanning(list(zip(*ranges, strict=True)))] if is_whole else []

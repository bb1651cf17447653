"""What a reader of a result must be told, in words."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from shaftline.acquisition.reduction import REDUCED, ambient_needs
from shaftline.quantities import QUANTITIES
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.characteristic import FittedPoints, label
from shaftline.trial.record import Trial
from shaftline.trial.results import MeasuredPoint, TrialResult, Validity
from shaftline.wording import interval

SIGNIFICANT = 0.01
"""Each surface is tested twice, so the usual 5 % would put a warning on one sound trial in four."""
NOTICEABLE = 0.005
"""A misfit or drift below this share of the mean changes no decision, however surely it is seen."""
POOR_FIT = 0.05
"""Residuals above this share of the mean are no longer the scatter of a steady trial."""
USUAL_SFOC_G_KWH = (140, 1000)
MOST_SCATTER = {"stw_knots": 0.02, "engine_power_kw": 0.035, "fuel_kg_h": 0.05}
"""About the calm-water surfaces, as shares. An ordinary sea leaves a third of these."""
MOST_WEATHER_U95_PCT = 4


def surface_doubts(surfaces: Mapping[str, SurfaceFit]) -> Iterator[str]:
    for name, surface in _independent(surfaces).items():
        rows = surface.residuals
        size = fmean(abs(row.measured) for row in rows)
        worst = max(rows, key=lambda row: abs(row.residual))
        where = f"most at point {worst.number}, by {_amount(worst.residual, name)}"
        if _significant(surface.lack_of_fit_p) and surface.residual_sd > NOTICEABLE * size:
            yield f"{label(name)} departs from its quadratic by more than the repeated runs scatter: {where}."
        elif surface.residual_sd > POOR_FIT * size:
            yield f"{label(name)} scatters widely about its surface: {where}."
    yield from _drifts(surfaces)


def _drifts(surfaces: Mapping[str, SurfaceFit]) -> Iterator[str]:
    for name, surface in _independent(surfaces).items():
        drift, size = surface.drift, fmean(abs(row.measured) for row in surface.residuals)
        if drift and _significant(drift.p) and abs(drift.change) > NOTICEABLE * size:
            yield (
                f"{label(name)} drifted by {_amount(drift.change, name)} from the first centre run to the "
                "last: the weather or an instrument changed during the trial."
            )


def with_calm_water(sailed: TrialResult, calm: CalmWater) -> TrialResult:
    """The result, judged by its calm-water surfaces. That the quadratic misfits is then no reservation."""
    of_quadratics = set(surface_doubts(sailed.surfaces))
    if not calm.is_corrected:
        of_quadratics -= set(_drifts(sailed.surfaces))
    new = list(_calm_water_doubts(sailed, calm))
    doubts = [*(reason for reason in sailed.validity.reasons if reason not in of_quadratics), *new]
    warnings = [*doubts, *(text for text in sailed.warnings if text not in doubts)]
    verdict = validity(None, doubts, sailed.validity.checks_left_out)
    return sailed.model_copy(update={"calm_water": calm, "validity": verdict, "warnings": warnings})


def _calm_water_doubts(sailed: TrialResult, calm: CalmWater) -> Iterator[str]:
    for name, most in MOST_SCATTER.items():
        if name in calm.surfaces and (scatter := calm.surfaces[name].residual_sd) > most:
            surface = calm.surface(name)
            settings = {point.number: point.means for point in sailed.points}
            misses = {
                point.number: value - surface.value(means["engine_rpm"], means.get("pitch_pct"))
                for point in calm.points
                for value, means in [(getattr(point, name), settings[point.number])]
                if value is not None
            }
            worst = max(misses, key=lambda number: abs(misses[number]))
            yield (
                f"{label(name)} scatters by {100 * scatter:.1f} % about its calm-water surface: most at "
                f"point {worst}, by {_amount(misses[worst], name)}. The weather or an instrument changed."
            )
    whole = calm.corrections[-1]
    if calm.is_corrected and whole.speed_u95_pct > MOST_WEATHER_U95_PCT:
        size = interval(whole.speed_pct, whole.speed_u95_pct, 1)
        yield (
            f"The weather's effect on speed is uncertain: {size} %. "
            "Sail on a quieter day, or out and back with the waves entered."
        )
    if len(calm.legs) > 1 and not calm.is_corrected:
        yield "The ship turned during the trial, and the weather on her legs could not be corrected for."
    if (log := calm.log_check) and log.is_out:
        yield (
            f"The speed log reads {interval(abs(log.error_pct), log.u95_pct, 1)} % "
            f"{'high' if log.error_pct > 0 else 'low'} against speed over ground. The speeds are not "
            "corrected, but their calm-water intervals are widened. Calibrate the log."
        )
    if load_kw := calm.unmetered_load_kw:
        yield (
            f"SFOC at low power suggests a load that is not measured, of up to {round(load_kw, -1):g} kW. "
            "If the ship has a shaft generator, wire generator_power or state generator_power_kw. If not, "
            "check the torque zero and the fuel meters."
        )


def point_doubts(points: Sequence[MeasuredPoint]) -> Iterator[str]:
    flagged: dict[str, list[int]] = {}
    for point in points:
        for flag in point.flags:
            flagged.setdefault(flag.rstrip("."), []).append(point.number)
    for flag, numbers in flagged.items():
        yield f"{_points(numbers)}: {flag}."
    low, high = USUAL_SFOC_G_KWH
    if odd := [point.number for point in points if not low <= point.means.get("sfoc_g_kwh", low) <= high]:
        yield (
            f"{_points(odd)}: SFOC is outside {low} to {high} g/kWh, which is unlikely for any engine. "
            "Check the units and constants of torque and fuel."
        )


def trial_doubts(trial: Trial) -> Iterator[str]:
    if trial.state != "complete":
        cause = f" ({trial.end_reason.rstrip('.')})" if trial.end_reason else ""
        stage = f"was aborted{cause}" if trial.state == "aborted" else "has not ended"
        yield f"The trial {stage}, with {len(trial.points)} of {len(trial.plan)} points accepted."
    for skip in trial.skipped:
        if trial.plan[skip.number - 1].role != "further":
            yield f"Point {skip.number} was skipped: {skip.reason.rstrip('.')}."


def gaps(found: FittedPoints, shafts: Sequence[Shaft], typed: Mapping[str, float]) -> Iterator[str]:
    """Values that the points lack, and values that were typed in."""
    if not (points := found.points):
        return
    needs = dict.fromkeys(name for shaft in shafts for name in ambient_needs(shaft.engine))
    unmeasured = [name for name in needs if any(name not in point.means for point in points)]
    if lacking := [label(name).lower() for name in unmeasured if name not in typed]:
        yield f"Reduced values are missing where these were not measured or typed in: {', '.join(lacking)}."
    elif (
        any("fuel_kg_h" in point.means and "fuel_iso_kg_h" not in point.means for point in points) and shafts
    ):
        turbine = shafts[0].engine.type == "gas-turbine"
        cause = "the air is outside the moisture table" if turbine else "no calorific value is stated"
        yield f"Reduced fuel is missing, as {cause}."
    elif unmeasured:
        values = ", ".join(f"{label(name).lower()} {typed[name]:g} {_unit(name)}" for name in unmeasured)
        yield f"The reduction uses values that were typed in, not measured: {values}."
    if any(shaft.channels.fuel_return for shaft in shafts) and any(
        "fuel_kg_h" in point.means and all("fuel_return_kg_h" not in means for means in point.shafts.values())
        for point in points
    ):
        yield "Fuel is supply less return, but the return flow is not given: its uncertainty is understated."


def accuracy_notes(shafts: Sequence[Shaft], accuracy: Accuracy) -> Iterator[str]:
    """What the common uncertainty of speed, power and fuel takes on trust, beyond the torque budget."""
    words = {"speed_log_pct": "speed log", "tachometer_pct": "tachometer", "fuel_meter_pct": "fuel meter"}
    if guessed := [
        f"{instrument} ± {limit:g} %"
        for key, instrument in words.items()
        if (limit := getattr(accuracy, key)) == getattr(Accuracy(), key)
    ]:
        yield f"At the default limit, a guess unless the data sheet confirms it: {', '.join(guessed)}."
    if any(not shaft.transmission_efficiency.u for shaft in shafts):
        yield "Engine power counts the transmission efficiency as exact, because no uncertainty is stated."
    yield "The air instruments and the fuel's density and calorific value are counted as exact."


def validity(refusal: str | None, doubts: Sequence[str], checks_left_out: Sequence[str]) -> Validity:
    return Validity(
        verdict="not valid" if refusal else "valid with reservations" if doubts else "valid",
        reasons=[refusal, *doubts] if refusal else list(doubts),
        checks_left_out=list(checks_left_out),
    )


def _independent(surfaces: Mapping[str, SurfaceFit]) -> dict[str, SurfaceFit]:
    """Without those that would only repeat what is said of the quantity that they follow from."""
    derived = {*REDUCED, *(["shaft_power_kw"] if "engine_power_kw" in surfaces else [])}
    return {name: surface for name, surface in surfaces.items() if name not in derived}


def _significant(p: float | None) -> bool:
    return p is not None and p < SIGNIFICANT


def _unit(name: str) -> str:
    return QUANTITIES[name].unit if name in QUANTITIES else ""


def _amount(value: float, name: str) -> str:
    return f"{float(f'{value:.2g}'):+g} {_unit(name)}".strip()


def _points(numbers: Sequence[int]) -> str:
    return f"Point{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"

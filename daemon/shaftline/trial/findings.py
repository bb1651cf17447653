"""What a reader of a result must be told, in words."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from shaftline.acquisition.reduction import REDUCED, ambient_needs
from shaftline.quantities import QUANTITIES
from shaftline.settings.shaft import Shaft
from shaftline.settings.trial import Accuracy
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.characteristic import FittedPoints, label
from shaftline.trial.record import Trial
from shaftline.trial.results import MeasuredPoint, Validity

SIGNIFICANT = 0.01
"""Each surface is tested twice, so the usual 5 % would put a warning on one sound trial in four."""
NOTICEABLE = 0.005
"""A misfit or drift below this share of the mean changes no decision, however surely it is seen."""
POOR_FIT = 0.05
"""Residuals above this share of the mean are no longer the scatter of a steady trial."""
USUAL_SFOC_G_KWH = (140, 1000)


def surface_doubts(surfaces: Mapping[str, SurfaceFit]) -> Iterator[str]:
    for name, surface in surfaces.items():
        if name in REDUCED or (name == "shaft_power_kw" and "engine_power_kw" in surfaces):
            continue  # These would only repeat what is said of the quantity that they follow from.
        rows = surface.residuals
        size = fmean(abs(row.measured) for row in rows)
        worst = max(rows, key=lambda row: abs(row.residual))
        where = f"most at point {worst.number}, by {_amount(worst.residual, name)}"
        if _significant(surface.lack_of_fit_p) and surface.residual_sd > NOTICEABLE * size:
            yield f"{label(name)} departs from its quadratic by more than the repeated runs scatter: {where}."
        elif surface.residual_sd > POOR_FIT * size:
            yield f"{label(name)} scatters widely about its surface: {where}."
        drift = surface.drift
        if drift and _significant(drift.p) and abs(drift.change) > NOTICEABLE * size:
            yield (
                f"{label(name)} drifted by {_amount(drift.change, name)} from the first centre run to the "
                "last: the weather or an instrument changed during the trial."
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


def _significant(p: float | None) -> bool:
    return p is not None and p < SIGNIFICANT


def _unit(name: str) -> str:
    return QUANTITIES[name].unit if name in QUANTITIES else ""


def _amount(value: float, name: str) -> str:
    return f"{float(f'{value:.2g}'):+g} {_unit(name)}".strip()


def _points(numbers: Sequence[int]) -> str:
    return f"Point{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"

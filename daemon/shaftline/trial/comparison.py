"""Whether power and fuel at equal speed in calm water differ between two trials beyond the uncertainty."""

import math
from collections.abc import Iterator

from shaftline.errors import InputError
from shaftline.results import Result
from shaftline.settings.shaft import Shaft
from shaftline.stats.equal_speed import EqualSpeed, change_u
from shaftline.stats.log_surface import LogSurface
from shaftline.stats.region import Region
from shaftline.trial.characteristic import label
from shaftline.trial.common_errors import lasting_errors
from shaftline.trial.conditions import mean_condition
from shaftline.trial.prediction import calm_water_of, with_current_analysis
from shaftline.trial.record import Trial
from shaftline.wording import amount, fixed, unit

COMPARED = ("engine_power_kw", "fuel_kg_h", "fuel_iso_kg_h")

DIFFERENCES_THAT_MATTER = {"draught_m": 0.1, "air_temperature_c": 10}
"""What the reduction to calm water does not take out."""


class ComparedTrial(Result):
    """One of the two trials of a comparison."""

    id: str
    revision: int
    ship: str
    simulated: bool
    started_at: float | None
    """In Unix seconds."""


class ChangeUncertainty(Result):
    """The uncertainty of a change, in the quantity's unit."""

    random: float
    """Standard uncertainty from scatter, and from what is unknown of both days' weather."""
    common: float
    """Standard uncertainty from the systematic errors that do not cancel."""
    expanded: float
    """Half the 95 % interval, from both."""


class ChangeAtSpeed(Result):
    """Power or fuel in both trials, at one speed through the water."""

    stw_knots: float
    engine_rpm: list[float]
    """What each trial needed for that speed."""
    values: list[float]
    change: float
    """The second value less the first."""
    change_pct: float
    uncertainty: ChangeUncertainty
    expanded_uncertainty_pct: float
    changed: bool
    """Whether the change exceeds its expanded uncertainty."""


class QuantityChange(Result):
    """How power or fuel changed. The verdict is that of the middle speed."""

    changed: bool
    verdict: str
    speeds: list[ChangeAtSpeed]


class Comparison(Result):
    """Two trials, both reduced to calm water, at equal speed through the water."""

    trials: list[ComparedTrial]
    pitch_pct: float | None
    """The pitch at which they are compared. Null where it is fixed."""
    quantities: dict[str, QuantityChange]
    cancelled: list[str]
    """The systematic errors that are the same in both trials."""
    not_cancelled: list[str]
    warnings: list[str]


def compare(first: Trial, second: Trial) -> Comparison:
    """Each change is the second trial less the first, at one pitch, with rpm set for equal speed.

    The verdict is taken at the middle speed alone: among several speeds, one would often pass by chance.
    """
    first, second = with_current_analysis(first), with_current_analysis(second)
    surfaces = [_surfaces(trial) for trial in (first, second)]
    pitch = _common_pitch([one["stw_knots"].region for one in surfaces])
    curves = {
        name: [EqualSpeed(one["stw_knots"], one[name], pitch) for one in surfaces]
        for name in COMPARED
        if all(name in one for one in surfaces)
    }
    if not curves:
        raise InputError(f"trials {first.id} and {second.id} do not both have a surface of power or of fuel")
    speeds = _speeds([curve.speed_range for pair in curves.values() for curve in pair])
    before, after = lasting_errors(first.basis), lasting_errors(second.basis)
    shared = {name for name in before if before[name] == after.get(name) and first.ship == second.ship}
    quantities = {}
    for name, (earlier, later) in curves.items():
        rows = [_change(knots, earlier, later, shared) for knots in speeds]
        verdict = rows[len(rows) // 2]
        quantities[name] = QuantityChange(
            changed=verdict.changed, verdict=_in_words(name, verdict), speeds=rows
        )
    sources = {source for one in surfaces for name in ("stw_knots", *curves) for source in one[name].common}
    return Comparison(
        trials=[ComparedTrial.model_validate(trial, from_attributes=True) for trial in (first, second)],
        pitch_pct=pitch,
        quantities=quantities,
        cancelled=sorted(sources & shared),
        not_cancelled=sorted(sources - shared),
        warnings=[*_condition_warnings(first, second), *_basis_warnings(first, second)],
    )


def _surfaces(trial: Trial) -> dict[str, LogSurface]:
    calm = calm_water_of(trial, "compared")
    return {name: calm.surface(name) for name in calm.surfaces}


def _common_pitch(regions: list[Region]) -> float | None:
    bounds = [region.bounds for region in regions]
    if len({len(one) for one in bounds}) > 1:
        raise InputError("one trial varied the pitch and the other did not, so they cannot be compared")
    if len(bounds[0]) == 1:
        return None
    low, high = max(one[1][0] for one in bounds), min(one[1][1] for one in bounds)
    if low >= high:
        raise InputError("the two trials have no pitch in common, so they cannot be compared")
    return round((low + high) / 2, 1)


def _speeds(ranges: list[tuple[float, float]]) -> list[float]:
    """Up to seven round speeds that every surface reaches."""
    low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
    for step in (0.1, 0.25, 0.5, 1, 2, 5, 10) if low < high else ():
        multiples = range(math.floor(low / step) + 1, math.ceil(high / step))
        if 0 < len(multiples) <= 7:
            return [round(step * multiple, 2) for multiple in multiples]
    raise InputError("the two trials have no ship speed in common, so they cannot be compared")


def _change(knots: float, first: EqualSpeed, second: EqualSpeed, shared: set[str]) -> ChangeAtSpeed:
    before, after = first.at(knots), second.at(knots)
    change, uncertainty = after.value - before.value, change_u(before, after, shared)
    return ChangeAtSpeed(
        stw_knots=knots,
        engine_rpm=[before.engine_rpm, after.engine_rpm],
        values=[before.value, after.value],
        change=change,
        change_pct=100 * change / before.value,
        uncertainty=ChangeUncertainty(**uncertainty._asdict()),
        expanded_uncertainty_pct=100 * uncertainty.expanded / abs(before.value),
        changed=bool(abs(change) > uncertainty.expanded),
    )


def _in_words(name: str, row: ChangeAtSpeed) -> str:
    size = f"{fixed(row.change_pct, 1, '+')} ± {fixed(row.expanded_uncertainty_pct, 1)} %"
    outcome = "shows no change beyond the uncertainty"
    if row.changed:
        outcome = f"{'rose' if row.change > 0 else 'fell'} by more than the uncertainty"
    subject = "Reduced fuel" if name == "fuel_iso_kg_h" else label(name)
    return f"{subject} at {row.stw_knots:g} knots {outcome}: {size}."


def _condition_warnings(first: Trial, second: Trial) -> Iterator[str]:
    for name, matters in DIFFERENCES_THAT_MATTER.items():
        before, after = mean_condition(first, name), mean_condition(second, name)
        if before is None or after is None:
            if name == "draught_m":
                yield f"{label(name)} is not recorded for both trials, so it may differ."
        elif round(abs(after - before), 6) > matters:
            values = f"{amount(before, name)} and {amount(after, name)} {unit(name)}"
            yield f"{label(name)} differs, {values}, which alone can change the result."
    for trial in (first, second):
        if not (calm := calm_water_of(trial, "compared")).is_corrected:
            yield f"The weather of trial {trial.id} only widens the interval. {calm.needs[0]}"


def _basis_warnings(first: Trial, second: Trial) -> Iterator[str]:
    if first.ship != second.ship:
        yield f'The ships differ, "{first.ship}" and "{second.ship}", so no common error cancels.'
    elif any(
        not math.isclose(_kw_per_signal(before), _kw_per_signal(after))
        for before, after in zip(first.basis.shafts, second.basis.shafts, strict=False)
    ):
        yield (
            "The constants that give power differ. If one was corrected, and not replaced with its "
            "instrument, recompute the earlier trial first."
        )
    if first.basis.fuel.lcv_kj_kg != second.basis.fuel.lcv_kj_kg:
        yield "The fuels' calorific values differ, and measured fuel differs with them."
    for trial in (first, second):
        if trial.result and (reasons := trial.result.validity.reasons):
            yield f"Trial {trial.id} has reservations. {' '.join(reasons)}"


def _kw_per_signal(shaft: Shaft) -> float:
    return shaft.torque_scale / shaft.transmission_efficiency.value / shaft.gear_ratio

"""A characteristic as the console shows it: lines ready to draw, and numbers rounded as in the report."""

from collections.abc import Mapping, Sequence

from shaftline.results import Result
from shaftline.stats.contours import ContourChart, PropellerCurves, contour_chart, propeller_curves
from shaftline.stats.surface import FIXED_PITCH_TERMS, TERMS, ResponseSurface, Surface
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.calm_results import CalmWater
from shaftline.trial.calm_water_display import CHARTED, CalmWaterDisplay, calm_water_display, conditions_label
from shaftline.trial.record import Trial
from shaftline.trial.results import AcceptedPoint
from shaftline.trial.view import trial_view
from shaftline.wording import fixed, plus_minus

_FACTORS = dict(zip(TERMS, ("", "·n", "·H", "·n·H", "·n²", "·H²"), strict=True))


class BudgetText(Result):
    """A torque budget's percentages, rounded."""

    expanded: str
    contributions: dict[str, str]
    """By the component's name."""


class CharacteristicDisplay(Result):
    """What is needed to show a characteristic without computing or rounding anything."""

    chart: ContourChart | None
    """Null for a fixed pitch, and where there are no surfaces."""
    curves: PropellerCurves | None
    """For a fixed pitch."""
    chart_conditions: str
    """What the chart or the curves hold for, such as "In calm water" or "As sailed"."""
    as_sailed_chart: ContourChart | None
    """The same for the trial's mean weather, where `chart` is for calm water."""
    as_sailed_curves: PropellerCurves | None
    calm_water: CalmWaterDisplay | None
    """Null where the result has no `calm_water`."""
    points: list[dict[str, str]]
    """For each point in order, each mean as sailed with its 95 % interval, such as "9.12 ± 0.04"."""
    equations: dict[str, str]
    """Each quadratic as sailed, written out."""
    budgets: dict[str, BudgetText]
    """By shaft."""


def characteristic_display(
    surfaces: Mapping[str, SurfaceFit],
    points: Sequence[AcceptedPoint],
    budgets: Sequence[TorqueBudget] = (),
    calm: CalmWater | None = None,
) -> CharacteristicDisplay:
    chart, curves = _lines(charted(surfaces, calm))
    sailed_chart, sailed_curves = _lines(charted(surfaces, calm, as_sailed=True) if calm else {})
    return CharacteristicDisplay(
        chart=chart,
        curves=curves,
        chart_conditions=conditions_label(calm),
        as_sailed_chart=sailed_chart,
        as_sailed_curves=sailed_curves,
        calm_water=calm_water_display(calm, points) if calm else None,
        points=[
            {name: plus_minus(mean, point.u95(name), name) for name, mean in point.means.items()}
            for point in points
        ],
        equations={name: equation(surface) for name, surface in surfaces.items()},
        budgets={budget.shaft: budget_text(budget) for budget in budgets},
    )


def trial_display(trial: Trial) -> CharacteristicDisplay:
    """Until the trial has been analysed, it holds only the means of the accepted points."""
    if not (result := trial.result):
        return characteristic_display({}, trial_view(trial).points)
    return characteristic_display(result.surfaces, result.points, result.budget.shafts, result.calm_water)


def _lines(surfaces: Mapping[str, ResponseSurface]) -> tuple[ContourChart | None, PropellerCurves | None]:
    if any(surface.region.fixed_pitch for surface in surfaces.values()):
        return None, propeller_curves(surfaces)
    return contour_chart(surfaces) if surfaces else None, None


def charted(
    quadratics: Mapping[str, SurfaceFit], calm: CalmWater | None = None, as_sailed: bool = False
) -> dict[str, ResponseSurface]:
    """The surfaces of speed, power and fuel: those for calm water, or else the quadratics as sailed."""
    if calm:
        return {name: calm.surface(name, as_sailed) for name in CHARTED if name in calm.surfaces}
    return {name: Surface.of(quadratics[name]) for name in CHARTED if name in quadratics}


def budget_text(budget: TorqueBudget) -> BudgetText:
    return BudgetText(
        expanded=fixed(budget.expanded_uncertainty_pct, 2),
        contributions={part.name: fixed(part.contribution_pct, 3) for part in budget.components},
    )


def fitted_terms(surface: SurfaceFit) -> Sequence[str]:
    return TERMS if len(surface.factors) == 2 else FIXED_PITCH_TERMS


def equation(surface: SurfaceFit) -> str:
    """The quadratic written out. It needs seven digits, as its terms are many times their sum."""
    terms = [f"{surface.coefficients[term]:+.7g}{_FACTORS[term]}" for term in fitted_terms(surface)]
    spaced = " ".join(f"{term[0]}\N{NO-BREAK SPACE}{term[1:]}" for term in terms)
    return (
        spaced.replace("\N{NO-BREAK SPACE}", "", 1).removeprefix("+").replace("e-0", "e-").replace("-", "−")
    )

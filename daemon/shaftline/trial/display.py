"""A characteristic as the console shows it: lines ready to draw, and numbers rounded as in the report."""

from collections.abc import Mapping, Sequence

from shaftline.results import Result
from shaftline.stats.contours import ContourChart, PropellerCurves, contour_chart, propeller_curves
from shaftline.stats.surface import FIXED_PITCH_TERMS, TERMS, ResponseSurface, Surface
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.record import Trial
from shaftline.trial.results import AcceptedPoint
from shaftline.trial.view import trial_view
from shaftline.wording import fixed, plus_minus

CHARTED = ("stw_knots", "engine_power_kw", "fuel_kg_h")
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
    points: list[dict[str, str]]
    """For each point in order, each mean with its 95 % interval, such as "9.12 ± 0.04"."""
    equations: dict[str, str]
    """Each quadratic, written out."""
    budgets: dict[str, BudgetText]
    """By shaft."""


def characteristic_display(
    surfaces: Mapping[str, SurfaceFit], points: Sequence[AcceptedPoint], budgets: Sequence[TorqueBudget] = ()
) -> CharacteristicDisplay:
    drawn = charted(surfaces)
    fixed_pitch = any(surface.region.fixed_pitch for surface in drawn.values())
    return CharacteristicDisplay(
        chart=contour_chart(drawn) if drawn and not fixed_pitch else None,
        curves=propeller_curves(drawn) if fixed_pitch else None,
        points=[
            {name: plus_minus(mean, point.u95(name), name) for name, mean in point.means.items()}
            for point in points
        ],
        equations={name: equation(surface) for name, surface in surfaces.items()},
        budgets={budget.shaft: budget_text(budget) for budget in budgets},
    )


def trial_display(trial: Trial) -> CharacteristicDisplay:
    """Until the trial has been analysed, it holds only the means of the accepted points."""
    view = trial_view(trial)
    return characteristic_display(
        view.surfaces, view.points, trial.result.budget.shafts if trial.result else ()
    )


def charted(surfaces: Mapping[str, SurfaceFit]) -> dict[str, ResponseSurface]:
    """The surfaces of speed, power and fuel, where the result has them."""
    return {name: Surface.of(surfaces[name]) for name in CHARTED if name in surfaces}


def budget_text(budget: TorqueBudget) -> BudgetText:
    return BudgetText(
        expanded=fixed(budget.expanded_uncertainty_pct, 2),
        contributions={part.name: fixed(part.contribution_pct, 3) for part in budget.components},
    )


def fitted_terms(surface: SurfaceFit) -> Sequence[str]:
    return TERMS if len(surface.factors) == 2 else FIXED_PITCH_TERMS


def equation(surface: SurfaceFit) -> str:
    """With seven digits, because the terms are many times their sum."""
    terms = [f"{surface.coefficients[term]:+.7g}{_FACTORS[term]}" for term in fitted_terms(surface)]
    spaced = " ".join(f"{term[0]}\N{NO-BREAK SPACE}{term[1:]}" for term in terms)
    return (
        spaced.replace("\N{NO-BREAK SPACE}", "", 1).removeprefix("+").replace("e-0", "e-").replace("-", "−")
    )

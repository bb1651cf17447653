"""A result as tables, for the report and for the terminal."""

from collections.abc import Mapping, Sequence

from shaftline.quantities import QUANTITIES
from shaftline.reports.document import ReportTable
from shaftline.stats.distributions import NORMAL_95
from shaftline.stats.surface import Surface
from shaftline.stats.surface_fit import Residual, SurfaceFit
from shaftline.trial.budget import TorqueBudget
from shaftline.trial.characteristic import label
from shaftline.trial.display import budget_text, fitted_terms
from shaftline.trial.results import AcceptedPoint
from shaftline.wording import (
    ABSENT,
    amount,
    fixed,
    half_width,
    plus_minus,
    probability,
    setting,
    significant,
    unit,
)

_SHORT_LABELS = {
    "air_temperature_c": "Air",
    "air_pressure_kpa": "Air",
    "moisture_ratio": "Moisture",
    "stw_knots": "Speed",
    "engine_rpm": "Engine",
    "engine_iso_rpm": "Engine",
    "torque_knm": "Torque",
}


def heading(name: str) -> str:
    """A column's heading, with its unit below. A table of reduced values says so in its title."""
    return f"{_SHORT_LABELS.get(name, label(name).removesuffix(', reduced'))}\n{unit(name)}".strip()


def named(name: str) -> str:
    """A quantity's label and unit on one line, for a row or an axis."""
    return f"{label(name)}, {unit(name)}" if name in QUANTITIES else name


def point_label(point: AcceptedPoint) -> str:
    """With a star where conditions were beyond their limits."""
    return f"{point.number}{'*' * bool(point.flags)}"


def points_table(
    title: str, points: Sequence[AcceptedPoint], settings: Sequence[str], outputs: Sequence[str]
) -> ReportTable:
    """Columns that no point holds are left out."""
    names = [name for name in (*settings, *outputs) if any(name in point.means for point in points)]

    def cell(point: AcceptedPoint, name: str) -> str:
        return plus_minus(point.means.get(name), point.u95(name) if name in outputs else None, name)

    rows = [[point_label(point), *(cell(point, name) for name in names)] for point in points]
    return ReportTable(title, ["Point", *map(heading, names)], rows)


def middle(surfaces: Mapping[str, SurfaceFit]) -> tuple[float, ...]:
    """The centre of the plan; if the trial never came near it, the nearest setting at which all hold."""
    centre = next(iter(surfaces.values())).region.centre
    for surface in surfaces.values():
        if surface.factors[0] == "engine_rpm":
            bounds = surface.region.bounds
            centre = tuple(
                min(max(value, low), high) for value, (low, high) in zip(centre, bounds, strict=True)
            )
    return centre


def centre_table(surfaces: Mapping[str, SurfaceFit]) -> ReportTable:
    """Each quadratic's value at the middle of the trial, and the two parts of its uncertainty."""
    centre, rows = middle(surfaces), []
    for name, fit in surfaces.items():
        if fit.factors[0] != "engine_rpm":
            continue
        surface = Surface.of(fit)
        value, parts = float(surface.value(*centre)), surface.uncertainty(*centre)
        rows.append(
            [
                named(name),
                amount(value, name),
                half_width(surface.t95 * parts.random, name),
                half_width(NORMAL_95 * parts.common if surface.common else None, name),
                half_width(parts.expanded, name),
                f"{fixed(100 * parts.expanded / abs(value), 1)} %" if value else ABSENT,
            ]
        )
    headers = ["", "Value", "Random\n±", "Common\n±", "Together\n±", "Of the\nvalue"]
    return ReportTable(f"At {setting(*centre)}, with 95 % intervals", headers, rows)


def quality_table(surfaces: Mapping[str, SurfaceFit]) -> ReportTable:
    rows = []
    for name, surface in surfaces.items():
        repeats, drift = surface.repeatability, surface.drift
        rows.append(
            [
                named(name),
                fixed(surface.r2, 6),
                significant(surface.residual_sd, 2),
                probability(surface.lack_of_fit_p),
                fixed(repeats.pct if repeats else None, 2),
                plus_minus(drift.change, drift.u95, name, "+") if drift else ABSENT,
            ]
        )
    headers = ["", "R²", "Residual\ns", "Lack of\nfit, p", "Repeat-\nability, %", "Drift of\ncentre runs"]
    return ReportTable("Quality of the fit", headers, rows)


def residual_table(surfaces: Mapping[str, SurfaceFit]) -> ReportTable:
    by_point: dict[int, dict[str, Residual]] = {}
    for name, surface in surfaces.items():
        for row in surface.residuals:
            by_point.setdefault(row.number, {})[name] = row

    def cells(name: str, row: Residual | None) -> list[str]:
        if not row:
            return [ABSENT, ABSENT]
        fitted = plus_minus(row.fitted, row.prediction, name)
        return [fitted, fixed(row.residual, QUANTITIES[name].decimals + 1, "+")]

    rows = [
        [str(number), *(cell for name in surfaces for cell in cells(name, held.get(name)))]
        for number, held in sorted(by_point.items())
    ]
    headers = ["Point", *(text for name in surfaces for text in (heading(name), f"Residual\n{unit(name)}"))]
    return ReportTable("Fitted values, with the interval in which a new run would fall", headers, rows)


def coefficient_table(surface: SurfaceFit) -> ReportTable:
    forms = [
        ("In rpm and %", surface.coefficients, 5),
        ("Standard error", surface.standard_errors, 2),
        ("Coded", surface.coded_coefficients, 5),
        ("Standard error", surface.coded_standard_errors, 2),
    ]
    rows = [
        [form, *(significant(values[term], digits) for term in fitted_terms(surface))]
        for form, values, digits in forms
    ]
    return ReportTable("", ["Coefficients", *fitted_terms(surface)], rows)


def anova_table(surface: SurfaceFit) -> ReportTable:
    rows = [
        [
            row.source,
            str(row.degrees_of_freedom),
            significant(row.sum_of_squares),
            significant(row.mean_square),
            "" if row.f is None else significant(row.f, 3),
            "" if row.p is None else probability(row.p),
        ]
        for row in surface.anova
    ]
    return ReportTable(
        "", ["Variation", "Degrees of freedom", "Sum of squares", "Mean square", "F", "p"], rows
    )


def budget_table(budget: TorqueBudget) -> ReportTable:
    text = budget_text(budget)
    remarks = {"stated": "", "default": ", default", "unstated": ", no limit stated"}
    rows = [
        [
            part.name,
            part.stated + remarks[part.basis],
            text.contributions[part.name],
            fixed(part.share_pct, 1),
        ]
        for part in budget.components
    ]
    rows += [
        ["Combined", "standard uncertainty", fixed(budget.standard_uncertainty_pct, 3), ""],
        ["Expanded", f"k = {budget.coverage_factor:g}", text.expanded, ""],
    ]
    torque, margin = budget.torque_knm, budget.coverage_factor * budget.standard_uncertainty_knm
    title = f'Shaft "{budget.shaft}": {plus_minus(torque, margin, "torque_knm")} kN·m'
    return ReportTable(title, ["Input", "Known as", "u(Q)/Q\n%", "Share of\nvariance, %"], rows, (0, 1))


def budget_advice(budget: TorqueBudget) -> str:
    """Which input to improve, and what that would gain."""
    largest = budget.components[0]
    if not largest.share_pct:
        return "No input has a stated uncertainty."
    halved = budget.expanded_uncertainty_pct * (1 - 0.75 * largest.share_pct / 100) ** 0.5
    return (
        f"Improve this first: {largest.name.lower()}, with {largest.share_pct:.0f} % of the variance. "
        f"Halving it would give ± {halved:.2f} %."
    )

"""The part of a trial's report that gives the paper's quadratics, as sailed, and their statistics."""

from collections.abc import Iterator, Mapping

from shaftline.reports import charts, result_tables
from shaftline.reports.document import Chart, Group, Part, Text
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.calm_water_display import CHARTED
from shaftline.trial.display import equation
from shaftline.trial.results import TrialResult


def quadratic_parts(result: TrialResult) -> Iterator[Part]:
    if not (surfaces := result.surfaces):
        return
    pitch = ", and H is pitch in %" * any("pitch_pct" in one.factors for one in surfaces.values())
    yield Text(
        "The published method: least squares on the points as measured, with no correction for weather. "
        f"n is engine speed in rpm{pitch}."
    )
    if result.calm_water:
        yield Text(
            "The results above use a form that follows a propeller's laws more closely, so they can differ "
            "from these, and a misfit of the quadratic does not count against the trial.",
            small=True,
        )
        yield result_tables.centre_table(_charted(surfaces))
    quality = Text(
        "A small p for lack of fit means that the quadratic misses the points by more than the centre runs "
        "scatter. Repeatability is the standard deviation of a point's repetitions over the grand mean. "
        "Drift is the change from the first centre run to the last. A dash marks what the points cannot "
        "show.",
        small=True,
    )
    yield Group("", [result_tables.quality_table(surfaces), quality])
    for name, surface in surfaces.items():
        yield _equation(name, surface)


def residual_parts(result: TrialResult) -> Iterator[Part]:
    if shown := _charted(result.surfaces):
        yield Chart(
            charts.residual_chart(shown, result.points),
            "Measured less fitted. A slope through the centre runs would show drifting weather.",
        )
        yield result_tables.residual_table(shown)


def _charted(surfaces: Mapping[str, SurfaceFit]) -> dict[str, SurfaceFit]:
    return {name: surfaces[name] for name in CHARTED if name in surfaces}


def _equation(name: str, surface: SurfaceFit) -> Group:
    coding = ", ".join(
        f"({factor} − {centre:.5g}) / {step:.5g}"
        for factor, centre, step in zip("nH", surface.region.centre, surface.region.step, strict=False)
    )
    reduced = " Here n is the reduced engine speed." if surface.factors[0] != "engine_rpm" else ""
    return Group(
        result_tables.named(name),
        [
            Text(equation(surface)),
            Text(f"Coded units: {coding}.{reduced}", small=True),
            result_tables.coefficient_table(surface),
            result_tables.anova_table(surface),
        ],
    )

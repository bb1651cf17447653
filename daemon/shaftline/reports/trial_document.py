"""What a trial's report says. Page one answers the questions, and the rest shows the working."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shaftline.acquisition.reduction import REDUCED
from shaftline.advice.best_setting import AdvisedSetting
from shaftline.advice.combinator import trial_curve
from shaftline.reports import charts, result_tables
from shaftline.reports.document import (
    Bullets,
    Chart,
    Document,
    Group,
    Headlines,
    Part,
    ReportSection,
    ReportTable,
    Text,
    Verdict,
)
from shaftline.reports.result_tables import heading, points_table
from shaftline.reports.trial_facts import (
    calibration_parts,
    condition_parts,
    conditions_in_brief,
    record_parts,
)
from shaftline.stats.surface import Surface
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.characteristic import label
from shaftline.trial.display import equation
from shaftline.trial.record import Trial
from shaftline.trial.results import AcceptedPoint, TrialBudget, TrialResult
from shaftline.wording import (
    amount,
    fixed,
    half_width,
    moment,
    plus_minus,
    setting,
    significant,
    unit,
)

Json = Mapping[str, Any]

BANNER = "SIMULATED DATA: this is not a measurement of a real ship"
MOST_REASONS_ON_PAGE_ONE = 5

_REDUCTIONS = {
    "gas-turbine": "by gas turbine similarity, to 101.325 kPa and 15 °C",
    "diesel-two-stroke": "by the maker's linear corrections, to 100 kPa, 25 °C and 42,700 kJ/kg",
}
_ISO_3046 = "by the published method of ISO 3046-1, to 100 kPa, 25 °C and 42,700 kJ/kg"


def trial_document(trial: Trial) -> Document:
    assert trial.result
    surfaces = _distinct(trial.result.surfaces)
    result = trial.result.model_copy(update={"surfaces": surfaces})
    curve = trial_curve(trial) if surfaces else []
    sections = [
        ReportSection("What the ship does", list(_performance(surfaces, curve))),
        ReportSection("How sure that is", list(_certainty(surfaces))),
        ReportSection("Whether the trial was valid", list(_validity(trial, result))),
        ReportSection("The propulsion characteristic", list(_characteristic(result, curve)), new_page=True),
        ReportSection("Lever table", list(_lever_table(surfaces, curve))),
        ReportSection("Points", list(_points(trial, result))),
        ReportSection("Equations", list(_equations(surfaces))),
        ReportSection("Residuals", list(_residuals(result))),
        ReportSection("Torque budget", list(_budget(result.budget))),
        ReportSection("Conditions", list(condition_parts(trial))),
        ReportSection("Calibration", list(calibration_parts(trial))),
        ReportSection("Record", list(record_parts(trial))),
    ]
    name = f"Trial {trial.id}" + (f", revision {trial.revision}" if trial.revision > 1 else "")
    return Document(
        title=trial.ship,
        subtitle=f"Propulsion trial report · {name} · {moment(trial.started_at or trial.booked_for)}",
        banner=BANNER if trial.simulated else "",
        footer=f"{name} · Shaftline {trial.basis.software} · inputs {trial.result.inputs_sha256[:12]}",
        sections=[section for section in sections if section.parts],
    )


def _distinct(surfaces: Mapping[str, SurfaceFit]) -> dict[str, SurfaceFit]:
    """Without a reduced surface that only repeats the measured one, as a diesel's power does."""
    return {
        name: surface
        for name, surface in surfaces.items()
        if not (measured := surfaces.get(REDUCED.get(name, "")))
        or surface.coefficients != measured.coefficients
    }


def _performance(surfaces: Mapping[str, SurfaceFit], curve: Sequence[AdvisedSetting]) -> Iterator[Part]:
    if not (shown := {name: Surface.of(surfaces[name]) for name in charts.CURVES if name in surfaces}):
        return
    centre = result_tables.middle(surfaces)
    yield Text(f"At {setting(*centre)}, the middle of the trial:")
    yield Headlines(
        [
            (
                label(name),
                f"{amount(surface.value(*centre), name)} {unit(name)}",
                f"± {half_width(surface.uncertainty(*centre).expanded, name)} {unit(name)}",
            )
            for name, surface in shown.items()
        ]
    )
    if curve:
        yield from _settings(shown, _roundest(curve))


def _lever_table(surfaces: Mapping[str, SurfaceFit], curve: Sequence[AdvisedSetting]) -> Iterator[Part]:
    """The whole optimal combinator curve, to keep by the levers."""
    if curve:
        shown = {name: Surface.of(surfaces[name]) for name in charts.CURVES if name in surfaces}
        yield Group("", list(_settings(shown, curve)))


def _settings(surfaces: Mapping[str, Surface], curve: Sequence[AdvisedSetting]) -> Iterator[Part]:
    yield _speed_table(surfaces, curve)
    bounds = dict.fromkeys(bound for row in curve for bound in row.bound_by)
    held = f" The settings are bounded by the {' and the '.join(bounds)}." if bounds else ""
    yield Text(
        f"Each ± is for that setting, and not for that exact speed. "
        f"Load is of the engine's limit at that rpm.{held}",
        small=True,
    )


def _roundest(curve: Sequence[AdvisedSetting]) -> Sequence[AdvisedSetting]:
    """Up to six rows of the least-fuel curve, at the roundest speeds that it has."""
    for step in (0.25, 0.5, 1, 2, 5):
        chosen = [row for row in curve if abs((row.stw_knots + step / 2) % step - step / 2) < 1e-6]
        if len(chosen) <= 6:
            break
    return chosen or curve[:: len(curve) // 6 + 1]


def _speed_table(surfaces: Mapping[str, Surface], curve: Sequence[AdvisedSetting]) -> ReportTable:
    levers = ["engine_rpm"] if curve[0].pitch_pct is None else ["engine_rpm", "pitch_pct"]
    outputs = [name for name in surfaces if name != "stw_knots"]

    def cell(name: str, row: AdvisedSetting) -> str:
        at = row.engine_rpm, row.pitch_pct
        return plus_minus(surfaces[name].value(*at), surfaces[name].uncertainty(*at).expanded, name)

    rows = [
        [
            cell("stw_knots", row),
            fixed(row.engine_rpm, 0 if curve[0].engine_rpm > 300 else 1),
            *(fixed(row.pitch_pct, 1) for _ in levers[1:]),
            *(cell(name, row) for name in outputs),
            significant(row.fuel_kg_nm, 3),
            fixed(row.load_pct, 0),
        ]
        for row in curve
    ]
    headers = [*map(heading, ("stw_knots", *levers, *outputs)), "Fuel a mile\nkg/nm", "Load\n%"]
    best = " that burns least fuel" if "fuel_kg_h" in surfaces else " of least power"
    title = f"The setting{best if len(levers) > 1 else ''} for each speed"
    return ReportTable(f"{title}, within the engine's limits", headers, rows, ())


def _certainty(surfaces: Mapping[str, SurfaceFit]) -> Iterator[Part]:
    if shown := {name: surfaces[name] for name in charts.CURVES if name in surfaces}:
        yield result_tables.centre_table(shown)
        yield Text(
            "The ± of every result is a 95 % interval. The random part is the sea's scatter, and more runs "
            "would shrink it. The common part is the error of the instruments and constants: it is the same "
            "at every point, and mostly cancels between two trials with the same calibration.",
            small=True,
        )


def _validity(trial: Trial, result: TrialResult) -> Iterator[Part]:
    validity = result.validity
    accepted = f"{len(trial.points)} of {len(trial.plan)} points were accepted."
    yield Verdict(f"{validity.verdict.capitalize()}. {accepted}", validity.verdict == "valid")
    remarks = list(dict.fromkeys([*validity.reasons, *result.warnings]))
    if (more := len(remarks) - MOST_REASONS_ON_PAGE_ONE) > 1:
        remarks[MOST_REASONS_ON_PAGE_ONE:] = [f'{more} more remarks are listed under "Record".']
    if unchecked := validity.checks_left_out:
        remarks.append(f"Not checked: {'; '.join(check.rstrip('.') for check in unchecked)}.")
    if remarks:
        yield Bullets(remarks)
    if result.surfaces:
        yield Text(
            f"The results hold for the settings that the trial covered, and for its conditions: "
            f"{conditions_in_brief(trial)}. They rest on the speed log, without the reciprocal runs of a "
            "contract speed trial.",
            small=True,
        )


def _characteristic(result: TrialResult, curve: Sequence[AdvisedSetting]) -> Iterator[Part]:
    surfaces = result.surfaces
    if not (shown := [surfaces[name] for name in charts.CURVES if name in surfaces]):
        return
    if len(shown[0].factors) == 1:
        yield Chart(
            charts.fixed_pitch_chart(surfaces), "The fitted curves, their 95 % bands, and the points."
        )
    else:
        yield Chart(
            charts.characteristic_chart(surfaces, result.points, curve),
            "Lines of equal speed, power and fuel, with the points by number. The thick line joins the "
            "settings that burn least fuel within the engine's limits. The grey area was not covered.",
        )
    yield result_tables.quality_table(surfaces)
    yield Text(
        "A small p for lack of fit means that the quadratic misses the points by more than the centre runs "
        "scatter. Repeatability is the standard deviation of a point's repetitions over the grand mean. "
        "Drift is the change from the first centre run to the last. A dash marks what the points cannot "
        "show.",
        small=True,
    )


def _points(trial: Trial, result: TrialResult) -> Iterator[Part]:
    if not (points := result.points):
        return
    levers = ("engine_rpm", "pitch_pct")
    outputs = ("stw_knots", "torque_knm", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh")
    several = len(trial.basis.shafts) > 1
    title = "Measured" + ": power and fuel are sums over the shafts, and the rest are means" * several
    yield points_table(title, points, levers, outputs)
    if any(point.flags for point in points):
        yield Text("* Conditions were beyond their limits at this point.", small=True)
    if method := result.reduction:
        how = " and ".join(_REDUCTIONS.get(kind, _ISO_3046) for kind in method.split(" and "))
        settings = ("air_temperature_c", "air_pressure_kpa", "moisture_ratio", "engine_iso_rpm")
        yield points_table("Reduced to a standard atmosphere", points, settings, list(REDUCED)[1:])
        yield Text(
            f'Method "{method}": {how}. The hull feels the measured power, not the reduced.', small=True
        )
    for shaft in trial.basis.shafts if several else ():
        own = [
            AcceptedPoint(number=point.number, flags=point.flags, **point.shafts[shaft.name])
            for point in points
        ]
        yield points_table(f'Shaft "{shaft.name}"', own, (*levers, "thrust_kn", *outputs), ())


def _residuals(result: TrialResult) -> Iterator[Part]:
    surfaces = result.surfaces
    if not (shown := {name: surfaces[name] for name in charts.CURVES if name in surfaces}):
        return
    yield Chart(
        charts.residual_chart(surfaces, result.points),
        "Measured less fitted. A slope through the centre runs would show drifting weather.",
    )
    yield result_tables.residual_table(shown)


def _budget(budget: TrialBudget) -> Iterator[Part]:
    for shaft in budget.shafts:
        chart = Chart(
            charts.budget_chart(shaft), "What each input adds. They combine as a root sum of squares."
        )
        yield Group("", [result_tables.budget_table(shaft), chart, Text(result_tables.budget_advice(shaft))])
    if budget.shafts:
        yield Group("What the uncertainties take on trust", [Bullets(budget.notes)])


def _equations(surfaces: Mapping[str, SurfaceFit]) -> Iterator[Part]:
    if surfaces:
        pitch = ", and H is pitch in %" * any("pitch_pct" in one.factors for one in surfaces.values())
        yield Text(f"Least squares on the measured settings: n is engine speed in rpm{pitch}.")
    for name, surface in surfaces.items():
        region = surface.region
        coding = ", ".join(
            f"({factor} − {centre:.5g}) / {step:.5g}"
            for factor, centre, step in zip("nH", region.centre, region.step, strict=False)
        )
        reduced = " Here n is the reduced engine speed." if surface.factors[0] != "engine_rpm" else ""
        yield Group(
            result_tables.named(name),
            [
                Text(equation(surface)),
                Text(f"Coded units: {coding}.{reduced}", small=True),
                result_tables.coefficient_table(surface),
                result_tables.anova_table(surface),
            ],
        )

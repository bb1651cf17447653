"""What a trial's report says. Page one answers the questions, and the rest shows the working."""

from collections.abc import Iterator, Mapping, Sequence

from shaftline.acquisition.reduction import REDUCED
from shaftline.advice.best_setting import AdvisedSetting
from shaftline.advice.combinator import trial_curve
from shaftline.reports import calm_water_tables, charts, result_tables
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
from shaftline.reports.trial_quadratics import quadratic_parts, residual_parts
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.trial.calm_water_display import (
    CalmWaterDisplay,
    calm_water_display,
    conditions_label,
    in_calm_water,
    middle_of,
    recompute_hint,
)
from shaftline.trial.characteristic import label
from shaftline.trial.display import charted
from shaftline.trial.record import Trial
from shaftline.trial.results import AcceptedPoint, TrialBudget, TrialResult
from shaftline.wording import (
    amount,
    fixed,
    half_width,
    moment,
    setting,
    significant,
    unit,
)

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
    curve, calm = trial_curve(trial) if surfaces else [], result.calm_water
    text = calm_water_display(calm, result.points) if calm else None
    sections = [
        ReportSection("What the ship does", list(_performance(result, text, curve))),
        ReportSection("How sure that is", list(_certainty(result, text))),
        ReportSection("Whether the trial was valid", list(_validity(trial, result))),
        ReportSection("The propulsion characteristic", list(_characteristic(result, curve)), new_page=True),
        ReportSection("The day's weather", list(_weather(text)) if text else []),
        ReportSection("Lever table", [Group("", list(_settings(result, curve)))] if curve else []),
        ReportSection("Points", list(_points(trial, result, text))),
        ReportSection("Quadratics, as sailed", list(quadratic_parts(result))),
        ReportSection("Residuals of the quadratics", list(residual_parts(result))),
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
    """The surfaces, less any reduced one that equals the measured one, as a diesel's power does."""
    return {
        name: surface
        for name, surface in surfaces.items()
        if not (measured := surfaces.get(REDUCED.get(name, "")))
        or surface.coefficients != measured.coefficients
    }


def _performance(
    result: TrialResult, text: CalmWaterDisplay | None, curve: Sequence[AdvisedSetting]
) -> Iterator[Part]:
    if not (shown := charted(result.surfaces, result.calm_water)):
        return
    centre = middle_of(shown["stw_knots"].region) if text else result_tables.middle(result.surfaces)
    yield Text(f"{conditions_label(result.calm_water)}, at {setting(*centre)}, the middle of the trial:")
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
    if text:
        yield Text(" ".join(filter(None, (text.summary, text.generator))))
    elif hint := recompute_hint(result.surfaces):
        yield Text(hint)
    if curve:
        yield from _settings(result, _roundest(curve))


def _settings(result: TrialResult, curve: Sequence[AdvisedSetting]) -> Iterator[Part]:
    yield _speed_table(curve, bool(result.calm_water))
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


def _speed_table(curve: Sequence[AdvisedSetting], in_calm: bool) -> ReportTable:
    levers = ["engine_rpm"] if curve[0].pitch_pct is None else ["engine_rpm", "pitch_pct"]
    outputs = [name for name in ("engine_power_kw", "fuel_kg_h") if getattr(curve[0], name) is not None]
    rows = [
        [
            row.text["stw_knots"],
            fixed(row.engine_rpm, 0 if curve[0].engine_rpm > 300 else 1),
            *(fixed(row.pitch_pct, 1) for _ in levers[1:]),
            *(row.text[name] for name in outputs),
            significant(row.fuel_kg_nm, 3),
            fixed(row.load_pct, 0),
        ]
        for row in curve
    ]
    headers = [*map(heading, ("stw_knots", *levers, *outputs)), "Fuel a mile\nkg/nm", "Load\n%"]
    best = " that burns least fuel" if "fuel_kg_h" in outputs else " of least power"
    title = f"The setting{best if len(levers) > 1 else ''} for each speed{' in calm water' * in_calm}"
    return ReportTable(f"{title}, within the engine's limits", headers, rows, ())


def _certainty(result: TrialResult, text: CalmWaterDisplay | None) -> Iterator[Part]:
    if result.calm_water and text:
        yield calm_water_tables.uncertainty_table(result.calm_water, text)
        narrower = ' "The day\'s weather" says what would narrow it.' * bool(text.needs)
        yield Text(
            "Every ± is a 95 % interval. One part is the sea's scatter and what is unknown of the weather."
            f"{narrower} The instruments' part mostly cancels between two trials with the same calibration. "
            '"As sailed" is for the mean weather of the trial.',
            small=True,
        )
    elif shown := {name: result.surfaces[name] for name in charts.CURVES if name in result.surfaces}:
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
    if result.calm_water:
        yield Text(
            "Calm water is deep, at 15 °C, with no wind or waves. The results hold for the settings that the "
            f"trial covered, and for its draught. Conditions on the day: {conditions_in_brief(trial)}. "
            "Speeds are those of the speed log: this is not a contract speed trial.",
            small=True,
        )
    elif result.surfaces:
        yield Text(
            f"The results hold for the settings that the trial covered, and for its conditions: "
            f"{conditions_in_brief(trial)}. They rest on the speed log, without the reciprocal runs of a "
            "contract speed trial.",
            small=True,
        )


def _characteristic(result: TrialResult, curve: Sequence[AdvisedSetting]) -> Iterator[Part]:
    if not (shown := charted(result.surfaces, result.calm_water)):
        return
    conditions = conditions_label(result.calm_water)
    if any(surface.region.fixed_pitch for surface in shown.values()):
        chart = charts.fixed_pitch_chart(shown, {name: _plotted(result, name) for name in shown}, conditions)
        yield Chart(chart, "The fitted curves, their 95 % bands, and the points.")
        return
    thick = " The thick line joins the settings that burn least fuel within the engine's limits."
    yield Chart(
        charts.characteristic_chart(shown, result.points, curve, conditions),
        f"Lines of equal speed, power and fuel, with the points by number.{thick * bool(curve)} "
        "The grey area was not covered.",
    )


def _plotted(result: TrialResult, name: str) -> list[tuple[float, float]]:
    """Each point's rpm and value, in the same conditions as the curve that it is drawn on."""
    if not (calm := result.calm_water):
        return [(row.setting["engine_rpm"], row.measured) for row in result.surfaces[name].residuals]
    return [
        (point.means["engine_rpm"], found.value)
        for point in result.points
        if (found := in_calm_water(calm, point).get(name))
    ]


def _weather(text: CalmWaterDisplay) -> Iterator[Part]:
    corrections = Text(
        "Calm water less as sailed, at the same rpm and pitch. A positive correction of speed means that "
        "the weather slowed her.",
        small=True,
    )
    yield Group("", [calm_water_tables.correction_table(text), corrections])
    legs = Text(
        "The wind is over the water: 0° is a head wind, and 180° a following one. The waves are the "
        "significant height of sea and swell, as entered or estimated.",
        small=True,
    )
    yield Group("", [calm_water_tables.leg_table(text), legs])
    yield Group("Speed log", [Text(text.log_check)])
    if text.needs:
        yield Group("What would narrow the intervals", [Bullets(text.needs)])


def _points(trial: Trial, result: TrialResult, text: CalmWaterDisplay | None) -> Iterator[Part]:
    if not (points := result.points):
        return
    levers = ("engine_rpm", "pitch_pct")
    outputs = ("stw_knots", "torque_knm", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh")
    several = len(trial.basis.shafts) > 1
    if text:
        yield calm_water_tables.calm_points_table(text, points)
    title = "As measured" + ": power and fuel are sums over the shafts, and the rest are means" * several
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


def _budget(budget: TrialBudget) -> Iterator[Part]:
    for shaft in budget.shafts:
        chart = Chart(
            charts.budget_chart(shaft), "What each input adds. They combine as a root sum of squares."
        )
        yield Group("", [result_tables.budget_table(shaft), chart, Text(result_tables.budget_advice(shaft))])
    if budget.shafts:
        yield Group("What the uncertainties assume", [Bullets(budget.notes)])

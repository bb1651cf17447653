"""The end of a trial's report: its conditions, its calibration, and what happened."""

from collections.abc import Iterator

from shaftline.acquisition.calibration import UNCALIBRATED
from shaftline.reports.document import Bullets, Group, Part, ReportTable, Text
from shaftline.settings.shaft import Shaft
from shaftline.times import duration
from shaftline.trial.characteristic import label
from shaftline.trial.conditions import CONDITIONS, mean_condition, measured
from shaftline.trial.record import Trial
from shaftline.wording import amount, moment, unit

NOT_RECORDED = "not recorded"
CONFIGURED = "none was measured, so the constants are those of the configuration"


def conditions_in_brief(trial: Trial) -> str:
    draught, wind = (mean_condition(trial, name) for name in ("draught_m", "true_wind_m_s"))
    facts = {
        "draught": None if draught is None else f"{draught:.2f} m",
        "sea state": trial.conditions.sea_state,
        "true wind": None if wind is None else f"{wind:.1f} m/s",
    }
    return ", ".join(f"{name} {NOT_RECORDED if fact is None else fact}" for name, fact in facts.items())


def condition_parts(trial: Trial) -> Iterator[Part]:
    typed = trial.conditions
    marks = {"fore": typed.draught_fore_m, "aft": typed.draught_aft_m}
    draught = ", ".join(f"{mark:g} m {end}" for end, mark in marks.items() if mark)
    rows = [
        ("Draught", draught or _condition(trial, "draught_m") or NOT_RECORDED),
        ("Sea state", NOT_RECORDED if typed.sea_state is None else str(typed.sea_state)),
        *((label(name), text) for name in CONDITIONS if (text := _condition(trial, name))),
    ]
    yield _facts("", rows)
    if typed.notes:
        yield Group("Notes", [Text(line) for line in typed.notes.splitlines() if line.strip()])


def calibration_parts(trial: Trial) -> Iterator[Part]:
    basis = trial.basis
    for shaft in basis.shafts:
        yield _facts(f'Shaft "{shaft.name}"', _shaft_rows(shaft, basis.calibrations.get(shaft.name)))
    lcv, accuracy = basis.fuel.lcv_kj_kg, basis.accuracy
    limits = (
        f"speed log ± {accuracy.speed_log_pct:g} %, tachometer ± {accuracy.tachometer_pct:g} %, "
        f"each fuel meter ± {accuracy.fuel_meter_pct:g} %"
    )
    fuel = f"{basis.fuel_grade}, " + (f"{lcv:,.0f} kJ/kg" if lcv else "calorific value not stated")
    yield _facts("Fuel and other instruments", [("Fuel", fuel), ("Limits of error", limits)])


def record_parts(trial: Trial) -> Iterator[Part]:
    assert trial.result
    start, end, settings = trial.started_at, trial.ended_at, trial.basis.trial
    lasted = f", after {duration(end - start)}" if start and end and end >= start else ""
    rows = [
        ("Started", moment(start)),
        ("Ended", f"{moment(end)}{lasted}"),
        ("Repetitions", f"{settings.repetitions} of {duration(settings.repetition_s)} at each point"),
        (
            "Revision",
            f"{trial.revision}: {trial.revision_note}" if trial.revision_note else str(trial.revision),
        ),
        ("Software", f"Shaftline {trial.basis.software}"),
        ("SHA-256 of the inputs", trial.result.inputs_sha256),
    ]
    yield _facts("", rows)
    if warnings := trial.result.warnings:
        yield Group("Remarks", [Bullets(warnings)])
    if trial.voided:
        voided = [(str(remark.number), moment(remark.time), remark.reason) for remark in trial.voided]
        yield ReportTable(
            "Repetitions that were voided and left out", ["Point", "Time", "Reason"], voided, (0, 1, 2)
        )
    yield Text(
        "The plan and the quadratics follow the published method of Górski and Cwilewicz, Polish Maritime "
        "Research 3/2002. No compliance with a standard is claimed.",
        small=True,
    )


def _facts(title: str, rows: list[tuple[str, str]]) -> ReportTable:
    return ReportTable(title, (), rows, (0, 1))


def _condition(trial: Trial, name: str) -> str | None:
    if (mean := mean_condition(trial, name)) is None:
        return None
    text = f"{amount(mean, name)} {unit(name)}"
    if not (values := measured(trial, name)):
        return f"{text}, typed in"
    low, high = amount(min(values), name), amount(max(values), name)
    return text if low == high else f"{text}, from {low} to {high}"


def _shaft_rows(shaft: Shaft, calibration: str | None) -> list[tuple[str, str]]:
    engine, zero = shaft.engine, shaft.torque_zero.value
    torque = f"from a meter, zero at {zero:g} kN·m"
    if assumed := shaft.torque_meter.assumed_modulus_gpa:
        torque += f", converted from a shear modulus of {assumed:g} to {shaft.shear_modulus_gpa.value:g} GPa"
    if shaft.torque_gauge:
        torque = f"{shaft.torque_scale:.5g} kN·m for 1 mV/V, zero at {zero:.4g} mV/V".replace("-", "−")
    return [
        ("Calibration", CONFIGURED if calibration == UNCALIBRATED else calibration or NOT_RECORDED),
        ("Torque", torque),
        (
            "Transmission",
            f"gear ratio {shaft.gear_ratio:g}, efficiency {shaft.transmission_efficiency.value:g}",
        ),
        ("Engine", f"{engine.type}, {engine.rated_power_kw:,.0f} kW at {engine.rated_rpm:g} rpm"),
    ]

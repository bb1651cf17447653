"""`shaftline model`: the propeller and hull model, and its fit to a sea trial."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.advice_options import cell
from shaftline.cli.client import DaemonClient
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.model_options import (
    DraughtOption,
    GeneratorOption,
    MonthsOption,
    PitchOption,
    print_caveats,
)
from shaftline.cli.table_options import with_table_options
from shaftline.errors import InputError, ShaftlineError
from shaftline.performance.fitting import ModelFit, fit, fit_stored
from shaftline.performance.laws import TrialLaws
from shaftline.performance.sea_trial import from_table
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import drop_calibration, stored_model
from shaftline.ship_model.curves import ModelCurves, model_curves
from shaftline.ship_model.stated import ShipState
from shaftline.tables.options import TableOptions

CALM_WATER_COLUMNS = {
    "engine_rpm": ("rpm", 1),
    "stw_knots": ("knots", 2),
    "resistance_kn": ("R\nkN", 0),
    "thrust_kn": ("T\nkN", 0),
    "torque_knm": ("Q\nkN·m", 1),
    "engine_power_kw": ("kW", 0),
    "power_limit_kw": ("Limit", 0),
    "fuel_kg_h": ("kg/h", 0),
    "advance_ratio": ("J", 3),
    "propeller_efficiency": ("η0", 3),
}


@with_table_options
def command(
    config: ConfigOption,
    table_options: TableOptions,
    trial: Annotated[str | None, typer.Option(help='Fit to this stored trial, or to "latest".')] = None,
    table: Annotated[
        Path | None, typer.Option(help="Fit to a sea-trial table of rpm, speed, and torque or power.")
    ] = None,
    calibrate: Annotated[bool, typer.Option("--calibrate", help="Use that fit from now on.")] = False,
    uncalibrate: Annotated[bool, typer.Option("--uncalibrate", help="Stop using the calibration.")] = False,
    draught_m: DraughtOption = None,
    months_since_docking: MonthsOption = None,
    pitch_pct: PitchOption = None,
    generator_power_kw: GeneratorOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show the propeller and hull model in calm water, or fit it to a sea trial."""
    settings = load_settings(config)
    ship = ShipState.from_options(
        draught_m=draught_m,
        months_since_docking=months_since_docking,
        pitch_pct=pitch_pct,
        generator_power_kw=generator_power_kw,
    )
    if bool(trial) + bool(table) + uncalibrate > 1:
        raise InputError("give only one of --trial, --table and --uncalibrate")
    if calibrate and not (trial or table):
        raise InputError("--calibrate needs a trial: add --trial latest, or --table FILE")
    if uncalibrate:
        drop_calibration(settings)

    result: ModelFit | ModelCurves
    if table:
        result = fit(
            settings, from_table(table, settings, table_options, generator_power_kw), ship, calibrate
        )
    elif trial:
        result = fit_stored(settings, trial, ship, calibrate)
    else:
        result = model_curves(stored_model(settings), ship)
    if calibrate or uncalibrate:
        _tell_the_daemon(settings)
    if as_json:
        print_json(result)
        return
    if isinstance(result, ModelFit):
        _show_fit(result)
    else:
        _show_model(result)
    print_caveats(result.accuracy, result.warnings, result.notes)


def _tell_the_daemon(settings: Settings) -> None:
    """Any request to the model makes a running daemon read the calibration again."""
    with suppress(ShaftlineError):
        DaemonClient(settings).get("/api/model/propeller")


def _show_model(result: ModelCurves) -> None:
    console.print(
        "Draught {draught_m:.2f} m, {displacement_t:,.0f} t. Resistance: {resistance}.\n"
        "P/D {pitch_ratio:.2f}. Open water: {propeller}.\n"
        "Wake fraction {wake_fraction:.3f}, thrust deduction {thrust_deduction:.3f}, "
        "rotative efficiency {rotative_efficiency:.3f}.\n".format(**dict(result.particulars))
    )
    calm = result.calm_water
    rows = (
        [cell(getattr(calm, name)[index], decimals) for name, (_, decimals) in CALM_WATER_COLUMNS.items()]
        for index in range(0, len(calm.engine_rpm), 4)
    )
    print_table("In calm, deep water", [header for header, _ in CALM_WATER_COLUMNS.values()], rows)


def _show_fit(result: ModelFit) -> None:
    if result.laws:
        _show_laws(result.laws)
    if not ((calibration := result.calibration) and (runs := result.runs)):
        return
    sources = (runs.measured, runs.uncalibrated, runs.calibrated)
    pitched = any(runs.pitch_pct)
    rows = (
        [cell(rpm, 1), *[cell(runs.pitch_pct[index], 0)] * pitched]
        + [cell(source.stw_knots[index], 2) for source in sources]
        + [cell(source.engine_power_kw[index], 0) for source in sources]
        for index, rpm in enumerate(runs.engine_rpm)
    )
    headers = ["rpm", *["Pitch"] * pitched, "knots", "before", "after", "kW", "before", "after"]
    print_table("The runs, and the model before and after calibration", headers, rows)
    resistance = " to ".join(f"{factor:.3f}" for _, factor in calibration.resistance_factors)
    console.print(
        f"Wake {calibration.wake_shift:+.3f}, torque ×{calibration.torque_factor:.3f}, "
        f"resistance ×{resistance}, fuel ×{calibration.fuel_factor:.3f}."
    )
    console.print("This calibration is now in use." if result.in_use else "Add --calibrate to use it.")


def _show_laws(laws: TrialLaws) -> None:
    pitch = f" at {laws.pitch_pct:.0f} % pitch" if laws.pitch_pct else ""
    console.print(f"From {laws.runs} runs{pitch}, with 95 % intervals", style="bold")
    for law, equation in (
        (laws.torque_law, "M = a·ω² − b·ω·V in kN·m, with ω in rad/s and V in m/s"),
        (laws.speed_line, "Speed = knots_at_0 + knots_per_rpm · engine rpm"),
    ):
        console.print(equation)
        for name, value in law.coefficients.items():
            u95 = law.u95[name]
            console.print(f"  {name} = {value:.5g} " + ("(undetermined)" if u95 is None else f"± {u95:.2g}"))
        verdict = "accepts" if law.accepted else "rejects"
        console.print(f"  Fisher's test {verdict} it: F is {law.f:.3g}, and 99 % needs {law.f_critical:.3g}.")
    if bound := laws.torque_law.speed_bound:
        console.print(
            f"Torque stays under M0 while V ≥ {bound.per_omega:.5g}·ω − {bound.per_torque:.4g}·M0/ω,\n"
            "within the interval of b.\n"
        )
    else:
        console.print("These runs cannot tell a from b, so the torque law holds only at their own speeds.\n")

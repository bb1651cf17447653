"""`shaftline regime`: the rpm to order in given conditions."""

from typing import Annotated

import typer

from shaftline.advice.regime import Goal, Regime, RegimeConditions, RegimeRequest, advise
from shaftline.cli.advice_options import MisfireOption, advice_settings, cell
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.model_options import (
    DraughtOption,
    GeneratorOption,
    MonthsOption,
    PitchOption,
    condition,
    print_caveats,
)
from shaftline.history.logged_draught import with_logged_draught
from shaftline.ship_model.calibration import recent_frames, stored_model
from shaftline.times import duration

GOALS = {"fuel": "least fuel a mile", "sfoc": "least SFOC", "speed": "the highest safe speed"}
CURVE_COLUMNS = {
    "engine_rpm": ("rpm", 1),
    "stw_knots": ("knots", 2),
    "engine_power_kw": ("kW", 0),
    "power_limit_kw": ("Limit", 0),
    "fuel_kg_h": ("kg/h", 0),
}
CURVE_ROWS = 10


def command(
    config: ConfigOption,
    goal: Annotated[
        Goal | None,
        typer.Option(help="By default least fuel if a speed or time is required, and otherwise speed."),
    ] = None,
    speed_knots: Annotated[float | None, typer.Option(help="The required speed through the water.")] = None,
    distance_nm: Annotated[float | None, typer.Option(help="The distance to go.")] = None,
    hours: Annotated[float | None, typer.Option(help="The time left until arrival.")] = None,
    measured: Annotated[
        bool, typer.Option("--measured", help="Take what is not stated from the last ten minutes.")
    ] = False,
    misfire: MisfireOption = False,
    wind_m_s: Annotated[float | None, condition("True wind.")] = None,
    wind_from_deg: Annotated[float | None, condition("Off the bow: 0 is a head wind.")] = None,
    wave_height_m: Annotated[float | None, condition("Significant height.")] = None,
    wave_period_s: Annotated[float | None, condition("Mean period. By default a developed sea's.")] = None,
    wave_from_deg: Annotated[float | None, condition("Off the bow. By default as the wind.")] = None,
    current_knots: Annotated[float | None, condition("Along the track; negative if against.")] = None,
    depth_m: Annotated[float | None, condition("Depth of water.")] = None,
    canal_width_m: Annotated[float | None, condition("A canal's width at the surface.")] = None,
    canal_bottom_m: Annotated[float | None, condition("Its width at the bottom.")] = None,
    draught_m: DraughtOption = None,
    months_since_docking: MonthsOption = None,
    pitch_pct: PitchOption = None,
    generator_power_kw: GeneratorOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the rpm to order for least fuel, least SFOC or the highest safe speed."""
    request = RegimeRequest.from_options(
        **{name: given for name, given in locals().items() if name in RegimeRequest.model_fields}
    )
    settings = advice_settings(config, misfire)
    recent = with_logged_draught(settings, recent_frames(settings)) if measured else []
    result = advise(stored_model(settings), request, recent)
    if as_json:
        print_json(result)
    else:
        _show(result)
        print_caveats(result.accuracy, result.warnings, result.notes)


def _show(result: Regime) -> None:
    console.print(f"Conditions: {_in_words(result.conditions)}.")
    required = result.required_knots if result.goal != "speed" else None
    at_least = f" at {required:.2f} knots or more" if required else ""
    pitch = f" and {result.pitch_pct:g} % pitch" if result.pitch_pct else ""
    console.print(
        f"\nFor {GOALS[result.goal]}{at_least}, order {result.engine_rpm:g} rpm{pitch}.", style="bold"
    )
    if result.bound_by:
        console.print(f"  Bound by the {result.bound_by}.")
    console.print(
        "  {stw_knots:.2f} knots on {engine_power_kw:.0f} kW, {load_pct:.0f} % of the rating; "
        "the limit is {power_limit_kw:.0f} kW.".format(**dict(result))
    )
    if result.fuel_kg_h:
        console.print(
            "  {fuel_kg_h:.0f} kg/h, {fuel_kg_nm:.1f} kg a mile, {sfoc_g_kwh:.1f} g/kWh.".format(
                **dict(result)
            )
        )
    if result.hours:
        fuel = f" and {result.fuel_t:.1f} t of fuel" if result.fuel_t else ""
        console.print(f"  The passage takes {duration(3600 * result.hours)}{fuel}.")
    causes = (f"{cause.replace('_', ' ')} {kn:.0f}" for cause, kn in result.resistance_kn.items())
    console.print(f"  Resistance in kN: {', '.join(causes)}.\n")

    curves = result.curves
    count, chosen = len(curves.engine_rpm), curves.engine_rpm.index(result.engine_rpm)
    rows = (
        [cell(getattr(curves, name)[index], decimals) for name, (_, decimals) in CURVE_COLUMNS.items()]
        + ["← order this" if index == chosen else curves.ruled_out_by[index] or " "]
        for index in sorted({*range(count - 1, -1, -max(count // CURVE_ROWS, 1)), chosen})
    )
    print_table(
        "In these conditions", [*(header for header, _ in CURVE_COLUMNS.values()), "Ruled out by"], rows
    )


def _in_words(used: RegimeConditions) -> str:
    conditions = dict(used)
    phrases = {
        "draught_m": "draught {draught_m:g} m",
        "wind_m_s": "wind {wind_m_s:g} m/s from {wind_from_deg:g}°",
        "wave_height_m": "waves {wave_height_m:g} m and {wave_period_s:.1f} s from {wave_from_deg:g}°",
        "current_knots": "current {current_knots:+g} knots",
        "depth_m": "depth {depth_m:g} m",
        "canal_width_m": "a canal {canal_width_m:g} m wide",
        "months_since_docking": "{months_since_docking:g} months out of dock",
    }
    words = [phrase.format(**conditions) for name, phrase in phrases.items() if conditions[name]]
    assumed = {"wind_m_s": "no wind", "wave_height_m": "a flat sea", "depth_m": "deep water"}
    return ", ".join(words + [phrase for name, phrase in assumed.items() if not conditions[name]])

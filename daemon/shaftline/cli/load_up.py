"""`shaftline load-up`: an acceleration without overload."""

from typing import Annotated

import typer

from shaftline.advice.load_up.programme import Planner, Programme, usual_range
from shaftline.advice.load_up.surge import ship_surge
from shaftline.advice.load_up.time_constant import (
    learn_from_journal,
    recorded_time_constant_s,
    recorded_time_constants,
)
from shaftline.cli.advice_options import MisfireOption, advice_settings, cell
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.model_options import PitchOption
from shaftline.errors import InputError, NotFoundError
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import load_model
from shaftline.ship_model.limits import PlantLimits
from shaftline.ship_model.stated import ShipState
from shaftline.storage.ship_journal import journal_if_any
from shaftline.times import duration


def command(
    config: ConfigOption,
    steps: Annotated[
        str | None, typer.Option(metavar="N0,N1,...", help="Time these engine speeds, starting from N0.")
    ] = None,
    from_rpm: Annotated[float | None, typer.Option(help="Where the quickest programme starts.")] = None,
    to_rpm: Annotated[float | None, typer.Option(help="Where it ends.")] = None,
    learn: Annotated[
        bool, typer.Option("--learn", help="Only learn the hull's time constant, from the recorded frames.")
    ] = False,
    pitch_pct: PitchOption = None,
    misfire: MisfireOption = False,
    as_json: JsonOption = False,
) -> None:
    """Time given steps of engine speed, or find the quickest ones that do not overload the engine."""
    if sum((steps is not None, from_rpm is not None or to_rpm is not None, learn)) > 1:
        raise InputError("give only one of --steps, --learn, and --from-rpm with --to-rpm")
    settings = advice_settings(config, misfire)
    if learn:
        _learn(settings, as_json)
        return
    with journal_if_any(settings) as journal:
        model = load_model(settings, journal) if settings.hull and not settings.load_up.laws else None
        time_constant_s = recorded_time_constant_s(journal) if journal else None
    if pitch_pct is not None and not (model and model.controllable):
        raise InputError(
            "--pitch-pct needs a controllable pitch, and the ship's model in place of [load_up.laws]"
        )
    limits = PlantLimits(settings.shafts) if settings.shafts else None
    planner = Planner(
        ship_surge(settings, model, ShipState.from_options(pitch_pct=pitch_pct).pitch_pct),
        limits,
        settings.load_up,
    )
    if steps is not None:
        programme = planner.timed(_speeds(steps))
    else:
        start, end = usual_range(settings)
        programme = planner.quickest(
            start if from_rpm is None else from_rpm,
            end if to_rpm is None else to_rpm,
            or_nearest=to_rpm is None,
        )
    if as_json:
        print_json(programme.as_json() | {"time_constant_s": time_constant_s})
        return
    _show(programme, "Given steps" if steps else "Quickest load-up")
    if time_constant_s:
        console.print(f"Her recorded changes of speed have a time constant of {time_constant_s:.0f} s.")


def _speeds(steps: str) -> list[float]:
    try:
        return [float(word) for word in steps.split(",")]
    except ValueError:
        raise InputError(
            f'--steps "{steps}": give engine speeds with commas between, such as 74.5,90,100'
        ) from None


def _learn(settings: Settings, as_json: bool) -> None:
    with journal_if_any(settings) as journal:
        if not journal:
            raise NotFoundError(f"there are no frames yet, as {settings.storage.directory} holds no journal")
        learn_from_journal(settings, journal)
        time_constant_s, changes = recorded_time_constant_s(journal), len(recorded_time_constants(journal))
    if as_json:
        print_json({"time_constant_s": time_constant_s, "speed_changes": changes})
    elif time_constant_s:
        console.print(f"The hull's time constant is {time_constant_s:.0f} s. Changes of speed: {changes}.")
    else:
        console.print(
            "The frames hold no clean change of speed: one move of the levers, then a steady course."
        )


def _show(programme: Programme, title: str) -> None:
    rows, start_s = [], 0.0
    for number, step in enumerate(programme.steps, 1):
        times = (cell(start_s / 60, 1), cell(step.time_s / 60, 1))
        rows.append(
            [str(number), f"{step.engine_rpm:g}", *times, cell(step.stw_knots, 2), cell(step.load_pct, 1)]
        )
        start_s += step.time_s
    headers = ["Step", "Engine\nrpm", "Order at\nmin", "Hold\nmin", "Until\nkn", "Peak load\n% of limit"]
    print_table(f"{title}, from {programme.steps[0].from_rpm:g} rpm", headers, rows)
    console.print(f"Total: {duration(programme.total_s)} ({programme.total_s:.0f} s).", style="bold")
    console.print("Rely on the total only: at sea, single steps differ widely from their time.")
    for step in programme.steps:
        for warning in step.warnings:
            console.print(f"Warning: {warning}.")
    for note in programme.notes:
        console.print(note)

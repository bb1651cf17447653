"""`shaftline load-up`: an acceleration without overload."""

from typing import Annotated

import typer

from shaftline.advice.load_up.plan import LoadUpPlan, plan_load_up
from shaftline.advice.load_up.time_constant import LearntTimeConstant, learn_time_constant
from shaftline.cli.advice_options import MisfireOption, advice_settings, cell
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.model_options import GeneratorOption, PitchOption
from shaftline.errors import InputError
from shaftline.ship_model.stated import ShipState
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
    generator_power_kw: GeneratorOption = None,
    misfire: MisfireOption = False,
    as_json: JsonOption = False,
) -> None:
    """Time given steps of engine speed, or find the quickest ones that do not overload the engine."""
    if sum((steps is not None, from_rpm is not None or to_rpm is not None, learn)) > 1:
        raise InputError("give only one of --steps, --learn, and --from-rpm with --to-rpm")
    settings = advice_settings(config, misfire)
    if learn:
        (print_json if as_json else _show_learnt)(learn_time_constant(settings))
        return
    ship = ShipState.from_options(pitch_pct=pitch_pct, generator_power_kw=generator_power_kw)
    plan = plan_load_up(settings, ship, None if steps is None else _speeds(steps), from_rpm, to_rpm)
    if as_json:
        print_json(plan)
    else:
        _show(plan, "Given steps" if steps else "Quickest load-up")


def _speeds(steps: str) -> list[float]:
    try:
        return [float(word) for word in steps.split(",")]
    except ValueError:
        raise InputError(
            f'--steps "{steps}": give engine speeds with commas between, such as 74.5,90,100'
        ) from None


def _show_learnt(learnt: LearntTimeConstant) -> None:
    if seconds := learnt.time_constant_s:
        console.print(
            f"The hull's time constant is {seconds:.0f} s. Changes of speed: {learnt.speed_changes}."
        )
    else:
        console.print(
            "The frames hold no clean change of speed: one move of the levers, then a steady course."
        )


def _show(programme: LoadUpPlan, title: str) -> None:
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
    if seconds := programme.time_constant_s:
        console.print(f"Her recorded changes of speed have a time constant of {seconds:.0f} s.")

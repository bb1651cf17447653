"""`shaftline calibrate`."""

import math
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from shaftline.acquisition.calibration import Calibration, load_calibrations
from shaftline.acquisition.setup import load_setup
from shaftline.cli.common import ConfigOption, JsonOption, console, notices, print_json, print_table
from shaftline.cli.listening import Listener, listening
from shaftline.errors import InputError
from shaftline.maintenance.calibrating import USUAL_SECONDS, CalibrationProcedure, CalibrationRequest
from shaftline.maintenance.calibration_results import ListedCalibration
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.trial.store import refuse_during_trial

command = typer.Typer(no_args_is_help=True)


def _finite(seconds: float) -> float:
    if not math.isfinite(seconds):
        raise typer.BadParameter("give a number of seconds")
    return seconds


ShaftOption = Annotated[str | None, typer.Option("--shaft", help="Its name, where there are several.")]
SecondsOption = Annotated[float, typer.Option(min=1, callback=_finite, help="How long to average each step.")]
WARM_UP_S = 10


@command.command()
def zero(
    config: ConfigOption,
    shaft_name: ShaftOption = None,
    turning: Annotated[
        bool, typer.Option("--turning", help="Turn it both ways, so that friction cancels.")
    ] = False,
    new_gauge: Annotated[
        bool, typer.Option("--new-gauge", help="Earlier zeros say nothing of its drift.")
    ] = False,
    seconds: SecondsOption = USUAL_SECONDS["zero"],
    as_json: JsonOption = False,
) -> None:
    """Measure the torque signal at no load. Later frames use it."""
    request = CalibrationRequest(shaft=shaft_name, turning=turning, new_gauge=new_gauge, seconds=seconds)
    _calibrate(config, request, as_json)


@command.command()
def shunt(
    config: ConfigOption,
    shaft_name: ShaftOption = None,
    seconds: SecondsOption = USUAL_SECONDS["shunt"],
    as_json: JsonOption = False,
) -> None:
    """Check the span with the shunt resistor, with the shaft stopped."""
    if not _calibrate(
        config, CalibrationRequest(kind="shunt", shaft=shaft_name, seconds=seconds), as_json
    ).passed:
        raise typer.Exit(1)


@command.command("list")
def list_all(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Show every calibration."""
    with open_journal(load_settings(config)) as journal:
        calibrations = load_calibrations(journal)
    if as_json:
        print_json({"calibrations": [ListedCalibration.of(each).model_dump() for each in calibrations]})
        return
    rows = [
        (
            each.id,
            each.method + ("" if each.passed else ", failed"),
            f"{each.value:.5f}",
            f"{each.expected:.5f}",
            each.unit,
        )
        for each in calibrations
    ]
    print_table("Calibrations", ["Name", "Method", "Found", "Expected", "Unit"], rows)


def _calibrate(config: Path, request: CalibrationRequest, as_json: bool) -> Calibration:
    settings = load_settings(config)
    with open_journal(settings, create=True) as journal:
        refuse_during_trial(journal, "a calibration")
        setup = load_setup(journal, settings)
    procedure = CalibrationProcedure(settings, setup, request)
    with listening(settings, setup) as listener:
        _measure(procedure, listener)
    if request.kind == "shunt":
        notices.print("Switch the shunt off again.")
    with open_journal(settings) as journal:
        result = procedure.keep(journal, present_time(journal))
    if as_json:
        print_json(ListedCalibration.of(result))
    else:
        console.print("\n".join([*procedure.findings(result), f"Kept as {result.id}."]))
    return result


def _measure(procedure: CalibrationProcedure, listener: Listener) -> None:
    warm = time.monotonic() + WARM_UP_S
    while "shaft_power_kw" not in (frame := listener.next_frame()).shafts[procedure.shaft.name].values:
        if time.monotonic() > warm:
            break
    procedure.signal(frame)
    for step in procedure.steps:
        if step.needs_action:
            notices.print(f"{step.instruction} Then press Enter.")
            if not sys.stdin.readline():
                raise InputError("this needs someone to press Enter; nothing was recorded")
        notices.print(f"Measuring for {procedure.seconds:g} s. Keep everything as it is.")
        procedure.begin_step()
        while procedure.is_measuring:
            procedure.on_frame(listener.next_frame(), time.monotonic())

"""`shaftline calibrate`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from shaftline.acquisition import zeroing
from shaftline.acquisition.calibration import Calibration, load_calibrations, save_calibration, zeros_of
from shaftline.acquisition.setup import load_setup
from shaftline.cli.common import ConfigOption, JsonOption, console, notices, print_json, print_table
from shaftline.cli.listening import listening
from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.times import iso
from shaftline.trial.store import refuse_during_trial

command = typer.Typer(no_args_is_help=True)

ShaftOption = Annotated[str | None, typer.Option("--shaft", help="Its name, where there are several.")]
SecondsOption = Annotated[float, typer.Option(min=1, help="How long to average each step.")]
WARM_UP_S = 10
FEWEST_FRAMES = 3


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
    seconds: SecondsOption = 30,
    as_json: JsonOption = False,
) -> None:
    """Measure the torque signal at no load. Later frames use it."""
    settings = load_settings(config)
    with _bench(settings, shaft_name, seconds, turning) as (shaft, measure):
        if turning:
            runs = [measure(f"Turn the shaft {way} with the turning gear.") for way in ("ahead", "astern")]
        else:
            runs = [measure(None)]
    with open_journal(settings) as journal, journal.transaction():
        refuse_during_trial(journal, "a new zero")
        first = not zeros_of(shaft, load_calibrations(journal))
        result = zeroing.zero(
            shaft, runs, present_time(journal), new_gauge, first, _has_unsigned_rpm(settings, shaft)
        )
        save_calibration(journal, result)
    if turning and result.method == zeroing.STOPPED_METHOD:
        notices.print(
            "The tachometer showed no turning, so this has the uncertainty of a stopped shaft's zero."
        )
    moved_knm = (result.value - result.expected) * shaft.torque_scale
    _show(
        result,
        as_json,
        f"The zero is {result.value:.5f} ± {2 * result.standard_uncertainty:.5f} {result.unit} (95 %).\n"
        f"It was {result.expected:.5f}: a change of {moved_knm:+z.2f} kN·m, "
        f"or {100 * abs(moved_knm) / shaft.rated_torque_knm:.2f} % of rated torque.",
    )


@command.command()
def shunt(
    config: ConfigOption,
    shaft_name: ShaftOption = None,
    seconds: SecondsOption = 10,
    as_json: JsonOption = False,
) -> None:
    """Check the span with the shunt resistor, with the shaft stopped."""
    settings = load_settings(config)
    zeroing.expected_shunt_step(settings.shaft(shaft_name))
    with _bench(settings, shaft_name, seconds, turning=False) as (shaft, measure):
        off, on = measure(None), measure("Switch the shunt on.")
    notices.print("Switch the shunt off again.")
    with open_journal(settings) as journal:
        result = zeroing.shunt_check(shaft, off.signals, on.signals, present_time(journal))
        save_calibration(journal, result)
    verdict = (
        "The span is right."
        if result.passed
        else ("The span is wrong. Check the amplifier's range, the cable, resistance_ohm and shunt_ohm.")
    )
    _show(
        result,
        as_json,
        f"The step was {result.value:.5f} mV/V and should be {result.expected:.5f}: "
        f"{100 * (result.value / result.expected - 1):+.2f} %.\n{verdict}",
    )
    if not result.passed:
        raise typer.Exit(1)


@command.command("list")
def list_all(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Show every calibration."""
    with open_journal(load_settings(config)) as journal:
        calibrations = load_calibrations(journal)
    if as_json:
        print_json({"calibrations": [_view(each) for each in calibrations]})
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


@contextmanager
def _bench(
    settings: Settings, name: str | None, seconds: float, turning: bool
) -> Iterator[tuple[Shaft, Callable[[str | None], zeroing.ZeroRun]]]:
    """The shaft, and a function that gives an instruction and then measures its signal."""
    if name is None and len(settings.shafts) > 1:
        raise InputError(
            f"say which shaft with --shaft: {' or '.join(shaft.name for shaft in settings.shafts)}"
        )
    index = settings.shafts.index(settings.shaft(name))
    with open_journal(settings, create=True) as journal:
        refuse_during_trial(journal, "a calibration")
        setup = load_setup(journal, settings)
    shaft = setup.shafts[index]

    with listening(settings, setup) as listener:

        def measure(instruction: str | None) -> zeroing.ZeroRun:
            if instruction:
                notices.print(f"{instruction} Then press Enter.")
                if not sys.stdin.readline():
                    raise InputError("this needs someone to press Enter; nothing was recorded")
                listener.next_frame()  # It holds readings from before the change.
            notices.print(f"Measuring for {seconds:g} s. Keep everything as it is.")
            end, signals, rpms = time.monotonic() + seconds, list[float](), list[float]()
            while time.monotonic() < end or len(signals) < FEWEST_FRAMES:
                frame = listener.next_frame()
                signals.append(zeroing.signal_of(frame, shaft, turning))
                rpms.append(frame.shafts[shaft.name].values["engine_rpm"])
            return zeroing.ZeroRun(signals, rpms)

        warm = time.monotonic() + WARM_UP_S
        while "shaft_power_kw" not in (frame := listener.next_frame()).shafts[shaft.name].values:
            if time.monotonic() > warm:
                break
        zeroing.signal_of(frame, shaft, turning)
        yield shaft, measure


def _has_unsigned_rpm(settings: Settings, shaft: Shaft) -> bool:
    if shaft.speed_signal:
        return shaft.speed_signal == "unsigned"
    sources = map(settings.locate, shaft.channels.engine_speed or shaft.channels.shaft_speed)
    return any(device.describe(field).unsigned for device, field in sources)


def _view(calibration: Calibration) -> dict[str, float | str | bool]:
    return calibration.model_dump() | {"time": iso(calibration.time)}


def _show(result: Calibration, as_json: bool, words: str) -> None:
    if as_json:
        print_json(_view(result))
    else:
        console.print(f"{words}\nKept as {result.id}.")

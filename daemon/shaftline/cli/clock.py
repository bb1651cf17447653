"""`shaftline clock`."""

import time
from contextlib import ExitStack
from typing import Annotated

import typer

from shaftline.cli.client import DaemonClient, DaemonDownError
from shaftline.cli.common import ConfigOption, JsonOption, console, notices, print_json, print_table
from shaftline.commissioning.bench import own_timekeeper
from shaftline.errors import ConflictError, InputError
from shaftline.history import mend as mending
from shaftline.history.mend import Mending, StampedPeriod
from shaftline.settings.load import load_settings
from shaftline.storage.lock import DaemonLock
from shaftline.storage.ship_journal import open_journal
from shaftline.times import duration, parse_time
from shaftline.web.routes.clock import ClockState, clock_state
from shaftline.wording import moment

command = typer.Typer(no_args_is_help=True)


@command.command()
def show(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Compare the PC's clock with the journal and with GNSS time. The exit status is 1 if they differ."""
    settings = load_settings(config)
    try:
        state = ClockState.model_validate(DaemonClient(settings).get("/api/clock"))
    except DaemonDownError:
        state = clock_state(own_timekeeper(settings))
        notices.print("The daemon is not running, so this is from the journal. `shaftline check` hears GNSS.")
    _show_state(state, as_json)


@command.command()
def accept(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Tell the running daemon that you have checked the PC's clock, and that it is right."""
    settings = load_settings(config)
    daemon = DaemonClient(settings)
    daemon.post("/api/clock/accept")
    deadline = time.monotonic() + 3 + 2 / settings.acquisition.frame_hz
    while (
        not (state := ClockState.model_validate(daemon.get("/api/clock"))).ok and time.monotonic() < deadline
    ):
        time.sleep(0.2)
    _show_state(state, as_json)


@command.command()
def mend(
    config: ConfigOption,
    apply: Annotated[
        bool, typer.Option("--apply", help="Change the journal. Stop the daemon first.")
    ] = False,
    every: Annotated[bool, typer.Option("--all", help="List the runs that stay too.")] = False,
    run: Annotated[int | None, typer.Option(min=1, help="A run whose true start you know.")] = None,
    began: Annotated[str | None, typer.Option(help="That start, as in 2026-03-01T08:30Z.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Find what a wrong clock has stamped, and give it its true time. The PC's clock must be right now."""
    if (run is None) != (began is None):
        raise InputError("give --run and --began together")
    stated = {} if run is None or began is None else {run: parse_time(began)}
    settings = load_settings(config)
    with open_journal(settings) as journal, ExitStack() as held:
        if apply:
            try:
                held.callback(DaemonLock(settings.storage.directory).release)
            except ConflictError:
                raise ConflictError("the daemon is recording to this journal; stop it first") from None
        found = mending.mend(journal, settings, time.time(), stated, apply)
    if as_json:
        print_json(found)
    else:
        _show_mending(found, every)


def _show_state(state: ClockState, as_json: bool) -> None:
    if as_json:
        print_json(state)
    else:
        finding = f"The PC's clock {state.detail}" if state.ok else state.detail[0].upper() + state.detail[1:]
        console.print(f"{finding}.\nData is stamped {moment(parse_time(state.time))}.")
    if not state.ok:
        raise typer.Exit(1)


def _show_mending(found: Mending, every: bool) -> None:
    if shown := [each for each in found.periods if every or each.moved_s or not each.exact]:
        headers = ["Run", "Stamped from", "Length", "Frames", "Truly from", "Moves"]
        print_table("The daemon's runs", headers, map(_row, shown))
    if not all(each.exact for each in shown):
        console.print("? No clock was right in that run, so only its order is known. See --run and --began.")
    if found.applied:
        console.print(
            "The journal is mended. The daemon corrects the databases and daily results once started."
        )
    elif any(each.moved_s for each in shown):
        console.print("Nothing is changed yet. Stop the daemon, run `shaftline backup`, then add --apply.")
    else:
        console.print("Nothing needs to move.")


def _row(period: StampedPeriod) -> list[str]:
    way = "later" if period.moved_s > 0 else "earlier"
    return [
        str(period.run),
        moment(period.start),
        duration(period.end - period.start),
        f"{period.frames:,}",
        moment(period.start + period.moved_s) + ("" if period.exact else " ?"),
        f"{duration(abs(period.moved_s))} {way}" if period.moved_s else "",
    ]

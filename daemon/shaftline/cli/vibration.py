"""`shaftline vibration`."""

from typing import Annotated

import typer

from shaftline.cli.client import DaemonClient
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.service_tables import print_heading
from shaftline.cli.table_options import print_notes
from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.vibration.campbell import campbell
from shaftline.vibration.results import LiveVibration, OrderAmplitude
from shaftline.wording import fixed, interval, moment

command = typer.Typer(no_args_is_help=True)


@command.command()
def now(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Ask the daemon for the alternating stress and its orders."""
    settings = load_settings(config)
    live = LiveVibration.model_validate(DaemonClient(settings).get("/api/vibration"))
    if not live.shafts:
        raise InputError("the vibration analysis is off; add [shaft.vibration] to the configuration")
    if as_json:
        print_json(live)
        return
    for name, shaft in live.shafts.items():
        found = shaft.reason or f"{shaft.stress_mpa:.1f} MPa at {shaft.engine_rpm:.1f} rpm"
        print_heading(f'Shaft "{name}": {found}.', settings.ship.simulated)
        if shaft.orders:
            print_table(
                "Orders of the shaft's speed", ["Order", "From", "Hz", "MPa"], map(_row, shaft.orders)
            )
        print_notes([f"Grown: {words}." for words in shaft.grown])


@command.command()
def criticals(
    config: ConfigOption,
    run: Annotated[str | None, typer.Option(help="A run's id. By default the latest of the widest.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Find the critical speeds in a recorded run-up. The console draws its Campbell diagram."""
    with open_journal(settings := load_settings(config)) as journal:
        found = campbell(journal, settings, run)
    if as_json:
        print_json(found)
        return
    print_heading(
        f"From {found.run.from_rpm:.0f} to {found.run.to_rpm:.0f} rpm, {moment(found.run.time)}",
        found.simulated,
    )
    console.print("\n".join(own.text for own in found.criticals) or "It shows no critical.")
    print_notes(found.notes)
    rows = [(own.id, fixed(own.from_rpm, 0), fixed(own.to_rpm, 0)) for own in found.runs]
    print_table("Recorded runs", ["Id", "From, rpm", "To, rpm"], rows)


def _row(own: OrderAmplitude) -> tuple[str, ...]:
    stress = own.reason or interval(own.stress_mpa or 0, own.u95_mpa or 0, 2)
    return f"{own.order:.3g}", own.source, fixed(own.frequency_hz, 1), stress

"""`shaftline check`."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from shaftline.acquisition.setup import Setup, load_setup
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.listening import listening
from shaftline.cli.service_check import denials, user_to_check
from shaftline.commissioning.bench import own_timekeeper
from shaftline.commissioning.checks import CheckRow, heard_rows, journal_row, part_row, plan_rows
from shaftline.outputs.kinds import check_output
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import journal_if_any


def command(
    config: ConfigOption,
    seconds: Annotated[float, typer.Option(min=1, help="How long to wait for a silent instrument.")] = 10,
    user: Annotated[
        str | None,
        typer.Option(
            help="Check this user's access to the files. In /etc/shaftline, the service's is checked."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Validate the configuration, then try each device, channel and database. It changes nothing."""
    settings = load_settings(config)
    with journal_if_any(settings) as journal:
        setup = load_setup(journal, settings) if journal else Setup.of(settings)
        rows = [
            CheckRow("configuration", config.name, True, "valid"),
            journal_row(settings),
            *_access(settings, config, user),
            *plan_rows(settings, journal),
        ]
    through_daemon = False
    if settings.devices:
        with listening(settings, setup) as listener:
            deadline, through_daemon = time.monotonic() + seconds, listener.through_daemon
            while True:
                heard = heard_rows(settings, listener.next_frame(), listener.instruments())
                if all(row.ok for row in heard) or time.monotonic() > deadline:
                    break
            clock = listener.clock()
        rows += heard
    else:
        clock = own_timekeeper(settings).health()
    rows.append(part_row("clock", clock)._replace(name="time"))
    outputs = (check_output(output, settings.ship) for output in settings.outputs)
    rows += [part_row(health.kind, health) for health in outputs]

    failures = sum(not row.ok for row in rows)
    if as_json:
        print_json({"ok": not failures, "checks": [row._asdict() for row in rows]})
    else:
        _show(settings, rows, failures, through_daemon)
    if failures:
        raise typer.Exit(1)


def _show(settings: Settings, rows: Sequence[CheckRow], failures: int, through_daemon: bool) -> None:
    cells = [
        ("ok" if row.ok else "FAIL", row.kind, row.name, f"{row.detail}\n{row.remedy}".strip())
        for row in rows
    ]
    print_table(settings.ship.name, ["", "What", "Name", "Finding"], cells)
    if through_daemon:
        console.print(
            "The values are the running daemon's. After a change to the file, stop it and check again."
        )
    console.print(
        f"{failures} failed."
        if failures
        else "All is well. Compare each value with its instrument's display."
    )


def _access(settings: Settings, config: Path, asked: str | None) -> list[CheckRow]:
    if not (user := user_to_check(config, asked)):
        return []
    denied = [
        CheckRow("access", path.name, False, finding, remedy)
        for path, finding, remedy in denials(settings, config, user)
    ]
    return denied or [CheckRow("access", user, True, "this user can use the files, ports and journal")]

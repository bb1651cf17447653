"""`shaftline alarms`. The daemon has the last word while it runs; otherwise the journal has."""

import time
from typing import Annotated, Any

import typer

from shaftline.alarms.log import find_alarm, listing, load_alarms
from shaftline.cli.client import DaemonClient, DaemonDownError
from shaftline.cli.common import ConfigOption, JsonOption, console, notices, print_json, print_table
from shaftline.reports.daily import alarm_story, lasted
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.wording import moment

command = typer.Typer(no_args_is_help=True)


@command.command("list")
def list_alarms(
    config: ConfigOption,
    limit: Annotated[int, typer.Option(min=0, max=100_000, help="How many past ones to show.")] = 20,
    as_json: JsonOption = False,
) -> None:
    """Show the alarms that call for attention, and the latest ones."""
    settings = load_settings(config)
    try:
        alarms = DaemonClient(settings).get(f"/api/alarms?limit={limit}")
    except DaemonDownError:
        with open_journal(settings) as journal:
            alarms = listing(load_alarms(journal), limit)
        notices.print("The daemon is not running, so nothing is being watched. This is from the journal.")
    if as_json:
        print_json(alarms)
        return
    if not alarms["standing"]:
        console.print("No alarm calls for attention.")
    past = [alarm for alarm in alarms["history"] if alarm not in alarms["standing"]]
    for title, shown in (("Calling for attention", alarms["standing"]), ("Past", past)):
        if shown:
            print_table(title, ["No.", "Began", "Lasted", "State", "Alarm"], map(_row, shown))


def _row(alarm: dict[str, Any]) -> tuple[str, ...]:
    state = ("ACTIVE" if alarm["active"] else "cleared") + (
        ", acknowledged" if alarm["acknowledged_at"] else ""
    )
    return str(alarm["number"]), moment(alarm["began_at"]), lasted(alarm), state, alarm_story(alarm)


@command.command()
def acknowledge(
    number: Annotated[int, typer.Argument(min=1, help="From `shaftline alarms list`.")],
    config: ConfigOption,
    reason: Annotated[str, typer.Option(help="An excess of the shaft power limit needs one.")] = "",
    as_json: JsonOption = False,
) -> None:
    """Acknowledge an alarm, or correct its reason."""
    settings = load_settings(config)
    try:
        acknowledged = DaemonClient(settings).post(f"/api/alarms/{number}/acknowledge", {"reason": reason})
    except DaemonDownError:
        with open_journal(settings) as journal:
            alarm = find_alarm(load_alarms(journal), number)
            alarm.acknowledge(journal, reason, time.time())
        acknowledged = alarm.to_json()
    if as_json:
        print_json(acknowledged)
    else:
        console.print(f"Acknowledged: {alarm_story(acknowledged)}")

"""`shaftline alarms`. It asks the daemon, or reads the journal when the daemon is stopped."""

from typing import Annotated

import typer

from shaftline.alarms.listing import AlarmList, acknowledge_in_journal, list_alarms
from shaftline.cli.client import DaemonClient, DaemonDownError
from shaftline.cli.common import ConfigOption, JsonOption, console, notices, print_json, print_table
from shaftline.history.alarm_log import Alarm, load_alarms
from shaftline.reports.daily import describe_alarm, lasted
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.wording import moment

command = typer.Typer(no_args_is_help=True)


@command.command("list")
def show(
    config: ConfigOption,
    limit: Annotated[int, typer.Option(min=0, max=100_000, help="How many past alarms to show.")] = 20,
    as_json: JsonOption = False,
) -> None:
    """Show the alarms that call for attention, and the latest ones."""
    settings = load_settings(config)
    try:
        alarms = AlarmList.model_validate(DaemonClient(settings).get(f"/api/alarms?limit={limit}"))
    except DaemonDownError:
        with open_journal(settings) as journal:
            alarms = list_alarms(load_alarms(journal), limit)
        notices.print("The daemon is not running, so nothing is being watched. This is from the journal.")
    if as_json:
        print_json(alarms)
        return
    if not alarms.standing:
        console.print("No alarm calls for attention.")
    past = [alarm for alarm in alarms.history if alarm not in alarms.standing]
    for title, shown in (("Calling for attention", alarms.standing), ("Past", past)):
        if shown:
            print_table(title, ["No.", "Began", "Lasted", "State", "Alarm"], map(_row, shown))


def _row(alarm: Alarm) -> tuple[str, ...]:
    state = ("ACTIVE" if alarm.active else "cleared") + (", acknowledged" if alarm.acknowledged_at else "")
    return str(alarm.number), moment(alarm.began_at), lasted(alarm), state, describe_alarm(alarm)


@command.command()
def acknowledge(
    number: Annotated[int, typer.Argument(min=1, help="From `shaftline alarms list`.")],
    config: ConfigOption,
    reason: Annotated[
        str, typer.Option(help="Why it happened. Needed for an excess of the power limit.")
    ] = "",
    as_json: JsonOption = False,
) -> None:
    """Acknowledge an alarm, or correct its reason."""
    settings = load_settings(config)
    try:
        answer = DaemonClient(settings).post(f"/api/alarms/{number}/acknowledge", {"reason": reason})
        acknowledged = Alarm.model_validate(answer)
    except DaemonDownError:
        with open_journal(settings) as journal:
            acknowledged = acknowledge_in_journal(journal, number, reason, present_time(journal))
    if as_json:
        print_json(acknowledged)
    else:
        console.print(f"Acknowledged: {describe_alarm(acknowledged)}")

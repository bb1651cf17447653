"""`shaftline trend`."""

import time
from typing import Annotated, Any

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.service_tables import print_heading
from shaftline.cli.table_options import print_notes
from shaftline.history.blocks import recorded_period, up_to_date
from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from shaftline.wording import ABSENT, fixed


def command(
    config: ConfigOption,
    trial: Annotated[
        str | None, typer.Option(help="The reference. By default the first trial since the last docking.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the hull's speed loss, the log's drift, the ISO 19030 indicators and the change of SFOC."""
    settings = load_settings(config)
    with up_to_date(settings) as journal:
        result = trend(journal, settings, max(time.time(), recorded_period(journal)[1]), trial)
    if as_json:
        print_json(result)
        return
    hull = result["hull"]
    print_heading(result, hull["verdict"])
    console.print(f"The reference is {hull['reference']}.\n")
    rows = [
        _row("Speed loss now", hull["speed_loss"], ""),
        *(_row(each["title"], each["change"], each["note"]) for each in hull["indicators"].values()),
        *(_row(f"SFOC, {each['shaft']}", each["sfoc_change"], each["note"]) for each in result["engines"]),
    ]
    print_table("With 95 % intervals; positive is worse", ["Indicator", "%", "Tonnes a day", "Note"], rows)
    print_table("Blocks", ["Verdict", "Count"], [(why, f"{n:,}") for why, n in result["blocks"].items()])
    print_notes(hull["notes"])


def _row(title: str, change: dict[str, Any] | None, note: str) -> tuple[str, str, str, str]:
    def interval(value: str, half_width: str, decimals: int) -> str:
        if not change or change[value] is None:
            return ABSENT
        never_zero = max(change[half_width], 10**-decimals)
        return f"{fixed(change[value], decimals, '+')} ± {fixed(never_zero, decimals)}"

    return title, interval("value_pct", "u95_pct", 1), interval("cost_t_day", "cost_u95_t_day", 2), note

"""`shaftline trend`."""

import gc
from collections.abc import Iterator
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.service_tables import print_heading
from shaftline.cli.table_options import print_notes
from shaftline.history.blocks import up_to_date
from shaftline.history.cleaning import CleaningAdvice, prices_of
from shaftline.history.fuel_cost import CostedChange, PercentChange
from shaftline.history.hull_results import HullTrend
from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from shaftline.wording import ABSENT

Row = tuple[str, str, str, str]


def command(
    config: ConfigOption,
    trial: Annotated[
        str | None, typer.Option(help="The reference trial. By default the first since the last docking.")
    ] = None,
    cleaning_price: Annotated[
        float | None, typer.Option(help="With the fuel's price, to say when a cleaning pays.")
    ] = None,
    fuel_price_per_t: Annotated[float | None, typer.Option(help="In the same currency.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the hull's speed loss, the log's drift, the ISO 19030 indicators and the change of SFOC."""
    gc.set_threshold(100_000)  # Collecting among years of blocks would take a fifth of the time.
    settings = load_settings(config)
    prices = prices_of(settings, cleaning_price, fuel_price_per_t)
    with up_to_date(settings) as journal:
        result = trend(journal, settings, trial_id=trial, prices=prices)
    if as_json:
        print_json(result)
        return
    hull = result.hull
    print_heading(hull.verdict, result.simulated)
    if hull.speed_loss:
        console.print(
            f"The reference is {hull.reference}. It rests on {hull.hours:,.0f} h of steady sailing.\n"
        )
    rows = [
        _row("Speed loss now", hull.speed_loss, ""),
        *_details(hull),
        *(_row(each.title, each.change, each.note) for each in hull.effects),
        *(_row(each.title, each.change, each.note) for each in hull.indicators.values()),
        *(_row(f"SFOC, {each.shaft}", each.sfoc_change, each.note) for each in result.engines),
    ]
    print_table("With 95 % intervals; positive is worse", ["Indicator", "%", "Tonnes a day", "Note"], rows)
    print_table("Blocks", ["Verdict", "Count"], [(why, f"{n:,}") for why, n in result.blocks.items()])
    print_notes(hull.notes)
    if result.cleaning:
        _print_cleaning(result.cleaning)


def _print_cleaning(advice: CleaningAdvice) -> None:
    console.print(f"\n{advice.verdict}")
    if advice.best_interval and advice.due_in:
        console.print(f"Best time between cleanings: {advice.best_interval.text}.")
        console.print(
            f"The next is due in {advice.due_in.text}, at sea {advice.at_sea_pct:.0f} % of the time."
        )


def _details(hull: HullTrend) -> Iterator[Row]:
    if hull.parts:
        yield _row("  of the hull", hull.parts.hull, "")
        yield _row("  of the propeller", hull.parts.propeller, "")
    if hull.speed_loss:
        yield _row("Since the last cleaning", hull.since_cleaning, "")
        yield _row("Growth in a year", hull.rate_per_year, "")


def _row(title: str, change: PercentChange | None, note: str) -> Row:
    if not change:
        return title, ABSENT, ABSENT, note
    cost = change.cost_text if isinstance(change, CostedChange) else None
    return title, change.text, cost or ABSENT, note

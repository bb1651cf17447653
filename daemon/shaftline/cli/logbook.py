"""`shaftline logbook`."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.history.logbook import (
    EntryKind,
    FuelConsumer,
    Logbook,
    LogbookEntries,
    NewEntry,
    add_entry,
    remove_entry,
)
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import journal_if_any, open_journal
from shaftline.storage.timeline import present_time
from shaftline.wording import moment

command = typer.Typer(no_args_is_help=True)


@command.command()
def show(config: ConfigOption, as_json: JsonOption = False) -> None:
    """List the entries, oldest first."""
    with journal_if_any(load_settings(config)) as journal:
        entries = Logbook(journal).listed() if journal else []
    if as_json:
        print_json(LogbookEntries(entries=entries))
    elif entries:
        rows = [(str(entry.number), moment(entry.time), entry.text) for entry in entries]
        print_table("Logbook", ["No.", "Time", "Entry"], rows)
    else:
        console.print("The logbook is empty. `shaftline logbook add` makes an entry.")


@command.command()
def add(
    kind: Annotated[EntryKind, typer.Argument(help="What happened.", metavar="KIND")],
    config: ConfigOption,
    at: Annotated[str | None, typer.Option(help="When: ISO 8601, UTC by default. Otherwise now.")] = None,
    name: Annotated[str | None, typer.Option(help="The voyage's name.")] = None,
    route: Annotated[str | None, typer.Option(help="The voyage's route.")] = None,
    ordered_speed_knots: Annotated[float | None, typer.Option(help="For a voyage or an order.")] = None,
    draught_m: Annotated[float | None, typer.Option(help="The mean draught from now on.")] = None,
    trim_m: Annotated[float | None, typer.Option(help="With a draught: aft less forward.")] = None,
    true_wind_m_s: Annotated[
        float | None, typer.Option(help="For weather, which holds for six hours.")
    ] = None,
    true_wind_direction_deg: Annotated[float | None, typer.Option(help="Where the wind comes from.")] = None,
    wave_height_m: Annotated[float | None, typer.Option(help="Significant height of the wind sea.")] = None,
    wave_period_s: Annotated[float | None, typer.Option(help="Its period.")] = None,
    wave_direction_deg: Annotated[float | None, typer.Option(help="Where it comes from.")] = None,
    swell_height_m: Annotated[float | None, typer.Option(help="Significant height of the swell.")] = None,
    swell_period_s: Annotated[float | None, typer.Option(help="Its period.")] = None,
    swell_direction_deg: Annotated[float | None, typer.Option(help="Where it comes from.")] = None,
    fuel_t: Annotated[float | None, typer.Option(help="For fuel: burnt in the period up to then.")] = None,
    consumer: Annotated[FuelConsumer | None, typer.Option(help="What burnt it.")] = None,
    grade: Annotated[str | None, typer.Option(help="Its grade, such as MGO.")] = None,
    period_h: Annotated[float | None, typer.Option(help="Its period. By default 24.")] = None,
    distance_nm: Annotated[float | None, typer.Option(help="With the main engines': over ground.")] = None,
    zone: Annotated[str | None, typer.Option(help="Ship's time, such as +02:00 or Europe/Warsaw.")] = None,
    note: Annotated[str, typer.Option(help="Anything else worth keeping.")] = "",
    as_json: JsonOption = False,
) -> None:
    """Record a voyage, a draught, the weather, a day's fuel, a docking, a cleaning or another event."""
    entry = NewEntry(
        kind=kind,
        time=at or None,
        name=name,
        route=route,
        ordered_speed_knots=ordered_speed_knots,
        draught_m=draught_m,
        trim_m=trim_m,
        true_wind_m_s=true_wind_m_s,
        true_wind_direction_deg=true_wind_direction_deg,
        wave_height_m=wave_height_m,
        wave_period_s=wave_period_s,
        wave_direction_deg=wave_direction_deg,
        swell_height_m=swell_height_m,
        swell_period_s=swell_period_s,
        swell_direction_deg=swell_direction_deg,
        fuel_t=fuel_t,
        consumer=consumer,
        grade=grade,
        period_h=period_h,
        distance_nm=distance_nm,
        zone=zone,
        note=note,
    )
    with open_journal(load_settings(config), create=True) as journal:
        added = add_entry(journal, entry.dated(round(present_time(journal))))
    if as_json:
        print_json(added)
    else:
        console.print(f"Entry {added.number}, {moment(added.time)}. {added.text}")


@command.command()
def remove(
    number: Annotated[int, typer.Argument(help="From `shaftline logbook show`.")],
    config: ConfigOption,
    as_json: JsonOption = False,
) -> None:
    """Strike out an entry."""
    with open_journal(load_settings(config)) as journal:
        removed = remove_entry(journal, number)
    if as_json:
        print_json(removed)
    else:
        console.print(f"Entry {number} is struck out.")

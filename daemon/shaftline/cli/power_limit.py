"""`shaftline power-limit`."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.report import write_into
from shaftline.cli.service_tables import print_heading
from shaftline.errors import InputError
from shaftline.history.power_limit import entering
from shaftline.history.power_limit.chain import Statement
from shaftline.history.power_limit.uses import ReserveUse, power_limit_record
from shaftline.history.power_limit.watch import EXCESS
from shaftline.reports.power_limit import use_csv, use_pdf, year_pdf
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.storage.timeline import present_time
from shaftline.text import mended
from shaftline.times import duration
from shaftline.wording import ABSENT, fixed, moment

command = typer.Typer(no_args_is_help=True)
Number = Annotated[int, typer.Argument(help="From `shaftline power-limit list`.")]
Year = Annotated[int | None, typer.Option(min=1970, max=2200, help="A calendar year.")]
Reason = Annotated[str, typer.Option(help="Why the reserve is needed.")]
LONGEST_TEXT = 1000


@command.command("list")
def show(config: ConfigOption, year: Year = None, as_json: JsonOption = False) -> None:
    """List the overrides and excesses, and check them against their hashes. A change exits with 1."""
    with open_journal(settings := load_settings(config)) as journal:
        record = power_limit_record(journal, settings, year, check_frames=True)
    if as_json:
        print_json(record)
    else:
        state = "is overridden" if record.is_overridden else "holds"
        print_heading(f"The limit of {record.limit_kw:g} kW {state}.", record.simulated)
        if record.uses:
            headers = ["No.", "Began", "Kind", "Over the limit", "Highest, kW", "Reason"]
            print_table("Uses of the power reserve", headers, map(_row, record.uses))
        console.print(
            " ".join(record.faults) or f"The record is sound. Its last hash: {record.head or ABSENT}"
        )
    if record.faults:
        raise typer.Exit(1)


@command.command()
def override(config: ConfigOption, reason: Reason, as_json: JsonOption = False) -> None:
    """Enter that the limit is overridden from now on, also as a precaution."""
    with open_journal(settings := load_settings(config), create=True) as journal:
        _print(
            entering.override(journal, settings, Statement(reason=_text(reason)), present_time(journal)),
            as_json,
        )


@command.command()
def reset(config: ConfigOption, as_json: JsonOption = False) -> None:
    """Enter that the limit holds again."""
    with open_journal(load_settings(config)) as journal:
        _print(entering.reset(journal, present_time(journal)), as_json)


@command.command()
def state(
    number: Number,
    config: ConfigOption,
    reason: Reason = "",
    beaufort: Annotated[int | None, typer.Option(min=0, max=12, help="The wind's force.")] = None,
    wave_height_m: Annotated[float | None, typer.Option(help="The significant wave height.")] = None,
    ice: Annotated[str, typer.Option(help="The ice conditions.")] = "",
    evidence: Annotated[str, typer.Option(help="Such as a weather report or an ice chart.")] = "",
    as_json: JsonOption = False,
) -> None:
    """Add or correct a use's reason, weather or evidence. Earlier statements stay in the record."""
    if not 0 <= (wave_height_m or 0) <= 25:
        raise InputError("give a wave height from 0 to 25 m")
    statement = Statement(
        reason=_text(reason),
        beaufort=beaufort,
        wave_height_m=wave_height_m,
        ice=_text(ice),
        evidence=_text(evidence),
    )
    with open_journal(load_settings(config)) as journal:
        _print(entering.state(journal, number, statement, present_time(journal)), as_json)


@command.command()
def report(
    config: ConfigOption,
    number: Annotated[int | None, typer.Argument(help="From `shaftline power-limit list`.")] = None,
    year: Year = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write into.")] = Path(),
    as_json: JsonOption = False,
) -> None:
    """Write a use's record as a PDF to sign, with its data; or with --year, that year's list."""
    settings = load_settings(config)
    with open_journal(settings) as journal:
        # The daemon may be stopped. Only it knows whether an excess has ended, but a reset says so itself.
        now = present_time(journal)
        overrides = [span for span in entering.unsealed(journal, now) if not span.startswith(EXCESS)]
    entering.seal(settings, overrides, now)
    if number is not None and year is None:
        files = {f"{number}.pdf": use_pdf(settings, number), f"{number}.csv": use_csv(settings, number)}
    elif year is not None and number is None:
        files = {f"year-{year}.pdf": year_pdf(settings, year)}
    else:
        raise InputError("give either a use's number, or --year")
    write_into(
        output, contents := {output / f"power-limit-{name}": content for name, content in files.items()}
    )
    if as_json:
        print_json({"files": list(contents)})
    else:
        console.print("\n".join(map(str, contents)), soft_wrap=True)


def _text(given: str) -> str:
    if len(given) > LONGEST_TEXT:
        raise InputError(f"keep each text within {LONGEST_TEXT} characters")
    return mended(given)


def _row(use: ReserveUse) -> tuple[str, ...]:
    lacks = f" Lacks {', '.join(use.lacking)}." if use.lacking else ""
    over = ABSENT if use.over_s is None else duration(use.over_s)
    kind = use.kind + ", standing" * (not use.ended)
    return (
        str(use.number),
        moment(use.began.at),
        kind,
        over,
        fixed(use.peak_kw, 0),
        f"{use.stated.reason or ''}{lacks}",
    )


def _print(use: ReserveUse, as_json: bool) -> None:
    if as_json:
        print_json(use)
    else:
        console.print(f"Entered for use {use.number}, which began {moment(use.began.at)}.")

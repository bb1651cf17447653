"""`shaftline export`."""

import io
import json
import sys
from collections.abc import Iterable
from typing import Annotated, Literal

import typer

from shaftline.cli.common import ConfigOption, JsonOption
from shaftline.errors import InputError
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.cells import CellError
from shaftline.tables.dates import Dates
from shaftline.tables.frames_out import FlatRow, csv_cells, csv_header, flat_rows
from shaftline.tables.writer import write_csv


def command(
    config: ConfigOption,
    form: Annotated[
        Literal["csv", "jsonl"], typer.Option("--format", help="A table, or JSON lines.")
    ] = "csv",
    since: Annotated[
        str | None, typer.Option("--from", help="In UTC, such as 2024-03-25.", metavar="TIME")
    ] = None,
    until: Annotated[str | None, typer.Option("--to", help="Up to, not including.", metavar="TIME")] = None,
    as_json: JsonOption = False,
) -> None:
    """Print the journal's frames, one row for each shaft. A missing value is empty."""
    settings = load_settings(config)
    start, end, simulated = _time("--from", since), _time("--to", until), settings.ship.simulated
    if start and end and start >= end:
        raise InputError("--from must be before --to")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    with open_journal(settings) as journal:
        rows = (row for frame in journal.frames(start, end) for row in flat_rows(frame, simulated))
        if as_json:
            _print_document(rows)
        elif form == "jsonl":
            sys.stdout.writelines(json.dumps(row) + "\n" for row in rows)
        else:
            header = csv_header(journal, start, end, simulated)
            write_csv(sys.stdout, header, (csv_cells(row, header) for row in rows))


def _time(option: str, text: str | None) -> float | None:
    try:
        return None if text is None else Dates(None, None, list).seconds(text)
    except CellError:
        raise InputError(f'{option}: write "{text}" as 2024-03-25 or 2024-03-25T14:30') from None


def _print_document(rows: Iterable[FlatRow]) -> None:
    """One JSON document, without holding it in memory."""
    sys.stdout.write('{"frames": [')
    sys.stdout.writelines(f"{',' if index else ''}\n{json.dumps(row)}" for index, row in enumerate(rows))
    sys.stdout.write("\n]}\n")

"""`shaftline fit`: the analysis of a trial, from a table of its points."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import JsonOption, console, print_json
from shaftline.cli.surface_text import print_surfaces
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.settings.load import load_settings
from shaftline.tables.options import TableOptions
from shaftline.trial.table import analyse_table


@with_table_options
def command(
    table: Annotated[Path, typer.Argument(help="Columns engine_rpm, pitch_pct and any outputs.")],
    table_options: TableOptions,
    config: Annotated[
        Path | None,
        typer.Option(
            "--config", "-c", help="Adds power from torque, the reduction and the common uncertainty."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Fit the characteristic to a table of points. `shaftline plan` writes a blank one."""
    result = analyse_table(table, load_settings(config) if config else None, table_options)
    if as_json:
        print_json(result)
    else:
        console.print(f"Fitted to {len(result.points)} points.")
        print_surfaces(result.surfaces)
        for warning in result.warnings:
            console.print(f"Warning: {warning}")
    print_notes(result.notes)

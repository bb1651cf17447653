"""`shaftline daily`."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.service_tables import print_heading
from shaftline.cli.table_options import print_notes
from shaftline.errors import InputError
from shaftline.history.blocks import up_to_date
from shaftline.history.daily import daily_report
from shaftline.history.daily_results import SavedDailyReport
from shaftline.reports.daily import alarm_table, period, total_tables
from shaftline.settings.load import load_settings


def command(
    config: ConfigOption,
    day: Annotated[
        str, typer.Argument(help='The date of its closing noon, "latest", or "today" so far.')
    ] = "latest",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write it as HTML and CSV in this folder.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show a day from one ship's noon to the next. The daemon writes each day's files by itself."""
    settings = load_settings(config)
    if output and output.is_file():
        raise InputError(f"{output} is a file; give --output a folder to write into")
    with up_to_date(settings) as journal:
        report = daily_report(journal, settings, day)
    files = []
    if output:
        from shaftline.reports.daily_files import write_files

        files = [str(path) for path in write_files(report, output)]
    if as_json:
        print_json(SavedDailyReport(**dict(report), files=files))
        return
    print_heading(f"{report.ship}: {period(report)}\n", report.simulated)
    for table in (*total_tables(report), alarm_table(report)):
        if table.rows:
            print_table(table.title, table.headers, table.rows)
    print_notes(report.notes)
    for file in files:
        console.print(f"Wrote {file}")

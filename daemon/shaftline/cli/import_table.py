"""`shaftline import`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, notices, print_json, print_table
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.errors import InputError
from shaftline.history.importing import import_table, preview_import
from shaftline.quantities import LONGEST_PERIOD_H
from shaftline.settings.load import load_settings
from shaftline.storage.bulk_import import Imported
from shaftline.tables.cells import printable
from shaftline.tables.import_summary import ImportSummary
from shaftline.tables.options import TableOptions


@with_table_options
def command(
    table: Annotated[
        list[Path],
        typer.Argument(help="CSV, a workbook, JSON or Parquet; or files of one tag each, or their folder."),
    ],
    config: ConfigOption,
    table_options: TableOptions,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show how it is read, and add nothing.")] = False,
    period_h: Annotated[
        float | None,
        typer.Option(help="The hours for which a row holds, where no column says. 0: an instant."),
    ] = None,
    save_mapping: Annotated[
        Path | None, typer.Option(help="Keep how it was read, for --mapping.", metavar="FILE")
    ] = None,
    replaced: Annotated[
        int | None,
        typer.Option("--replace", help="Undo this earlier import in the same step.", metavar="NUMBER"),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Store numbers that do not suit the ship.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Add frames or reports from a table: all of them or none, and none that is there already."""
    settings = load_settings(config)
    if period_h is not None and not 0 <= period_h <= LONGEST_PERIOD_H:
        raise InputError(f"--period-h: give 0 to {LONGEST_PERIOD_H} hours")
    options = table_options if period_h is None else replace(table_options, period_h=period_h)
    if dry_run:
        preview = preview_import(table, settings, options, save_mapping)
        summary = ImportSummary.after(preview, Imported(0, 0, 0, None, None), None, None)
    else:
        summary = import_table(
            table, settings, options, replacing=replaced, force=force, mapping_to=save_mapping
        )
    if as_json:
        print_json(summary)
    else:
        _print_counts(summary, dry_run)
        _print_columns(summary)
    doubts = [doubt.text for doubt in summary.doubts]
    print_notes(note for note in summary.notes if note not in doubts)
    for doubt in doubts:
        notices.print(f"Doubt: {doubt}", soft_wrap=True)


def _print_counts(summary: ImportSummary, dry_run: bool) -> None:
    period = f", from {summary.start} to {summary.end}" if summary.start else ""
    console.print(f"Rows read: {summary.rows:,}{period}")
    console.print(
        "Nothing was added: this was a dry run." if dry_run else f"Frames added: {summary.frames:,}"
    )
    for count, meaning in (
        (summary.reports, "Reports, which hold for a period"),
        (summary.duplicates, "In the journal already"),
        (summary.conflicts, "Left out, as an earlier frame has that time and other values"),
        (summary.rows_without_values, "Left out, as they hold no usable value"),
    ):
        if count:
            console.print(f"{meaning}: {count:,}")
    if summary.replaced is not None:
        console.print(f"Import {summary.replaced} is undone.")
    elif summary.conflicts:
        console.print(
            "To correct an earlier import, give its number from `shaftline imports list` to --replace."
        )
    if number := summary.number:
        console.print(f"This is import {number}. `shaftline imports undo {number}` takes it back.")
    console.print()


def _print_columns(summary: ImportSummary) -> None:
    columns = [
        (printable(each.header), each.meaning, each.unit or "", "see the doubt" * each.is_doubtful)
        for each in summary.readings
        if each.meaning
    ]
    print_table("Columns", ("Header", "Read as", "In", ""), columns)
    if kept := summary.kept:
        print_table(
            "Values read", ("Quantity", "Count"), [(name, f"{count:,}") for name, count in kept.items()]
        )
    if missing := summary.missing:
        reasons = [(m.quantity, m.reason, f"{m.count:,}", str(m.first_line)) for m in missing]
        print_table("Values missing", ("Quantity", "Reason", "Count", "First line"), reasons)

"""`shaftline import`."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated

import typer

from shaftline.acquisition.derive import Derivation, complete_ship
from shaftline.acquisition.setup import Setup, load_setup
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.table_options import print_notes, with_table_options
from shaftline.frame import Frame
from shaftline.history.blocks import update_blocks
from shaftline.quantities import QUANTITIES
from shaftline.settings.fuel import Grade
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.storage.bulk_import import Imported
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.cells import printable
from shaftline.tables.frames_in import OUT_OF_RANGE, FrameTable
from shaftline.tables.import_summary import ImportSummary
from shaftline.tables.options import TableOptions


@with_table_options
def command(
    table: Annotated[Path, typer.Argument(help="CSV or a workbook, with a time and any quantities.")],
    config: ConfigOption,
    table_options: TableOptions,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show how it is read, and add nothing.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Add frames from a table: all of them or none, and none that is there already."""
    settings = load_settings(config)
    source = FrameTable(
        table, table_options, [shaft.name for shaft in settings.shafts], settings.ship.simulated
    )
    if dry_run:
        times = [frame.time for frame in source.frames(_completer(settings, Setup.of(settings)))]
        imported = Imported(0, 0, 0, min(times, default=None), max(times, default=None))
    else:
        with open_journal(settings, create=True) as journal:
            complete = _completer(settings, load_setup(journal, settings))
            imported = journal.import_frames(source.frames(complete))
            update_blocks(journal, settings)
    counts = ImportSummary.of(source, imported)
    if as_json:
        print_json(counts)
    else:
        _print_counts(counts, dry_run)
    print_notes(counts.notes)


def _completer(settings: Settings, setup: Setup) -> Callable[[Frame], None]:
    @lru_cache(maxsize=16)
    def derivations(grade_name: str) -> dict[str, Derivation]:
        grade_name = settings.fuel.spelling(grade_name)
        grade = settings.fuel.all_grades.get(grade_name, Grade())
        return replace(setup, grade_name=grade_name, grade=grade).derivations()

    def complete(frame: Frame) -> None:
        complete_ship(frame.ship)
        for name, shaft in frame.shafts.items():
            labels = dict(shaft.labels)
            if "torque_knm" in shaft.values or "bridge_mv_v" not in shaft.values:
                labels.setdefault("calibration", "imported")  # No calibration of ours produced this torque.
            derivations(labels.get("fuel_grade", setup.grade_name))[name].complete(shaft, frame.ship)
            shaft.labels |= labels
            for quantity, value in list(shaft.values.items()):
                if not QUANTITIES[quantity].low <= value <= QUANTITIES[quantity].high:
                    del shaft.values[quantity]
                    shaft.missing[quantity] = OUT_OF_RANGE

    return complete


def _print_counts(counts: ImportSummary, dry_run: bool) -> None:
    period = f", from {counts.start} to {counts.end}" if counts.start else ""
    console.print(f"Rows read: {counts.rows:,}{period}")
    console.print("Nothing was added: this was a dry run." if dry_run else f"Frames added: {counts.frames:,}")
    for count, meaning in (
        (counts.duplicates, "In the journal already"),
        (counts.conflicts, "Left out, as an earlier frame has that time and other values"),
        (counts.rows_without_values, "Left out, as they hold no usable value"),
    ):
        if count:
            console.print(f"{meaning}: {count:,}")
    console.print()
    if kept := counts.kept:
        rows = [
            (name, printable(counts.columns.get(name, "fore and aft")), f"{count:,}")
            for name, count in kept.items()
        ]
        print_table("Values read", ("Quantity", "From column", "Count"), rows)
    if missing := counts.missing:
        reasons = [(m.quantity, m.reason, f"{m.count:,}", str(m.first_line)) for m in missing]
        print_table("Values missing", ("Quantity", "Reason", "Count", "First line"), reasons)

"""Previews and imports a table, for the command and the console alike."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from datetime import time as time_of_day
from functools import lru_cache
from pathlib import Path

import numpy as np

from shaftline.acquisition.derive import Derivation, complete_ship
from shaftline.acquisition.setup import Setup, load_setup
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.history.blocks import update_blocks
from shaftline.history.import_log import PastImport, next_number, save_import, save_times, standing_import
from shaftline.history.import_undo import remove_import
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import Zones, local_time
from shaftline.quantities import QUANTITIES
from shaftline.records import event
from shaftline.runtime.progress import counted, report_progress
from shaftline.settings.fuel import Grade
from shaftline.settings.root import Settings
from shaftline.storage.bulk_import import ImportHooks
from shaftline.storage.journal import Journal
from shaftline.storage.restamp import CLOSED_DAY
from shaftline.storage.ship_journal import journal_if_any, open_journal
from shaftline.storage.timeline import present_time
from shaftline.tables.frames_in import OUT_OF_RANGE, FrameTable
from shaftline.tables.import_summary import ImportPreview, ImportSummary
from shaftline.tables.mapping import save_mapping
from shaftline.tables.options import TableOptions
from shaftline.tables.preview import TablePreview, column_choices, guessed_columns, plotted_columns
from shaftline.text import mended


def preview_import(
    paths: Sequence[Path], settings: Settings, options: TableOptions, mapping_to: Path | None = None
) -> ImportPreview:
    """Read the whole table and store nothing. `mapping_to` gets the options that would read it so again."""
    with journal_if_any(settings) as journal:
        source, complete = _open(paths, settings, options, journal)
    preview = _read_through(source, complete)
    _save_mapping(mapping_to, source, preview)
    return preview


def preview_table(paths: Sequence[Path], settings: Settings, options: TableOptions) -> TablePreview:
    """Like `preview_import`, with values to plot. Raises only where no table can be found at all."""
    source, outcome, refusal = None, None, None
    try:
        with journal_if_any(settings) as journal:
            source, complete = _open(paths, settings, options, journal)
        outcome = _read_through(source, complete)
    except InputError as error:
        refusal = str(error)
    times, columns = plotted_columns(source) if source else ([], guessed_columns(paths, options, settings))
    return TablePreview(
        columns=columns, times=times, choices=column_choices(settings), outcome=outcome, refusal=refusal
    )


def _read_through(source: FrameTable, complete: Callable[[Frame], None]) -> ImportPreview:
    times = np.fromiter((frame.time for frame in counted(source.frames(complete), "Reading")), np.float64)
    start, end = (float(times.min()), float(times.max())) if len(times) else (None, None)
    return ImportPreview.of(source, start, end)


def import_table(
    paths: Sequence[Path],
    settings: Settings,
    options: TableOptions,
    *,
    replacing: int | None = None,
    force: bool = False,
    mapping_to: Path | None = None,
) -> ImportSummary:
    """Store all of the table's frames or none. The import that it replaces goes in the same transaction."""
    with journal_if_any(settings) as existing:
        source, complete = _open(paths, settings, options, existing, force)
    if source.objections and not force:
        raise source.table.error(0, f"{'; '.join(source.objections)}. --force stores the numbers as they are")
    with open_journal(settings, create=True) as journal:
        if replacing is not None:
            standing_import(journal, replacing)
        numbers, undone_notes = list[int](), list[str]()

        def frames() -> Iterator[Frame]:
            yield from counted(source.frames(complete), "Importing")
            report_progress("Storing")
            if replacing is not None and not source.kept:
                raise InputError(f"{paths[0]}: it holds no usable value, so import {replacing} stays")
            _save_mapping(mapping_to, source, ImportPreview.of(source, None, None))

        def make_room() -> None:
            assert replacing is not None
            undone_notes.extend(remove_import(journal, settings, replacing, next_number(journal)).notes)

        def note_added(count: int, start: float, end: float, times: Iterator[list[int]]) -> None:
            numbers.append(next_number(journal))
            save_times(journal, numbers[0], (np.array(chunk, np.int64) for chunk in times))
            readings = ImportPreview.of(source, start, end).readings
            entry = PastImport(
                number=numbers[0],
                imported_at=present_time(journal),
                files=[mended(path.absolute().name) for path in paths],
                frames=count,
                reports=source.reports,
                start=start,
                end=end,
                columns={each.header: each.choice for each in readings if each.meaning},
                doubts=[doubt.text for doubt in source.doubts],
            )
            save_import(journal, entry)
            text = f"Import {entry.number} was stored: {', '.join(entry.files[:3])}"
            journal.record(event(present_time(journal), "import", text))
            journal.remove_document(*CLOSED_DAY)  # The daemon then publishes the past days again.

        imported = journal.import_frames(
            frames(), ImportHooks(None if replacing is None else make_room, note_added)
        )
        report_progress("Working out the ten-minute means")
        update_blocks(journal, settings)
    preview = ImportPreview.of(source, imported.start, imported.end)
    preview.notes.extend(undone_notes)
    return ImportSummary.after(preview, imported, next(iter(numbers), None), replacing)


def _open(
    paths: Sequence[Path],
    settings: Settings,
    options: TableOptions,
    journal: Journal | None,
    force: bool = False,
) -> tuple[FrameTable, Callable[[Frame], None]]:
    setup = load_setup(journal, settings) if journal else Setup.of(settings)
    zones = Logbook(journal).zones if journal else []
    source = FrameTable(paths, options, settings, setup.grade_name, lambda day: _noon(day, zones), force)
    return source, _completer(settings, setup)


def _noon(day: date, zones: Zones) -> float:
    """In the zone that the logbook has in force then."""
    noon = datetime.combine(day, time_of_day(12), UTC).timestamp()
    for _ in range(2):
        noon = datetime.combine(day, time_of_day(12), local_time(noon, zones).tzinfo).timestamp()
    return noon


def _save_mapping(path: Path | None, source: FrameTable, preview: ImportPreview) -> None:
    if path:
        save_mapping(
            path, source.table.settled_options, {each.header: each.choice for each in preview.readings}
        )


def _completer(settings: Settings, setup: Setup) -> Callable[[Frame], None]:
    @lru_cache(maxsize=16)
    def derivations(grade_name: str) -> dict[str, Derivation]:
        grade = settings.fuel.all_grades.get(grade_name, Grade())
        return replace(setup, grade_name=grade_name, grade=grade).derivations()

    def complete(frame: Frame) -> None:
        complete_ship(frame.ship)
        for name, shaft in frame.shafts.items():
            labels, given = dict(shaft.labels), set(shaft.values)
            if "torque_knm" in shaft.values or "bridge_mv_v" not in shaft.values:
                labels.setdefault("calibration", "imported")  # No calibration of ours produced this torque.
            derivations(labels.get("fuel_grade", setup.grade_name))[name].complete(shaft, frame.ship)
            shaft.labels |= labels
            for quantity, value in list(shaft.values.items()):
                known = None if quantity in given else QUANTITIES.get(quantity)
                if known and not known.low <= value <= known.high:
                    del shaft.values[quantity]
                    shaft.missing[quantity] = OUT_OF_RANGE

    return complete

"""An uploaded table's jobs for the worker. Their messages name a file as its sender knows it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shaftline.errors import InputError
from shaftline.history.import_undo import UndoneImport, undo_import
from shaftline.history.importing import import_table, preview_table
from shaftline.maintenance.import_requests import ImportOrder
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.import_summary import ImportSummary
from shaftline.tables.options import TableOptions
from shaftline.tables.preview import TablePreview


def preview(paths: list[Path], settings: Settings, options: TableOptions) -> TablePreview:
    with _without_folder(paths):
        found = preview_table(paths, settings, options)
    return found.model_copy(update={"refusal": found.refusal and _shortened(found.refusal, paths)})


def store(paths: list[Path], settings: Settings, options: TableOptions, order: ImportOrder) -> ImportSummary:
    with _without_folder(paths):
        return import_table(paths, settings, options, replacing=order.replacing, force=order.force)


def undo(settings: Settings, number: int) -> UndoneImport:
    with open_journal(settings) as journal:
        return undo_import(journal, settings, number)


@contextmanager
def _without_folder(paths: list[Path]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_shortened(str(error), paths)) from None


def _shortened(text: str, paths: list[Path]) -> str:
    return text.replace(f"{paths[0].parent}{os.sep}", "")

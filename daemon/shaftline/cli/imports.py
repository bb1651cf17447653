"""`shaftline imports`."""

from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.table_options import print_notes
from shaftline.history.import_log import ImportList, PastImport, list_imports
from shaftline.history.import_undo import undo_import
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import journal_if_any, open_journal
from shaftline.tables.cells import printable
from shaftline.wording import moment

command = typer.Typer(no_args_is_help=True)


@command.command("list")
def show(config: ConfigOption, as_json: JsonOption = False) -> None:
    """List the imports, oldest first."""
    with journal_if_any(load_settings(config)) as journal:
        found = list_imports(journal) if journal else ImportList(imports=[])
    if as_json:
        print_json(found)
    elif found.imports:
        print_table(
            "Imports", ["No.", "Made", "File", "Frames", "From", "To", "State"], map(_row, found.imports)
        )
    else:
        console.print("No import is listed.")


def _row(entry: PastImport) -> list[str]:
    files = printable(entry.files[0]) + " and others" * (len(entry.files) > 1)
    state = (
        f"replaced by {entry.replaced_by}" if entry.replaced_by else "undone" if entry.undone_at else "stored"
    )
    period = [moment(entry.start), moment(entry.end)]
    return [str(entry.number), moment(entry.imported_at), files, f"{entry.frames:,}", *period, state]


@command.command()
def undo(
    number: Annotated[int, typer.Argument(help="From `shaftline imports list`.")],
    config: ConfigOption,
    as_json: JsonOption = False,
) -> None:
    """Remove an import's frames and blocks, from the journal and the databases."""
    settings = load_settings(config)
    with open_journal(settings) as journal:
        undone = undo_import(journal, settings, number)
    if as_json:
        print_json(undone)
    else:
        console.print(
            f"Import {number} is undone. Frames removed: {undone.frames:,}. Blocks: {undone.blocks:,}."
        )
    print_notes(undone.notes)

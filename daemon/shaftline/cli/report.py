"""`shaftline report`: a trial's report as HTML, PDF, CSV and JSON."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json
from shaftline.errors import InputError
from shaftline.reports.trial_report import MEDIA_TYPES, file_name, render
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.store import load_trial


def command(
    config: ConfigOption,
    trial: Annotated[str, typer.Argument(help="The trial's id.")] = "latest",
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write into.")] = Path(),
    revision: Annotated[int | None, typer.Option(help="By default the newest.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a trial's report as HTML and PDF, with its numbers as CSV and JSON."""
    settings = load_settings(config)
    with open_journal(settings) as journal:
        found = load_trial(journal, trial, revision)
    files = {form: output / file_name(found, form) for form in MEDIA_TYPES}
    contents = {path: render(found, form) for form, path in files.items()}
    write_into(output, contents)
    if as_json:
        print_json({"id": found.id, "revision": found.revision, "files": files})
        return
    for path, content in contents.items():
        console.print(f"{path}  ({len(content) / 1000:.0f} kB)", soft_wrap=True)


def write_into(output: Path, contents: dict[Path, bytes]) -> None:
    try:
        output.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except (FileExistsError, NotADirectoryError, IsADirectoryError, PermissionError) as error:
        raise InputError(
            f"{error.filename}: {error.strerror}; give --output a folder to write into"
        ) from None

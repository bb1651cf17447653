"""`shaftline backup`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import ConfigOption, JsonOption, console, print_json
from shaftline.settings.files import credential_files, own_profiles
from shaftline.settings.load import load_settings
from shaftline.storage.backup import RowCounts, back_up
from shaftline.storage.ship_journal import open_journal


def command(
    destination: Annotated[Path, typer.Argument(help="A directory, or the name of a new file.")],
    config: ConfigOption,
    as_json: JsonOption = False,
) -> None:
    """Copy the journal, configuration and own profiles to one checked file. The daemon can keep running."""
    settings = load_settings(config)
    files, left_out = [config.resolve(), *own_profiles(settings, config)], credential_files(settings)
    with open_journal(settings) as journal:
        path, size_bytes, counts = back_up(journal, destination, time.time(), files)
    if as_json:
        contents = {"files": files, "left_out": left_out, "simulated": settings.ship.simulated}
        print_json({"path": path, "size_bytes": size_bytes} | counts._asdict() | contents)
        return
    lines = [
        f"Wrote and checked {path}",
        f"{size_bytes / 1e6:,.1f} MB: {worded_counts(counts, settings.ship.simulated)}",
        f"With {', '.join(file.name for file in files)}",
    ]
    if left_out:
        lines.append(f"Secrets are left out; keep them safe yourself: {', '.join(map(str, left_out))}")
    console.print("\n".join(lines), soft_wrap=True)


def worded_counts(counts: RowCounts, simulated: bool) -> str:
    rows = ", ".join(f"{count:,} {table}" for table, count in counts._asdict().items())
    return f"{rows} of simulated data" if simulated else rows

"""`shaftline rollback`."""

from pathlib import Path
from typing import Annotated

import typer

from shaftline.cli.common import JsonOption, console, print_json
from shaftline.runtime.switch import Places
from shaftline.runtime.upgrade import roll_back


def command(
    root: Annotated[Path, typer.Option(help="The installation under this folder.", metavar="DIR")] = Path(
        "/"
    ),
    as_json: JsonOption = False,
) -> None:
    """Return to the version of before the last upgrade, and restart the service. It needs sudo."""
    change = roll_back(Places(root))
    if as_json:
        print_json(change._asdict())
        return
    for line in (f"Shaftline {change.after} is back, in place of {change.before}.", *change.notes):
        console.print(line, soft_wrap=True)

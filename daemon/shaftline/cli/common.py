"""Options and output that all commands share."""

import json
import math
import os
import sys
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table

ConfigOption = Annotated[Path, typer.Option("--config", "-c", help="The ship's configuration file.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]

PIPED_WIDTH = 120


def _console(stderr: bool) -> Console:
    """Without markup, so that a user's brackets stay text. Into a file or a pipe, a sentence is one line."""
    piped = not Console(stderr=stderr).is_terminal and "COLUMNS" not in os.environ
    width = PIPED_WIDTH if piped else None
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=piped, width=width)


console, notices = _console(stderr=False), _console(stderr=True)


def open_browser(url: str) -> None:
    """Only for a user who sits at this computer's screen."""
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    if has_screen and sys.stdout.isatty():
        import webbrowser

        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def print_json(document: Any) -> None:
    print(json.dumps(_finite(document), indent=2, default=str))


def _finite(node: Any) -> Any:
    """JSON has no NaN and no infinity; they become null."""
    if dump := getattr(node, "model_dump", None):  # A result model; importing Pydantic would slow `--help`.
        return _finite(dump(mode="json"))
    if isinstance(node, dict):
        return {key: _finite(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_finite(value) for value in node]
    return None if isinstance(node, float) and not math.isfinite(node) else node


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A plain table. Columns that hold only numbers are aligned right."""
    body = list(rows)
    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD)
    for index, header in enumerate(headers):
        numeric = all(row[index].lstrip("+-−±–")[:1] in "0123456789" for row in body)
        table.add_column(header, justify="right" if numeric else "left", overflow="fold")
    for row in body:
        table.add_row(*row)
    console.print(table, soft_wrap=False)

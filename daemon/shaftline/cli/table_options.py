"""The options that settle what a table leaves open, the same on every command that reads one."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from shaftline.cli.common import notices
from shaftline.tables.mapping import with_mapping
from shaftline.tables.options import DateOrder, DecimalMark, TableOptions


def _option(flag: str, explanation: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=explanation, metavar=metavar, rich_help_panel="Reading the table")


_COLUMN_HELP = "What a column holds, such as 'FO=fuel_kg_h:t/h'. 'FO=' leaves it out. Repeat as needed."
_OPTIONS = {
    "columns": Annotated[list[str] | None, _option("--column", _COLUMN_HELP, "HEADER=NAME")],
    "date_order": Annotated[DateOrder | None, _option("--date-order", "How to read 01/02/03.")],
    "decimal": Annotated[DecimalMark | None, _option("--decimal", "The decimal mark.")],
    "encoding": Annotated[str | None, _option("--encoding", "Such as cp1250.", "NAME")],
    "time_zone": Annotated[
        str | None, _option("--time-zone", "Of times that name none, such as +02:00 or Europe/Oslo.", "ZONE")
    ],
    "sheet": Annotated[str | None, _option("--sheet", "Which sheet of a workbook.", "NAME")],
    "missing": Annotated[
        list[str] | None,
        _option("--missing", "A cell that means no value, such as -999. '*' is any text.", "TEXT"),
    ],
    "mapping": Annotated[
        Path | None, _option("--mapping", "Options saved by `import --save-mapping`.", "FILE")
    ],
}


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer these options in place of the command's parameter `table_options`."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _OPTIONS}
        given["columns"] = tuple(given["columns"] or ())
        given["missing"] = tuple(given["missing"] or ())
        mapping = given.pop("mapping")
        options = TableOptions(**given)
        command(**arguments, table_options=with_mapping(options, mapping) if mapping else options)

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter for parameter in own if parameter.name != "table_options"] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _OPTIONS.items()
    ]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options


def print_notes(notes: Iterable[str]) -> None:
    """What the reader assumed or left out, on standard error."""
    for note in notes:
        notices.print(f"Note: {note}", soft_wrap=True)  # An option in it must stay fit to paste.

"""A file as the console shows it before an import: its columns, their meanings, and values to plot."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from shaftline.quantities import CONSUMERS, PERIOD, QUANTITIES, SHAFT_QUANTITIES
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.tables.frames_in import FrameTable, import_grids
from shaftline.tables.import_columns import FUEL_UNITS, OF_RATING, PERIOD_START
from shaftline.tables.import_headers import ImportHeaders
from shaftline.tables.import_summary import ColumnReading, ImportPreview
from shaftline.tables.layout import find_layout
from shaftline.tables.options import TableOptions

MOST_POINTS = 200

_BESIDE_QUANTITIES = {
    "time": ("Time", ""),
    PERIOD: ("Hours of the report", "h"),
    PERIOD_START: ("Start of the report", ""),
    "distance_nm": ("Distance over ground", "nmi"),
    "log_distance_nm": ("Distance by log", "nmi"),
    "draught_fore_m": ("Draught, fore", "m"),
    "draught_aft_m": ("Draught, aft", "m"),
    "fuel_grade": ("Fuel grade", ""),
    "shaft": ("Name of the shaft", ""),
}


class PlottedColumn(ColumnReading):
    """A column, with values from all over the table."""

    values: list[float | None]
    """One for each of the preview's times. Empty for a column that is left out, or holds no numbers."""
    values_unit: str | None
    """The values are converted to this unit, in which they would be stored."""


class ColumnChoice(Result):
    """Something that a column can mean."""

    name: str
    """As `--column` takes it. A fuel's name may be followed by `.GRADE`."""
    label: str
    unit: str
    """The unit that is taken unless another is given."""


class TablePreview(Result):
    """What a file holds, and what an import would make of it."""

    columns: list[PlottedColumn]
    times: list[float]
    """Unix seconds, rising."""
    choices: list[ColumnChoice]
    outcome: ImportPreview | None
    """Null where the table is refused."""
    refusal: str | None
    """Why the table cannot be read as it stands. Its columns are still listed, so that it can be settled."""


def plotted_columns(source: FrameTable) -> tuple[list[float], list[PlottedColumn]]:
    """The times and columns of a table whose header was understood."""
    table, doubted = source.table, {doubt.column for doubt in source.doubts}
    points = sorted(table.spread_numbers(MOST_POINTS), key=lambda point: point[0])
    columns = []
    for header, match, cells in table.columns():
        number = match if match and match.column.kind == "number" else None
        columns.append(
            PlottedColumn(
                **dict(ColumnReading.of(header, match, cells, header in doubted)),
                values=[numbers.get(number.index) for _, numbers in points] if number else [],
                values_unit=number and number.column.unit,
            )
        )
    return [time for time, _ in points], columns


def guessed_columns(paths: Sequence[Path], options: TableOptions, settings: Settings) -> list[PlottedColumn]:
    """The columns of a table whose header is refused, each as it reads by itself."""
    layout = find_layout(str(paths[0]), import_grids(paths, options, []), ImportHeaders(settings, options))
    rows = [cells for _, cells in islice(layout.body(), 50)]
    matches = {match.index: match for match in layout.matches}
    return [
        PlottedColumn(
            **dict(ColumnReading.of(header, matches.get(index), [row[index] for row in rows], False)),
            values=[],
            values_unit=None,
        )
        for index, header in enumerate(layout.headers)
        if header
    ]


def column_choices(settings: Settings) -> list[ColumnChoice]:
    return [ColumnChoice(name=name, label=label, unit=unit) for name, label, unit in _choices(settings)]


def _choices(settings: Settings) -> Iterator[tuple[str, str, str]]:
    yield from ((name, label, unit) for name, (label, unit) in _BESIDE_QUANTITIES.items())
    yield from (
        (name, own.label, own.unit) for name, own in QUANTITIES.items() if name not in SHAFT_QUANTITIES
    )
    of_shaft = {name: (own.label, own.unit) for name, own in SHAFT_QUANTITIES.items()}
    of_shaft |= {f"fuel_{measure}": ("Main engine's fuel", unit) for measure, unit in FUEL_UNITS.items()}
    of_shaft |= {name: (f"{QUANTITIES[own].label}, of the rating", "%") for name, own in OF_RATING.items()}
    yield from ((name, label, unit) for name, (label, unit) in of_shaft.items())
    for shaft in settings.shafts if len(settings.shafts) > 1 else ():
        for name, (label, unit) in of_shaft.items():
            yield f"{shaft.name}.{name}", f"{label}, {shaft.name}", unit
    yield from ((f"{name}_fuel_t", f"{name.capitalize()} fuel", "t") for name in CONSUMERS)

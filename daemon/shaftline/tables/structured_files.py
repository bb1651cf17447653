"""Tables in JSON, JSON Lines and Parquet. Their rows are numbered from 1, and the header is line 0."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import zip_longest
from pathlib import Path

from shaftline.errors import InputError
from shaftline.tables.cells import MAX_COLUMNS, Cell, Grid, Line

MAX_JSON_BYTES = 100 * 2**20
"""A JSON document is read whole. JSON Lines are streamed, and have no such limit."""
MAX_JSON_LINE_BYTES = 2**20
_PARQUET_ROWS = 4096
_WRAPPED_JSON = re.compile(r'(?:(?:```|//|/\*|#).*\n)+[\s\[]*\{\s*"')

_Fields = Mapping[str, object]
Records = Callable[[], Iterable[tuple[int, _Fields]]]


def structured_grid(path: Path) -> Grid | None:
    """The file as a table, if it is of one of these kinds. Judged by its first bytes."""
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"PAR1"):
        return _grid(path, partial(_parquet_records, path))
    encoding = json.detect_encoding(start)
    text = start.decode(encoding, "ignore")
    if _WRAPPED_JSON.match(text):
        raise InputError(f"{path}: line 1: JSON cannot have comments or a ``` fence; take them out")
    opening = "".join(text.split())[:2]
    if opening not in ('{"', "{}", "[{", "[[", "[]"):
        return None
    if _is_json_lines(path, encoding):
        return _grid(path, partial(_line_records, path, encoding))
    if path.stat().st_size > MAX_JSON_BYTES:
        raise InputError(f"{path}: a JSON document can be up to {MAX_JSON_BYTES >> 20} MiB; use JSON Lines")
    if (records := _records_in(_parsed(path, path.read_bytes()))) is None:
        raise InputError(
            f"{path}: there is no table in this JSON; it needs a list with an object for each row"
        )
    return _grid(path, lambda: enumerate(records, 1))


def _grid(path: Path, records: Records) -> Grid:
    headers: dict[str, None] = {}
    for _, record in records():
        headers.update(dict.fromkeys(name for name, _ in _flat(record)))
        if len(headers) > MAX_COLUMNS:
            raise InputError(f"{path}: a table can have up to {MAX_COLUMNS} columns")

    def lines() -> Iterator[Line]:
        yield 0, list(headers)
        for number, record in records():
            cells = dict(_flat(record))
            yield number, [cells.get(name, "") for name in headers]

    return Grid(lines, separator=",", is_regular=True)


def _flat(record: _Fields, prefix: str = "") -> Iterator[tuple[str, Cell]]:
    """Nested objects give names such as `wind.speed`."""
    for name, value in record.items():
        if name == "missing" and isinstance(value, dict):  # The reasons in an export.
            yield name, " | ".join(f"{quantity}: {reason}" for quantity, reason in value.items())
        elif isinstance(value, dict) and prefix.count(".") < 8:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, _cell(value)


def _cell(value: object) -> Cell:
    if value is None or value != value:
        return ""
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return float(value)
    return value if isinstance(value, str | date | time | timedelta) else str(value).lower()


def _parsed(path: Path, text: str | bytes, line: int | None = None) -> object:
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: line {line or error.lineno}: this is not valid JSON: {error.msg}"
        ) from None
    except (UnicodeError, RecursionError):
        raise InputError(f"{path}: this is not valid JSON; save it as UTF-8") from None


def _is_json_lines(path: Path, encoding: str) -> bool:
    with path.open(encoding=encoding, errors="replace") as file:
        lines = filter(str.strip, iter(partial(file.readline, MAX_JSON_LINE_BYTES), ""))
        first, second = next(lines, "").strip(), next(lines, "").strip()
    return first.startswith("{") and first.endswith("}") and second.startswith("{")


def _line_records(path: Path, encoding: str) -> Iterator[tuple[int, _Fields]]:
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(iter(partial(file.readline, MAX_JSON_LINE_BYTES), ""), 1):
            if text := line.strip("\ufeff\x1a \t\r\n"):
                if not isinstance(record := _parsed(path, text, number), dict):
                    raise InputError(f"{path}: line {number}: each line of JSON Lines must be an object")
                yield number, record


def _records_in(node: object, depth: int = 0) -> list[_Fields] | None:
    """The rows of a list of objects, a list of lists under a header, or an object of columns."""
    if isinstance(node, list) and node:
        if all(isinstance(row, dict) for row in node):
            return node
        if all(isinstance(row, list) for row in node) and all(isinstance(name, str) for name in node[0]):
            return [dict(zip(node[0], row, strict=False)) for row in node[1:]]
    if not isinstance(node, dict) or depth > 3:
        return None
    if isinstance(names := node.get("columns"), list) and isinstance(rows := node.get("data"), list):
        return _records_in([names, *rows])
    if inner := [found for value in node.values() if (found := _records_in(value, depth + 1))]:
        return max(inner, key=len)
    columns = {name: value for name, value in node.items() if isinstance(value, list)}
    if len(columns) > 1:
        return [dict(zip(columns, row, strict=True)) for row in zip_longest(*columns.values())]
    return [node] if node and not depth and not columns else None


def _parquet_records(path: Path) -> Iterator[tuple[int, _Fields]]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f'{path}: Parquet needs an extra; run pip install "shaftline[parquet]", or save the table as CSV'
        ) from None
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            # Python's datetime has no nanoseconds.
            schema = pyarrow.schema(
                field.with_type(pyarrow.timestamp("us", field.type.tz))
                if pyarrow.types.is_timestamp(field.type)
                else field
                for field in file.schema_arrow
            )
            batches = (batch.cast(schema, safe=False) for batch in file.iter_batches(_PARQUET_ROWS))
            yield from enumerate((row for batch in batches for row in batch.to_pylist()), 1)
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(f"{path}: this Parquet file is damaged; save the table again") from None

"""A mapping: a TOML file that keeps how a table was read, for the next table of its kind."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pydantic import Field, ValidationError

from shaftline.errors import InputError
from shaftline.settings.base import NonNegative, StrictModel
from shaftline.tables.cells import printable
from shaftline.tables.options import DateOrder, DecimalMark, TableOptions
from shaftline_drivers.toml_text import parse_toml


class _SavedMapping(StrictModel):
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    time_zone: str | None = None
    sheet: str | None = None
    period_h: NonNegative | None = None
    missing: tuple[str, ...] = ()
    columns: dict[str, str] = Field(default_factory=dict)


_KEYS = [name for name in _SavedMapping.model_fields if name != "columns"]


def with_mapping(options: TableOptions, path: Path) -> TableOptions:
    """The mapping's options, where `options` does not give its own."""
    try:
        saved = _SavedMapping.model_validate(parse_toml(path.read_text("utf-8-sig")))
    except OSError as error:
        raise InputError(f"{path}: cannot read the mapping: {error.strerror}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None
    except ValueError as error:
        raise InputError(f"{path}: this is not a mapping in TOML and UTF-8: {error}") from None
    unset = {name: getattr(saved, name) for name in _KEYS if getattr(options, name) is None}
    columns = tuple(f"{header}={meaning}" for header, meaning in saved.columns.items())
    return replace(options, **unset, missing=(*saved.missing, *options.missing), saved_columns=columns)


def save_mapping(path: Path, options: TableOptions, meanings: Mapping[str, str]) -> None:
    """`meanings` has `name:unit` for each header, and empty text for one that is left out."""
    lines = ["# How to read a table. Use it with --mapping."]
    lines += [
        f"{name} = {_toml(value)}" for name in _KEYS if (value := getattr(options, name)) not in (None, ())
    ]
    lines += ["", '[columns]  # "HEADER" = "name:unit", or "" to leave the column out']
    lines += [f"{_toml(header)} = {_toml(meaning)}" for header, meaning in meanings.items()]
    try:
        path.write_text("\n".join(lines) + "\n", "utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot write the mapping: {error.strerror}") from None


def _toml(value: str | float | tuple[str, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)

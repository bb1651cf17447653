"""Writes docs/configuration.md from the settings themselves. Run it with `make docs`."""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from shaftline.settings.base import Constant, Sources
from shaftline.settings.root import Settings

PAGE = Path(__file__).parents[1] / "docs" / "configuration.md"
INTRODUCTION = """\
# Configuration

<!-- Generated from the settings by `make docs`. To change an entry, change the key's docstring. -->

A ship is described by one TOML file. `shaftline init` writes one to start from, and `shaftline check` lists
every mistake in it. An unknown key is an error. Paths are relative to the file. The daemon reads the file
when it starts, so restart it after a change.

## Measured constants

A *constant* is a plain number, which is taken as exact, or a table that also says how well it is known,
such as `outer_diameter_mm = { value = 200, limit = 0.1 }`. Give at most one of the three uncertainties."""
KINDS = {
    str: "text",
    float: "number",
    int: "integer",
    bool: "true or false",
    Path: "path",
    Constant: "constant",
}
BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}

Model = type[BaseModel]


def render() -> str:
    paragraphs = [INTRODUCTION, _table(_rows(Constant)), *_sections(Settings, "", {})]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _sections(model: Model, prefix: str, described: dict[Model, str]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        if not (tables := dict(_tables_in(field.annotation))):
            continue
        table, form = next(iter(tables.items()))
        path = prefix + (field.alias or name) + (".NAME" if form is dict else "")
        heading = f"`[[{path}]]`" if form is tuple else f"`[{path}]`"
        yield f"{'###' if prefix else '##'} {heading}"
        yield ("**Required.** " if field.is_required() else "") + _one_line(
            field.description or table.__doc__
        )
        if len(tables) > 1:
            yield from _alternatives(list(tables))
        elif table in described:
            yield f"Its keys are those of {described[table]}."
        else:
            described[table] = heading
            yield _table(_rows(table))
            yield from _sections(table, f"{path}.", described)


def _alternatives(tables: list[Model]) -> Iterator[str]:
    """The keys that they all have, and then each one's own."""
    shared = [row for row in _rows(tables[0]) if all(row in _rows(table) for table in tables)]
    yield _table(shared)
    for table in tables:
        yield f"**{_one_line(table.__doc__)}**"
        yield _table([row for row in _rows(table) if row not in shared])


def _tables_in(annotation: Any, form: type | None = None) -> Iterator[tuple[Model, type | None]]:
    """Each table that an annotation holds, and whether in a list (`tuple`) or by name (`dict`)."""
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel) and annotation is not Constant:
        yield annotation, form
    origin = get_origin(annotation)
    for argument in get_args(annotation):
        yield from _tables_in(argument, {list: tuple, tuple: tuple, dict: dict}.get(origin, form))


def _rows(model: Model) -> list[str]:
    rows = []
    for name, field in model.model_fields.items():
        if not any(_tables_in(field.annotation)):
            assert field.description, f"{model.__name__}.{name} has no docstring"
            takes = _kind(field.annotation, field.metadata)
            cells = [f"`{field.alias or name}`", takes, _default(field), _one_line(field.description)]
            rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return rows


def _table(rows: list[str]) -> str:
    return "\n".join(["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows]) if rows else ""


def _kind(annotation: Any, rules: list[Any]) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if rules[-1:] == list(get_args(Sources)[1:]):
        return "source"
    if origin is Annotated:
        more = [rule for extra in arguments[1:] for rule in getattr(extra, "metadata", [extra])]
        return _kind(arguments[0], [*more, *rules])
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(_kind(each, rules) for each in arguments if each is not NoneType))
    if origin is Literal:
        return ", ".join(f"`{json.dumps(each)}`" for each in arguments)
    if origin is dict:
        return f"table of {_kind(arguments[1], [])}"
    if origin is list or Ellipsis in arguments:
        return f"list of {_kind(arguments[0], [])}"
    if origin is tuple:
        return "[" + ", ".join(_kind(each, []) for each in arguments) + "]"
    limits = {
        sign: getattr(rule, key) for key, sign in BOUNDS.items() for rule in rules if hasattr(rule, key)
    }
    bounds = ", ".join(f"{sign} {limit:.7g}" for sign, limit in limits.items())
    return f"{KINDS[annotation]} {bounds}".strip()


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, Constant):
        keys = value.model_dump(exclude_defaults=True)
        pairs = ", ".join(f"{key} = {json.dumps(each)}" for key, each in keys.items())
        return f"`{{ {pairs} }}`" if len(keys) > 1 else f"`{value.value:g}`"
    if isinstance(value, tuple) and len(value) > 4:
        return f"`[{json.dumps(value[0])}, …, {json.dumps(value[-1])}]`"
    return "" if value in (None, (), [], {}, "") else f"`{json.dumps(value, default=str)}`"


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")

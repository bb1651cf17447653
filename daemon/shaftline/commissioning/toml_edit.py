"""Rewrites a TOML text to hold other values, and leaves its comments and layout as they are."""

import re
import tomllib
from collections import Counter
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table

from shaftline.errors import InputError
from shaftline.settings.load import TomlTable
from shaftline_drivers.toml_text import comments_in

_IN_ONE_LINE = "fields"
"""Each table under this key is written on a line of its own, as is a constant with its limit."""


def rewritten(text: str, wanted: TomlTable) -> str:
    """A line that goes, if it has a comment, stays as a comment."""
    with suppress(TOMLKitError, tomllib.TOMLDecodeError, LookupError, ValueError):
        document = tomlkit.parse(text)
        _update(document, tomllib.loads(text), wanted, in_line=False)
        changed = _with_lost_comments(text, _with_new_gaps(text, tomlkit.dumps(document)))
        # A second parser has the last word, so that an odd layout can never change a value unseen.
        if tomllib.loads(changed) == wanted:
            return changed
    raise InputError(
        "set-up cannot make this change safely in the file as it is laid out, so it changed nothing. "
        "Make the change in an editor, or gather each table's keys in one place"
    )


def _update(node: Any, old: TomlTable, new: TomlTable, in_line: bool) -> None:
    for key in old.keys() - new.keys():
        del node[key]
    for key, value in new.items():
        before = old.get(key)
        if before == value:
            continue
        if isinstance(before, dict) and isinstance(value, dict) and not isinstance(node[key], InlineTable):
            _update(node[key], before, value, key == _IN_ONE_LINE)
        elif before and isinstance(node[key], AoT):
            _update_each(node[key], before, value)
        else:
            is_inline = in_line or (before is not None and not isinstance(node[key], Table | AoT))
            node[key] = _item(key, value, is_inline)


def _update_each(tables: AoT, old: list[TomlTable], new: list[TomlTable]) -> None:
    if len(new) < len(old):
        for index in reversed([index for index, table in enumerate(old) if table not in new]):
            del tables[index]
        return
    for node, before, after in zip(tables, old, new, strict=False):
        _update(node, before, after, in_line=False)
    for table in new[len(old) :]:
        tables.append(_table("", table))


def _item(key: str, value: Any, in_line: bool) -> Any:
    if isinstance(value, dict):
        return tomlkit.value(_on_one_line(value)) if in_line or "value" in value else _table(key, value)
    if not (isinstance(value, list) and value and all(isinstance(each, dict) for each in value)):
        return value
    return tomlkit.value(_on_one_line(value)) if in_line else AoT([_table(key, each) for each in value])


def _table(key: str, keys: TomlTable) -> Table:
    table = tomlkit.table()
    for name, value in keys.items():
        table[name] = _item(name, value, key == _IN_ONE_LINE)
    return table


def _on_one_line(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {_on_one_line(inner)}" for key, inner in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_on_one_line, value))}]"
    return str(tomlkit.item(value).as_string())


def _with_lost_comments(old: str, new: str) -> str:
    """tomlkit drops with a table the comments below it, though they are often about the next one."""
    comments = comments_in(old)
    lost = Counter(comments.values()) - Counter(comments_in(new).values())
    before, after, lines = old.split("\n"), new.split("\n"), []
    for change, start, end, new_start, new_end in SequenceMatcher(None, before, after, False).get_opcodes():
        for number in range(start, end) if change != "equal" else ():
            if lost[comment := comments.get(number, "")] > 0:
                lost[comment] -= 1
                lines.append(before[number] if before[number].strip() == comment else f"# {before[number]}")
        lines += after[new_start:new_end]
    return "\n".join(lines)


def _with_new_gaps(old: str, new: str) -> str:
    """A blank line between a new key and the heading below it."""
    known = {line.partition("=")[0] for line in old.split("\n")}

    def parted(found: re.Match[str]) -> str:
        return found[0] if found[1].partition("=")[0] in known else f"{found[0]}\n"

    return re.sub(r"^([^#\n].*)\n(?=\[+[a-z])", parted, new, flags=re.MULTILINE)

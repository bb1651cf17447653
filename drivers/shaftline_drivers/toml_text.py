"""Parses TOML, but first refuses what would cost the parser minutes or gigabytes."""

import re
import tomllib
from typing import Any

LONGEST_NUMBER = 100
MOST_KEY_PARTS = 20
DEEPEST_BRACKETS = 20

# A string that is never closed ends with its line, or with the file, which keeps the search linear.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)'
    r"|'''.*?(?:'{3,5}|\Z)"
    r'|"(?:\\[^\n]|[^"\\\n])*"?'
    r"|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)


class ExcessiveTomlError(ValueError):
    """The text may be TOML, but nobody would write it."""


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ExcessiveTomlError or tomllib.TOMLDecodeError, which are both ValueErrors."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    depth = 0
    for number, line in enumerate(bare.split("\n"), 1):
        for word in re.split(r"([\[\]{}])|[,=]", line):
            depth += (word in ("[", "{")) - (word in ("]", "}"))
            if excess := _excess(word or "", depth):
                raise ExcessiveTomlError(f"line {number}: {excess}")
    return tomllib.loads(text)


def comments_in(text: str) -> dict[int, str]:
    """By the number of the line, from 0."""
    comments, line, position = {}, 0, 0
    for found in _STRING_OR_COMMENT.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        if found[0].startswith("#"):
            comments[line] = found[0].rstrip()
    return comments


def _excess(word: str, depth: int) -> str | None:
    if depth > DEEPEST_BRACKETS:
        return "brackets are nested too deeply"
    if word.count(".") >= MOST_KEY_PARTS:
        return f"a key has over {MOST_KEY_PARTS} dotted parts"
    if len(word) > LONGEST_NUMBER and re.search(f"[0-9a-fA-F_]{{{LONGEST_NUMBER + 1}}}", word):
        return f"a number has over {LONGEST_NUMBER} digits"
    return None

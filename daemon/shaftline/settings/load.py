"""Reads a configuration file, and lists every mistake in it before anything is opened."""

import codecs
import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from shaftline.errors import InputError
from shaftline.settings.mistakes import describe
from shaftline.settings.root import Settings
from shaftline.settings.wiring import wiring_mistakes
from shaftline_drivers.toml_text import ExcessiveTomlError, parse_toml

log = logging.getLogger(__name__)

LARGEST_BYTES = 1_000_000

TomlTable = dict[str, Any]


def load_settings(path: Path) -> Settings:
    settings, mistakes = validated(parse_configuration(path, read_configuration(path)), path)
    if not settings:
        raise InputError("\n".join(f"{path}: {mistake}" for mistake in mistakes))
    return settings


def validated(document: TomlTable, path: Path) -> tuple[Settings | None, list[str]]:
    """The settings, or else every mistake."""
    context = {"folder": path.resolve().parent}
    settings, mistakes = None, []
    try:
        settings = Settings.model_validate(document, context=context)
    except ValidationError as error:
        mistakes = describe(error, Settings, document)
    mistakes += wiring_mistakes(document, context)
    return None if mistakes else settings, mistakes


def read_configuration(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_BYTES + 1)
    except FileNotFoundError:
        notepads = path.with_name(path.name + ".txt")
        hint = (
            f"rename {notepads.name} to it"
            if notepads.exists()
            else "`shaftline setup` or `shaftline init` writes one"
        )
        raise InputError(f"{path}: there is no such configuration file; {hint}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read the configuration: {error.strerror}") from None
    if len(raw) > LARGEST_BYTES:
        raise InputError(f"{path}: this is over 1 MB, so it is no configuration file")
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        # Notepad's "ANSI". Keys and numbers are the same in every code page; only a name could be misread.
        log.warning(
            "%s is not UTF-8, so it is read as Windows-1252. If a name looks wrong, save it as UTF-8.", path
        )
        text = "".join(map(_decode_line, raw.splitlines(keepends=True)))
    return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")


def _decode_line(line: bytes) -> str:
    """A file that two editors have saved can hold both encodings."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8"


_TYPING_HINTS = {
    r"[“”„‘’]": 'use straight quotes, as in "text"',
    r'"[^"]*\\': "write a Windows path with forward slashes, or inside 'single quotes'",
    r"=\s*-?\d+,\d": "write decimals with a point, and no thousands separator",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"=\s*[A-Za-z]": 'put text inside "quotes"',
}


def parse_configuration(path: Path, text: str) -> TomlTable:
    try:
        return parse_toml(text)
    except ExcessiveTomlError as error:
        raise InputError(f"{path}: {error}, so this is no configuration file") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:120] if place else ""
        hints = [
            hint for pattern, hint in _TYPING_HINTS.items() if re.search(pattern, line.partition("#")[0])
        ]
        raise InputError("\n  ".join(filter(None, [f"{path}: {error}", line, *hints[:1]]))) from None

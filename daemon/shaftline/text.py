"""Text from outside: bytes that are no Unicode, and names that are spelt in more than one way."""

import json
import re
import unicodedata
from collections.abc import Iterable

_SURROGATE = re.compile("[\ud800-\udfff]")
_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def mended(text: str) -> str:
    """Text that can be written as UTF-8. A stray byte, as from an old terminal, is read as Windows-1252."""
    return text if text.isascii() else _SURROGATE.sub(_stray_letter, text)


def _stray_letter(found: re.Match[str]) -> str:
    byte = ord(found[0]) - 0xDC00
    return bytes([byte]).decode("cp1252", "replace") if 0x80 <= byte <= 0xFF else "\ufffd"


def mended_json(text: str) -> str:
    """The same JSON, with each of its strings mended. Raises ValueError if it needs that and is no JSON."""
    if not _ESCAPED_SURROGATE.search(text) and mended(text) == text:
        return text
    return mended(json.dumps(json.loads(text), ensure_ascii=False, separators=(",", ":")))


def clean_name(text: str) -> str:
    """With composed accents and single spaces, and without padding or invisible characters."""
    if not (text.isascii() and text.isprintable()):
        visible = (letter for letter in mended(text) if letter.isspace() or not _is_invisible(letter))
        text = unicodedata.normalize("NFC", "".join(visible))
    return " ".join(text.split())


def _is_invisible(letter: str) -> bool:
    # The two joiners are part of the spelling in Persian and the Indic scripts.
    return unicodedata.category(letter) in ("Cc", "Cf") and letter not in "\u200c\u200d"


def name_key(text: str) -> str:
    """Equal for any two spellings that a reader would take for one name."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", clean_name(text)).casefold())


def spelt_as(name: str, known: Iterable[str]) -> str:
    """The first of the known names that is this one; or else this one, cleaned."""
    key = name_key(name)
    return next((each for each in known if name_key(each) == key), clean_name(name))

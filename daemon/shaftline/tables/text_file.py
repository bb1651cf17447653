"""Finds the encoding of a text table, and cuts it into cells."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError
from shaftline.tables.cells import Grid, Line

MAX_TEXT_BYTES = 4 * 2**30
MAX_LINE_CHARACTERS = 65_536
SEPARATORS = (",", ";", "\t", "|", " ")

_CHUNK_BYTES = 2**20
# UTF-32's mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class _Encoding(NamedTuple):
    name: str
    errors: str = "strict"


def text_grids(path: Path, encoding: str | None, notes: list[str]) -> list[Grid]:
    """The file cut at each usual separator. The header shows which of them is right."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"{path}: a text table can be up to {MAX_TEXT_BYTES >> 30} GiB; split this one")
    found = _Encoding(_known(encoding)) if encoding else _find_encoding(path, notes)
    return [Grid(partial(_lines, path, found, mark), separator=mark) for mark in SEPARATORS]


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f'--encoding: "{encoding}" is unknown; try utf-8, cp1252 or cp1250') from None
    return encoding


def _find_encoding(path: Path, notes: list[str]) -> _Encoding:
    with path.open("rb") as file:
        chunk = file.read(_CHUNK_BYTES)
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if chunk.startswith(mark):
                return _Encoding(encoding)
        even, odd = chunk[0:400:2].count(0), chunk[1:400:2].count(0)
        if abs(even - odd) > len(chunk[:400]) / 4:
            return _Encoding("utf-16-be" if even > odd else "utf-16-le")
        if even + odd > 1:
            raise InputError(f"{path}: this is not a table; save it as CSV or XLSX")
        decoder = codecs.getincrementaldecoder("utf-8")()
        sound_letters = 0
        try:
            while chunk:
                sound_letters += _count_beyond_ascii(decoder.decode(chunk))
                chunk = file.read(_CHUNK_BYTES)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            mended = chunk.decode("utf-8", "replace")
            broken_letters = mended.count("\ufffd")
            if sound_letters + _count_beyond_ascii(mended) - broken_letters > broken_letters:
                notes.append("The text is UTF-8 with some damaged letters; --encoding names another.")
                return _Encoding("utf-8", "replace")
            encoding = _guess_code_page(chunk)
            notes.append(f"The text is not UTF-8 and was read as {encoding}; --encoding names another.")
            return _Encoding(encoding)
    return _Encoding("utf-8")


def _count_beyond_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


def _guess_code_page(sample: bytes) -> str:
    # A degree sign identifies the encoding better than letter statistics, and it affects units.
    for degree_sign, encoding in ((b"\xf8", "cp850"), (b"\xa1", "mac-roman")):
        if re.search(rb"[ (\[_]" + degree_sign + rb"[CF)\]]", sample):
            return encoding
    if words := re.findall(rb"[^\r\n]{0,40}[\x80-\xff]{3}[^\r\n]{0,200}", sample[:65_536]):
        from charset_normalizer import from_bytes

        usual = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950"]
        if match := from_bytes(b"\n".join(words[:100]), cp_isolation=usual).best():
            return match.encoding
    return "cp1252" if not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample) else "latin-1"


def _lines(path: Path, encoding: _Encoding, separator: str) -> Iterator[Line]:
    last_text = ""
    texts = ((last_text := text) for text in _text_lines(path, encoding))
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True)
    first, width = 1, 0
    try:
        for cells in reader:
            if reader.line_num > first:
                _refuse_swallowed_rows(path, first, cells)
            if len(cells) < width and re.match(r"\d.*[^\r\n]\Z", last_text):
                raise InputError(
                    f"{path}: line {first}: the file ends in mid-row; complete the row or take it out"
                )
            yield first, cells
            first, width = reader.line_num + 1, len(cells)
    except csv.Error:
        raise _open_quote(path, first) from None


def _refuse_swallowed_rows(path: Path, line: int, cells: list[str]) -> None:
    """A stray quotation mark makes one cell of all the rows that follow it."""
    if any(
        "\n" in cell.replace("\r", "\n")
        and re.search(r"\d[,;\t|]-?\d.*[,;\t|]|[\r\n][\d.]+[,;\t|][^ ]", cell)
        for cell in cells
    ):
        raise _open_quote(path, line)


def _open_quote(path: Path, line: int) -> InputError:
    return InputError(f"{path}: line {line}: a quotation mark is not closed; close it or take it out")


def _text_lines(path: Path, encoding: _Encoding) -> Iterator[str]:
    with path.open(encoding=encoding.name, errors=encoding.errors, newline="") as file:
        try:
            for number, line in enumerate(iter(partial(file.readline, MAX_LINE_CHARACTERS), ""), 1):
                if len(line) == MAX_LINE_CHARACTERS:
                    limit = f"a line can be up to {MAX_LINE_CHARACTERS:,} characters"
                    raise InputError(f"{path}: line {number}: {limit}; is this a table?")
                # Files joined end to end have a byte-order mark each, and DOS ends one with Ctrl-Z.
                yield line.lstrip("\ufeff\x1a")
        except UnicodeError:
            raise InputError(
                f"{path}: the text is not {encoding.name}; name its encoding with --encoding"
            ) from None

"""The configuration file while it is being set up.

The file is the only state: it is read for each question and written at each answer, so that set-up can be
stopped at any point, and an editor can be used beside it. No answer may add a mistake to it.
"""

import copy
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shaftline.commissioning.toml_edit import rewritten
from shaftline.errors import ConflictError, InputError, ShaftlineError
from shaftline.runtime import durable
from shaftline.settings.load import TomlTable, parse_configuration, read_configuration, validated
from shaftline.settings.root import Settings

NEW_FILE = """\
# Written by `shaftline setup`. Edit it freely: set-up keeps your comments and your other keys.

[ship]

[storage]
directory = "data"                      # relative to this file

[web]
listen = "127.0.0.1:{port}"
"""


class ShipFile:
    def __init__(self, path: Path, port: int) -> None:
        """`port` is the console's, in a new file."""
        self.path, self._port = path, port
        self._lock = threading.RLock()
        self._written = b""
        self._last: tuple[str, Settings | None, list[str]] = "", None, []

    def text(self) -> str:
        text = read_configuration(self.path) if self.path.exists() else ""
        return text if text.strip() else NEW_FILE.format(port=self._port)

    def document(self) -> TomlTable:
        return parse_configuration(Path(self.path.name), self.text())

    @property
    def is_new(self) -> bool:
        return self.text() == NEW_FILE.format(port=self._port)

    def judged(self) -> tuple[Settings | None, list[str]]:
        """The settings, or else every mistake. They stay the same object while the text does."""
        with self._lock:
            try:
                if (text := self.text()) != self._last[0] or self._last[2]:
                    self._last = text, *validated(self.document(), self.path)
            except InputError as error:
                return None, [str(error)]
            return self._last[1:]

    def settings(self) -> Settings:
        if settings := self.judged()[0]:
            return settings
        raise ConflictError(
            "fill in the first step, Ship" if self.is_new else "mend the file's mistakes first"
        )

    @contextmanager
    def editing(self) -> Iterator[TomlTable]:
        """Gives the file's values to change, and then writes them. After an error it writes nothing."""
        with self._lock:
            text, before = self.text(), self.document()
            after = copy.deepcopy(before)
            yield after
            known = [] if self.is_new else validated(before, self.path)[1]
            if added := [each for each in validated(after, self.path)[1] if each not in known]:
                raise InputError("\n".join(added))
            if after != before:
                self._write(rewritten(text, after))

    def _write(self, text: str) -> None:
        """The file as the user last left it is kept beside it."""
        path = self.path.resolve()
        try:
            old = path.read_bytes() if path.exists() else None
            mode = None if old is None else stat.S_IMODE(path.stat().st_mode)
            durable.make_folder(path.parent)
            if old and old != self._written:
                durable.write(path.with_name(f"{path.name}.bak"), old, mode)
            self._written = text.replace("\n", "\r\n" if old and b"\r" in old else "\n").encode()
            durable.write(path, self._written, mode)
        except OSError as error:
            raise ShaftlineError(f"cannot write {path}: {error.strerror}. Nothing was changed") from None

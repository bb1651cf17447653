"""Puts a new file in the journal's place and keeps the old one in a folder, across a power cut."""

from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Literal, get_args

from shaftline.runtime import durable
from shaftline.storage.journal_file import FILE_NAME, damage_flag
from shaftline.storage.writers_lock import lock_path

REPLACEMENT = "rebuilt.sqlite"
"""The new journal waits under this name, in the folder that the old one goes to."""

Occasion = Literal["damaged", "before-restore"]


def unused_aside(directory: Path, occasion: Occasion, now: float) -> Path:
    stamp = f"{occasion}-{datetime.fromtimestamp(now, UTC):%Y%m%dT%H%M%SZ}"
    names = (f"{stamp}-{number}" if number else stamp for number in count())
    return next(directory / name for name in names if not (directory / name).exists())


def swap(aside: Path) -> None:
    """The first move decides: after it, `finish_replacement` does the rest."""
    path = aside.parent / FILE_NAME
    for each in (aside / REPLACEMENT, aside, aside.parent):
        durable.sync(each)
    for name in (FILE_NAME, f"{FILE_NAME}-wal", f"{FILE_NAME}-shm"):
        with suppress(FileNotFoundError):
            durable.move(path.with_name(name), aside / name)
    damage_flag(path).unlink(missing_ok=True)
    lock_path(aside / REPLACEMENT).unlink(missing_ok=True)
    durable.move(aside / REPLACEMENT, path)


def finish_replacement(directory: Path) -> None:
    """Complete a repair or restore that was cut short while swapping the files, and clear away any other."""
    with suppress(OSError):
        for aside in [each for occasion in get_args(Occasion) for each in directory.glob(f"{occasion}-*")]:
            if (aside / FILE_NAME).exists():
                if (aside / REPLACEMENT).exists() and not (directory / FILE_NAME).exists():
                    swap(aside)
                continue
            for unfinished in aside.glob(f"{REPLACEMENT}*"):
                unfinished.unlink()
            if not any(aside.iterdir()):
                aside.rmdir()

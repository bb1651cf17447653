"""Folders beside the journal for files on their way in or out. The service may write nowhere else."""

import shutil
from pathlib import Path

from shaftline.errors import ConflictError
from shaftline.settings.root import Settings

KEPT_S = 6 * 3600
"""A file that nobody has used for this long is deleted."""
SPARE_BYTES = 200_000_000
"""What stays free for recording."""


def scratch_folder(settings: Settings, purpose: str) -> Path:
    return settings.storage.directory / "transfers" / purpose


def clear(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def require_spare_room(settings: Settings, needed_bytes: int, what: str) -> None:
    if needed_bytes + SPARE_BYTES > (free := shutil.disk_usage(settings.storage.directory).free):
        raise ConflictError(
            f"{what} needs {needed_bytes / 1e6:,.0f} MB on the journal's disk for a while. Only "
            f"{free / 1e6:,.0f} MB are free there, and {SPARE_BYTES / 1e6:.0f} MB must stay so for recording"
        )

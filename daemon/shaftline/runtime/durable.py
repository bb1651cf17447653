"""File operations that a power cut leaves done or not done, and that are on the disk when they return."""

import errno
import os
from pathlib import Path


def sync(path: Path) -> None:
    """Flush a file's content, or a folder's list of names."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some network file systems cannot sync a folder.
            raise
    finally:
        os.close(descriptor)


def make_folder(folder: Path, mode: int | None = None) -> None:
    """Also makes its parents. A `mode` overrides the umask for those that are new."""
    for each in (*reversed(folder.parents), folder):
        if not each.is_dir():
            each.mkdir()
            if mode is not None:
                each.chmod(mode)
            sync(each.parent)


def move(source: Path, target: Path) -> None:
    """Rename, replacing `target`. The content of `source` must be on the disk already."""
    source.replace(target)
    for folder in {target.parent, source.parent}:
        sync(folder)


def write(path: Path, content: bytes, mode: int | None = None) -> None:
    draft = _draft(path)
    with draft.open("xb") as file:
        file.write(content)
    if mode is not None:
        draft.chmod(mode)
    sync(draft)
    move(draft, path)


def link(path: Path, target: Path) -> None:
    """Make or redirect a symbolic link. It is relative, so it also holds under another root."""
    draft = _draft(path)
    draft.symlink_to(os.path.relpath(target, path.parent.resolve()))
    move(draft, path)


def remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    sync(path.parent)


def _draft(path: Path) -> Path:
    draft = path.with_name(f".{path.name}.part")
    draft.unlink(missing_ok=True)
    return draft

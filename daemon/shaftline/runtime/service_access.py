"""What another user may do with a file, worked out without becoming that user; and what the unit forbids."""

import os
import re
import stat
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from shaftline.errors import InputError
from shaftline.runtime.install import HIDDEN_FOLDERS, UNIT

SERVICE_USER = "shaftline"
SERVICE_FOLDER = Path("/etc/shaftline")

# The entries of an access control list, as in <linux/posix_acl.h>.
_NAMED_USER, _OWNING_GROUP, _NAMED_GROUP = 0x02, 0x04, 0x08
_MOST_LINKS = 40


class Account(NamedTuple):
    name: str
    uid: int
    groups: frozenset[int]

    @classmethod
    def named(cls, name: str) -> "Account":
        import pwd  # Not on Windows.

        try:
            user = pwd.getpwnam(name)
        except KeyError:
            raise InputError(f'there is no user "{name}" on this PC') from None
        return cls(name, user.pw_uid, frozenset(os.getgrouplist(name, user.pw_gid)))

    def obstacle(self, path: Path, wanted: int) -> Path | None:
        """The file or folder whose rights deny `wanted`, a sum of os.R_OK, W_OK and X_OK."""
        for folder in folders_on_the_way(path):
            if not self._may(folder, os.X_OK):
                return folder
        return None if self._may(path, wanted) else path

    def _may(self, path: Path, wanted: int) -> bool:
        """The access check of acl(5). What cannot be examined is left for other checks to report."""
        try:
            status = path.stat()
        except OSError:
            return True
        owner, group, other = (stat.S_IMODE(status.st_mode) >> shift & 7 for shift in (6, 3, 0))
        if self.uid == status.st_uid or self.uid == 0:
            return self.uid == 0 or owner & wanted == wanted
        # With a list, the mode's group bits are its mask. Linux ignores a list whose mask is empty.
        entries = (group and _access_list(path)) or [(_OWNING_GROUP, group, 0)]
        granted = [rights for tag, rights, who in entries if tag == _NAMED_USER and who == self.uid] or [
            rights
            for tag, rights, who in entries
            if (tag == _OWNING_GROUP and status.st_gid in self.groups)
            or (tag == _NAMED_GROUP and who in self.groups)
        ]
        if granted:
            return any(rights & group & wanted == wanted for rights in granted)
        return other & wanted == wanted


def folders_on_the_way(path: Path, links_left: int = _MOST_LINKS) -> Iterator[Path]:
    """Every folder that is searched to reach `path`, also through symbolic links."""
    path = path.absolute()
    for step in (*reversed(path.parents), path):
        if links_left and os.path.islink(step):  # noqa: PTH114, since Path.is_symlink can raise
            yield from folders_on_the_way(step.parent / step.readlink(), links_left - 1)
        if step != path:
            yield Path(os.path.realpath(step))


def hidden_by_unit(path: Path) -> Path | None:
    """The home or temporary folder that `path` is reached through."""
    return next((folder for folder in folders_on_the_way(path) if str(folder) in HIDDEN_FOLDERS), None)


def writable_by_unit(path: Path, root: Path = Path("/")) -> bool:
    folders = ["/var/lib/shaftline", "/var/cache/shaftline"]
    for unit in (root / UNIT, *root.glob(f"{UNIT}.d/*.conf")):
        text = unit.read_text(errors="replace") if os.access(unit, os.R_OK) else ""
        for line in re.findall(r"(?m)^\s*ReadWritePaths\s*=(.*)", text):
            folders += [word.strip('"').lstrip("-+") for word in re.findall(r'"[^"]*"|\S+', line)]
    return any(Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)) for folder in folders)


def _access_list(path: Path) -> list[tuple[int, int, int]]:
    try:
        return list(struct.iter_unpack("<HHI", os.getxattr(path, "system.posix_acl_access")[4:]))
    except (OSError, AttributeError):
        return []

"""Writes the files that make Shaftline a system service. Files that the user has edited are kept."""

import hashlib
import json
from pathlib import Path
from typing import Literal, NamedTuple

from shaftline.bundled_files import bundled
from shaftline.errors import InputError
from shaftline.runtime import durable

UNIT = "etc/systemd/system/shaftline.service"
USUAL_PROGRAM = Path("/opt/shaftline/bin/shaftline")

_PLACES = {
    "systemd/shaftline.service": UNIT,
    "systemd/sysusers.conf": "etc/sysusers.d/shaftline.conf",
    "systemd/tmpfiles.conf": "etc/tmpfiles.d/shaftline.conf",
    "udev/99-shaftline.rules": "etc/udev/rules.d/99-shaftline.rules",
    "grafana/datasource.yaml": "etc/grafana/provisioning/datasources/shaftline.yaml",
    "grafana/dashboards.yaml": "etc/grafana/provisioning/dashboards/shaftline.yaml",
}
_DASHBOARDS = "etc/grafana/dashboards/shaftline"
# The hash of each file as it was written, which tells an old version from an edited one.
_MANIFEST = "etc/shaftline/.installed.json"
HIDDEN_FOLDERS = ("/home", "/root", "/run/user", "/tmp", "/var/tmp")


class Installed(NamedTuple):
    path: Path
    outcome: Literal["written", "updated", "unchanged", "kept"]
    """A file that was `kept` has the new version beside it, as `.new`."""


def install(root: Path, program: Path = USUAL_PROGRAM, deploy: Path | None = None) -> list[Installed]:
    """Write everything under `root`, for a service that runs `program`. `deploy` may be another version's."""
    try:
        hashes = _read_manifest(root / _MANIFEST)
        installed = []
        for place, content in _contents(program, deploy or bundled("deploy")).items():
            installed.append(done := _put(root / place, content, hashes.get(place)))
            if done.outcome != "kept":
                hashes[place] = _hash(content)
        _write(root / _MANIFEST, json.dumps(hashes, indent=2).encode())
    except PermissionError as error:
        raise InputError(f"{error.filename}: no permission; use sudo, or a --root of your own") from None
    except (NotADirectoryError, FileExistsError, IsADirectoryError) as error:
        raise InputError(f"{error.filename}: {error.strerror}; --root must be a folder") from None
    return installed


def is_hidden_from_service(program: Path) -> bool:
    """The unit hides home and temporary folders, so neither the program nor its Python can be in one."""
    places = (program, program.with_name("python").resolve())
    return any(place.is_relative_to(folder) for place in places for folder in HIDDEN_FOLDERS)


def _contents(program: Path, deploy: Path) -> dict[str, bytes]:
    contents = {place: (deploy / source).read_bytes() for source, place in _PLACES.items()}
    contents[UNIT] = contents[UNIT].replace(bytes(USUAL_PROGRAM), _unit_word(program).encode())
    for dashboard in sorted((deploy / "grafana/dashboards").glob("*.json")):
        contents[f"{_DASHBOARDS}/{dashboard.name}"] = dashboard.read_bytes()
    return contents


def _unit_word(program: Path) -> str:
    text = str(program)
    if not text.isprintable() or set(text) & set("\"'\\"):
        raise InputError(f"{text}: systemd cannot run a program from this path; install it in /opt/shaftline")
    text = text.replace("%", "%%")
    return f'"{text}"' if " " in text else text


def _put(path: Path, content: bytes, last_hash: str | None) -> Installed:
    # A symbolic link counts as the user's edit: one to /dev/null masks a unit.
    if not path.exists() and not path.is_symlink():
        _write(path, content)
        return Installed(path, "written")
    present = path.read_bytes() if path.is_file() else b""
    if present == content:
        return Installed(path, "unchanged")
    # An empty file is what a power cut left of one that release 0.1.0 was writing.
    if not path.is_symlink() and (_hash(present) == last_hash or not present):
        _write(path, content)
        return Installed(path, "updated")
    _write(path.with_name(f"{path.name}.new"), content)
    return Installed(path, "kept")


def _write(path: Path, content: bytes) -> None:
    """Write atomically, and readable by Grafana whatever the umask."""
    durable.make_folder(path.parent, 0o755)
    durable.write(path, content, 0o644)


def _read_manifest(path: Path) -> dict[str, str]:
    """The hashes of the installed files. Without them, every file that differs counts as edited."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()

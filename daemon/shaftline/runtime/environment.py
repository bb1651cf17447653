"""Builds and examines the Python virtual environment that holds one version of Shaftline."""

import base64
import csv
import hashlib
import os
import subprocess
import sys
import venv
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from shaftline.errors import InputError, ShaftlineError

_PACKAGES = f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"


class Environment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.python = folder / "bin/python"

    @property
    def version(self) -> str:
        found = next(self.folder.glob("lib/*/site-packages/shaftline-*.dist-info"), None)
        return found.stem.partition("-")[2] if found else "unknown"

    @property
    def deploy(self) -> Path:
        """Its copy of `deploy/`."""
        return max(self.folder.glob("lib/*/site-packages/shaftline/bundled/deploy"))

    def is_intact(self) -> bool:
        """Whether the files of every package that the daemon may use have the hashes that pip recorded."""
        packages = [each for each in self._packages() if not each.name.startswith(("pip-", "setuptools-"))]
        return bool(packages) and all(_intact_files(package) for package in packages)

    def build(self, wheels: Path, wheel: Path, donor: "Environment") -> None:
        """Install `wheel`. Packages that `donor` has in the same version are shared, as hard links."""
        venv.create(self.folder, symlinks=True)
        offered = {"-".join(path.name.lower().split("-")[:2]) for path in wheels.glob("*.whl")}
        for package in donor._packages():
            name = package.stem.lower()
            if name.startswith("pip-") or (name in offered and not name.startswith("shaftline-")):
                self._share(package)
        if not (self.folder / _PACKAGES / "pip").exists():
            self.run("cannot set up pip; install the system package python3-venv", "-m", "ensurepip")
        self.run(
            f"cannot install from {wheels}; make the wheels again, with this PC's system and Python version",
            *("-m", "pip", "--isolated", "install", "--quiet", "--no-index", "--no-cache-dir"),
            *("--find-links", wheels.as_uri(), "--constraint", str(wheels / "requirements.lock"), str(wheel)),
        )

    def journal_format(self) -> int:
        """The newest that it reads. This also shows that the daemon's modules load."""
        code = "import shaftline.app, shaftline.storage.schema as schema; print(len(schema.MIGRATIONS))"
        return int(self.run(f"Shaftline {self.version} does not run", "-c", code))

    def journal_directory(self, config: Path) -> Path:
        """Raises if this version refuses the configuration."""
        code = (
            "import pathlib, sys, shaftline.errors, shaftline.settings.load as load\n"
            "try: print(load.load_settings(pathlib.Path(sys.argv[1])).storage.directory)\n"
            "except shaftline.errors.InputError as error: sys.exit(str(error))"
        )
        try:
            return Path(
                self.run(f"Shaftline {self.version} refuses the configuration", "-c", code, str(config))
            )
        except ShaftlineError as error:
            raise InputError(str(error)) from None

    def run(self, failure: str, *arguments: str) -> str:
        """Run its Python, and return the output."""
        done = subprocess.run([self.python, "-I", *arguments], capture_output=True, text=True)
        if done.returncode:
            raise ShaftlineError(f"{failure}:\n{(done.stderr or done.stdout).strip()[-2000:]}")
        return done.stdout.strip()

    def _packages(self) -> Iterator[Path]:
        return (self.folder / _PACKAGES).glob("*.dist-info")

    def _share(self, package: Path) -> None:
        for name in _intact_files(package):
            target = self.folder / _PACKAGES / name
            target.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                os.link(package.parent / name, target)


def _intact_files(package: Path) -> list[str]:
    """The files of an installed package, without its scripts. Empty if any is damaged."""
    names = []
    try:
        for name, recorded, _ in csv.reader((package / "RECORD").read_text(encoding="utf-8").splitlines()):
            path = package.parent / name
            if name.startswith("..") or not (recorded or (path.exists() and path.stat().st_size)):
                continue  # A script, or byte code that Python can do without.
            if recorded and recorded != _record_hash(path):
                return []
            names.append(name)
    except (OSError, ValueError):
        return []
    return names


def _record_hash(path: Path) -> str:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").digest()
    return "sha256=" + base64.urlsafe_b64encode(digest).decode().rstrip("=")

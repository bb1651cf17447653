"""The version of a wheel, such as 0.2.0+20260301.g57bde3e: the release, and the commit's date and hash.

With changes that are not committed, or without Git, it ends in `d` and a digest of the sources.
"""

import hashlib
import runpy
import subprocess
from pathlib import Path

SOURCES = ("daemon", "drivers", "config", "deploy", "pyproject.toml", "requirements.lock")


def build_version(root: Path = Path(__file__).parents[1]) -> str:
    release = runpy.run_path(str(root / "daemon/shaftline/version.py"))["RELEASE"]
    commit = _git(root, "log", "-1", "--abbrev=7", "--date=format:%Y%m%d", "--format=%cd.g%h")
    if commit and not _git(root, "status", "--porcelain", "--", *SOURCES):
        return f"{release}+{commit}"
    return f"{release}+{commit}{'.' if commit else ''}d{_digest(root)}"


def _git(root: Path, *arguments: str) -> str:
    if not (root / ".git").exists():
        return ""
    try:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def _digest(root: Path) -> str:
    digest = hashlib.sha256()
    for source in SOURCES:
        for path in (root / source, *sorted((root / source).rglob("*"))):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(bytes(path.relative_to(root)) + b"\0" + path.read_bytes())
    return digest.hexdigest()[:7]

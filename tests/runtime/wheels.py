"""Folders of wheels for the installer, made without a network: Shaftline's real code under any version."""

import base64
import hashlib
import shutil
import sys
import zipfile

from tests.support import ROOT

TREES = {
    "daemon/shaftline": "shaftline",
    "drivers/shaftline_drivers": "shaftline_drivers",
    "config": "shaftline/bundled/config",
    "deploy": "shaftline/bundled/deploy",
}


def write_wheels(folder, version, appended=None):
    """`appended` adds text to files of the package. Two small wheels stand for the dependencies."""
    files = {
        f"{place}/{path.relative_to(ROOT / tree)}": path.read_bytes()
        for tree, place in TREES.items()
        for path in (ROOT / tree).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    for name, text in (appended or {}).items():
        files[f"shaftline/{name}"] += text.encode()
    script = "[console_scripts]\nshaftline = shaftline.cli.main:main\n"
    files[f"shaftline-{version}.dist-info/entry_points.txt"] = script
    folder.mkdir()
    _write_wheel(folder, "shaftline", version, files, "Requires-Dist: libraries\nRequires-Dist: unchanged\n")
    _write_wheel(folder, "unchanged", "1", {"unchanged.py": "pass"})
    libraries = "".join(f"{path}\n" for path in sys.path if path.endswith("site-packages"))
    _write_wheel(folder, "libraries", "1", {"libraries.pth": libraries})
    (folder / "requirements.lock").write_text("libraries==1\n")
    shutil.copy(ROOT / "deploy/install.py", folder)
    return folder


def _write_wheel(folder, name, version, files, more_metadata=""):
    info = f"{name}-{version}.dist-info"
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{more_metadata}"
    files[f"{info}/WHEEL"] = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    rows = [f"{path},{_record_hash(content)}," for path, content in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*rows, f"{info}/RECORD,,"])
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)


def _record_hash(content):
    digest = hashlib.sha256(content.encode() if isinstance(content, str) else content).digest()
    return "sha256=" + base64.urlsafe_b64encode(digest).decode().rstrip("=")

"""The version, apart from `__init__.py` so that no module has to import the package's root."""

from pathlib import Path

RELEASE = "0.2.0"

# A wheel's version also names its build: see tools/build_version.py. importlib.metadata is slow to import,
# and for an editable install it gives the build of the day on which that was made.
_installed = next(Path(__file__).parents[1].glob("shaftline-*.dist-info"), None)
__version__ = _installed.stem.partition("-")[2] if _installed else f"{RELEASE}+checkout"

"""Installs or upgrades Shaftline from the wheels beside this file: sudo python3 install.py"""

import sys
import zipfile
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("Shaftline needs Python 3.11 or newer.")
folder = Path(__file__).resolve().parent
wheels = sorted(folder.glob("shaftline-*.whl"))
if len(wheels) != 1 or not zipfile.is_zipfile(wheels[0]):
    sys.exit(f"{folder} must hold one whole Shaftline wheel; copy `wheels` again, to an empty folder.")
sys.path.insert(0, str(wheels[0]))

from shaftline.runtime.upgrade import main  # noqa: E402

sys.exit(main(wheels[0]))

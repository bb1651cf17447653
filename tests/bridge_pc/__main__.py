"""`make bridge-pc`: the manual's commands, and a ship's mishaps, on an emulated PC.

A failed run leaves its folder behind, with the disk and the console's log.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.bridge_pc import disks, scenarios
from tests.bridge_pc.machine import INSTRUMENTS, Machine
from tests.bridge_pc.power_cuts import cuts_during_trials
from tests.support.daemons import berth

# Each disk is one PC's life. The scenarios that leave it changed come last.
LIVES = {
    disks.installed_disk: (
        "boot",
        "check",
        "replug",
        "watchdog",
        "cuts",
        "backup",
        "flat-battery",
        "pulled-disk",
    ),
    disks.first_release_disk: ("upgrade",),
    disks.bare_disk: ("install",),
}
NAMES = [name for names in LIVES.values() for name in names]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="SCENARIO", help=f"by default all of: {', '.join(NAMES)}")
parser.add_argument("--cuts", type=int, default=50)
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()
if unknown := set(options.names) - set(NAMES):
    parser.error(f"there is no scenario {', '.join(unknown)}")
if os.geteuid():
    sys.exit("This needs root, to build the disks: sudo make bridge-pc")


def play(name, pc):
    started = time.monotonic()
    if name == "cuts":
        scenario = partial(cuts_during_trials, cuts=options.cuts, seed=options.seed)
    else:
        scenario = getattr(scenarios, name.replace("-", "_"))
    print(f"{name}: {scenario(pc)} ({(time.monotonic() - started) / 60:.1f} min)", flush=True)


folder = Path(tempfile.mkdtemp(prefix="shaftline-bridge-pc-"))
print(f"Shaftline {disks.VERSION}, working in {folder}", flush=True)
for make_disk, names in LIVES.items():
    if chosen := [name for name in names if name in (options.names or NAMES)]:
        disk = make_disk(folder / "disk.img")
        with berth(**INSTRUMENTS) as ship, Machine(disk, ship) as pc:
            pc.power_on()
            for name in ["commission"] * (make_disk is disks.installed_disk) + chosen:
                play(name, pc)
        disk.unlink()
shutil.rmtree(folder)
print("All scenarios passed.")

"""`shaftline`, in which a method crashes or hangs for as long as a file beside the configuration says so."""

import sys
import time
from pathlib import Path

from shaftline.acquisition.assembler import Assembler
from shaftline.cli.main import main
from shaftline.storage import recorder
from shaftline.storage.journal import Journal
from shaftline_drivers.binary.decoder import BinaryDecoder

FOLDER = Path(sys.argv[-1]).parent


def sabotage(name, owner, method):
    sound = getattr(owner, method)

    def unsound(*arguments):
        while (FOLDER / f"hang-{name}").exists():
            time.sleep(0.02)
        if (FOLDER / f"crash-{name}").exists():
            raise RuntimeError(f"sabotaged {name}")
        return sound(*arguments)

    setattr(owner, method, unsound)


sabotage("amplifier", BinaryDecoder, "feed")
sabotage("frames", Assembler, "frame")
sabotage("journal", Journal, "add_frames")
recorder.STALLED_AFTER_S = 1
main()

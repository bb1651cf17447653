"""Has release 0.1.0's own daemon record simulated journals under wrong clocks, faster than real time.

Run it as a script, with that release's `daemon` and `drivers` on PYTHONPATH. It rewrites `spoilt/`.
Each frame's latitude is its true time, in ten-thousandths of a degree for each second after MORNING.
"""

import lzma
import os
import sqlite3
import sys
import tempfile
import threading
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2]))

from tests.time.histories import HISTORIES, configure, sent_at


class ScriptedClock:
    """Time passes only when the frame loop waits. `parts` are (seconds, the PC's error)."""

    def __init__(self, true, parts):
        self.daemon, self.go, self.done = None, threading.Event(), threading.Event()
        self._boot, self._elapsed_s, self._parts = true, 0.4, parts

    def monotonic(self):
        return self._elapsed_s

    def utc(self):
        passed_s = 0
        for seconds, error_s in self._parts:
            if self._elapsed_s < (passed_s := passed_s + seconds):
                return self._boot + self._elapsed_s + error_s
        return self._boot + self._elapsed_s + self._parts[-1][1]

    def wait(self, stop, seconds):
        from shaftline_drivers.reading import Reading

        if threading.current_thread().name != "frames":
            return stop.wait(seconds)
        self.go.wait()
        if self._elapsed_s + seconds >= sum(length_s for length_s, _ in self._parts):
            self.done.set()
            return stop.wait()
        self._elapsed_s += max(seconds, 0)
        sent = sent_at(self._boot + self._elapsed_s).items()
        self.daemon.loop.sink(
            "nav", self._elapsed_s - 0.01, [Reading(name[4:], *each) for name, each in sent]
        )
        return False


def boot(config, true, parts, ending):
    from shaftline.app import Daemon
    from shaftline.settings.load import load_settings
    from shaftline.storage.ship_journal import open_journal
    from shaftline.trial.record import Conditions

    clock = ScriptedClock(true, parts)
    clock.daemon = daemon = Daemon(load_settings(config), clock)
    make_blocks = daemon.monitor.make_blocks
    daemon.monitor.make_blocks = daemon.monitor.close_day_if_due = lambda journal, now: None
    with daemon:
        if ending == "trial":
            daemon.desk.start(Conditions())
        clock.go.set()
        clock.done.wait()
        if ending == "abort":
            with daemon.desk.conducting("current") as conductor:
                conductor.abort("fog")
        daemon.recorder.flush(60)
        with open_journal(daemon.settings) as journal:
            make_blocks(journal, clock.utc() + 1200)
        if ending == "cut":
            os._exit(0)


def spoil(folder, history):
    config = configure(folder)
    for each in history:
        if not (child := os.fork()):
            boot(config, *each)
            os._exit(0)
        assert os.waitpid(child, 0)[1] == 0
    with sqlite3.connect(folder / "data" / "journal.sqlite") as connection:
        connection.execute("VACUUM INTO ?", [str(folder / "whole.sqlite")])
    return (folder / "whole.sqlite").read_bytes()


if __name__ == "__main__":
    import shaftline.app

    assert not hasattr(shaftline.app, "Wiring"), "this is not release 0.1.0"
    for name in sys.argv[1:] or HISTORIES:
        with tempfile.TemporaryDirectory() as folder:
            packed = lzma.compress(spoil(Path(folder), HISTORIES[name]))
        (Path(__file__).with_name("spoilt") / f"{name}.sqlite.xz").write_bytes(packed)

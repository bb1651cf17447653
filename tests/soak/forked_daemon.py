"""`shaftline run`, forked from a process that has already imported it.

Imports are most of a start, and a kill that falls among them tests nothing.
"""

import multiprocessing
import os
import signal
import sys
from contextlib import suppress

from shaftline.cli.main import main
from tests.support.daemons import DaemonProcess

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__, "shaftline.cli.run"])


class ForkedDaemon(DaemonProcess):
    def launch(self):
        self.process = _Fork(target=_run, args=(self.config, self.log_file))
        self.process.start()

    def kill(self):
        if self.process:
            assert self.process.is_alive(), self.log()
            self.process.kill()
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)  # Its workers.
            self.process.join()
            self.process.close()
        self.process = None

    def _answers(self):
        with suppress(OSError):
            return self.get("/api/live")
        return False


class _Fork(_FORKS.Process):
    def poll(self):
        return self.exitcode


def _run(config, log_file):
    os.setpgid(0, 0)
    with log_file.open("ab") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    sys.argv = ["shaftline", "run", "--config", str(config)]
    main()

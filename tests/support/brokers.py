"""A real mosquitto on loopback."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress

from tests.support import wait_for

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")


@contextmanager
def started(*command, **options):
    with subprocess.Popen([*map(str, command)], stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def broker(folder, port, rules="allow_anonymous true"):
    def answers():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
            return True

    user = "user root\n" * (os.getuid() == 0)
    (config := folder / "mosquitto.conf").write_text(f"{user}listener {port} 127.0.0.1\n{rules}\n")
    with started(MOSQUITTO, "-c", config) as process:
        wait_for(answers)
        yield process

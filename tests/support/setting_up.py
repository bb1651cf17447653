"""`shaftline setup` and `shaftline demo --instruments`, each as a process of its own."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager

from tests.support import SHAFTLINE, free_port, wait_for


@contextmanager
def started(*arguments, cwd):
    """A command's process, with its first line of JSON as `said`. It must end cleanly when it is stopped."""
    log = cwd.parent / f"{cwd.name}-{arguments[0]}.log"
    command = [SHAFTLINE, *map(str, arguments), "--json"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        log.open("w") as errors,
        subprocess.Popen(
            command, cwd=cwd, text=True, stderr=errors, start_new_session=True, **pipes
        ) as process,
    ):
        try:
            process.said = json.loads(process.stdout.readline())
            yield process
            process.terminate()
            assert process.wait(120) == 0, log.read_text()
            assert "Traceback" not in log.read_text(), log.read_text()
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


class PracticeShip:
    """The engine room of `demo --instruments`: her levers and her displays."""

    def __init__(self, process):
        self._process, self.links = process, process.said["links"]

    def displays(self):
        """The numbers, as text."""
        print(file=self._process.stdin, flush=True)
        shown = json.loads(self._process.stdout.readline())["displays"]
        return {name: text.split()[0] for name, text in shown.items()}

    def sail_at(self, rpm, pitch):
        """Returns once the torque has settled."""
        print(rpm, pitch, file=self._process.stdin, flush=True)
        torques = []

        def is_steady():
            shown = self.displays()
            torques.append(float(shown["Power meter, torque"]))
            at_setting = (
                abs(float(shown["Engine speed"]) / rpm - 1) < 0.02 and abs(float(shown["Pitch"]) - pitch) < 2
            )
            if not at_setting:
                torques.clear()
            return len(torques) > 8 and abs(sum(torques[-8:-4]) / sum(torques[-4:]) - 1) < 0.01

        wait_for(is_steady, timeout=300, interval=0.5)


@contextmanager
def practice_ship(folder, *options):
    folder.mkdir()
    with started(
        "demo", "--instruments", "--data-dir", ".", "--port", free_port(), *options, cwd=folder
    ) as demo:
        yield PracticeShip(demo)

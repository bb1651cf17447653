"""`shaftline run` as a process of its own, and a simulated ship for it to listen to."""

import json
import os
import re
import signal
import subprocess
import urllib.error
import urllib.request
from pathlib import Path

from shaftline.settings.load import load_settings
from shaftline.simulator.berth import Berth
from shaftline.simulator.helm import Helm
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.vessel import Vessel
from shaftline.storage.journal import Journal
from tests.support import ROOT, SHAFTLINE, free_port, wait_for

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
SUCCESS = range(200, 300)

TEN_HZ = {
    "[storage]": "[acquisition]\nframe_hz = 10\n\n[storage]",
    'protocol = "modbus"': 'protocol = "modbus"\npoll_hz = 10',
}
QUICK_TRIAL = TEN_HZ | {
    "steady_s = 120": "steady_s = 0.6\nspeed_tolerance_knots = 2",
    "repetitions = 3": "repetitions = 1",
    "repetition_s = 60": "repetition_s = 0.5",
}
"""Changes under which a ship at `speed=600` sails a point in under two seconds."""


class DaemonProcess:
    """Runs for as long as its `with` block. The file's `[web] listen` is rewritten to a free port."""

    def __init__(self, config, environment=None, program=(SHAFTLINE,)):
        self.config, self.log_file = Path(config), Path(config).with_suffix(".log")
        self._environment, self._program = os.environ | (environment or {}), program
        self.process = None
        listen = f"127.0.0.1:{free_port()}"
        self.url = f"http://{listen}"
        text, found = re.subn(r'(?m)^listen = "[^"]*"', f'listen = "{listen}"', self.config.read_text())
        self.config.write_text(text if found else f'{text}\n[web]\nlisten = "{listen}"\n')
        self.settings = load_settings(self.config)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def launch(self):
        """Start without waiting."""
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                [*map(str, self._program), "run", "--config", self.config],
                stdout=log,
                stderr=log,
                env=self._environment,
                start_new_session=True,
            )

    def start(self):
        """Also after `stop` or `kill`."""
        self.launch()
        try:
            wait_for(lambda: self.process.poll() is not None or self._answers(), timeout=120)
            assert self.process.poll() is None, self.log()
        except BaseException:
            self.kill()
            raise

    def stop(self):
        """With SIGTERM, which must end it cleanly."""
        self.process.terminate()
        assert self.process.wait(120) == 0, self.log()
        self.process = None

    def kill(self):
        """With SIGKILL, and its workers with it."""
        if self.process and self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        self.process = None

    def log(self):
        return self.log_file.read_text()

    def get(self, path, status=SUCCESS):
        """JSON is decoded, and anything else comes as bytes. `status` is one or a range."""
        return self._request(path, None, status)

    def post(self, path, body=None, status=SUCCESS):
        return self._request(path, json.dumps(body or {}).encode(), status)

    def health(self, name):
        """The part of that name, or None."""
        return next((part for part in self.get("/api/health")["parts"] if part["name"] == name), None)

    def events(self, kind):
        """Oldest first."""
        return [event for event in reversed(self.get("/api/events?limit=1000")) if event["kind"] == kind]

    def await_frames(self, count=3):
        """Until so many more frames have been seen live, with a torque. Returns the last."""
        seen = {}

        def enough():
            live = self.get("/api/live")
            if any(shaft.get("torque_knm") for shaft in live["shafts"].values()):
                seen[live["time"]] = live
            return len(seen) > count and live

        return wait_for(enough)

    def await_copies(self, *databases):
        """Until all that the journal holds now has left the backlog of each of these."""
        with self.journal() as journal:
            ends = {stream: journal.backlog.extent(stream) for stream in ("frames", "blocks", "records")}
            waiting = [(f"influxdb:{name}", stream) for name in databases for stream in ends if ends[stream]]

            def sent(reader, stream):
                first = journal.backlog.waiting(reader, stream)[1]
                return first is None or first > ends[stream][1]

            wait_for(lambda: all(reader in dict(journal.backlog.readers()) for reader, _ in waiting))
            wait_for(lambda: all(sent(*each) for each in waiting), timeout=300)

    def journal(self):
        return Journal.open(self.settings.storage.directory, simulated=self.settings.ship.simulated)

    def _request(self, path, body, status):
        request = urllib.request.Request(self.url + path, body, {"Content-Type": "application/json"})
        try:
            reply = _DIRECT.open(request, timeout=120)
        except urllib.error.HTTPError as refusal:
            reply = refusal
        with reply:
            content = reply.read()
        assert reply.status in ([status] if isinstance(status, int) else status), (
            path,
            reply.status,
            content,
        )
        return json.loads(content) if reply.headers.get_content_type() == "application/json" else content

    def _answers(self):
        try:
            return self.get("/api/ship", status=(200, 401))
        except OSError:
            return False


def berth(ship="horyzont-ii", speed=1, **options):
    """A context manager: that example ship's instruments, on ptys and sockets, in real time."""
    return Berth(Helm(Vessel(DESIGNS[ship]), speed), **options)


def write_berthed_ship(berth, folder, changes=None, databases=None):
    """Her configuration. `changes` maps a piece of its text to another; `databases` a name to its keys."""
    example = ROOT / "config" / f"{berth.helm.vessel.design.example}.toml"
    text = berth.rig.configuration(example.read_text(encoding="utf-8"))
    for old, new in (changes or {}).items():
        assert old in text, old
        text = text.replace(old, new)
    for name, keys in (databases or {}).items():
        text += "\n[[influxdb]]\n"
        text += "".join(f"{key} = {json.dumps(value)}\n" for key, value in ({"name": name} | keys).items())
    path = Path(folder) / "ship.toml"
    path.write_text(text, encoding="utf-8")
    return path


def follow_trial(daemon, berth):
    """Pass the pending order to the simulated crew, and return the trial."""
    trial = daemon.get("/api/trials/current")
    if order := trial["order"]:
        berth.helm.pass_order(order["number"], order["engine_rpm"], order["pitch_pct"])
    return trial


def sail_points(daemon, berth, count):
    """Until so many more points of the trial under way are accepted. Returns the trial."""
    wanted = len(follow_trial(daemon, berth)["points"]) + count
    return wait_for(lambda: len((trial := follow_trial(daemon, berth))["points"]) >= wanted and trial, 120)

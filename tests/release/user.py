"""Shaftline as a user meets it: the installed command, and a running demo with its API."""

import io
import json
import lzma
import os
import sqlite3
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import ExitStack, closing, redirect_stderr, redirect_stdout, suppress
from datetime import datetime
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

from tests.support import SHAFTLINE, free_port, wait_for
from tests.support.databases import Influxd

RELEASES = Path(__file__).with_name("releases")
FIRST_RELEASE = RELEASES / "0.1.0"
HISTORY_DAYS = 120
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def printed(*arguments, status=(0,)):
    """Call the command's entry point in this process, which saves a second of imports for each call."""
    (entry,) = entry_points(group="console_scripts", name="shaftline")
    output, errors, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", [SHAFTLINE, *map(str, arguments)]),
        mock.patch.object(sys, "stdin", io.StringIO("\n" * 3)),
        mock.patch.dict(os.environ, COLUMNS="400"),
        redirect_stdout(output),
        redirect_stderr(errors),
    ):
        try:
            entry.load()()
        except SystemExit as ended:
            code = ended.code or 0
    assert code in status, f"shaftline {' '.join(map(str, arguments))}: {errors.getvalue()}"
    return output.getvalue()


def answer(*arguments, status=(0,)):
    return json.loads(printed(*arguments, "--json", status=status))


def first_line(*arguments):
    """What a command that runs until it is stopped prints with `--json`."""
    with subprocess.Popen(
        [SHAFTLINE, *map(str, arguments), "--json"], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
    ) as process:
        try:
            return json.loads(process.stdout.readline())
        finally:
            process.terminate()


def unpack_journal(release, folder):
    """Put the journal that a release wrote in `folder`, and return its configuration."""
    (folder / "simulated").mkdir(parents=True)
    content = lzma.decompress((release / "journal.sqlite.xz").read_bytes())
    (folder / "simulated" / "journal.sqlite").write_bytes(content)
    text = (release / "ship.toml").read_text(encoding="utf-8")
    (folder / "ship.toml").write_text(text.replace(":8750", f":{free_port()}"), encoding="utf-8")
    return folder / "ship.toml"


class Demo:
    """`shaftline demo`, copying to a real InfluxDB.

    Its journal starts with only the first release's finished trial, so no full trial need be sailed.
    History, alarms and every row in InfluxDB are made by the version under test.
    """

    def __init__(self, folder):
        self.folder, self.config = folder, unpack_journal(FIRST_RELEASE, folder)
        self.config.unlink()  # The demo writes its own.
        with closing(sqlite3.connect(folder / "simulated" / "journal.sqlite")) as journal, journal:
            for table in ("frames", "blocks", "records", "backlog"):
                journal.execute(f"DELETE FROM {table}")
            journal.execute("DELETE FROM documents WHERE kind != 'trial'")
            self.trial = journal.execute("SELECT key FROM documents").fetchone()[0].partition("/")[0]

    def __enter__(self):
        with ExitStack() as resources:
            self.influxd = resources.enter_context(Influxd(self.folder))
            options = ["--data-dir", self.folder, "--port", free_port(), "--history-days", HISTORY_DAYS]
            command = [SHAFTLINE, "demo", *map(str, options), "--influxdb", self.influxd.url, "--json"]
            process = resources.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
            resources.callback(process.terminate)
            self.greeting = json.loads(process.stdout.readline())
            wait_for(self._now)
            self.sail(30)
            self._resources = resources.pop_all()
        return self

    def __exit__(self, *_):
        self._resources.close()

    def request(self, method, path, body=None):
        """The status, and the body: decoded if it is JSON, and otherwise its media type."""
        content = body if isinstance(body, bytes) or method != "POST" else json.dumps(body or {}).encode()
        headers = {"Content-Type": "text/csv" if isinstance(body, bytes) else "application/json"}
        request = urllib.request.Request(self.greeting["url"] + path, content, headers, method=method)
        try:
            reply = _DIRECT.open(request, timeout=300)
        except urllib.error.HTTPError as refusal:
            reply = refusal
        with reply:
            content, media_type = reply.read(), reply.headers.get_content_type()
        is_json = content and media_type == "application/json"
        return reply.status, json.loads(content) if is_json else {media_type: True} if content else {}

    def get(self, path):
        return self.request("GET", path)[1]

    def helm(self, **change):
        assert self.request("POST", "/api/simulator", change)[0] == 200

    def sail_until(self, condition, speed=1000):
        """Run the ship's clock fast until then, and at the real pace afterwards."""
        self.helm(speed=speed)
        try:
            return wait_for(condition, timeout=180, interval=0.1)
        finally:
            self.helm(speed=1)

    def sail(self, seconds, **levers):
        self.helm(**levers)
        end = wait_for(self._now) + seconds
        self.sail_until(lambda: (self._now() or 0) >= end)

    def _now(self):
        with suppress(TypeError):
            return datetime.fromisoformat(self.get("/api/live")["time"]).timestamp()

"""Real database servers on loopback, with usage reporting off. Each is a context manager."""

import base64
import gzip
import json
import subprocess
import threading
import time
import urllib.error
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from tests.support import free_port, require, wait_for

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class _Server:
    def __init__(self, directory, name):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.directory = Path(directory) / f"{name}-{self.port}"
        self.directory.mkdir(parents=True)
        self.headers = {}
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop(kill=True)

    def start(self):
        """Also after `stop`: the port and the data stay the same."""
        log = self.directory / "log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(self.command(), stdout=output, stderr=output)
        try:
            wait_for(lambda: self.process.poll() is not None or self._answers())
            assert self.process.poll() is None, log.read_text()[-2000:]
        except BaseException:
            self.stop(kill=True)
            raise

    def stop(self, kill=False):
        if self.process:
            self.process.kill() if kill else self.process.terminate()
            self.process.wait()
            self.process = None

    def restart(self, kill=False):
        self.stop(kill)
        self.start()

    def request(self, path, body=None, **parameters):
        address = f"{self.url}{path}?{urlencode(parameters)}"
        try:
            with _DIRECT.open(urllib.request.Request(address, body, self.headers), timeout=120) as reply:
                return reply.read()
        except urllib.error.HTTPError as error:
            raise AssertionError(f"{path}: {error.code} {error.read().decode()}") from None

    def _answers(self):
        try:
            self.request("/ping")
        except (OSError, AssertionError):
            return False
        return True


class Influxd(_Server):
    """InfluxDB 1.x. `admin` is a (user, password) that turns authentication on."""

    def __init__(self, directory, admin=None, max_body_bytes=25_000_000):
        super().__init__(directory, "influxd")
        self.admin = admin
        self.max_body_bytes = max_body_bytes

    def __enter__(self):
        super().__enter__()
        if self.admin:
            self.query("CREATE USER {} WITH PASSWORD '{}' WITH ALL PRIVILEGES".format(*self.admin))
            self.headers["Authorization"] = (
                "Basic " + base64.b64encode(":".join(self.admin).encode()).decode()
            )
        return self

    def command(self):
        config = self.directory / "influxdb.conf"
        config.write_text(f"""
            reporting-enabled = false
            bind-address = "127.0.0.1:0"
            [meta]
            dir = "{self.directory}/meta"
            [data]
            dir = "{self.directory}/data"
            wal-dir = "{self.directory}/wal"
            query-log-enabled = false
            [monitor]
            store-enabled = false
            [http]
            bind-address = "127.0.0.1:{self.port}"
            auth-enabled = {json.dumps(bool(self.admin))}
            max-body-size = {self.max_body_bytes}
            log-enabled = false
        """)
        return [require("influxd", "influxdb"), "run", "-config", str(config)]

    def query(self, statement, database="shaftline"):
        """Rows as dictionaries, with their tags, and `time` in milliseconds. No database yet gives none."""
        (result,) = json.loads(self.request("/query", b"", q=statement, db=database, epoch="ms"))["results"]
        assert result.get("error", "database not found").startswith("database not found"), result["error"]
        return [
            series.get("tags", {}) | dict(zip(series["columns"], row, strict=True))
            for series in result.get("series", [])
            for row in series.get("values", [])
        ]

    def write(self, lines, database="shaftline"):
        self.request("/write", lines.encode(), db=database, precision="ms")


class VictoriaMetrics(_Server):
    """Takes the v2 route. A field becomes the metric `<measurement>_<field>`."""

    def __init__(self, directory):
        super().__init__(directory, "victoria-metrics")

    def command(self):
        return [
            require("victoria-metrics"),
            f"-httpListenAddr=127.0.0.1:{self.port}",
            f"-storageDataPath={self.directory}/data",
            "-retentionPeriod=100y",
            "-dedup.minScrapeInterval=1ms",
            "-memory.allowedBytes=200MB",
        ]

    def export(self, match):
        """The matching series: `metric` (its labels), `timestamps` and `values`. New ones take a moment."""
        self.request("/internal/force_flush")
        exported = self.request("/api/v1/export", **{"match[]": match, "start": 0, "end": 4e9})
        return [json.loads(line) for line in exported.splitlines()]


class Proxy(ThreadingHTTPServer):
    """Passes writes on to `target`, except while `answer` gives a (status, headers, body) of its own.

    A status of None hangs up without a word.
    """

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _ProxyHandler)
        self.target, self.url = target, f"http://127.0.0.1:{self.server_port}"
        self.answer = lambda body: None
        self.requests = []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05]).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _ProxyHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        body = gzip.decompress(raw) if self.headers["Content-Encoding"] == "gzip" else raw
        self.server.requests.append({"at": time.monotonic(), "raw": raw, "body": body, "handler": self})
        if not (answer := self.server.answer(body)):
            self.server.target.write(body.decode(), *parse_qs(urlsplit(self.path).query).get("db", ()))
        status, headers, text = answer or (204, {}, b"")
        if status:
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text)

    def log_message(self, *_):
        pass


def frames_in(server, database="shaftline", where="true"):
    """What InfluxDB holds, in the form of `frames_of`."""
    rows = {}
    for measurement in ("navigation", "propulsion"):
        for row in server.query(f"SELECT * FROM {measurement} WHERE {where}", database):
            place = (row.pop("time"), row.pop("shaft", None))
            rows[place] = {
                name: value
                for name, value in row.items()
                if value is not None and name not in ("ship", "simulated")
            }
    return rows


def _to_seven_digits(values):
    """The journal's own rounding is a bit out for values such as 1e-17, where powers of ten are inexact."""
    return {name: float(f"{value:.7g}") for name, value in values.items()}


def frames_of(journal):
    """The values and labels of each section that has any, by millisecond and shaft."""
    return {
        (round(1000 * frame.time), shaft): fields
        for frame in journal.frames()
        for shaft, section in ((None, frame.ship), *frame.shafts.items())
        if (fields := _to_seven_digits(section.values) | section.labels)
    }

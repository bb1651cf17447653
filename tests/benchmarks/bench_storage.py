"""The journal's size and speed, and draining a backlog into `influxd`."""

import itertools
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from influxdb_client import InfluxDBClient, Point, WritePrecision

from shaftline.outputs.line_protocol import LineMaker
from shaftline.storage.packing import pack
from tests.benchmarks.harness import Figure, best_seconds, peak_bytes
from tests.support.databases import Influxd
from tests.support.journals import DAY, forwarder_to, open_journal, sea_frames

BACKLOG = 40_000
BATCH_LINES = 5000
"""What InfluxDB's manual recommends."""
_names = itertools.count()


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch, Influxd(scratch) as influxd:
        influxd.query("CREATE DATABASE shaftline")
        yield from _journal(Path(scratch))
        yield from _drain(Path(scratch), influxd)
        yield from _tenfold(Path(scratch), influxd)


class _UntilLevel(threading.Event):
    """Stops a forwarder at its first pause, which it takes when nothing is left."""

    def wait(self, timeout=None):
        if timeout:
            self.set()
        return self.is_set()


def forward(journal, influxd, **keys):
    """By default as a new ship and database, so that everything is sent and nothing is overwritten."""
    name = keys.pop("name", f"ship {next(_names)}")
    forwarder = forwarder_to(influxd.url, journal, name, name=name, **keys)
    forwarder.run(_UntilLevel())
    health = forwarder.health()
    assert health.ok, health
    assert health.figures["backlog"] == 0
    return health.figures["sent_bytes"]


def _journal(scratch):
    with open_journal(scratch / "day") as journal:
        journal.add_frames(sea_frames(DAY))
        journal.put_blocks(sea_frames(144, step=600))
        size_mb = journal.file.used_bytes() / 1e6
        yield Figure("Journal: a day at 1 Hz, one shaft, 33 values", size_mb, "MB", at_most=15)
        journal.put_blocks(sea_frames(365 * 144, step=600))
        (seconds,) = best_seconds(journal.block_columns, rounds=3)
        yield Figure("Journal: a year of blocks as columns", seconds, "s", at_most=1)


def _drain(scratch, influxd):
    frames = list(sea_frames(BACKLOG))
    rounds = 5
    packed = [pack(frame) for frame in frames]
    ready_made = [
        [
            b"\n".join(batch)
            for batch in _batches(LineMaker(f"ready {n}", simulated=False).packed_lines("frames", packed))
        ]
        for n in range(rounds)
    ]

    with open_journal(scratch / "drain") as journal, InfluxDBClient(influxd.url, org="-") as client:
        journal.import_frames(frames)

        def post(body):
            headers = {"Content-Type": "text/plain"}
            query = [("db", "shaftline"), ("precision", "ms")]
            client.api_client.call_api("/write", "POST", query_params=query, header_params=headers, body=body)

        def by_points():
            for batch in _batches(_points(frames, f"points {next(_names)}")):
                post("\n".join(point.to_line_protocol() for point in batch))

        def by_ready_lines():
            for body in ready_made.pop():
                post(body)

        ours, points, ready = best_seconds(
            lambda: forward(journal, influxd), by_points, by_ready_lines, rounds=rounds
        )
    rate = f"{BACKLOG / ours:,.0f} frames/s"
    yield Figure("Draining a backlog, against the Point path", points / ours, "×", at_least=1.5, detail=rate)
    yield Figure("Draining a backlog, of ready-made line protocol", 100 * ready / ours, "%", at_least=70)


def _points(frames, ship):
    for frame in frames:
        for shaft, section in ((None, frame.ship), *frame.shafts.items()):
            point = Point("propulsion" if shaft else "navigation").tag("ship", ship).tag("shaft", shaft)
            for name, value in (section.values | section.labels).items():
                point.field(name, value)
            yield point.time(round(1000 * frame.time), WritePrecision.MS)


def _batches(items):
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, BATCH_LINES)):
        yield batch


def _tenfold(scratch, influxd):
    with open_journal(scratch / "small") as small, open_journal(scratch / "large") as large:
        small.import_frames(sea_frames(BACKLOG // 4))
        large.import_frames(sea_frames(10 * BACKLOG // 4))
        jobs = [lambda journal=journal: forward(journal, influxd) for journal in (small, large)]
        short, long = best_seconds(*jobs, rounds=3)
        yield Figure("Ten times the backlog: time", long / short, "×", at_most=12)
        low, high = map(peak_bytes, jobs)
        yield Figure(
            "Ten times the backlog: memory", high / low, "×", at_most=1.05, detail=f"{high / 2**20:.1f} MiB"
        )

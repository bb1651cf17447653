"""What a ship sends in a day: request bodies as sent, with the forwarder's allowance for HTTP headers."""

import tempfile
from pathlib import Path

from shaftline.history.daily import daily_reports
from shaftline.history.publish import publish
from shaftline.settings.load import load_settings
from shaftline.simulator.voyages import Story
from shaftline.storage.ship_journal import open_journal
from tests.benchmarks.bench_storage import forward
from tests.benchmarks.harness import Figure
from tests.support import journals
from tests.support.databases import Influxd
from tests.support.histories import write_history
from tests.support.sailing import Voyage
from tests.support.service import DAY, NEW_YEAR

DAYS = 10


def frames(folder, influxd):
    """Ten intervals of each kind, scaled to a day."""
    voyage = Voyage()
    for gzip, interval_s in ((False, 1), (True, 1), (True, 60)):
        with journals.open_journal(folder / f"{gzip}-{interval_s}") as journal:
            sent = 0
            for _ in range(10):
                journal.add_frames([voyage.frame() for _ in range(interval_s)])
                sent += forward(journal, influxd, name="bridge", gzip=gzip)
        work = f"Every frame, {'gzip' if gzip else 'plain'}, each {interval_s} s"
        yield Figure(work, sent * DAY / (10 * interval_s) / 1e6, "MB a day")


def summary(folder, influxd):
    """The last days of a simulated year, block by block, with all that is published at each noon."""
    source, start = load_settings(write_history(folder / "year", Story(365))), NEW_YEAR - DAYS * DAY
    for interval_s in (600, 3600):
        keys = {
            "name": f"shore {interval_s}",
            "database": f"shore{interval_s}",
            "send": "summary",
            "gzip": True,
        }
        settings = load_settings(write_history(folder / str(interval_s), Story(365 - DAYS), end=start))
        with open_journal(source) as year, open_journal(settings) as journal:

            def close_day(noon, journal=journal, settings=settings):
                publish(journal, settings, daily_reports(journal, settings, noon - DAY, noon), noon)

            close_day(start - DAY / 2)
            forward(journal, influxd, **keys)
            sent = 0
            for now in range(int(start), int(NEW_YEAR), interval_s):
                journal.put_blocks(list(year.blocks(now, now + interval_s)))
                if now % DAY == DAY / 2:
                    close_day(now)
                sent += forward(journal, influxd, **keys)
        yield Figure(f"The summary, gzip, each {interval_s} s", sent / DAYS / 1e6, "MB a day")
    rows = influxd.query(f"SELECT count(*) FROM /.*/ WHERE time >= {int(start)}s", keys["database"])
    values = sum(count or 0 for row in rows for name, count in row.items() if name != "time")
    yield Figure("The summary's values", values / DAYS / 1000, "thousand a day")
    yield Figure("The summary's series", len(influxd.query("SHOW SERIES", keys["database"])), "")


def measure():
    with tempfile.TemporaryDirectory() as scratch, Influxd(scratch) as influxd:
        yield from frames(Path(scratch), influxd)
        yield from summary(Path(scratch), influxd)

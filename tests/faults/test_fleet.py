"""Twenty simulated ships feed one shore server over thin links, through outages of both."""

import random
from collections import Counter
from contextlib import ExitStack

from shaftline.history.daily import daily_reports
from shaftline.history.publish import publish
from shaftline.settings.load import load_settings
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.voyages import Story
from shaftline.storage.ship_journal import open_journal
from tests.support import wait_for
from tests.support.databases import Proxy
from tests.support.histories import write_history
from tests.support.journals import forwarder_to, running, sea_frames
from tests.support.service import DAY, NEW_YEAR

SHIPS, DAYS = 20, 4
THIN_LINK = {"name": "shore", "send": "summary", "gzip": True, "max_kbit_s": 256}


def test_each_ships_blocks_events_and_reports_arrive_whole_and_no_frame_does(influxd, tmp_path):
    dice, designs, journals = random.Random(1), [*DESIGNS] * SHIPS, {}
    influxd.query("CREATE DATABASE shaftline")
    with ExitStack() as stack:
        for number in range(SHIPS):
            settings = load_settings(
                write_history(tmp_path / str(number), Story(DAYS, seed=number), designs[number])
            )
            journal = journals[f"Ship {number}"] = stack.enter_context(open_journal(settings))
            publish(journal, settings, daily_reports(journal, settings, None, NEW_YEAR - DAY / 2), NEW_YEAR)
            journal.add_frames(sea_frames(10, NEW_YEAR))

        def expected(rows_of):
            return {name: len(rows_of(journal)) for name, journal in journals.items()}

        blocks = expected(lambda journal: list(journal.blocks()))
        events, days = (
            expected(lambda journal, kind=kind: journal.records(kind)) for kind in ("event", "daily_report")
        )
        satellite, outages = stack.enter_context(Proxy(influxd)), Counter()

        def weather(body):
            outage = "server" if not influxd.process else dice.choice(["link", "busy", *[None] * 6])
            outages[outage] += 1
            return outage and (None if outage == "link" else 503, {}, b"")

        satellite.answer = weather
        forwarders = [
            forwarder_to(satellite.url, journal, name, **THIN_LINK) for name, journal in journals.items()
        ]
        with running(*forwarders):
            wait_for(lambda: outages[None] > SHIPS)
            influxd.stop()
            wait_for(lambda: outages["server"] > SHIPS)
            influxd.start()
            wait_for(lambda: all(each.health().detail == "up to date" for each in forwarders), 300)
            wait_for(lambda: not any(each.health().figures["backlog"] for each in forwarders), 300)

    def arrived(measurement, field):
        rows = influxd.query(f'SELECT count("{field}") FROM {measurement} GROUP BY ship')
        return {row["ship"]: row["count"] for row in rows}

    assert arrived("navigation_block", "covered_s") == blocks
    assert arrived("event", "text") == events
    assert arrived("daily_report", "coverage_pct") == days
    assert arrived("propulsion", "engine_rpm") == {}
    assert outages["link"]

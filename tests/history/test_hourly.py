"""A remembered analysis is always the one that would be worked out now."""

import re
import sqlite3

import pytest

from shaftline.history import hourly
from shaftline.history.characteristic import service_characteristic
from shaftline.history.hourly import UNREAD_DOCUMENTS, HourlyAnalyses
from shaftline.history.import_undo import undo_import
from shaftline.history.importing import import_table
from shaftline.history.logbook import add_entry, make_entry
from shaftline.history.statistics import Selection, statistics
from shaftline.history.trend import trend
from shaftline.runtime.worker import jobs_in_process
from shaftline.settings.load import load_settings
from shaftline.simulator.voyages import Story
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.options import TableOptions
from shaftline.times import iso
from tests.support.histories import write_history
from tests.support.service import NEW_YEAR

DAY_S, HOUR = 86_400, NEW_YEAR + 3600


class Ship:
    """Twelve days of history, and a clock at 25 minutes past the hour after its end."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.now, self.runs = folder, HOUR + 1500, 0
        self.settings = load_settings(write_history(folder, Story(12)))
        self.analyses = HourlyAnalyses(self.settings, lambda: self.now)
        run = hourly.run_in_worker

        def counted(*arguments):
            self.runs += 1
            return run(*arguments)

        monkeypatch.setattr(hourly, "run_in_worker", counted)

    def ask(self, analyses=None):
        analyses = analyses or self.analyses
        return analyses.ask(analyses.until(), statistics, Selection())

    def fresh(self):
        return self.ask(HourlyAnalyses(self.settings, lambda: self.now))

    def put_block(self, time):
        with open_journal(self.settings) as journal:
            block = next(each for each in journal.blocks() if each.ship.values.get("valid"))
            block.time, block.ship.values["stw_knots"] = time, 3.0
            journal.put_blocks([block])

    def run_sql(self, statement):
        with open_journal(self.settings) as journal:
            assert journal.file.change(statement)

    def enter(self, time, **entry):
        with open_journal(self.settings) as journal:
            add_entry(journal, make_entry({"time": time, **entry}))

    def import_rows(self, time):
        rows = [f"{iso(time + second)},800,8.5\n" for second in range(0, 300, 10)]
        (path := self.folder / "log.csv").write_text("time,engine_rpm,stw_knots\n" + "".join(rows))
        import_table([path], self.settings, TableOptions())


@pytest.fixture
def ship(tmp_path, monkeypatch):
    with jobs_in_process():
        yield Ship(tmp_path, monkeypatch)


def test_recording_on_within_the_hour_costs_no_second_analysis(ship):
    first = ship.ask()
    ship.put_block(HOUR + 600)
    ship.now += 600
    assert (ship.ask(), ship.runs) == (first, 1)
    assert first == ship.fresh()
    ship.now += 3600
    assert ship.ask().end == HOUR + 1200


OLD_MS = 1000 * (NEW_YEAR - 6 * DAY_S)
CHANGES = {
    "an old block is replaced": lambda ship: ship.put_block(NEW_YEAR - 6 * DAY_S),
    "a recent block is replaced": lambda ship: ship.put_block(NEW_YEAR - 7200),
    "a block is added before the hour": lambda ship: ship.put_block(HOUR - 600),
    "old blocks are deleted": lambda ship: ship.run_sql(f"DELETE FROM blocks WHERE time_ms < {OLD_MS}"),
    "old blocks are moved": lambda ship: ship.run_sql(
        f"UPDATE blocks SET time_ms = time_ms - 30 * 86400000 WHERE time_ms < {OLD_MS}"
    ),
    "a block is added if absent": lambda ship: ship.run_sql(
        "INSERT OR IGNORE INTO blocks SELECT min(time_ms) - 600000, layout, data FROM blocks"
    ),
    "a draught is entered": lambda ship: ship.enter(NEW_YEAR - 6 * DAY_S, kind="draught", draught_m=4),
    "an old log is imported": lambda ship: ship.import_rows(NEW_YEAR - 20 * DAY_S),
    "this hour's log is imported": lambda ship: ship.import_rows(HOUR + 60),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_to_the_record_shows_at_once(ship, change):
    ship.put_block(NEW_YEAR - 9 * DAY_S)  # So that the mark of a rewrite exists, and must change.
    before = ship.ask()
    CHANGES[change](ship)
    assert before != ship.ask() == ship.fresh()


def test_an_undone_import_leaves_at_once(ship):
    before = ship.ask()
    ship.import_rows(NEW_YEAR - 20 * DAY_S)
    assert ship.ask() != before
    with open_journal(ship.settings) as journal:
        undo_import(journal, ship.settings, 1)
    assert ship.ask() == before


def test_a_logbook_entry_of_this_hour_is_not_held_back(ship):
    ship.enter(ship.now, kind="cleaning")
    assert ship.analyses.until() is None
    ship.now += 600
    assert ship.analyses.until() == HOUR + 1800


def test_the_analyses_read_nothing_that_the_fingerprint_leaves_out(ship):
    tables, statements = set(), []

    def note(action, table, *_):
        if action == sqlite3.SQLITE_READ:
            tables.add(table)
        return sqlite3.SQLITE_OK

    with open_journal(ship.settings) as journal:
        journal.file._connection.set_authorizer(note)
        journal.file._connection.set_trace_callback(statements.append)
        statistics(journal, ship.settings, Selection())
        trend(journal, ship.settings, HOUR)
        service_characteristic(journal, ship.settings)
    assert tables == {"blocks", "layouts", "documents"}
    kinds = set(re.findall(r"kind = '([^']+)'", "\n".join(statements)))
    assert "logbook" in kinds
    assert kinds.isdisjoint(UNREAD_DOCUMENTS)

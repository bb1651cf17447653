import math
import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.errors import InputError, NotFoundError
from shaftline.frame import Frame, Section
from shaftline.records import Record, event
from shaftline.storage import schema
from shaftline.storage.journal import Journal
from shaftline.storage.journal_file import JournalBusyError, JournalError, NewerFormatError
from shaftline.storage.packing import pack, unpack
from tests.support.journals import DAY, START, open_journal, sea_frames, small_frame, times

TWIN = Frame(
    START + 0.25,
    Section({"stw_knots": 9.7, "longitude_deg": -147.8512}, {"depth_m": "stale"}),
    {
        "port": Section({"torque_knm": 41.25, "pitch_pct": 0.0}, {}, {"calibration": "zero 1"}),
        "styrbord ø": Section({}, {"torque_knm": "out of range"}),
    },
    START + 0.25,
)


def test_a_frame_comes_back_with_its_values_reasons_and_labels(journal):
    journal.add_frames([small_frame(START), TWIN])
    assert list(journal.frames()) == [small_frame(START), TWIN]
    assert journal.last_frame() == TWIN
    assert journal.frame_range() == (START, START + 0.25)
    assert journal.frame_quantities(START + 0.1) == (
        ["stw_knots", "longitude_deg"],
        {"port": ["torque_knm", "pitch_pct"], "styrbord ø": []},
    )


@given(st.integers(-9_999_999, 9_999_999).filter(lambda digits: abs(digits) >= 10**6), st.integers(-9, 2))
def test_seven_digits_come_back_exactly(digits, exponent):
    value = float(f"{digits}e{exponent}")
    assert unpack([pack(small_frame(0, value))])[0].ship.values["stw_knots"] == value


@pytest.mark.parametrize("value", [math.nan, -math.inf, 1e39])
def test_what_is_no_number_is_stored_as_missing(journal, value):
    journal.add_frames([small_frame(START, value)])
    assert journal.last_frame().ship == Section({}, {"stw_knots": "not a number"})


def test_a_range_has_its_start_and_not_its_end(journal):
    journal.import_frames(small_frame(START + second) for second in range(5000))
    assert [frame.time - START for frame in journal.frames(START + 1, START + 4500)] == [*range(1, 4500)]
    assert journal.frame_count(START + 10, math.inf) == 4990


def test_no_frame_is_overwritten_when_the_clock_steps_back(journal):
    for speed in (1, 2, 3):
        journal.add_frames(small_frame(START + second, speed) for second in range(2))
    assert [(round(f.time - START, 3), f.ship.values["stw_knots"]) for f in journal.frames()] == [
        *[(0, 1), (0.001, 2), (0.002, 3)],
        *[(1, 1), (1.001, 2), (1.002, 3)],
    ]


def test_a_day_of_one_shaft_fits_in_15_mb(journal):
    empty = journal.file.used_bytes()
    journal.add_frames(sea_frames(DAY // 24))
    assert 24 * (journal.file.used_bytes() - empty) < 15e6


def test_an_import_adds_nothing_twice_and_counts_what_differs(journal):
    journal.add_frames([small_frame(1), small_frame(2), small_frame(3)])
    part_of_a_frame = Frame(3, Section({"stw_knots": 9.7}), {})
    offered = [small_frame(9), small_frame(1), small_frame(2, 5), part_of_a_frame, small_frame(0)]
    assert journal.import_frames([*offered, small_frame(9), small_frame(9, 5)]) == (2, 3, 2, 0, 9)
    assert list(journal.frames()) == [small_frame(time) for time in (0, 1, 2, 3, 9)]
    assert journal.import_frames([]) == (0, 0, 0, None, None)


def test_an_import_that_fails_late_leaves_nothing(journal):
    def table():
        yield from map(small_frame, range(5000))
        raise InputError("row 5001")

    with pytest.raises(InputError):
        journal.import_frames(table())
    assert (times(journal), journal.unblocked()) == ([], [])
    assert journal.import_frames([small_frame(1)]).added == 1


def test_live_frames_are_written_while_an_import_reads_its_file(journal, tmp_path):
    def table():
        yield from map(small_frame, range(5000))
        with Journal.open(tmp_path, simulated=False, patience_s=0) as daemon:
            daemon.add_frames([small_frame(7, speed=1), small_frame(START)])

    assert journal.import_frames(table())[:3] == (4999, 0, 1)
    assert journal.frame_count() == 5001


def test_a_transaction_that_fails_leaves_nothing_and_spoils_nothing(journal):
    def give_up():
        with journal.transaction():
            journal.add_frames([TWIN])
            journal.document("trial", "1", {}, [event(1, "trial", "started")])
            raise InputError

    with pytest.raises(InputError):
        give_up()
    assert (times(journal), journal.records("event"), journal.read_documents("trial")) == ([], [], {})
    journal.add_frames([small_frame(1), TWIN])
    assert list(journal.frames()) == [small_frame(1), TWIN]


def test_blocks_are_replaced_by_time_and_read_as_columns(journal):
    def block(time, reason, **values):
        return Frame(time, Section(values, {}, {"reason": reason} if reason else {}), {})

    journal.put_blocks([block(0, "", stw_knots=1), block(600, "in port"), block(1200, "", stw_knots=9.7)])
    journal.put_blocks([block(0, "turning", stw_knots=2.1)])
    columns = journal.block_columns()
    assert columns.time.tolist() == [0, 600, 1200]
    np.testing.assert_array_equal(columns.ship.values["stw_knots"], [2.1, np.nan, 9.7])
    assert columns.ship.labels["reason"].tolist() == ["turning", "in port", ""]
    assert journal.block_range() == (0, 1200)
    assert len(journal.block_columns(5000)) == 0


def test_plant_columns_sum_and_average_the_shafts_that_each_row_has(journal):
    def shaft(power, fuel, rpm):
        sfoc = 1000 * fuel / power
        return Section({"engine_power_kw": power, "fuel_kg_h": fuel, "sfoc_g_kwh": sfoc, "shaft_rpm": rpm})

    shafts = [
        {"port": shaft(100, 40, 100), "starboard": shaft(300, 60, 200)},
        {"port": shaft(100, 40, 100), "starboard": Section({"shaft_rpm": 0})},
        {"main": shaft(500, 100, 90)},
    ]
    journal.add_frames(Frame(time, Section(), sections) for time, sections in enumerate(shafts))
    plant = journal.frame_columns().plant()
    np.testing.assert_array_equal(plant["engine_power_kw"], [400, np.nan, 500])
    np.testing.assert_array_equal(plant["sfoc_g_kwh"], [250, np.nan, 200])
    np.testing.assert_array_equal(plant["shaft_rpm"], [150, 50, 90])


def test_records_of_one_instant_both_stay_unless_they_are_the_same(journal):
    first, second = event(5, "alarm", "overload"), event(5, "alarm", "disk low")
    journal.record(first, second, first, second, event(9, "alarm", "later"))
    found = [(record.time, record.fields["text"]) for record in journal.records("event", end=9)]
    assert found == [(5, "overload"), (5.001, "disk low")]
    assert journal.records("event", newest_first=True, limit=1)[0].time == 9


def test_a_records_numbers_become_floats_and_what_is_no_number_is_left_out(journal):
    journal.record(Record("m", 1, {}, {"count": np.int64(3), "r2": math.nan, "p": None, "ok": True}))
    assert repr(journal.records("m")[0].fields) == "{'count': 3.0, 'ok': True}"


def test_documents_are_put_replaced_and_listed(journal):
    for key, note in (("b", "old"), ("a", "Ærø"), ("b", "new")):
        journal.document("logbook", key, {"note": note})
    assert list(journal.read_documents("logbook").items()) == [("a", {"note": "Ærø"}), ("b", {"note": "new"})]
    assert (journal.read_document("logbook", "c"), journal.document_keys("logbook")) == (None, ["a", "b"])


def test_a_missing_journal_is_not_created_by_a_reader(tmp_path):
    with pytest.raises(NotFoundError, match="no journal here yet"):
        Journal.open(tmp_path, simulated=False)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_and_measured_data_never_share_a_journal(tmp_path, simulated):
    open_journal(tmp_path, simulated).close()
    with pytest.raises(InputError, match=f"holds {'simulated' if simulated else 'measured'} data"):
        open_journal(tmp_path, not simulated)


def test_many_can_create_one_journal_at_once_under_any_name(tmp_path):
    def add(time):
        with open_journal(tmp_path / "M?V #1 100%") as journal:
            journal.add_frames([small_frame(time)])
            return journal.frame_count()

    with ThreadPoolExecutor(6) as pool:
        assert max(pool.map(add, range(6))) == 6


def test_the_umask_decides_who_may_write(tmp_path):
    before = os.umask(0o007)
    try:
        with open_journal(tmp_path):
            assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o660}
    finally:
        os.umask(before)


def later_release(monkeypatch, *statements):
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, statements))


def test_a_later_release_migrates_and_an_earlier_one_then_refuses(journal, tmp_path, monkeypatch):
    journal.add_frames([TWIN])
    with monkeypatch.context() as patch:
        later_release(patch, "CREATE TABLE added AS SELECT count(*) FROM frames")
        for _ in range(2):
            with open_journal(tmp_path) as migrated:
                assert (migrated.file.query("SELECT * FROM added"), migrated.last_frame()) == ([(1,)], TWIN)
    with pytest.raises(NewerFormatError, match="install the newer Shaftline"):
        open_journal(tmp_path)


def test_a_migration_that_fails_leaves_the_old_format_whole(journal, tmp_path, monkeypatch):
    journal.add_frames([TWIN])
    with monkeypatch.context() as patch:
        later_release(patch, "DELETE FROM frames", "DELETE FROM no_such_table")
        with pytest.raises(JournalError):
            open_journal(tmp_path)
    with open_journal(tmp_path) as reopened:
        assert reopened.last_frame() == TWIN


def test_a_journal_of_format_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as connection:
        connection.executescript(
            Path(__file__).parent.joinpath("format-1", "tables.sql").read_text(encoding="utf-8")
        )
    with Journal.open(tmp_path, simulated=True) as journal:
        assert list(journal.frames()) == [small_frame(START), TWIN]
        assert list(journal.blocks()) == [small_frame(START, 9.5)]
        assert journal.records("event") == [event(START, "trial", "Trial started", point=1.0)]
        assert journal.read_documents("note") == {"1": {"text": "Calm sea"}}
        assert [(span.start, span.end) for span in journal.unblocked()] == [(START, TWIN.time)]
        assert journal.backlog.waiting("influxdb:shore", "frames")[0] == 2
        journal.add_frames([small_frame(START + 1)])
        assert journal.frame_count() == 3


def test_a_writer_waits_until_another_has_finished_its_checkpoint(tmp_path):
    """SQLite's own lock is free during the checkpoint that ends a commit. A write just then can corrupt
    the file (sqlite.org/wal.html, "The WAL-Reset Bug")."""
    outcomes = []

    class Intruding:
        def __init__(self, connection):
            self.connection = connection

        def __getattr__(self, name):
            return getattr(self.connection, name)

        def intrude(self, cursor):
            if not self.connection.in_transaction:
                with pytest.raises(JournalBusyError):
                    second.document("note", "intruder", {})
                outcomes.append("held off")
            return cursor

        def execute(self, sql, parameters):
            return self.intrude(self.connection.execute(sql, parameters))

        def executemany(self, sql, rows):
            return self.intrude(self.connection.executemany(sql, rows))

        def executescript(self, sql):
            return self.intrude(self.connection.executescript(sql))

    with open_journal(tmp_path) as first, Journal.open(tmp_path, simulated=False, patience_s=0) as second:
        first.file._connection = Intruding(first.file._connection)
        first.document("note", "in a transaction", {})
        first.put_document_text("note", "alone", "{}")
        first.file.shrink(10)
        second.document("note", "afterwards", {})
        assert second.document_keys("note") == ["afterwards", "alone", "in a transaction"]
    assert outcomes == ["held off"] * 3

"""Rows that the journal has given up leave each database too, or an event says that they could not."""

import json

import pytest

from shaftline.outputs import forwarder as forwarder_module
from shaftline.records import event
from shaftline.storage.erasures import erase
from tests.support.databases import Influxd, Proxy, VictoriaMetrics
from tests.support.journals import START, drain, forwarder_to, open_journal, small_frame

V2 = {"api": "v2", "org": "fleet", "bucket": "ships"}
FIRST_MS, LAST_MS = 1000 * (START + 2), 1000 * (START + 6)


@pytest.fixture(scope="module")
def influxd(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


@pytest.fixture
def journal(tmp_path):
    with open_journal(tmp_path) as journal:
        journal.add_frames(small_frame(START + second) for second in range(8))
        yield journal


def give_up_frames(journal):
    """Seconds 2 to 6, but for 4."""
    with journal.transaction():
        sql = "DELETE FROM frames WHERE time_ms BETWEEN ? AND ? AND time_ms != ?"
        journal.file.change(sql, FIRST_MS, LAST_MS, 1000 * (START + 4))
        erase(journal, "frames", FIRST_MS, LAST_MS)


def warnings(journal):
    return [each.fields["text"] for each in journal.records("event") if each.tags["kind"] == "database"]


def test_only_this_ships_rows_in_the_range_are_deleted(journal, influxd):
    ship = 'L\'Étoile "2"'
    journal.record(event(START + 3, "note", "gone"), event(START + 5, "note", "kept"))
    drain(forwarder_to(influxd.url, journal, ship))
    influxd.write(f"navigation,ship=Other stw_knots=1 {FIRST_MS}")
    influxd.write(f'navigation,ship=L\'Étoile\\ "2",simulated=true stw_knots=2 {FIRST_MS}')
    give_up_frames(journal)
    with journal.transaction():
        journal.file.change("DELETE FROM records WHERE time_ms = ?", 1000 * (START + 3))
        erase(journal, "records", FIRST_MS, LAST_MS, ["event"])
    drain(forwarder_to(influxd.url, journal, ship))

    assert [row["time"] / 1000 - START for row in influxd.query("SELECT * FROM propulsion")] == [0, 1, 4, 7]
    others = influxd.query(f"SELECT * FROM navigation WHERE time = {FIRST_MS}ms")
    assert sorted(row["stw_knots"] for row in others) == [1, 2]
    assert [row["text"] for row in influxd.query("SELECT * FROM event")] == ["kept"]


@pytest.mark.parametrize("keys", [{}, V2])
def test_a_server_that_cannot_delete_is_named_and_holds_nothing_up(journal, tmp_path, keys):
    with VictoriaMetrics(tmp_path) as server:
        drain(forwarder_to(server.url, journal, **keys))
        give_up_frames(journal)
        assert drain(forwarder_to(server.url, journal, **keys)).ok
    (warning,) = warnings(journal)
    assert "from 2023-11-15T00:00:02Z to 2023-11-15T00:00:06Z. It would not delete them" in warning


@pytest.mark.parametrize(("failures", "warned"), [(2, 0), (100, 1)])
def test_the_v2_route_is_asked_again_but_not_for_ever(journal, influxd, monkeypatch, failures, warned):
    monkeypatch.setattr(forwarder_module, "FIRST_RETRY_S", 0.01)
    asked = []

    def answer(body):
        if body.startswith(b"{"):
            asked.append(json.loads(body))
            return 503 if len(asked) <= failures else 204, {}, b""
        return 204, {}, b""

    with Proxy(influxd) as proxy:
        proxy.answer = answer
        drain(forwarder_to(proxy.url, journal, **V2))
        give_up_frames(journal)
        drain(forwarder_to(proxy.url, journal, **V2))
    assert len(warnings(journal)) == warned
    assert asked[0] == {
        "start": "2023-11-15T00:00:02Z",
        "stop": "2023-11-15T00:00:06Z",
        "predicate": '_measurement="navigation" AND ship="Example"',
    }

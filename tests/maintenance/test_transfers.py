"""An import's draft and a backup through the API."""

import shutil
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from shaftline import Rehearsal, ShaftlineError
from tests.support.sailing import START, write_example

LOG = b"time,engine_rpm,Tag 7\n2025-02-03T10:00:00Z,800,9.1\n2025-02-03T10:00:01Z,801,9.2\n"


@pytest.fixture
def ship(tmp_path):
    with Rehearsal(write_example(tmp_path)) as ship:
        yield ship


def send(ship, content=LOG, name="log.csv"):
    return ship.post(f"/api/imports/draft/files?name={quote(name, safe='')}", content)


def store(ship, **order):
    return ship.post(
        "/api/imports/draft/store", {"reading": ship.get("/api/imports/draft")["reading"], **order}
    )


def test_what_is_stored_is_what_was_last_previewed(ship, tmp_path):
    send(ship)
    with pytest.raises(ShaftlineError, match="look at the preview"):
        store(ship)
    seen = ship.post("/api/imports/draft/read")
    correction = {"header": "Tag 7", "meaning": "stw_knots", "unit": "m/s"}
    corrected = ship.post("/api/imports/draft/read", {"columns": [correction]})
    assert corrected["preview"]["columns"][2]["values"][0] == pytest.approx(9.1 * 3600 / 1852)
    with pytest.raises(ShaftlineError, match="look at the preview"):
        store(ship, reading=seen["reading"])
    assert store(ship)["stored"]["kept"]["stw_knots"] == 2
    assert list(tmp_path.glob("**/log.csv")) == []
    with pytest.raises(ShaftlineError, match="no file has been sent"):
        store(ship)


def test_a_corrected_file_replaces_its_earlier_import(ship):
    for content, order in ((LOG, {}), (LOG.replace(b",80", b",70"), {"replacing": 1})):
        send(ship, content)
        ship.post("/api/imports/draft/read")
        assert store(ship, **order)["stored"]["frames"] == 2
    assert [each["replaced_by"] for each in ship.get("/api/imports")["imports"]] == [2, None]
    with pytest.raises(ShaftlineError, match="undone already"):
        ship.post("/api/imports/1/undo")


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7\0\1\2", b"a,b\n1,2\n", LOG + b"yesterday,800,9\n" * 9])
def test_a_refusal_names_the_file_as_its_sender_knows_it(ship, tmp_path, content):
    send(ship, content, "Łeba noon.csv")
    state = ship.post("/api/imports/draft/read")
    reason = state["failure"] or state["preview"]["refusal"]
    assert reason.startswith("Łeba noon.csv")
    assert str(tmp_path) not in reason


@pytest.mark.parametrize("name", ["", "..", "../journal.sqlite", "C:\\log.csv", "a\0b", "x" * 300])
def test_a_name_that_is_not_a_plain_one_is_refused(ship, name):
    with pytest.raises(ShaftlineError, match="plain name"):
        send(ship, name=name)


def test_a_second_file_of_one_name_does_not_replace_the_first(ship):
    send(ship)
    with pytest.raises(ShaftlineError, match="already"):
        send(ship, b"other")
    assert ship.post("/api/imports/draft/read")["preview"]["outcome"]["rows"] == 2


def test_neither_may_take_the_room_that_recording_needs(ship, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=150_000_000))
    for act in (lambda: send(ship), lambda: ship.post("/api/backup")):
        with pytest.raises(ShaftlineError, match="must stay so for recording"):
            act()


def test_the_next_run_deletes_what_was_left(tmp_path):
    config = write_example(tmp_path)
    with Rehearsal(config) as ship:
        send(ship)
        assert ship.post("/api/backup")["ready"]["files"] == ["ship.toml"]
        ship.feed(START, {})
    assert len(list(tmp_path.glob("**/transfers/*/*"))) == 2
    with Rehearsal(config) as ship:
        ship.feed(START + 1, {})
    assert list(tmp_path.glob("**/transfers/*/*")) == []

"""Stray bytes and names of several spellings, at each way in."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline import Rehearsal
from shaftline.history.logbook import Logbook, add_entry, make_entry
from shaftline.records import Health, event
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.text import clean_name, mended, mended_json, name_key
from tests.support import shaftline, shaftline_json
from tests.support.sailing import START, write_example
from tests.support.ships import write_ship

TYPED_IN_LATIN_1 = b"D\xfcse".decode(errors="surrogateescape")


@pytest.mark.parametrize(
    "spellings",
    [
        ["MGO", "mgo", "MGO\0\0", " MGO ", "\ufeffMGO", "M\u200bGO", "ＭＧＯ"],
        ["Gol\u00e9 du Nord", "Gole\u0301 du Nord", "GOLÉ\xa0 DU\tNORD"],
    ],
)
def test_spellings_of_one_name_have_one_key(spellings):
    assert len(set(map(name_key, spellings))) == 1
    assert name_key(spellings[0]) != name_key(spellings[0][:-1])


@given(st.text(st.characters(exclude_categories=[])))
def test_any_text_can_be_written_once_it_is_mended(text):
    mended(text).encode()
    json.loads(mended_json(json.dumps({text: [text]}))).popitem()[1][0].encode()
    assert clean_name(clean_name(text)) == clean_name(text)


def test_sound_text_is_left_alone():
    assert json.loads(mended_json(json.dumps("Düse 🚢 \\ud83d"))) == "Düse 🚢 \\ud83d"
    assert Health("journal", "journal", False, TYPED_IN_LATIN_1).detail == "Düse"


def test_a_reason_with_a_stray_byte_is_mended_and_the_lists_still_answer(tmp_path):
    with Rehearsal(write_example(tmp_path)) as ship:
        for second in range(200):
            ship.feed(START + second, {"nav.VBW.stw": (9, "kn"), "automation.rpm": (830, "rpm")})
        number = ship.get("/api/alarms")["standing"][0]["number"]
        ship.post(f"/api/alarms/{number}/acknowledge", {"reason": TYPED_IN_LATIN_1 + " \ud83d"})
        for route in ("/api/alarms", "/api/events"):
            assert "Düse \ufffd" in json.dumps(ship.get(route), ensure_ascii=False)


def test_a_journal_that_already_holds_a_stray_byte_answers(tmp_path):
    with open_journal(load_settings(config := write_example(tmp_path)), create=True) as journal:
        journal.record(event(START, "alarm", TYPED_IN_LATIN_1))
        journal.document("logbook", "000001", {"time": START, "kind": "docking", "note": TYPED_IN_LATIN_1})
    with Rehearsal(config) as ship:
        ship.feed(START + 1, {})
        for route in ("/api/events", "/api/logbook"):
            assert "Düse" in json.dumps(ship.get(route), ensure_ascii=False)


def test_a_stray_byte_typed_into_the_logbook_is_mended(tmp_path):
    config = write_example(tmp_path)
    shaftline("logbook", "add", "docking", "--note", TYPED_IN_LATIN_1, "--config", config)
    assert "Düse" in shaftline("logbook", "show", "--config", config).stdout


def test_a_route_spelt_in_two_ways_is_one_route(tmp_path):
    with open_journal(load_settings(write_example(tmp_path)), create=True) as journal:
        for day, route in enumerate(["Gole\u0301", "GOL\u00c9"]):
            add_entry(
                journal, make_entry({"time": START + day, "kind": "voyage", "name": "1", "route": route})
            )
        assert Logbook(journal).names("route") == ["GOL\u00c9"]
        assert len(Logbook(journal).passages("route", "gol\u00e9")) == 2


def test_a_grade_spelt_in_three_ways_is_one_grade_with_its_carbon(tmp_path):
    config, table = write_example(tmp_path), tmp_path / "day.csv"
    grades = ["MGO", "mgo", "MGO\0", "Bio 30", "BIO  30"]
    rows = [f"2026-03-09T0{hour}:00:00Z,850,200,{grade},true\n" for hour, grade in enumerate(grades)]
    table.write_text("time,engine_rpm,fuel_kg_h,fuel_grade,simulated\n" + "".join(rows))
    shaftline("import", table, "--config", config)
    fuel = shaftline_json("daily", "2026-03-09", "--config", config)["fuel"]
    assert [(own["grade"].upper(), round(own["fuel_t"], 3)) for own in fuel] == [
        ("BIO 30", 0.4),
        ("MGO", 0.6),
    ]
    assert fuel[1]["co2_t"] == pytest.approx(0.6 * 3.206)
    assert shaftline_json("fuel", "mgo", "--config", config)["grade"] == "MGO"


def test_a_shaft_is_found_by_any_spelling(tmp_path):
    settings = load_settings(write_ship(tmp_path, {'name = "main"': 'name = "B\u00e2bord"'}))
    assert settings.shaft("ba\u0302bord ").name == "B\u00e2bord"

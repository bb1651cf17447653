"""What set-up does to the configuration file."""

import re
import tomllib

import pytest

from shaftline.settings.load import load_settings
from tests.support import ROOT

EXAMPLES = sorted((ROOT / "config").glob("*.toml"))


def comments(text):
    return sorted(re.findall(r"# [^#\n]*$", text, re.MULTILINE))


def as_shown(form):
    return {each["key"]: each["answer"] for group in form["groups"] for each in group["questions"]}


def test_a_new_file_holds_only_what_was_answered(set_up):
    assert (set_up.get("")["mistakes"], set_up.path.exists()) == ([], False)
    set_up.with_particulars({"ship.beam_m": "16,5", "shaft.0.engine.barred_rpm": "33-43; 60,5 – 65"})
    settings = load_settings(set_up.path)
    assert (settings.ship.name, settings.ship.beam_m, settings.hull, settings.devices) == (
        "Łeba",
        16.5,
        None,
        (),
    )
    assert settings.shaft().engine.barred_rpm == ((33, 43), (60.5, 65))
    assert [path.name for path in set_up.path.parent.iterdir()] == ["ship.toml"]


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("shaft.0.engine.rated_power_kw", "2,900", "could be 2900 or 2.900"),
        ("shaft.0.engine.rated_power_kw", "2900 kW", "without its unit"),
        ("shaft.0.engine.rated_power_kw", "nan", "not a number"),
        ("shaft.0.engine.rated_power_kw", "", "fill in “Rated power, kW”"),
        ("shaft.0.engine.rated_rpm", "-5", "“Rated engine speed”: -5 should be greater than 0"),
        ("shaft.0.engine.type", "steam", "not one of the choices"),
        ("shaft.0.engine.barred_rpm", "43", "not a range"),
        ("shaft.0.transmission_efficiency:value", "97", "97 is outside 0.5 to 1"),
        ("fuel.lcv_kj_kg", "42.7", "“Lower calorific value”: 42.7 should be greater than or equal to 15000"),
        ("hull.length_m", "90", "fill in “Block coefficient”"),
        ("acquisition.simulator_clock", "tcp://127.0.0.1:9", "only for a ship with simulated"),
    ],
)
def test_a_bad_answer_is_refused_in_the_pages_words(set_up, key, typed, words):
    assert words in set_up.refusal("forms/ship/ship", {"answers": set_up.particulars | {key: typed}})


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_edit_keeps_every_comment_and_every_other_value(set_up, example):
    set_up.path.write_text(text := example.read_text())
    for step in ("ship", "trial"):
        set_up.answer(as_shown(set_up.get(f"forms/{step}")[0]), f"{step}/{step}")
    assert set_up.path.read_text() == text

    set_up.answer({"ship.name": 'A "new" name', "shaft.0.transmission_efficiency:value": "0.95"})
    assert len(set(text.splitlines()) ^ set(set_up.path.read_text().splitlines())) <= 4
    expected = tomllib.loads(text)
    stated = expected["shaft"][0]["transmission_efficiency"]
    assert tomllib.loads(set_up.path.read_text())["shaft"][0]["transmission_efficiency"] == stated | {
        "value": 0.95
    }

    set_up.post("instruments/known", {"link": "127.0.0.1:9", "profile": "vaisala-hmp4", "answers": {}})
    set_up.post("shafts")
    set_up.ask("DELETE", "shafts")
    for device in expected["device"]:
        set_up.ask("DELETE", "instruments", query={"name": device["name"]})
    after = tomllib.loads(set_up.path.read_text())
    assert [device["name"] for device in after["device"]] == ["vaisala-hmp4"]
    assert comments(set_up.path.read_text()) == comments(text)
    untouched = expected.keys() - {"ship", "shaft", "device", "channels"}
    assert {key: after[key] for key in untouched} == {key: expected[key] for key in untouched}
    assert set_up.path.with_name("ship.toml.bak").read_text() == text


def test_a_file_from_notepad_keeps_its_line_ends_its_mode_and_an_edit_made_meanwhile(set_up):
    set_up.with_particulars()
    edited = set_up.path.read_text() + "# Mesurée à quai\n[acquisition]\nstale_s = 7\n"
    set_up.path.write_bytes(edited.replace("\n", "\r\n").encode("utf-16"))
    set_up.path.chmod(0o640)
    set_up.answer({"ship.beam_m": "16"})
    written = set_up.path.read_bytes()
    assert "# Mesurée à quai\r\n".encode() in written
    assert (load_settings(set_up.path).acquisition.stale_s, set_up.path.stat().st_mode & 0o777) == (7, 0o640)


def test_dotted_keys_and_inline_tables_are_edited_in_place(set_up):
    engine = 'engine = { type = "diesel", rated_power_kw = 900, rated_rpm = 750 }'
    set_up.path.write_text(f'ship.name = "Old" # hers\nshaft = [{{ gear_ratio = 3, {engine} }}]\n')
    set_up.answer({"ship.beam_m": "9", "shaft.0.engine.rated_rpm": "800", "fuel.grade": "MGO"})
    settings = load_settings(set_up.path)
    assert (settings.ship.beam_m, settings.shaft().engine.rated_rpm, settings.fuel.grade) == (9, 800, "MGO")
    assert "# hers" in set_up.path.read_text()


def test_a_mistake_from_an_editor_is_shown_and_can_be_mended_in_its_form(set_up):
    set_up.with_particulars()
    set_up.path.write_text(set_up.path.read_text().replace("rated_rpm = 125", "rated_rpm = -125"))
    assert "rated_rpm" in set_up.get("")["mistakes"][0]
    assert "mistakes" in set_up.refusal("start")
    set_up.answer({"shaft.0.engine.rated_rpm": "125"})
    assert set_up.get("")["mistakes"] == []
    set_up.path.write_text("[ship\n")
    assert "line 1" in set_up.refusal("forms/ship/ship", {"answers": set_up.particulars})


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "http://example.invalid"}, {"Sec-Fetch-Site": "cross-site"}, {"Host": "example.invalid"}],
)
def test_another_site_can_neither_write_nor_open_a_link(set_up, headers):
    for route in ("forms/ship/ship", "watch", "instruments/nmea"):
        body = {"answers": set_up.particulars}
        assert set_up.client.post(f"/api/setup/{route}", json=body, headers=headers).status_code == 403
    assert not set_up.path.exists()

import pytest

from shaftline.errors import InputError
from shaftline.settings.base import Constant
from shaftline.settings.load import load_settings
from shaftline_drivers.profile import load_profile
from shaftline_drivers.toml_text import parse_toml
from tests.support import ROOT, shaftline
from tests.support.ships import SHIP, write_ship


def mistakes(folder, changes):
    with pytest.raises(InputError) as refusal:
        load_settings(write_ship(folder, changes))
    return str(refusal.value).replace(f"{folder}/ship.toml: ", "")


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.toml")), ids=lambda path: path.stem)
def test_each_example_loads_and_marks_what_is_illustrative(path):
    assert load_settings(path).shafts
    assert "illustrative" in path.read_text(encoding="utf-8").lower()


def test_the_journal_lies_beside_the_file(tmp_path):
    assert load_settings(write_ship(tmp_path)).storage.directory == tmp_path / "data"


@pytest.mark.parametrize(
    ("stated", "u"),
    [
        ({}, 0),
        ({"limit": 0.3}, 0.17321),
        ({"limit_pct": 3, "distribution": "normal"}, 2),
        ({"standard_uncertainty": 0.5}, 0.5),
    ],
)
def test_a_constants_uncertainty(stated, u):
    assert Constant(value=200, **stated).u == pytest.approx(u, abs=1e-5)


def test_every_mistake_is_listed_with_its_place(tmp_path):
    changes = {
        '"kg/s"': '"kg/hrs"',
        "gear_ratio": "gear_ration",
        "rated_rpm = 1000": 'rated_rpm = "1000"',
        "nav.VBW.stw": "nva.VBW.stw",
        "nav.MDA.air_pressure": "nav.VBW.stw",
        "[660, 1000]": "[1000, 660]",
    }
    lines = mistakes(tmp_path, changes).splitlines()
    assert lines[0].startswith('device "plc": field "fuel": unit: ')
    assert lines[1:] == [
        'shaft "main": engine: rated_rpm: "1000" should be a number, without quotes',
        'shaft "main": key "gear_ration" is unknown; did you mean "gear_ratio"?',
        "trial: rpm: the lower end comes first, and 1000 is not below 660",
        'channels: stw: there is no device "nva"; did you mean "nav"?',
        'channels: air_pressure: "nav.VBW.stw" is in kn, which cannot be converted to kPa',
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"[[shaft]]": "[shaft]"}, "double brackets: [[shaft]]"),
        ({'name = "nav"': 'name = "plc"'}, '2 [[device]] tables are named "plc"'),
        ({"value = 82.4": "value = 82400"}, "check its unit"),
        ({"gear_ratio = 4": "gear_ratio = nan"}, "finite"),
        ({"gear_ratio = 4": "gear_ratio = true"}, "should be a number"),
        ({"gear_ratio = 4": "inner_diameter_mm = 200"}, "less than outer_diameter_mm"),
        ({"limit = 0.1": "limit = 0.1, limit_pct = 1"}, "only one of"),
        ({'"plc.pitch"': '"plc.pich"'}, "pitch"),
        ({'"kg/s"': '"l/h"'}, "a volume meter needs density_15c_kg_m3"),
        ({"rated_rpm = 1000\n": ""}, 'shaft "main": engine: "rated_rpm" is missing'),
        ({"[fuel]": '[web]\nlisten = "0.0.0.0:8750"\n[fuel]'}, "needs a token_file"),
        ({"[fuel]": '[web]\nlisten = "8750"\n[fuel]'}, "not an address and port"),
        ({"0.97": "0,97"}, "decimals with a point"),
        ({'"Example"': "“Example”"}, "straight quotes"),
        ({"[fuel]": '[storage]\ndirectory = "C:\\Users\\data"\n[fuel]'}, "forward slashes"),
    ],
)
def test_a_mistake_names_its_cause(tmp_path, changes, words):
    assert words in mistakes(tmp_path, changes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_it_survives_notepad(tmp_path, encoding):
    path = tmp_path / "ship.toml"
    path.write_bytes(SHIP.replace("Example", "Bjørnøya").replace("\n", "\r\n").encode(encoding))
    assert load_settings(path).ship.name == "Bjørnøya"


def test_notepads_extra_suffix_is_pointed_out(tmp_path):
    (tmp_path / "ship.toml.txt").write_text(SHIP)
    with pytest.raises(InputError, match=r"rename ship\.toml\.txt"):
        load_settings(tmp_path / "ship.toml")


def test_a_bad_file_stops_the_daemon_before_anything_is_opened(tmp_path):
    path = write_ship(tmp_path, {"gear_ratio": "gear_ration"})
    assert "gear_ration" in shaftline("run", "--config", path, status=2).stderr
    assert list(tmp_path.iterdir()) == [path]


def test_one_line_in_a_legacy_code_page_does_not_spoil_the_rest(tmp_path):
    path = write_ship(tmp_path, {'"Example"': '"Łeba 👩\u200d✈️"'})
    path.write_bytes(path.read_bytes() + "# at 15 °C\n".encode("cp1252"))
    assert load_settings(path).ship.name == "Łeba 👩\u200d✈️"


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("beam_m = " + "9" * 6000, "a number has over 100 digits"),
        ("beam_m = 0x" + "f" * 6000, "a number has over 100 digits"),
        ("a." * 20_000 + "a = 1", "a key has over 20 dotted parts"),
        ("[" + '"a".' * 20_000 + "a]", "a key has over 20 dotted parts"),
        ("a = " + "{a = [" * 5000, "brackets are nested too deeply"),
    ],
    ids=["decimal", "hexadecimal", "key", "header", "brackets"],
)
def test_text_that_would_exhaust_the_parser_is_refused_with_its_line(tmp_path, line, complaint):
    (path := tmp_path / "ship.toml").write_text(f"[ship]\nname = '''\nA'''\n{line}\n")
    with pytest.raises(InputError, match=f"ship.toml: line 4: {complaint}"):
        load_settings(path)
    with pytest.raises(ValueError, match=f"line 4: {complaint}"):
        load_profile("ship.toml", tmp_path)


def test_dots_and_digits_are_free_in_text_and_comments():
    dots = "1." * 50 + "[" * 50 + "7" * 200
    text = f'# {dots}\na = "\\"{dots}"\nb = \'{dots}\'\nc = """\n{dots}""""\nd = [{"1.5, " * 50}]'
    assert parse_toml(text) == {"a": f'"{dots}', "b": dots, "c": f'{dots}"', "d": [1.5] * 50}

"""The library, on the journal that the first release wrote, against the commands."""

import contextlib
import csv
import io
import re
import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest

import shaftline
from shaftline.frame import Frame, Section
from shaftline.storage.journal import Journal
from tests.release.user import FIRST_RELEASE, answer, printed, unpack_journal
from tests.support import ROOT

PAGE = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return unpack_journal(FIRST_RELEASE, tmp_path_factory.mktemp("ship"))


@pytest.fixture(scope="module")
def examples(config):
    """The names that the manual's examples leave behind."""
    names = {}
    with contextlib.chdir(config.parent):
        for example in re.findall(r"(?s)```python\n(.*?)```", PAGE):
            exec(example, names)
    return names


def test_the_examples_give_what_the_commands_do(examples, config):
    (table := config.with_name("settings.csv")).write_text("engine_rpm,pitch_pct\n750,80\n850,80\n2000,80\n")
    commands = {
        "result": ("trial", "show", "latest"),
        "fit": ("fit", config.with_name("points.csv")),
        "budget": ("budget", "--torque-knm", 25),
        "best": ("advise", "--speed-knots", 9),
    }
    for name, words in commands.items():
        assert examples[name].model_dump(mode="json") == answer(*words, "--config", config), name
    predicted = answer("predict", table, "--trial", "latest", "--config", config)["rows"]
    assert [row.fuel_kg_h for row in examples["prediction"].rows] == [row["fuel_kg_h"] for row in predicted]
    assert [row.fuel_kg_h is None for row in examples["prediction"].rows] == [False, False, True]


def test_frames_are_those_of_the_export(examples, config):
    rows = list(csv.DictReader(io.StringIO(printed("export", "--config", config))))
    frames = examples["frames"]
    assert frames["time"].tolist() == [datetime.fromisoformat(row["time"]).timestamp() for row in rows]
    np.testing.assert_array_equal(frames["torque_knm"], [float(row["torque_knm"] or "nan") for row in rows])
    assert len(examples["points"]["stw_knots_u95"]) == 13
    assert 5 < examples["kg_per_mile"] < 25


def test_a_period_may_be_text_a_datetime_or_seconds(examples):
    ship, times = examples["ship"], examples["frames"]["time"][10:20]
    start = np.datetime64(round(1000 * times[0]), "ms")
    for given in (times[0], start, str(start), start.item()):
        assert shaftline.read_frames(ship, given, times[-1])["time"].tolist() == times[:-1].tolist()
    assert list(shaftline.read_frames(ship, end="1990-01-01")) == ["time"]


def test_two_shafts_are_one_plant_unless_one_is_named(tmp_path):
    (config := tmp_path / "ship.toml").write_text('[ship]\nname = "Twin"\n')
    shafts = {
        name: Section({"engine_power_kw": kw, "engine_rpm": 500}) for name, kw in (("a", 60), ("b", 120))
    }
    with Journal.open(tmp_path / "data", simulated=False, create=True) as journal:
        journal.add_frames(Frame(1_200_000_000 + second, Section(), shafts) for second in range(600))
    ship = shaftline.load_ship(config)
    plant, one = shaftline.read_blocks(ship), shaftline.read_blocks(ship, shaft="b")
    assert (plant["engine_power_kw"][0], one["engine_power_kw"][0]) == (180, 120)
    assert one["energy_kwh"][0] == pytest.approx(20)
    assert "energy_kwh" not in plant


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ship: shaftline.load_ship("absent.toml"), "absent.toml"),
        (lambda ship: shaftline.read_frames("ship.toml"), "load_ship"),
        (lambda ship: shaftline.read_frames(ship, "yesterday"), "not a time"),
        (lambda ship: shaftline.read_blocks(ship, float("nan")), "not a time"),
        (lambda ship: shaftline.read_frames(ship, shaft="port"), 'no shaft "port"'),
        (lambda ship: shaftline.read_points(ship, "none"), 'no trial "none"'),
        (lambda ship: shaftline.fit_table("absent.csv"), "absent.csv"),
        (lambda ship: shaftline.torque_budget(ship, 0), "give a torque"),
        (lambda ship: shaftline.predict(ship, [700, 800], [70, 80, 90]), "one length"),
        (lambda ship: shaftline.advise(ship, 30), "covers"),
    ],
)
def test_bad_input_names_its_cause(config, call, message):
    with pytest.raises(shaftline.ShaftlineError, match=message):
        call(shaftline.load_ship(config))


def test_every_name_is_documented():
    for name in set(shaftline.__all__) - {"__version__", "ConfiguredShip"}:
        assert getattr(shaftline, name).__doc__
        assert name in PAGE


def test_the_import_loads_no_large_package():
    program = "import sys, shaftline; print(*{'numpy', 'pydantic', 'fastapi'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""

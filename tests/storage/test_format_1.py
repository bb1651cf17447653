"""What format 1 stored of a simulated Horyzont II. Every release must open it: never edit format-1/."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from shaftline.advice.load_up.time_constant import recorded_time_constant_s
from shaftline.storage.journal_file import FILE_NAME
from tests.support import free_port, shaftline, shaftline_json
from tests.support.journals import open_journal
from tests.support.trials import paper

STORED = Path(__file__).with_name("format-1")


@pytest.fixture
def config(tmp_path):
    text = (STORED / "ship.toml").read_text(encoding="utf-8")
    (tmp_path / "ship.toml").write_text(text.replace(":8750", f":{free_port()}"), "utf-8")
    return ["--config", tmp_path / "ship.toml"]


def unpack_journal(folder):
    (folder / "data").mkdir()
    with closing(sqlite3.connect(folder / "data" / FILE_NAME)) as connection:
        connection.executescript(gzip.decompress((STORED / "journal.sql.gz").read_bytes()).decode())


def test_all_that_the_journal_holds_is_there_and_can_be_worked_with(config, tmp_path):
    unpack_journal(tmp_path)
    trial = shaftline_json("trial", "show", "latest", *config)
    assert (len(trial["points"]), trial["conditions"]["sea_state"]) == (13, 2)
    for point in trial["points"]:
        true_kw = paper("engine_power_kw", point["engine_rpm"], point["pitch_pct"])
        assert point["engine_power_kw"] == pytest.approx(true_kw, rel=0.01)
    assert trial["calibrations"]["main"] in shaftline("calibrate", "list", *config, "--json").stdout
    assert len(shaftline_json("report", *config, "--output", tmp_path)["files"]) == 4
    assert trial["id"] in shaftline_json("advise", "--speed-knots", 9, *config)["source"]
    assert trial["id"] in str(shaftline_json("model", *config)["accuracy"]["calibration"])
    assert shaftline_json("fuel", *config)["grade"] == "HFO"
    assert shaftline_json("alarms", "list", *config)["history"][0]["reason"] == "A trial"
    assert shaftline_json("stats", "--route", "Baltic", *config)["coverage"]["under_way_h"] == pytest.approx(
        0.1, abs=0.001
    )
    assert shaftline_json("daily", *config)["local_end"].endswith("12:00+02:00")
    assert len(shaftline("export", "--format", "csv", *config).stdout.splitlines()) == 1 + 360
    with open_journal(tmp_path / "data", simulated=True) as journal:
        assert recorded_time_constant_s(journal) == pytest.approx(45, rel=0.05)


def test_a_capture_replays(config, tmp_path):
    shaftline("replay", shutil.copy(STORED / "automation.00000001.capture", tmp_path), *config)
    with open_journal(tmp_path / "data", simulated=True) as journal:
        (frame,) = journal.frames()
    assert frame.plant()["engine_rpm"] == 0x0001_43BC / 100


def test_its_trial_is_recomputed_for_calm_water_and_the_old_revision_stays(config, tmp_path):
    unpack_journal(tmp_path)
    old = shaftline_json("trial", "show", "latest", *config)
    new = shaftline_json("trial", "recompute", "--reason", "for calm water", *config)
    assert (old["calm_water"], new["revision"], new["calm_water"]["is_corrected"]) == (None, 2, True)
    assert shaftline_json("trial", "show", "latest", "--revision", 1, *config) == old

import shutil

import pytest

from shaftline.storage.journal import Journal
from shaftline.trial.store import save_trial
from tests.support import ROOT, shaftline, shaftline_json
from tests.support.advice import exact_trial, write_paper_table
from tests.support.trials import sail, write_config


@pytest.fixture
def config(tmp_path):
    return shutil.copy(ROOT / "config" / "horyzont-ii.toml", tmp_path)


def test_a_table_of_speed_and_fuel_gives_the_papers_optimum(tmp_path):
    table = write_paper_table(tmp_path / "points.csv", ("stw_knots", "fuel_kg_h"))
    best = shaftline_json("advise", "--table", table, "--speed-knots", 9)
    assert [best["engine_rpm"], best["pitch_pct"], best["fuel_kg_h"]] == pytest.approx(
        [739, 96.8, 92.8], rel=1e-3
    )
    assert "no load limit" in best["notes"][-1]


def test_a_speed_out_of_reach_is_refused_with_the_range(tmp_path):
    refusal = shaftline(
        "advise", "--table", write_paper_table(tmp_path / "t.csv"), "--speed-knots", 14, status=2
    )
    assert "6.98 to 11.17 knots" in refusal.stderr


def test_the_lever_table_comes_from_the_last_full_trial(tmp_path, config):
    with Journal.open(tmp_path / "data", simulated=False, create=True) as journal:
        save_trial(journal, exact_trial())
        save_trial(journal, sail(seed=2, accepted=3))
    lines = shaftline("advise", "--config", config).stdout.splitlines()
    assert "simulated trial trial-1" in lines[0]
    assert ["10.00", "805.8", "99.8", "125.4"] in [line.split()[:4] for line in lines]
    assert "Add to the trial:" in lines[-5]
    assert all("It could save" in line for line in lines[-4:-1])
    assert "shaftline trial extend trial-1 --config FILE --settings " in lines[-1]
    assert "no characteristic" in shaftline("advise", "-c", config, "--trial", "trial-2", status=2).stderr


def test_the_model_advises_a_ship_with_no_trial_and_minds_a_misfire(tmp_path):
    config = shutil.copy(ROOT / "config" / "bulk-34000.toml", tmp_path)
    advice = shaftline_json("advise", "--config", config, "--misfire")
    assert 65 < advice["curve"][-1]["engine_rpm"] < 66
    assert any("not calibrated" in note for note in advice["notes"])


def test_a_ship_with_nothing_to_advise_from_is_told_what_to_do(tmp_path):
    refusal = shaftline("advise", "--config", write_config(tmp_path), status=2)
    assert "or give --table" in refusal.stderr

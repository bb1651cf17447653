from pathlib import Path

import pytest

from shaftline.settings.load import load_settings
from shaftline.storage.journal import Journal
from shaftline.trial.store import save_trial
from tests.support import in_80_columns, shaftline, shaftline_json
from tests.support.trials import in_a_calm, paper, write_config


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    def thirstier(name, rpm, pitch):
        return paper(name, rpm, pitch) * (1.15 if name == "fuel_kg_h" else 1)

    path = write_config(tmp_path_factory.mktemp("ship"))
    with Journal.open(load_settings(path).storage.directory, simulated=True, create=True) as journal:
        save_trial(journal, in_a_calm(1, id="spring"))
        save_trial(journal, in_a_calm(2, id="winter", truth=thirstier))
    return path


def test_report_writes_four_files_small_enough_to_mail(config, tmp_path):
    written = shaftline_json("report", "--config", config, "--output", tmp_path / "new" / "folder")
    assert written["id"] == "winter"
    files = [Path(path) for path in written["files"].values()]
    assert [path.name for path in files] == [
        f"simulated-trial-winter.{end}" for end in ("html", "pdf", "csv", "json")
    ]
    assert all(1_000 < path.stat().st_size < 1_000_000 for path in files)


def test_compare_finds_the_fuel_and_not_the_power(config):
    text = in_80_columns("compare", "spring", "latest", "--config", config)
    assert "Engine power at 9 knots shows no change beyond the uncertainty" in text
    assert "Fuel at 9 knots rose by more than the uncertainty" in text
    assert "SIMULATED" in text
    assert max(map(len, text.splitlines())) <= 80


def test_an_unknown_trial_is_bad_input(config):
    assert 'no trial "autumn"' in shaftline("report", "autumn", "--config", config, status=2).stderr

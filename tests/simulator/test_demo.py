"""The main job from end to end: an installed wheel, real ptys and sockets, the trial, and a real influxd."""

import csv
import io
import os
import re
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest

from shaftline.simulator.ships import DESIGNS
from tests.support import ROOT, shaftline, shaftline_json
from tests.support.databases import Influxd
from tests.support.trials import paper

POINTS = [(710, 66), (710, 94), (950, 66), (950, 94), (1000, 80), (660, 80), (830, 100), (830, 60)]
POINTS += [(830, 80)] * 5
TOLERANCES = {"stw_knots": {"abs": 0.05}, "engine_power_kw": {"rel": 0.01}, "fuel_kg_h": {"rel": 0.01}}


def fitted(trial, name, n, h):
    a = trial["surfaces"][name]["coefficients"]
    return a["a0"] + a["a1"] * n + a["a2"] * h + a["a12"] * n * h + a["a11"] * n**2 + a["a22"] * h**2


def unpacked_wheel(folder):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    (wheel,) = folder.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    site = unpacked_wheel(folder)
    outside = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "import shaftline.bundled_files as files; print(files.bundled('config'))"
    assert subprocess.check_output([sys.executable, "-c", where], text=True, **outside).startswith(str(site))
    with Influxd(folder) as influxd:
        trial = shaftline_json("demo", "--auto", "--data-dir", "aboard", "--influxdb", influxd.url, **outside)
        yield SimpleNamespace(trial=trial, influxd=influxd, config=folder / "aboard/ship.toml")


@pytest.mark.parametrize("name", TOLERANCES)
def test_it_recovers_the_papers_surface_at_all_13_points(demo, name):
    for setting in POINTS:
        assert fitted(demo.trial, name, *setting) == pytest.approx(paper(name, *setting), **TOLERANCES[name])


def test_the_trial_has_its_public_fields_and_is_marked_simulated(demo):
    trial = demo.trial
    assert (trial["state"], trial["order"], trial["simulated"]) == ("complete", None, True)
    assert sorted((order["engine_rpm"], order["pitch_pct"]) for order in trial["plan"]) == sorted(POINTS)
    assert len(trial["points"]) == 13
    assert {"engine_power_iso_kw", "fuel_iso_kg_h"} <= set(trial["surfaces"])
    assert {"coded_coefficients", "r2", "f", "lack_of_fit_p"} <= set(trial["surfaces"]["fuel_kg_h"])
    assert shaftline_json("trial", "show", "--config", demo.config)["points"] == trial["points"]


def test_influxd_holds_the_trial_and_its_budget(demo):
    query, trial = demo.influxd.query, demo.trial
    points = query(f"SELECT * FROM trial_point WHERE trial = '{trial['id']}'")
    assert [row["number"] for row in points] == list(range(1, 14))
    for row in points:
        true = paper("fuel_kg_h", row["engine_rpm"], row["pitch_pct"])
        assert row["fuel_kg_h"] == pytest.approx(true, rel=0.01)
    (surface,) = query("SELECT a12 FROM trial_surface WHERE quantity = 'fuel_kg_h'")
    assert surface["a12"] == pytest.approx(trial["surfaces"]["fuel_kg_h"]["coefficients"]["a12"])
    budget = {row["component"]: row["contribution_pct"] for row in query("SELECT * FROM torque_budget")}
    combined = budget.pop("Combined")
    assert max(budget.values()) == pytest.approx(3.45 / 3)  # The shear modulus.
    assert combined == pytest.approx(sum(part**2 for part in budget.values()) ** 0.5)


def test_influxd_holds_every_frame_of_the_journal(demo):
    exported = shaftline("export", "--config", demo.config, "--format", "csv").stdout
    frames = [row for row in csv.DictReader(io.StringIO(exported)) if row["torque_knm"]]
    stored = demo.influxd.query("SELECT torque_knm FROM propulsion GROUP BY *")
    assert len(frames) > 13 * 180
    assert [row["torque_knm"] for row in stored] == pytest.approx(
        [float(row["torque_knm"]) for row in frames]
    )
    assert {(row["ship"], row["shaft"], row["simulated"]) for row in stored} == {
        ("Horyzont II", "main", "true")
    }


def test_a_corrected_constant_gives_a_new_revision_beside_the_old(demo):
    corrected = demo.config.with_name("corrected.toml")
    corrected.write_text(demo.config.read_text().replace("value = 82.4", "value = 80.0"))
    new = shaftline_json("trial", "recompute", "--config", corrected, "--reason", "the steel's certificate")
    old = shaftline_json("trial", "show", "--config", corrected, "--revision", 1)
    assert (new["id"], new["revision"]) == (old["id"], 2)
    assert old["points"] == demo.trial["points"]
    for before, after in zip(old["points"], new["points"], strict=True):
        assert after["engine_power_kw"] == pytest.approx(before["engine_power_kw"] * 80 / 82.4)
        assert after["fuel_kg_h"] == before["fuel_kg_h"]


def test_the_twin_shaft_ship_and_the_readable_summary(tmp_path):
    done = shaftline("demo", "--auto", "--ship", "twin-gas-turbine", "--data-dir", tmp_path)
    assert "Point 13 of 13" in done.stderr
    assert done.stdout.startswith("SIMULATED")
    assert "Torque on the port shaft is known to" in done.stdout
    trial = shaftline_json("trial", "show", "--config", tmp_path / "ship.toml")
    for point in trial["points"]:
        true = DESIGNS["twin-gas-turbine"].steady(point["engine_rpm"], point["pitch_pct"])
        for name, tolerance in TOLERANCES.items():
            assert point[name] == pytest.approx(true[name], **tolerance)
    # Her power is cubic in rpm, which a quadratic cannot quite follow. The trial must own up to that.
    assert trial["surfaces"]["engine_power_kw"]["lack_of_fit_p"] < 0.05


def test_an_ordinary_sea_through_the_real_drivers(tmp_path):
    day = ("--sea", "ordinary", "--ship", "coaster-60", "--seed", 2)
    done = shaftline("demo", "--auto", *day, "--data-dir", tmp_path)
    assert "Ordinary sea: Beaufort" in done.stdout
    assert done.stderr.count("turns onto the reciprocal course") == 1
    trial = shaftline_json("trial", "show", "--config", tmp_path / "ship.toml")
    assert (trial["state"], len(trial["points"])) == ("complete", 13)
    assert "Ordinary sea" in trial["conditions"]["notes"]
    against_truth = done.stdout.partition("the simulator's truth")[2]
    reduced = dict(re.findall(r"(Speed|Power|Fuel) +\S+ % +(\S+) %", against_truth))
    for label, limit_pct in {"Speed": 3, "Power": 4, "Fuel": 6}.items():
        assert float(reduced[label]) < limit_pct


def test_an_unknown_sea_is_refused_with_the_choices():
    assert "calm, ordinary, rough" in shaftline("demo", "--sea", "stormy", status=2).stderr


def test_it_never_writes_over_a_users_configuration(tmp_path):
    (tmp_path / "ship.toml").write_text("mine")
    assert "not the demo's own" in shaftline("demo", "--auto", "--data-dir", tmp_path, status=2).stderr
    assert (tmp_path / "ship.toml").read_text() == "mine"

"""`init`, `check`, `plan`, `calibrate` and `fuel`, on simulated instruments in real time."""

import csv
import json
import re
import subprocess
import tomllib

import pytest

from shaftline.settings.load import load_settings
from shaftline.simulator.berth import Berth
from shaftline.simulator.helm import Helm
from shaftline.simulator.passage import write_configuration
from shaftline.simulator.ships import DESIGNS
from shaftline.simulator.vessel import Vessel
from tests.support import ROOT, SHAFTLINE, free_port, shaftline, shaftline_json, wait_for
from tests.support.instruments import Peer, Slave, floats, inputs, words
from tests.support.passages import under_way
from tests.support.ships import write_ship
from tests.support.trials import paper

TRUE_ZERO_MV_V = 0.012


@pytest.fixture
def berth(tmp_path):
    with Berth(Helm(Vessel(DESIGNS["horyzont-ii"]), speed=300)) as berth:
        berth.config = write_configuration(berth.rig, tmp_path, free_port())
        yield berth


def edit(config, old, new):
    text = config.read_text()
    assert old in text
    config.write_text(text.replace(old, new, 1))


def stop_her(vessel):
    vessel.set_levers(0)
    wait_for(lambda: vessel.rpm == 0 and abs(vessel.knots) < 0.5)


def findings(config, *options, status=0):
    checks = shaftline_json("check", "--config", config, *options, status=status)["checks"]
    return {(row["kind"], row["name"]): row for row in checks}


def guided(arguments, *steps):
    """Runs `calibrate`, and does each step when it is asked for."""
    command = [SHAFTLINE, "calibrate", *map(str, arguments), "--seconds", "1", "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        for step in steps:
            assert any("press Enter" in line for line in process.stderr)
            step()
            print(file=process.stdin, flush=True)
        return json.loads(process.communicate(timeout=120)[0])


@pytest.mark.parametrize("example", sorted(path.stem for path in (ROOT / "config").glob("*.toml")))
def test_init_writes_a_valid_file_with_nothing_of_another_ships_hull(tmp_path, example):
    shaftline("init", "--example", example, "--name", 'Łeba "II"', cwd=tmp_path)
    settings = load_settings(tmp_path / "ship.toml")
    assert (settings.ship.name, settings.ship.simulated, settings.hull) == ('Łeba "II"', False, None)
    assert settings.shaft().engine.sfoc is None
    assert (settings.alarms.shaft_power_limit_kw, settings.carbon, settings.speed_trial) == (None, None, None)


def test_init_never_replaces_a_file(tmp_path):
    (tmp_path / "ship.toml").write_text("mine")
    assert "exists already" in shaftline("init", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "ship.toml").read_text() == "mine"


def test_check_shows_the_values_and_creates_nothing(berth):
    rows = findings(berth.config, "--seconds", 60)
    power_kw = float(rows["result", "engine power"]["detail"].split()[0])
    assert power_kw == pytest.approx(paper("engine_power_kw", 830, 80), rel=0.03)
    assert [path.name for path in berth.config.parent.iterdir()] == ["ship.toml"]


def test_check_gives_a_remedy_for_each_failure(berth):
    berth.rig.silenced.add("weather")
    edit(berth.config, 'type = "int32", order = "CDAB"', 'type = "int32", order = "ABCD"')
    with berth.config.open("a") as file:
        file.write(f'[[influxdb]]\nname = "bridge"\nurl = "http://127.0.0.1:{free_port()}"\n')
    rows = findings(berth.config, "--seconds", 5, status=1)
    assert rows["channel", "stw"]["ok"]
    assert "order" in rows["channel", "engine_speed"]["remedy"]
    assert not any(rows[key]["ok"] for key in [("device", "weather"), ("database", "bridge")])
    assert all(row["remedy"] for row in rows.values() if not row["ok"])


def test_check_doubts_an_sfoc_that_no_engine_has(berth):
    edit(berth.config, "gear_ratio = 4 ", "gear_ratio = 2 ")
    assert "gear ratio" in findings(berth.config, "--seconds", 5, status=1)["result", "SFOC"]["remedy"]


def test_zeroing_is_refused_under_power_and_then_finds_the_true_zero(berth):
    edit(berth.config, "value = 0.012, limit = 0.001", "value = 0.02")
    zeroing = ("calibrate", "zero", "--config", berth.config, "--seconds", 1)
    assert "under power" in shaftline(*zeroing, status=2).stderr
    stop_her(berth.helm.vessel)
    zero = shaftline_json(*zeroing)
    assert zero["value"] == pytest.approx(TRUE_ZERO_MV_V, abs=0.0003)
    assert shaftline_json("calibrate", "list", "--config", berth.config)["calibrations"] == [zero]


def test_zeroing_on_the_turning_gear_cancels_the_friction(tmp_path):
    plc = Slave({1: words(10, bytes(32))}, rtu=False)

    def turn(tenths_rpm, mv_v):
        plc.units[1] |= words(10, tenths_rpm.to_bytes(2, signed=True)) | inputs(floats(0, mv_v, swapped=True))

    turn(0, 0.012)
    with Peer("tcp", plc) as automation, Peer("tcp") as nav:
        links = {"tcp://127.0.0.1:5020": automation.link, "tcp://127.0.0.1:10110": nav.link}
        config = write_ship(
            tmp_path, links | {"[fuel]": f'[web]\nlisten = "127.0.0.1:{free_port()}"\n[fuel]'}
        )
        zero = guided(["zero", "--turning", "-c", config], lambda: turn(8, 0.014), lambda: turn(-8, 0.010))
    assert (zero["method"], zero["value"]) == ("turned both ways", pytest.approx(0.012))


def test_a_shunt_check_passes_a_true_span_and_fails_a_wrong_range(berth):
    vessel = berth.helm.vessel
    stop_her(vessel)

    def check():
        vessel.shunt_on = False
        return guided(["shunt", "--config", berth.config], lambda: setattr(vessel, "shunt_on", True))

    good = check()
    assert (good["passed"], good["value"]) == (True, pytest.approx(0.5, rel=0.002))  # 350 / (4 · 175,000).
    edit(berth.config, "range_mv_v = 2", "range_mv_v = 3.5")
    assert check()["passed"] is False


def test_a_running_daemon_takes_up_a_zero_and_a_fuel_and_its_frames_name_them(tmp_path):
    with under_way(tmp_path, speed=1000) as passage:
        stop_her(passage.vessel)
        passage.helm.speed = 5
        zero = guided(["zero", "--turning", "--config", passage.config], lambda: None, lambda: None)
        assert zero["method"] == "stopped", "nothing turned the shaft"
        wait_for(lambda: passage.api.get("/api/live").json()["shafts"]["main"]["calibration"] == zero["id"])
        assert passage.api.post("/api/trials").json()["calibrations"] == {"main": zero["id"]}


def test_a_change_of_fuel_is_kept_and_an_unknown_grade_is_refused(tmp_path):
    config = write_ship(tmp_path, {"[trial]": "[fuel.grades.HFO]\nlcv_kj_kg = 40200\n[trial]"})
    assert "[fuel.grades.LNG]" in shaftline("fuel", "LNG", "--config", config, status=2).stderr
    shaftline("fuel", "HFO", "--config", config)
    now = shaftline_json("fuel", "--config", config)
    assert (now["grade"], now["lcv_kj_kg"], len(now["changes"])) == ("HFO", 40200, 1)


def test_plans_blank_sheet_filled_in_gives_the_papers_surface(tmp_path):
    config, sheet = write_ship(tmp_path), tmp_path / "trial.csv"
    points = shaftline_json("plan", "--config", config, "--sheet", sheet)["points"]
    assert [point["number"] for point in points] == list(range(1, 14))
    header, *rows = csv.reader(sheet.read_text(encoding="utf-8-sig").splitlines())
    rpm, pitch, fuel = (
        next(index for index, title in enumerate(header) if re.search(word, title, re.IGNORECASE))
        for word in ("rpm", "pitch", "fuel")
    )
    for row in rows:
        row[fuel] = paper("fuel_kg_h", float(row[rpm]), float(row[pitch]))
    with sheet.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    surface = shaftline_json("fit", sheet, "--config", config)["surfaces"]["fuel_kg_h"]
    assert surface["coefficients"]["a12"] == pytest.approx(0.006214)


def test_a_plan_in_a_barred_range_is_refused_with_ranges_that_fit(tmp_path):
    barred = {"rated_rpm = 1000": "rated_rpm = 1000\nbarred_rpm = [[700, 720]]"}
    refusal = shaftline("plan", "--config", write_ship(tmp_path, barred), status=2).stderr
    proposed = re.search(r"rpm = \[.*?\]", refusal)[0]
    points = shaftline_json("plan", "-c", write_ship(tmp_path, barred | {"rpm = [660, 1000]": proposed}))[
        "points"
    ]
    assert tomllib.loads(proposed)["rpm"][1] <= 1000
    assert not any(700 <= point["engine_rpm"] <= 720 for point in points)

"""Loggers' files: their formats, their units, and how a reading of them is kept."""

import json
import sys
from datetime import UTC, datetime

import pyarrow.parquet
import pytest

from shaftline.errors import InputError
from tests.support import shaftline, shaftline_json
from tests.support.imports import ONE_SHAFT, TWO_SHAFTS, ImportingShip

START = 1_710_288_000  # 2024-03-13 00:00 UTC
ROWS = [{"time": START, "STW": 12.5, "rpm": 70}, {"time": START + 10, "STW": None, "rpm": 71}]
WITH_DENSITY = ONE_SHAFT.replace("lcv_kj_kg", "density_15c_kg_m3 = 900, lcv_kj_kg")


@pytest.fixture
def ship(tmp_path):
    return ImportingShip(tmp_path, WITH_DENSITY)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(ROWS, indent=1),
        json.dumps({"ship": "Test", "result": {"rows": ROWS}}),
        json.dumps({name: [row[name] for row in ROWS] for name in ROWS[0]}),
        json.dumps({"columns": list(ROWS[0]), "data": [list(row.values()) for row in ROWS]}),
        "\n".join(map(json.dumps, ROWS)),
        f"time,tag,value,unit\n{START},STW,12.5,kn\n{START},ME rpm,70,\n{START + 10},ME rpm,71,\n"
        f"{START + 10},STW,Bad,kn\n",
        "Year,Month,Day,Hour,Minute,Second,STW,rpm\n2024,3,13,0,0,0,12.5,70\n2024,3,13,0,0,10,,71\n",
    ],
)
def test_one_log_in_many_shapes(ship, text):
    ship.add(text)
    assert [frame.time for frame in ship.frames()] == [START, START + 10]
    assert (ship.values("stw_knots"), ship.values("engine_rpm")) == ([12.5, None], [70, 71])


def test_json_under_a_comment_is_not_taken_for_csv(ship):
    with pytest.raises(InputError, match="JSON cannot have comments"):
        ship.add("// Exported log\n" + json.dumps(ROWS, indent=1))


def test_an_hour_of_the_day_is_not_a_period(ship):
    assert ship.add("Date,Hour,STW\n13/03/2024,0,12\n13/03/2024,1,12\n13/03/2024,2,12\n").reports == 0
    assert [frame.time - START for frame in ship.frames()] == [0, 3600, 7200]


def test_parquet_and_its_absent_extra(ship, monkeypatch):
    rows = [row | {"time": datetime.fromtimestamp(row["time"], UTC)} for row in ROWS]
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), path := ship.folder / "log.parquet")
    ship.add(path)
    assert ship.values("stw_knots") == [12.5, None]
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        ship.add(path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"shaftline\[parquet\]"):
        ship.add(path)


def test_a_tags_file_may_have_a_title_and_start_with_a_bad_value(ship):
    ship.add(
        f"Log export\n\n{START},Bad,kn\n{START + 1},12,kn\n", columns=("table=stw_knots",), missing=("Bad",)
    )
    assert ship.values("stw_knots") == [12]


def test_tags_hold_until_the_next_value_but_not_over_a_gap(ship):
    (folder := ship.folder / "tags").mkdir()
    (folder / "engine_speed.csv").write_text("".join(f"{START + s},70,rpm\n" for s in range(300)))
    seconds = (0, 1, 2, 3, 50, 290)
    (folder / "SpeedLog.csv").write_text("".join(f"{START + s}.2,{10 + s / 100},knots\n" for s in seconds))
    ship.add(folder)
    speeds = ship.values("stw_knots")
    assert [speeds[second] for second in (1, 49, 50, 60, 290)] == [10.01, 10.03, 10.5, None, 12.9]


@pytest.mark.parametrize(
    ("headers", "cells", "name", "value"),
    [
        ("Shaft Torque (t-m)", "100", "torque_knm", 980.665),
        ("M/E KW", "8000", "engine_power_kw", 8000),
        ("Baro", "1012", "air_pressure_kpa", 101.2),
        ("Draft F,Draft A,Trim", "10,11,-1", "trim_m", 1),
        ("ME fuel [l/h],ME fuel [kg/h]", "1000,950", "fuel_kg_h", 950),
        ("ME fuel supply [l/h],ME fuel return [l/h]", "3000,2000", "fuel_kg_h", 900),
        ("ME fuel supply [kg/h],ME fuel return [kg/h],ME FOC [kg/h]", "3000,2000,990", "fuel_kg_h", 990),
        ("SOG,fuelConsumption,HFO", "12,1500,1", "fuel_kg_h", 1500),
        ("SOG,Depth", "12,0", "depth_m", None),
        ("SOG,Shaft torque (oz-in)", "12,5", "torque_knm", None),
    ],
)
def test_what_headers_mean(ship, headers, cells, name, value):
    ship.add(f"time,{headers}\n{START},{cells}\n")
    assert ship.values(name) == [pytest.approx(value)]


@pytest.mark.parametrize(("step_s", "second"), [(3600, None), (1, 0)])
def test_no_fuel_for_an_hour_under_power_is_a_dead_meter(ship, step_s, second):
    rows = ("12,80,1500", "12,80,0", "0,0,0")
    ship.add("time,stw,rpm,fuel\n" + "".join(f"{START + i * step_s},{row}\n" for i, row in enumerate(rows)))
    assert ship.values("fuel_kg_h") == [1500, second, 0]


def test_a_stated_unit_that_cannot_be_stops_the_import(ship):
    table = f"time,STW,RPM,Fuel [kg/h]\n{START},15,85,40\n"
    with pytest.raises(InputError, match=r"cannot drive.*fuel_kg_h:t/day.*--force"):
        ship.add(table)
    assert ship.frames() == []
    ship.add(table, force=True)
    assert ship.values("fuel_kg_h") == [40]


def test_litres_need_a_density(tmp_path):
    with pytest.raises(InputError, match=r"density_15c_kg_m3 under \[fuel\]"):
        ImportingShip(tmp_path).add(f"time,Fuel [l/h]\n{START},1000\n")


def test_three_engines_are_not_shared_out_between_two_shafts(tmp_path):
    ship = ImportingShip(tmp_path, TWO_SHAFTS)
    table = f"time,SOG,Engine 1 power,Engine 2 power,Engine 3 power\n{START},12,1000,2000,3000\n"
    assert "more engines than shafts" in ship.dry_run(table).doubts[0].text
    ship.add(table, columns=tuple(f"Engine {number} power=all.engine_power_kw" for number in (1, 2, 3)))
    assert ship.values("engine_power_kw") == [6000]


def test_a_saved_mapping_reads_the_next_table_alike(ship):
    mapping, config = ship.folder / "logger.toml", ("--config", ship.config)
    first = ship.paths("Zeit;Fahrt;FO;Log speed\n25/03/2024 10:00;12,5;1,5;3\n")
    choices = ("--column", "Fahrt=stw_knots", "--column", "FO=fuel_kg_h:t/h", "--column", "Log speed=")
    shaftline("import", *first, *config, *choices, "--dry-run", "--save-mapping", mapping)
    second = ship.paths("Zeit;FO;Fahrt\n01/04/2024 10:00;1,250;11\n")
    assert shaftline_json("import", *second, *config, "--mapping", mapping)["start"] == "2024-04-01T10:00:00Z"
    assert (ship.values("fuel_kg_h"), ship.values("stw_knots")) == ([1250], [11])

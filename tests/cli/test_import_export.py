import csv
import io
import json
import math

import pytest

from shaftline.settings.load import load_settings
from shaftline.storage.journal import Journal
from shaftline.tables.frames_in import FrameTable
from shaftline.tables.options import TableOptions
from tests.support import shaftline, shaftline_json, shared_data
from tests.support.sailing import Voyage

SHAFT = """
[[shaft]]
name = "{}"
gear_ratio = 4
transmission_efficiency = 0.97
engine = {{ type = "gas-turbine", rated_power_kw = 15000, rated_rpm = 1000 }}
"""


class Ship:
    def __init__(self, folder, shafts=("main",), simulated=False):
        folder.mkdir(exist_ok=True)
        self.folder, self.simulated, self.config = folder, simulated, folder / "ship.toml"
        header = f'[ship]\nname = "Example"\nsimulated = {str(simulated).lower()}\n'
        self.config.write_text(header + "".join(map(SHAFT.format, shafts)))

    def table(self, text):
        (self.folder / "table.csv").write_text(text)
        return self.folder / "table.csv", "--config", self.config

    def export(self, *options):
        return shaftline("export", "--config", self.config, *options).stdout

    def journal(self):
        return Journal.open(self.folder / "data", simulated=self.simulated, create=True)

    def frames(self):
        with self.journal() as journal:
            return list(journal.frames())


def test_what_follows_is_derived_and_what_is_absent_is_never_zero(tmp_path):
    ship = Ship(tmp_path)
    table = ship.table(
        "time,shaft_rpm,torque_knm,fuel_kg_h,air_temperature_c\n"
        "2024-03-25T10:00:00Z,200,50,324,0\n"
        "2024-03-25T10:00:10Z,200,32767,,0\n"
        "2024-03-25T10:00:20Z,,,,\n"
    )
    counts = shaftline_json("import", *table)
    assert (counts["rows"], counts["frames"], counts["rows_without_values"]) == (3, 2, 1)
    assert counts["missing"] == [
        {"quantity": "torque_knm", "reason": "out of range", "count": 1, "first_line": 3},
        {"quantity": "fuel_kg_h", "reason": "empty in the table", "count": 1, "first_line": 3},
    ]
    whole, faulty = csv.DictReader(io.StringIO(ship.export("--format", "csv")))
    engine_power_kw = 50 * 200 * math.pi / 30 / 0.97
    assert next(iter(whole)) == "time"
    assert [
        float(whole[name]) for name in ("engine_rpm", "engine_power_kw", "sfoc_g_kwh", "air_temperature_c")
    ] == (pytest.approx([800, engine_power_kw, 324_000 / engine_power_kw, 0]))
    assert (
        faulty["torque_knm"] == faulty["shaft_power_kw"] == faulty["fuel_kg_h"] == faulty["sfoc_g_kwh"] == ""
    )
    assert whole["stw_knots"] == ""
    assert "torque_knm: out of range" in faulty["missing"]

    again = shaftline_json("import", *table)
    assert (again["frames"], again["duplicates"], again["conflicts"]) == (0, 2, 0)
    (line,) = ship.export(
        "--format", "jsonl", "--from", "2024-03-25 10:00:05", "--to", "2024-03-26"
    ).splitlines()
    assert json.loads(line)["missing"]["torque_knm"] == "out of range"
    assert json.loads(ship.export("--json"))["frames"][1] == json.loads(line)


@pytest.mark.parametrize(("pressure", "values"), [("", {"air_temperature_c": 0}), ("0", {})])
def test_zero_degrees_are_believed_unless_the_air_pressure_is_zero_too(tmp_path, pressure, values):
    (path := tmp_path / "t.csv").write_text(
        f"time,rpm,air_temperature_c,air_pressure_kpa\n2024-03-25,9,0,{pressure}\n"
    )
    settings = load_settings(Ship(tmp_path).config)
    (frame,) = FrameTable([path], TableOptions(), settings).frames(lambda frame: None)
    assert frame.ship.values == values


def test_a_late_mistake_and_a_dry_run_add_nothing(tmp_path):
    ship = Ship(tmp_path)
    rows = "time,stw_knots\n" + "".join(f"{1_700_000_000 + second},12.5\n" for second in range(5000))
    assert "line 5002" in shaftline("import", *ship.table(rows + "1700009999,fast\n"), status=2).stderr
    assert "5,000" in shaftline("import", *ship.table(rows), "--dry-run").stdout
    assert ship.frames() == []


def test_the_lab021_voyage_goes_in(tmp_path):
    ship = Ship(tmp_path)
    counts = shaftline_json("import", shared_data("voyage/lab021_voyageData.csv"), "--config", ship.config)
    assert (counts["rows"], counts["frames"]) == (60, 60)
    assert "AMBIENT_DENSITY" in counts["columns_left_out"]
    first = ship.frames()[0]
    stated = {
        "sog_knots": 12.5,
        "stw_knots": 13.17,
        "draught_m": 18.2,
        "shaft_rpm": 81.7,
        "shaft_power_kw": 11510.7,
    }
    assert {name: first.plant()[name] for name in stated} == stated
    assert first.ship.missing["air_temperature_c"] == "always 0, so not measured"
    with ship.journal() as journal:
        assert [block.time for block in journal.blocks()] == [first.time]


def test_an_export_imports_to_the_same_frames_and_stays_simulated(tmp_path):
    voyage = Voyage("twin-gas-turbine")
    frames = [voyage.frame() for _ in range(20)]
    shafts = list(frames[0].shafts)
    frames[5].shafts[shafts[0]].labels["fuel_grade"] = '=HYPERLINK("x";"y")'
    frames[6].ship.missing["stw_knots"] = "stale"
    del frames[6].ship.values["stw_knots"]
    source, copy = Ship(tmp_path / "source", shafts, True), Ship(tmp_path / "copy", shafts, True)
    with source.journal() as journal:
        journal.add_frames(frames)
    header, *rows = source.export().splitlines(keepends=True)
    assert len(rows) == 40
    assert not any(cell.startswith("=") for cells in csv.reader(rows) for cell in cells)

    by_shaft = "".join([header, *rows[::2], *rows[1::2]])
    assert shaftline_json("import", *copy.table(by_shaft))["notes"] == []
    assert copy.frames() == source.frames()
    assert shaftline_json("import", *source.table(by_shaft))["duplicates"] == 20
    assert (
        "simulated data"
        in shaftline("import", *Ship(tmp_path / "real", shafts).table(by_shaft), status=2).stderr
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("time,rpm\n2024-03-25,1\n", "add a column shaft that says port or starboard"),
        ("time,shaft,rpm\n2024-03-25,centre,1\n", 'line 2: there is no shaft "centre"'),
        ("time,mystery\n2024-03-25,1\n", '"mystery". To use one, say what it holds with --column'),
    ],
)
def test_what_cannot_be_placed_is_refused(tmp_path, table, message):
    assert (
        message in shaftline("import", *Ship(tmp_path, ("port", "starboard")).table(table), status=2).stderr
    )


def test_a_stopped_engines_noisy_flow_is_kept_on_both_sides_of_zero(tmp_path):
    ship, rows = Ship(tmp_path), [(0, 6), (0, -6), (0, -99), (800, -1), *[(800, 2500)] * 6]
    lines = [f"2026-03-09T10:00:0{second}Z,{rpm},{flow}\n" for second, (rpm, flow) in enumerate(rows)]
    shaftline("import", *ship.table("time,engine_rpm,fuel_kg_h\n" + "".join(lines)))
    flows = [frame.shafts["main"].values.get("fuel_kg_h") for frame in ship.frames()]
    assert flows == [6, -6, None, None, *[2500] * 6]

"""Every query, with its variables filled in as Grafana does it, on a real InfluxDB."""

import json
import re

import pytest

from shaftline.outputs.line_protocol import LineMaker
from shaftline.records import event
from tests.support import ROOT, shaftline
from tests.support.databases import Influxd
from tools.dashboards.generate import FOLDER
from tools.dashboards.influxql import picked

BOARDS = {path.stem: json.loads(path.read_bytes()) for path in sorted(FOLDER.glob("*.json"))}
UNIT_S = {"s": 1, "m": 60, "h": 3600, "d": 86400}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboards")
    example = (ROOT / "config" / "horyzont-ii.toml").read_text(encoding="utf-8")
    (ashore := folder / "ashore.toml").write_text(
        example.replace("[ship]", "[ship]\nsimulated = true").replace('"data"', '"ship/simulated"'), "utf-8"
    )
    shaftline("route", "trade-winds", "--config", ashore, "--speed-knots", 9, "--keep")
    with Influxd(folder) as server:
        shaftline(
            "demo", "--auto", "--data-dir", folder / "ship", "--history-days", 90, "--influxdb", server.url
        )
        yield server


def fill_in(query, variables, start_ms=0, end_ms=0):
    def as_regex(variable):
        return re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", variables[variable[1]])

    query = query.replace("$timeFilter", f"time >= {start_ms}ms and time <= {end_ms}ms")
    query = query.replace("$__interval", f"{max(10_000, (end_ms - start_ms) // 500)}ms")
    return re.sub(r"\$\{(\w+):regex\}", as_regex, query)


def milliseconds(span):
    count, unit = re.fullmatch(r"(?:now-)?(\d+)([smhd])", span).groups()
    return int(count) * UNIT_S[unit] * 1000


@pytest.mark.parametrize("name", BOARDS)
def test_every_query_gives_every_field_that_it_names(database, name):
    board, variables, empty = BOARDS[name], {}, []
    for variable in board["templating"]["list"]:
        options = database.query(fill_in(variable["query"], variables))
        assert options, variable["query"]
        variables[variable["name"]] = options[0]["value"]
    now_ms = database.query('SELECT last("engine_rpm") FROM "propulsion"')[0]["time"]
    for panel in [*board["panels"], *board["annotations"].get("list", [])]:
        start_ms = now_ms - milliseconds(panel.get("timeFrom", board["time"]["from"]))
        for target in [panel["target"]] if "target" in panel else panel.get("targets", []):
            assert picked("ship") in target["query"]
            rows = database.query(fill_in(target["query"], variables, start_ms, now_ms))
            fields = re.findall(r' AS "([^"]+)"', target["query"])
            assert fields
            if absent := [field for field in fields if all(row.get(field) is None for row in rows)]:
                empty.append((panel.get("title") or panel.get("name"), absent))
    assert empty == []


def test_any_ships_name_picks_that_ship_alone_and_measured_data_is_not_marked(database):
    names = ["M/V O'Neil (II)", 'The "Star", a=b', "A.C", "ABC", "a|b", r"x\/y", "$/ OR 1=1 --", "Żuraw [1]"]
    database.query("CREATE DATABASE fleet")
    for number, name in enumerate(names):
        (line,) = LineMaker(name, simulated=bool(number % 2)).record_lines([event(1, "note", str(number))])
        database.write(line.decode(), "fleet")
    board = BOARDS["shaftline-live"]
    offered = {row["value"] for row in database.query(board["templating"]["list"][0]["query"], "fleet")}
    assert offered == set(names)
    events, banner = board["annotations"]["list"][0]["target"], board["panels"][0]["targets"][0]
    for number, name in enumerate(names):
        rows = database.query(fill_in(events["query"], {"ship": name}, 0, 2000), "fleet")
        assert [row["text"] for row in rows] == [str(number)]
        assert len(database.query(fill_in(banner["query"], {"ship": name}), "fleet")) == number % 2

"""Every query, on a real InfluxDB that the daemon filled as in the manual's first look."""

import re
import time

import pytest

from shaftline.outputs.line_protocol import LineMaker
from shaftline.records import event
from tests.support.databases import Influxd
from tests.support.grafana import BOARDS, OpenDashboard
from tools.dashboards import optional
from tools.dashboards.influxql import picked
from tools.dashboards.rig.fleet import first_look

OPTIONAL = {panel.build().title for row in optional.rows() for panel in row.panels}
NOT_ON_THIS_SHIP = {"Barred range", "Speed limit", "Load limit", "Fixed pitch", "Its points"}
"""Queries that name one of these. She stays clear of her limits, and has a pitch lever."""


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboards")
    with Influxd(folder) as server:
        first_look(folder, server.url, history_days=90)
        server.ended_ms = 1000 * time.time()
        server.last_frame_ms = server.query('SELECT last("engine_rpm") FROM "propulsion"')[0]["time"]
        yield server


def test_the_first_look_ends_at_the_present(database):
    # Live plant shows half an hour. The rest of the allowance is for the demo to close down.
    assert abs(database.ended_ms - database.last_frame_ms) < 10 * 60_000


@pytest.mark.parametrize("name", BOARDS)
def test_every_query_gives_every_field_that_it_names(database, name):
    dashboard, empty = OpenDashboard(name, database, now_ms=database.last_frame_ms), []
    assert all(dashboard.options.values()), dashboard.options
    for panel in [*dashboard.panels, *dashboard.board["annotations"].get("list", [])]:
        for target in [panel["target"]] if "target" in panel else panel["targets"]:
            assert (picked("ship") in target["query"]) == (name != "fleet")
            # A ship that sails on steadily has no event in her last half hour, so take a day's.
            rows = dashboard.rows(
                target["query"], {"timeFrom": "24h"} if name == "live" and "target" in panel else panel
            )
            fields = re.findall(r' AS "([^"]+)"', target["query"])
            assert fields
            absent = [field for field in fields if all(row.get(field) is None for row in rows)]
            if absent and NOT_ON_THIS_SHIP.isdisjoint(fields) and panel.get("title") not in OPTIONAL:
                empty.append((panel.get("title") or panel.get("name"), absent))
    assert empty == []


def test_a_trial_of_the_first_release_has_its_map_and_curves(database):
    _, older = OpenDashboard("trial", database).options["trial"]
    review = OpenDashboard("trial", database, trial=older)
    assert any("stored as sailed" in row["Remark"] for row in review.rows_of("Reasons and remarks"))
    for title, ref_id in (("Fuel over", "A"), ("Fuel against", "B"), ("Lever table", "A")):
        assert len(review.rows_of(title, ref_id)) > 10


def test_any_ships_name_picks_that_ship_alone_and_measured_data_is_not_marked(database):
    names = ["M/V O'Neil (II)", 'The "Star", a=b', "A.C", "ABC", "a|b", r"x\/y", "$/ OR 1=1 --", "Żuraw [1]"]
    database.query("CREATE DATABASE fleet")
    for number, name in enumerate(names):
        (line,) = LineMaker(name, simulated=bool(number % 2)).record_lines([event(1, "note", str(number))])
        database.write(line.decode(), "fleet")
    assert set(OpenDashboard("live", database, "fleet").options["ship"]) == set(names)
    events, banner = (
        BOARDS["live"]["annotations"]["list"][0]["target"],
        BOARDS["live"]["panels"][0]["targets"][0],
    )
    for number, name in enumerate(names):
        live = OpenDashboard("live", database, "fleet", zoom=(0, 2000), ship=name)
        assert [row["text"] for row in live.rows(events["query"])] == [str(number)]
        assert len(live.rows(banner["query"])) == number % 2

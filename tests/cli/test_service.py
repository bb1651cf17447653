"""The commands that look back, on a ship whose record was imported from a table."""

import pytest

from shaftline.simulator.voyages import Story
from tests.support import free_port, in_80_columns, shaftline, shaftline_json
from tests.support.histories import write_history
from tests.support.service import PLAIN_SHIP

# A day each: the speed, the power, and the minutes between rows. The third is in port, the fourth is missing.
DAYS = {1: (10, 550, 1), 2: (12, 864, 10), 3: (0, 0, 10), 5: (10, 550, 10)}
CUBE_LAW = "[service]\nreference_curve = [[8, 256], [14, 1372]]\n"


@pytest.fixture(scope="module")
def ship(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    plain = PLAIN_SHIP.replace("gear_ratio = 4", "gear_ratio = 4\ntransmission_efficiency = 1")
    (config := folder / "ship.toml").write_text(f'{plain}{CUBE_LAW}[web]\nlisten = "127.0.0.1:{free_port()}"')
    rows = [
        f"2025-01-0{day}T{minute // 60:02}:{minute % 60:02}Z,{knots},{80 * knots},{kw}"
        for day, (knots, kw, step) in DAYS.items()
        for minute in range(0, 1440, step)
    ]
    (table := folder / "log.csv").write_text("\n".join(["time,stw_knots,engine_rpm,engine_power_kw", *rows]))
    shaftline("import", table, "--config", config)
    for at, name, route in (("01", "V1", "North"), ("02", "V2", "South"), ("05", "V3", "North")):
        voyage = ["--name", name, "--route", route, "--ordered-speed-knots", 11]
        shaftline("logbook", "add", "voyage", "--at", f"2025-01-{at}", *voyage, "--config", config)
    return ["--config", config]


def test_stats_weigh_time_and_neither_the_port_nor_the_gap(ship):
    found = shaftline_json("stats", *ship)
    assert found["means"]["stw_knots"] == pytest.approx(32 / 3, abs=0.01)
    assert found["coverage"] == pytest.approx(
        {"period_h": 120, "recorded_h": 96, "under_way_h": 72, "recorded_pct": 80, "reported_h": 0}, abs=0.2
    )
    assert [share for share in found["histograms"]["stw_knots"]["shares"] if share] == pytest.approx(
        [2 / 3, 1 / 3], abs=0.005
    )
    assert found["ordered_speed_share"] == pytest.approx(1 / 3, abs=0.005)
    assert found["working_point"]["sea_margin_pct"] == pytest.approx(100 * 100 / (500 + 864 + 500), abs=0.02)


@pytest.mark.parametrize(
    ("choice", "knots", "hours"),
    [
        (["--route", "north"], 10, 48),
        (["--voyage", "V2"], 12, 24),
        (["--start", "2025-01-01T12:00", "--end", "2025-01-02T12:00"], 11, 24),
        (["--days", 1], 10, 24),
    ],
)
def test_stats_of_a_route_a_voyage_or_a_period(ship, choice, knots, hours):
    found = shaftline_json("stats", *ship, *choice)
    assert found["means"]["stw_knots"] == pytest.approx(knots, abs=0.01)
    assert found["coverage"]["under_way_h"] == pytest.approx(hours, abs=0.2)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["stats", "--voyage", "V9"], "the latest are V3, V2, V1"),
        (["stats", "--start", "2030-01-01"], "the record runs from 2025-01-01"),
        (["daily", "yesterday"], "is not a day"),
        (["logbook", "add", "draught"], "needs draught_m"),
        (["logbook", "add", "time-zone", "--zone", "Atlantis"], "is not a time zone"),
        (["logbook", "remove", 99], "has no entry 99"),
        (["alarms", "acknowledge", 1], "there is no alarm 1"),
    ],
)
def test_a_mistake_is_named(ship, arguments, told):
    assert told in shaftline(*arguments, *ship, status=2).stderr


def test_an_entry_is_struck_out(ship):
    number = shaftline_json("logbook", "add", "cleaning", *ship)["number"]
    shaftline("logbook", "remove", number, *ship)
    assert [entry["kind"] for entry in shaftline_json("logbook", "show", *ship)["entries"]] == ["voyage"] * 3


def test_a_simulated_year_reads_well_in_a_small_terminal(tmp_path):
    config = write_history(tmp_path, Story(365))
    for command, words in (
        (["stats"], "The sea margin is"),
        (["trend"], "Hull and propeller have lost"),
        (["characteristic"], "shaftline trial start"),
        (["daily", "--output", tmp_path / "out"], "Distance over ground"),
    ):
        text = in_80_columns(*command, "--config", config)
        assert text.startswith("SIMULATED")
        assert words in text
        assert max(map(len, text.splitlines())) <= 80
    assert {path.suffix for path in (tmp_path / "out").iterdir()} == {".html", ".csv"}
    shaftline("alarms", "acknowledge", 1, "--reason", "A new plug", "--config", config)
    assert shaftline_json("alarms", "list", "--config", config)["history"][-1]["reason"] == "A new plug"

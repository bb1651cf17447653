import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.history import blocks as block_maker
from shaftline.history.averaging import chauvenet_limit
from shaftline.history.blocks import update_blocks
from shaftline.history.sailing import sailing
from shaftline.history.weights import frame_seconds
from tests.support.service import BERTHED, DAY, HOUR, NEW_YEAR, frame, frames, new_journal, plain_ship


@pytest.fixture
def build(tmp_path):
    settings = plain_ship(tmp_path)
    with new_journal(settings) as journal:

        def add(added):
            journal.import_frames(added)
            update_blocks(journal, settings)
            assert journal.unblocked() == []
            return list(journal.blocks())

        add.journal = journal
        yield add


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        ([0], [1]),
        ([0, 3600], [3600, 3600]),
        ([0, 10, 20, 5000, 5010], [10] * 5),
        ([0, 600, 1200, 2400, 3000, 3600], [600] * 6),
        ([0, 1, 2, 3, 13, 23, 33], [1, 1, 1, 10, 10, 10, 10]),
        ([0, 1, 2, 3, 900, 2000, 2001, 2002, 2003], [1] * 9),
        ([0, 10, 70, 80, 140, 150, 210], [10, 60, 10, 60, 10, 60, 60]),
        ([0, DAY, 2 * DAY], [3600] * 3),
    ],
)
def test_a_frame_stands_for_its_step_and_never_for_a_gap(times, seconds):
    assert frame_seconds(np.array(times, float), 1).tolist() == seconds


@given(st.lists(st.integers(1, 20_000), min_size=1, max_size=40))
def test_frames_never_overlap(steps):
    seconds = frame_seconds(np.cumsum([0.0, *steps]), 1)
    assert (seconds > 0).all()
    assert (seconds[:-1] <= steps).all()


@pytest.mark.parametrize("step", [0.1, 1, 10, 600, 3600])
def test_any_pace_gives_the_same_hours(build, step):
    hours = 1 if step < 1 else 3
    blocks = build(frames(0, hours * HOUR / (3 if step < 1 else 1), step, sog_knots=9))
    assert len(blocks) == (2 if step < 1 else 18)
    for block in blocks:
        shaft = block.shafts["main"].values
        assert block.ship.labels["reason"] == "valid"
        assert block.ship.values["under_way_s"] == pytest.approx(600, abs=0.01)
        assert block.ship.values["distance_nm"] == pytest.approx(1.5, rel=1e-4)
        assert (shaft["energy_kwh"], shaft["burnt_kg.MGO"]) == pytest.approx((500 / 6, 100 / 6), rel=1e-4)


def test_means_weigh_time_and_leave_out_the_berth(build):
    [block] = build(
        frames(0, 100, 1, BERTHED, fuel_kg_h=36)
        + frames(100, 200, 1, engine_power_kw=200, sfoc_g_kwh=300)
        + frames(200, 600, 10, engine_power_kw=700, sfoc_g_kwh=200)
    )
    shaft = block.shafts["main"].values
    assert shaft["engine_power_kw"] == (100 * 200 + 400 * 700) / 500
    assert shaft["sfoc_g_kwh"] == pytest.approx((300 * 20_000 + 200 * 280_000) / 300_000)
    assert shaft["burnt_kg.MGO"] == pytest.approx(1 + 100 * 500 / 3600)
    assert (block.ship.values["covered_s"], block.ship.values["under_way_s"]) == (600, 500)


def test_directions_are_averaged_round_the_circle(build):
    [block] = build(
        frames(0, 300, 10, heading_deg=350, longitude_deg=179)
        + frames(300, 600, 10, heading_deg=20, longitude_deg=-175)
    )
    assert (block.ship.values["heading_deg"], block.ship.values["longitude_deg"]) == (5, -178)


def test_chauvenet_limits_match_the_published_table():
    assert [round(chauvenet_limit(count), 2) for count in (5, 10, 50, 100)] == [1.64, 1.96, 2.58, 2.81]
    assert 60 * math.erfc(chauvenet_limit(60) / math.sqrt(2)) == pytest.approx(0.5)


def test_a_spike_leaves_the_steady_mean_but_not_the_plain_one(build):
    [block] = build([frame(10 * index, stw_knots=16 if index == 7 else 10) for index in range(60)])
    assert (block.ship.values["stw_knots"], block.ship.values["steady.stw_knots"]) == (10.1, 10)
    assert block.ship.labels["reason"] == "valid"


@pytest.mark.parametrize(
    ("even", "odd", "reason"),
    [
        ({"shaft_rpm": 197.1}, {"shaft_rpm": 202.9}, "valid"),
        ({"shaft_rpm": 196.9}, {"shaft_rpm": 203.1}, "rpm unsteady"),
        ({"stw_knots": 9.4}, {"stw_knots": 10.6}, "valid"),  # A swell of 20 s.
        ({"rudder_deg": -3.1}, {"rudder_deg": 3.1}, "rudder unsteady"),
        ({"rudder_deg": -2}, {"rudder_deg": 2}, "valid"),
        ({"rudder_deg": -5.5}, None, "rudder"),
        ({"true_wind_m_s": 8}, None, "wind"),
        ({"water_temperature_c": 1}, None, "cold water"),
        ({"depth_m": 23}, None, "shallow water"),  # 3·√(12·5) = 23.2
        ({"depth_m": 24}, None, "valid"),
        ({"stw_knots": None}, None, "no speed through water"),
        ({"stw_knots": -4}, None, "astern"),
        (BERTHED, None, "in port"),
        ({}, BERTHED, "incomplete"),
        (dict.fromkeys(BERTHED), None, "no data"),
    ],
)
def test_a_block_names_its_reason(build, even, odd, reason):
    [block] = build([frame(10 * index, **(odd if odd and index % 2 else even)) for index in range(60)])
    assert block.ship.labels["reason"] == reason
    assert block.ship.values["valid"] == (reason == "valid")


def test_a_speed_that_swings_over_minutes_is_unsteady(build):
    [block] = build([frame(10 * index, stw_knots=(9.4, 10.6)[index // 6 % 2]) for index in range(60)])
    assert block.ship.labels["reason"] == "speed unsteady"


def test_ten_minute_rows_are_unsteady_beside_a_change(build):
    blocks = build(frames(0, 1800, 600) + frames(1800, 3600, 600, stw_knots=12))
    assert [block.ship.values["valid"] for block in blocks] == [1, 1, 0, 0, 1, 1]


def test_blocks_do_not_depend_on_how_the_frames_arrived(build, tmp_path, monkeypatch):
    noise = random.Random(1)
    seconds = [
        *range(5, 3000, 10),
        *range(7200, 40_000, 3600),
        *range(50_000, 50_900),
        400 * DAY,
        400 * DAY + 1,
    ]
    every = [frame(second, stw_knots=noise.gauss(10, 0.1)) for second in seconds]
    at_once = build(every)

    monkeypatch.setattr(block_maker, "PASS_FRAMES", 50)
    settings = plain_ship(tmp_path / "other")
    with new_journal(settings) as journal:
        for part in (every[700:], every[:130], every[305:700], every[130:305]):
            journal.import_frames(part)
            update_blocks(journal, settings)
        assert list(journal.blocks()) == at_once
        assert update_blocks(journal, settings) == 0


def test_a_block_outlives_its_frames(build):
    [whole] = build(frames(0, 600, 1))
    with build.journal.transaction():
        build.journal.file.change("DELETE FROM frames")
    assert build([frame(30.5, stw_knots=3)]) == [whole]
    assert whole.time == NEW_YEAR


@pytest.mark.parametrize(
    ("ship", "shaft", "state"),
    [
        ({"stw_knots": 10}, {"engine_rpm": 800}, (True, False)),
        ({}, {"engine_rpm": 800}, (True, False)),
        ({}, {"engine_power_kw": 400}, (True, False)),
        ({"sog_knots": 10}, {}, (True, False)),
        ({"stw_knots": 3, "sog_knots": 0}, {}, (False, True)),
        ({"stw_knots": 3}, {"engine_rpm": 0}, (False, True)),
        ({}, {"engine_rpm": 800, "pitch_pct": 2}, (False, True)),
        ({"sog_knots": 0.1}, {"engine_rpm": 800}, (False, True)),
        ({}, {}, (False, False)),
    ],
)
def test_under_way_or_at_rest(tmp_path, ship, shaft, state):
    assert sailing(ship, {"main": shaft}, plain_ship(tmp_path)) == state

import asyncio
import math
import socket
import subprocess
import sys
import threading

import pytest

from shaftline import Rehearsal, ShaftlineError
from shaftline.errors import ConflictError, InputError, NotFoundError
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.times import iso
from tests.support import ROOT, shaftline, shaftline_json
from tests.support.sailing import START, Crew, Voyage, write_example


@pytest.fixture
def config(tmp_path):
    return write_example(tmp_path)


@pytest.fixture
def ship(config):
    with Rehearsal(config) as ship:
        yield ship


def sail(ship, voyage, seconds):
    for _ in range(seconds):
        voyage.feed(ship)


def follow_orders(ship, voyage, until):
    crew = Crew(voyage.vessel)
    while not until(trial := ship.get("/api/trials/current")):
        assert voyage.elapsed_s < 30_000
        order = trial["order"]
        crew.follow(order["number"], order["engine_rpm"], order["pitch_pct"])
        sail(ship, voyage, 10)
    return trial


def test_a_frame_is_made_of_what_was_fed_in_its_own_units(ship):
    ship.feed(
        START, {"nav.VBW.stw": (5, "m/s"), "automation.rpm": (830, "RPM"), "nav.DPT.depth": (None, "m")}
    )
    live = ship.get("/api/live")
    assert live["time"] == iso(START)
    assert live["navigation"]["stw_knots"] == pytest.approx(5 * 3600 / 1852)
    assert live["plant"]["shaft_rpm"] == 830 / 4
    missing = live["navigation"]["missing"]
    assert (missing["depth_m"], missing["rudder_deg"]) == (
        "flagged invalid by the instrument",
        "no reading yet",
    )


def test_a_trial_is_sailed_across_two_rehearsals_with_no_thread_socket_or_process(config, monkeypatch):
    voyage = Voyage()
    with monkeypatch.context() as patch:
        for owner, name in ((threading.Thread, "start"), (socket.socket, "__init__"), (subprocess, "run")):
            patch.setattr(owner, name, lambda *_, name=name, **__: pytest.fail(f"it called {name}"))
        with Rehearsal(config) as ship:
            sail(ship, voyage, 5)
            started = ship.post("/api/trials", {"sea_state": 2})
            follow_orders(ship, voyage, lambda trial: trial["accepted"] == 3)
        with Rehearsal(str(config)) as ship:
            assert ship.get("/api/trials/current")["accepted"] == 3
            trial = follow_orders(ship, voyage, lambda trial: not trial["order"])
            assert (trial["id"], trial["state"]) == (started["id"], "complete")
            assert ship.get(f"/api/trials/{trial['id']}/report.csv").count(b"\n") > 13
            assert ship.get("/api/health")["ok"]
        with Rehearsal(config) as ship:
            assert ship.get("/api/advice/setting?speed_knots=9")["engine_rpm"] > 660

    # The first coefficient of Górski and Cwilewicz's power polynomial that depends on both levers.
    assert trial["surfaces"]["engine_power_kw"]["coefficients"]["a12"] == pytest.approx(0.04058, rel=0.05)
    assert shaftline_json("trial", "show", trial["id"], "--config", config)["state"] == "complete"
    with open_journal(load_settings(config)) as journal:
        assert journal.frame_range() == (START + 1, voyage.utc())
        first, last = journal.block_range()
    assert first <= START + 1
    assert last >= voyage.utc() - 1200


def test_an_instrument_that_is_left_out_raises_its_alarm(ship):
    voyage = Voyage()
    sail(ship, voyage, 120)
    assert ship.get("/api/alarms")["standing"] == []
    voyage.overrides["fuel_return"] = None
    sail(ship, voyage, 300)
    assert [alarm["key"] for alarm in ship.get("/api/alarms")["standing"]] == ["instrument:return"]


def test_a_step_of_the_clock_is_recorded_and_is_still_one_frame_period(ship):
    ship.feed(START, {"nav.VBW.stw": (9.1, "kn")})
    ship.feed(START + 3601, {})
    assert ship.get("/api/live")["navigation"]["stw_knots"] == 9.1
    assert [each["step_s"] for each in ship.get("/api/events") if each["kind"] == "clock"] == [3600]


def test_a_booked_trial_starts_in_the_frame_that_reaches_its_time(ship):
    voyage = Voyage()
    sail(ship, voyage, 1)
    ship.post("/api/trials", {"start_at": iso(START + 30)})
    sail(ship, voyage, 28)
    assert ship.get("/api/trials/current")["state"] == "booked"
    sail(ship, voyage, 1)
    assert ship.get("/api/trials/current")["state"] == "running"


def test_it_takes_up_what_a_command_changes_meanwhile(tmp_path):
    config, voyage = write_example(tmp_path, "bulk-34000"), Voyage("bulk-34000")
    with Rehearsal(config) as ship:
        sail(ship, voyage, 3)
        shaftline("fuel", "MGO", "--config", config)
        sail(ship, voyage, 3)
        assert ship.get("/api/live")["shafts"]["main"]["fuel_grade"] == "MGO"


def test_refusals_are_raised_in_the_words_of_the_api(ship):
    with pytest.raises(NotFoundError, match="no trial has been started yet"):
        ship.get("/api/trials/current")
    with pytest.raises(NotFoundError, match="GET /api/trails: Not Found"):
        ship.get("/api/trails")
    with pytest.raises(InputError, match=r"sea_state: .* less than or equal to 9"):
        ship.post("/api/trials", {"sea_state": 12})
    ship.post("/api/trials")
    with pytest.raises(ConflictError, match="finish or abort it first"):
        ship.post("/api/trials")


@pytest.mark.parametrize(
    ("utc", "values", "complaint"),
    [
        (START, {"navi.VBW.stw": (9, "kn")}, 'there is no device "navi"; did you mean "nav"'),
        (START, {"automation.rmp": (830, "rpm")}, 'device "automation" has no field "rmp"'),
        (START, {"nav.VBW.stw": (9, "furlongs")}, '"nav.VBW.stw": unit "furlongs" is unknown'),
        (START, {"nav.VBW.stw": 9.1}, "needs a number and its unit"),
        (START, {"nav.VBW.stw": ("fast", "kn")}, "needs a number and its unit"),
        (1000 * START, {}, "must be in Unix seconds"),
        (math.nan, {}, "must be in Unix seconds"),
        ("2026-05-28", {}, "must be in Unix seconds"),
    ],
)
def test_a_bad_feed_is_refused_and_makes_no_frame(ship, utc, values, complaint):
    with pytest.raises(InputError, match=complaint):
        ship.feed(utc, {"automation.pitch": (80, "%"), **values})
    assert ship.get("/api/live")["time"] is None


def test_it_refuses_a_real_ship_a_journal_in_use_and_a_call_after_its_end(tmp_path, config):
    real = tmp_path / "real.toml"
    real.write_bytes((ROOT / "config" / "horyzont-ii.toml").read_bytes())
    with pytest.raises(InputError, match="needs simulated = true"):
        Rehearsal(real)
    assert not (tmp_path / "data").exists()
    with Rehearsal(config) as ship, pytest.raises(ShaftlineError, match="is recording to this journal"):
        Rehearsal(config)
    with pytest.raises(InputError, match="is closed"):
        ship.get("/api/live")


def test_it_answers_inside_a_running_event_loop_as_in_a_notebook(ship):
    async def ask():
        return ship.get("/openapi.json")

    assert "/api/trials" in asyncio.run(ask())["paths"]


def test_importing_the_package_does_not_load_the_daemon():
    program = "import sys, shaftline; print({'fastapi', 'pydantic', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"

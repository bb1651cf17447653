"""A guided speed trial, in an ordinary sea with a tide, and through the daemon's own wiring."""

import numpy as np
import pytest

from shaftline import Rehearsal, ShaftlineError
from shaftline.settings.load import load_settings
from shaftline.simulator.vessel import Crew
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.store import load_trial
from tests.campaign.sailing import Options, launch, messages, write_ship
from tests.speed_trial.sailing import figures
from tests.support.sailing import START

API = "/api/speed-trials"


def test_the_speed_and_the_logs_error_are_found():
    iterative, of_means, log = figures(range(1, 5))
    for errors, u95 in (iterative, of_means, log):
        assert np.sum(np.abs(errors) <= u95) >= 3
    assert np.mean(iterative[0] ** 2) ** 0.5 < 0.1


def test_it_guides_voids_outlasts_a_restart_and_reports(tmp_path):
    config = write_ship(tmp_path, "small", Options())
    config.write_text(
        config.read_text(encoding="utf-8") + "\n[speed_trial]\nrun_s = 120\napproach_s = 120\n",
        encoding="utf-8",
    )
    crew = Crew(vessel := launch("small", "ordinary", 2, Options(turn=False)))

    def sail_until(ship, condition):
        for _ in range(300):
            if condition(view := ship.get(f"{API}/current")):
                return view
            for _ in range(10):
                if order := view["progress"] and view["progress"]["order"]:
                    crew.follow(order["number"], order["engine_rpm"], order["pitch_pct"])
                    crew.steer(order["heading_deg"])
                vessel.step(1)
                ship.feed(START + vessel.seconds, messages(vessel))
        pytest.fail(f"still waiting: {view['progress']}")

    def stage(wanted):
        return lambda view: view["progress"] and view["progress"]["stage"] == wanted

    with Rehearsal(config) as ship:
        sail_until(ship, lambda _: vessel.seconds > 10)
        plan = ship.post(API, {"engine_rpm": [850]})["trial"]["plan"]
        assert [(order["heading_deg"] - plan[0]["heading_deg"]) % 360 for order in plan] == [0, 180, 0, 180]
        with pytest.raises(ShaftlineError, match="a speed trial is under way"):
            ship.post("/api/trials", {})
        sail_until(ship, stage("run"))
        vessel.set_levers(780)
        assert sail_until(ship, stage("levers"))["progress"]["voided"] == "Set 850 rpm."
        crew.stand_down()
        assert "Turn to" in sail_until(ship, stage("turn"))["progress"]["text"]
    with Rehearsal(config) as ship:
        sail_until(ship, lambda view: len(view["trial"]["runs"]) == 2)
        ship.post(f"{API}/current/finish")
        result = sail_until(ship, lambda view: view["trial"]["result"])["trial"]["result"]
        assert "Runs 1, 2: it lasted under ten minutes." in result["limits_passed"]
        assert result["verdict"] in ship.get(f"{API}/latest/report.html").decode()
        sail_until(ship, lambda _, until=vessel.seconds + 10: vessel.seconds >= until)
        trial_id = ship.post("/api/trials", {})["id"]
    with open_journal(load_settings(config)) as journal:
        assert load_trial(journal, trial_id).basis.log_error.error_pct == result["log_error_pct"]

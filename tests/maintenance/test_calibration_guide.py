"""Zeroing, the shunt check and a change of fuel through the API, a frame at a time."""

import math

import pytest

from shaftline import Rehearsal, ShaftlineError
from shaftline.settings.load import load_settings
from tests.support.sailing import Voyage, write_example

TRUE_ZERO_MV_V = 0.012
SHUNT_MV_V = 1000 * 350 / (4 * 175_000)


class Alongside:
    """A ship that lies still, whose configured zero is wrong."""

    def __init__(self, ship, config):
        self.ship, self.voyage = ship, Voyage(settings=load_settings(config))
        self.voyage.vessel.set_levers(0)
        for _ in range(6000):
            self.voyage.vessel.step(1)
        self.wait(3)

    def wait(self, seconds, **overrides):
        self.voyage.overrides = overrides
        for _ in range(seconds):
            self.voyage.feed(self.ship)
        return self.ship.get("/api/calibration")["under_way"]

    def command(self, action):
        return self.ship.post(f"/api/calibration/{action}")

    def checks(self, topic):
        return [check for check in self.ship.get("/api/readiness")["checks"] if check["topic"] == topic]

    def events(self, kind):
        return [event["text"] for event in self.ship.get("/api/events") if event["kind"] == kind]


@pytest.fixture
def quay(tmp_path):
    config = write_example(tmp_path)
    text = config.read_text().replace("value = 0.012, limit = 0.001", "value = 0.02")
    config.write_text(text.replace("[accuracy]", "[fuel.grades.HFO]\nlcv_kj_kg = 40200\n[accuracy]"))
    with Rehearsal(config) as ship:
        yield Alongside(ship, config)


def test_a_zero_changes_nothing_until_it_is_kept_and_then_the_next_frame_uses_it(quay):
    assert [(each["state"], each["offers"]) for each in quay.checks("Torque zero")] == [
        ("caution", "calibration")
    ]
    quay.ship.post("/api/calibration")
    with pytest.raises(ShaftlineError, match="yet to be measured"):
        quay.command("keep")
    with pytest.raises(ShaftlineError, match="is under way"):
        quay.ship.post("/api/calibration")
    assert quay.wait(16)["measured_s"] == 15
    assert quay.wait(16)["state"] == "measured"
    assert quay.checks("Zeroing")
    assert quay.ship.get("/api/live")["shafts"]["main"]["calibration"] == "configured"

    (kept,) = quay.command("keep")["calibrations"]
    assert kept["value"] == pytest.approx(TRUE_ZERO_MV_V, abs=2e-4)
    assert quay.wait(1) is None
    assert quay.ship.get("/api/live")["shafts"]["main"]["calibration"] == kept["id"]
    assert len(quay.events("calibration")) == 1
    with pytest.raises(ShaftlineError, match="no calibration is under way"):
        quay.command("keep")


def test_a_spoilt_step_is_measured_again_without_losing_the_one_before(quay):
    quay.ship.post("/api/calibration", {"turning": True, "seconds": 5})
    quay.wait(5, engine_speed=3, torque_bridge=0.014)
    quay.command("measure")
    assert "astern" in quay.wait(7, engine_speed=3, torque_bridge=0.014)["instruction"]
    quay.command("measure")
    spoilt = quay.wait(3, engine_speed=400)
    assert (spoilt["state"], spoilt["steps_done"]) == ("waiting", 1)
    assert "under power" in spoilt["problem"]
    quay.wait(5, engine_speed=-3, torque_bridge=0.010)
    quay.command("measure")
    quay.wait(7, engine_speed=-3, torque_bridge=0.010)
    (kept,) = quay.command("keep")["calibrations"]
    assert (kept["method"], kept["value"]) == ("turned both ways", pytest.approx(0.012))


def test_a_lost_reading_is_waited_out_and_a_dead_instrument_is_named(quay):
    def lose(seconds):
        for _ in range(seconds):
            values = dict(quay.voyage.second())
            quay.ship.feed(quay.voyage.utc(), values | {"automation.rpm": (None, "rpm")})
        return quay.wait(0)

    lose(1)
    quay.ship.post("/api/calibration")
    quay.wait(11)
    assert [lose(3)[key] for key in ("state", "measured_s")] == ["measuring", 10]
    assert "speed is missing" in lose(5)["problem"]
    quay.command("measure")
    lose(4)
    assert quay.wait(30)["state"] == "measured"


@pytest.mark.parametrize(("gain", "passes"), [(1, True), (1.05, False)])
def test_a_shunt_check_is_not_kept_while_the_shunt_is_on(quay, gain, passes):
    on = TRUE_ZERO_MV_V + gain * SHUNT_MV_V
    quay.ship.post("/api/calibration", {"kind": "shunt"})
    assert quay.wait(12)["instruction"] == "Switch the shunt on."
    quay.command("measure")
    assert quay.wait(12, torque_bridge=on)["shunt_is_on"]
    with pytest.raises(ShaftlineError, match="still on"):
        quay.command("keep")
    assert not quay.wait(2)["shunt_is_on"]
    assert quay.command("keep")["calibrations"][0]["passed"] is passes
    assert bool(quay.checks("Shunt check")) is not passes


def test_a_shunt_that_was_never_switched_on_gives_no_result(quay):
    quay.ship.post("/api/calibration", {"kind": "shunt"})
    quay.wait(12)
    quay.command("measure")
    assert "not switched on" in quay.wait(12)["problem"]
    with pytest.raises(ShaftlineError, match="not switched on"):
        quay.command("keep")
    assert quay.command("cancel") | {"gauges": []} == {"gauges": [], "under_way": None, "calibrations": []}


def test_nothing_is_changed_under_power_or_during_a_trial(quay):
    quay.wait(2, stw=4)
    assert "4.0 knots" in quay.ship.get("/api/calibration")["gauges"][0]["stopped_obstacle"]
    with pytest.raises(ShaftlineError, match=r"4\.0 knots"):
        quay.ship.post("/api/calibration")
    quay.wait(2)
    quay.ship.post("/api/calibration", {"seconds": 3})
    quay.wait(5)
    quay.ship.post("/api/trials")
    with pytest.raises(ShaftlineError, match="would spoil it"):
        quay.command("keep")
    with pytest.raises(ShaftlineError, match="would spoil it"):
        quay.ship.post("/api/fuel", {"grade": "HFO"})
    quay.ship.post("/api/trials/current/abort")
    assert len(quay.command("keep")["calibrations"]) == 1


def test_a_measurement_that_was_left_for_an_hour_lapses(quay):
    quay.ship.post("/api/calibration", {"seconds": 3})
    assert quay.wait(3500)["state"] == "measured"
    assert quay.wait(200) is None


@pytest.mark.parametrize("seconds", [0, math.inf, "long"])
def test_a_senseless_duration_is_refused(quay, seconds):
    with pytest.raises(ShaftlineError, match="seconds"):
        quay.ship.post("/api/calibration", {"seconds": seconds})


def test_a_change_of_fuel_is_in_the_next_frame_and_is_recorded_once(quay):
    for spelling in ("hfo", "HFO"):
        assert quay.ship.post("/api/fuel", {"grade": spelling})["lcv_kj_kg"] == 40200
    quay.wait(1)
    assert quay.ship.get("/api/live")["shafts"]["main"]["fuel_grade"] == "HFO"
    assert quay.events("fuel") == ["Fuel changed to HFO"]
    with pytest.raises(ShaftlineError, match="only MGO, HFO"):
        quay.ship.post("/api/fuel", {"grade": "LNG"})


def test_a_stopped_engine_gives_no_forecast_of_noise(quay):
    quay.wait(200)
    assert quay.checks("Noise") == []


def test_one_lost_reading_does_not_make_her_unready(quay):
    def instruments():
        return [check["state"] for check in quay.checks("Instruments")]

    def lacks_speed():
        return quay.ship.get("/api/live")["shafts"]["main"].get("engine_rpm") is None

    assert any(quay.wait(1, engine_speed=None) or lacks_speed() for _ in range(60))
    assert instruments() == ["ok"]
    quay.wait(5, engine_speed=None)
    assert instruments() == ["stop"]


def test_a_gauge_with_no_zero_at_all_is_said_to_be_far_out(tmp_path):
    config = write_example(tmp_path)
    config.write_text(config.read_text().replace("zero_mv_v = ", "# "))
    with Rehearsal(config) as ship:
        (check,) = Alongside(ship, config).checks("Torque zero")
        assert "has not been zeroed" in check["text"]
        assert ship.get("/api/ship")["shafts"][0]["lacks_zero"]

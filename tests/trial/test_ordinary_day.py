"""Readiness and further settings, through the API, on the simulated coaster in an ordinary sea."""

import pytest

from shaftline import Rehearsal
from shaftline.errors import ShaftlineError
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from shaftline.trial.prediction import predict_trial
from shaftline.trial.store import load_trial
from tests.campaign.sailing import Options, Watch, launch, write_ship

BEYOND_THE_CIRCLE = {"settings": [{"engine_rpm": 670, "pitch_pct": 99}]}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_ship(tmp_path_factory.mktemp("coaster"), "small", Options())


@pytest.fixture(scope="module")
def watch(config):
    with Rehearsal(config) as ship:
        yield Watch(ship, launch("small", "ordinary", 2, Options()), Options())


@pytest.fixture(scope="module")
def readiness(watch):
    watch.sail(750)
    return watch.rehearsal.get("/api/readiness")


@pytest.fixture(scope="module")
def sailed_s(watch, readiness):
    began_s = watch.vessel.seconds
    watch.rehearsal.post("/api/trials", {})
    watch.follow_trial()
    return watch.vessel.seconds - began_s


def test_readiness_measures_the_days_noise_and_foretells_the_duration(readiness, sailed_s):
    noise = readiness["noise"]
    measured = noise["speed_knots"], noise["rudder_deg"], noise["heading_deg"]
    assert measured == pytest.approx((0.1, 2, 1.5), rel=0.3)
    assert readiness["ready"]
    assert readiness["duration_s"] == pytest.approx(sailed_s, rel=0.25)


def test_further_settings_are_merged_as_a_new_revision_and_can_be_given_up(config, watch, sailed_s):
    ship = watch.rehearsal
    first = ship.get("/api/trials/latest")
    with pytest.raises(ShaftlineError, match="outside the ranges"):
        ship.post("/api/trials/latest/extend", {"settings": [{"engine_rpm": 620, "pitch_pct": 99}]})
    assert ship.post("/api/trials/latest/extend", BEYOND_THE_CIRCLE)["order"]["role"] == "further"
    second = watch.follow_trial()
    assert (second["id"], second["revision"], second["state"]) == (first["id"], 2, "complete")
    assert (len(second["points"]), second["surfaces"]) == (14, first["surfaces"])

    with open_journal(load_settings(config)) as journal:
        before, after = (
            predict_trial(load_trial(journal, first["id"], n), [(680, 97)]).rows[0] for n in (1, 2)
        )
    assert before.fuel_kg_h is None
    truth = watch.vessel.design.steady(680, 97)
    assert after.fuel_kg_h == pytest.approx(truth["fuel_kg_h"], abs=after.fuel_kg_h_u95)

    ship.post("/api/trials/latest/extend", BEYOND_THE_CIRCLE)
    ship.post("/api/trials/current/abort", {"reason": "traffic"})
    third = ship.get("/api/trials/latest")
    assert (third["revision"], third["state"], third["validity"]) == (3, "complete", second["validity"])

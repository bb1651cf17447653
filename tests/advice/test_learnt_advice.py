"""Advice with no trial: from a simulated coaster's own sailing, and then live in an ordinary sea."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from shaftline import Rehearsal
from shaftline.cli.main import build_app
from shaftline.history.experience import learn_from_journal
from shaftline.performance.store import save_model
from shaftline.settings.load import load_settings
from shaftline.storage.ship_journal import open_journal
from tests.campaign.sailing import Options, launch, messages
from tests.support.service import NEW_YEAR
from tests.years.advice import judge_advice
from tests.years.records import record_blocks, write_ship
from tests.years.truth import Fate, Years

FATE = Fate("small", days=60, levers="free", seed=2)


def ship_with_a_past(folder, fate=FATE):
    record_blocks(config := write_ship(folder, years := Years(fate)), years)
    with open_journal(settings := load_settings(config)) as journal:
        save_model(journal, learn_from_journal(journal, settings))
    return config


def advise(config, *flags):
    return CliRunner().invoke(build_app("advise"), ["advise", "-c", str(config), "--json", *flags])


class Sailing:
    def __init__(self, ship, fouling=0.0):
        self.ship, self.vessel = ship, launch("small", "ordinary", 2, Options(turn=False, fouling=fouling))
        ship.post("/api/logbook", {"kind": "draught", "draught_m": 3.9, "time": NEW_YEAR})

    def at(self, rpm, pitch, seconds):
        self.vessel.set_levers(rpm, pitch)
        for _ in range(seconds):
            self.vessel.step(1)
            self.ship.feed(NEW_YEAR + self.vessel.seconds, messages(self.vessel))
        return self.ship.get("/api/advice")


@pytest.mark.parametrize("levers", ["free", "combinator"])
def test_the_advice_saves_fuel_without_overloading_the_engine(levers):
    rows = [row for seed in (1, 2) for row in judge_advice(levers, "1 Hz", seed)]
    assert max(row.load_pct for row in rows) < 100
    assert min(row.saved_pct for row in rows) > -0.5
    assert sum(row.fuel_held for row in rows) >= 0.75 * len(rows)
    if levers == "free":
        assert sum(row.saved_pct for row in rows) / len(rows) > 3


def test_on_one_combinator_curve_it_names_the_settings_that_would_teach_it(tmp_path):
    config = ship_with_a_past(tmp_path, replace(FATE, levers="combinator"))
    advice = json.loads(advise(config).stdout)
    assert advice["source"] == "her own sailing"
    assert 1 <= len(advice["further_settings"]) <= 3
    assert all(each["load_pct"] < 100 for each in advice["further_settings"])

    light, laden = (
        json.loads(advise(config, "--learnt", "--speed-knots", "12", "--draught-m", draught).stdout)[
            "fuel_kg_h"
        ]
        for draught in ("2.8", "3.8")
    )
    assert light < 0.97 * laden
    assert "never sailed near a draught of 9.0 m" in str(
        advise(config, "--learnt", "--draught-m", "9").exception
    )


def test_a_saving_is_offered_taken_measured_and_summed_in_the_daily_report(tmp_path):
    with Rehearsal(ship_with_a_past(tmp_path)) as ship:
        sailing = Sailing(ship)
        advice = sailing.at(920, 68, 1500)
        assert (advice["source"], advice["trial"]) == ("her own sailing", None)
        promised, best = advice["saving"]["kg_h"], advice["best"]
        taken = sailing.at(round(best["engine_rpm"]), round(best["pitch_pct"]), 1500)["taken"]
        assert 0 < taken["u95_kg_h"] < taken["kg_h"] == pytest.approx(promised, abs=taken["u95_kg_h"])
        sailing.at(800, 70, 30)
        saved = ship.get("/api/daily/today")["saved"]
    assert saved["hours"] == pytest.approx(1500 / 3600, abs=0.02)
    assert saved["fuel_t"] == pytest.approx(taken["kg_h"] * saved["hours"] / 1000, rel=0.05)


@pytest.mark.parametrize("fouling", [0, 0.6])
def test_a_sudden_resistance_shows_beside_the_expected_fuel(tmp_path, fouling):
    with Rehearsal(ship_with_a_past(tmp_path)) as ship:
        sailing = Sailing(ship, fouling)
        assert "long enough" in sailing.at(860, 80, 100)["expected"]["reason"]
        expected = sailing.at(860, 80, 900)["expected"]
    # Her record has a winter's swell and this day has none, so with a clean hull she may also be low.
    for name in ("fuel_kg_h", "shaft_power_kw"):
        assert (expected[name]["verdict"] == "high") == bool(fouling)

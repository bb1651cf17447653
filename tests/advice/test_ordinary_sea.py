"""Advice from one trial of the simulated coaster in an ordinary sea, against her true laws."""

import numpy as np
import pytest
from scipy.optimize import brentq

from shaftline import Rehearsal
from shaftline.advice.saving import live_saving
from shaftline.advice.sources import stored_optimiser
from shaftline.settings.load import load_settings
from shaftline.simulator.physical_ships import COASTER
from tests.campaign.sailing import Options, Watch, launch, write_ship
from tests.support.seaways import seaway_frame


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    """Her settings, and the optimiser before and after the further settings that it proposed were sailed."""
    config = write_ship(tmp_path_factory.mktemp("coaster"), "small", Options())
    settings = load_settings(config)
    with Rehearsal(config) as ship:
        watch = Watch(ship, launch("small", "ordinary", 1, Options()), Options())
        watch.sail(300)
        ship.post("/api/trials", {})
        watch.follow_trial()
        before, advice = stored_optimiser(settings), ship.get("/api/advice/curve")
        orders = [
            {name: each[name] for name in ("engine_rpm", "pitch_pct")} for each in advice["further_settings"]
        ]
        ship.post(f"/api/trials/{advice['trial']}/extend", {"settings": orders})
        watch.follow_trial()
    return settings, before, stored_optimiser(settings)


def fuel_kg_h(rpm, pitch, knots):
    return COASTER.fuel_kg_h(rpm, pitch, COASTER.power_kw(rpm, pitch, knots))


def rpm_for_same_thrust(rpm, pitch, knots, other_pitch):
    thrust_kn = COASTER.thrust_kn(rpm, pitch, knots)
    return brentq(lambda other: COASTER.thrust_kn(other, other_pitch, knots) - thrust_kn, rpm / 2, 2 * rpm)


def cost_pct(row):
    """True fuel over the least that gives the same true speed anywhere in the levers' ranges."""
    at = row.engine_rpm, row.pitch_pct, COASTER.steady_knots(row.engine_rpm, row.pitch_pct)
    rivals = [(rpm_for_same_thrust(*at, pitch), pitch, at[2]) for pitch in np.linspace(60, 100, 401)]
    allowed = [each for each in rivals if 660 <= each[0] <= 1000 and COASTER.power_kw(*each) <= 1.7 * each[0]]
    return 100 * (fuel_kg_h(*at) / min(fuel_kg_h(*each) for each in allowed) - 1)


def test_sailing_the_further_settings_brings_the_advice_to_the_true_optimum(trial):
    before, after = (np.mean([cost_pct(row) for row in each.curve().curve]) for each in trial[1:])
    assert after < 0.5 < before


def test_the_live_saving_is_given_and_holds_on_other_days(trial):
    (settings, optimiser, _), held = trial, []
    for seed in range(100, 140):
        vessel = launch("small", "ordinary", seed, Options(turn=False))
        vessel.set_levers(760 + 4 * (seed - 100), 70 + seed % 5)
        vessel.step(240)
        frames = [seaway_frame(vessel) for _ in range(122)]
        advice = live_saving(settings, optimiser, frames)
        if saving := advice.saving:
            at = (
                advice.present.engine_rpm,
                advice.present.pitch_pct,
                advice.present.stw_knots / vessel.scales.log,
            )
            pitch = advice.best.pitch_pct
            true_kg_h = fuel_kg_h(*at) - fuel_kg_h(rpm_for_same_thrust(*at, pitch), pitch, at[2])
            held.append(saving.low_kg_h <= true_kg_h <= saving.high_kg_h)
    assert len(held) >= 36
    assert np.mean(held) >= 0.92

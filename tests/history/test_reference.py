"""A trial in Beaufort 2 to 4 as the trend's reference, with service on other days of such weather."""

from dataclasses import replace

import numpy as np

from shaftline import Rehearsal
from shaftline.history.blocks import up_to_date
from shaftline.history.trend import trend
from shaftline.settings.load import load_settings
from tests.campaign.sailing import SHIPS, Options, launch, messages, sail_trial
from tests.support.sailing import START
from tests.support.service import DAY


def sail_in_service(config, ship, scales, fouling=0.0, days=16):
    """An hour of each day, at the centre of the trial's ranges and with these errors of scale."""
    ranges = load_settings(config).trial
    for day in range(2, 2 + days):
        vessel = launch(ship, "ordinary", 1000 + day, Options(fouling=fouling, turn=False))
        vessel.scales = scales
        vessel.set_levers(sum(ranges.rpm) / 2, sum(ranges.pitch_pct) / 2)
        for _ in range(round(5 * SHIPS[ship].time_constant_s)):
            vessel.step(1)
        # Within one rehearsal, a leap to the next day would be a step of the PC's clock.
        with Rehearsal(config) as rehearsal:
            for second in range(3630):
                vessel.step(1)
                rehearsal.feed((START // DAY + day) * DAY + second, messages(vessel))


def true_loss_pct(ship, fouling, settings):
    """In calm water at equal power, from the simulator's own steady state."""
    rpm, pitch = sum(settings.trial.rpm) / 2, sum(settings.trial.pitch_pct) / 2
    fouled = replace(SHIPS[ship], fouling=fouling).steady(rpm, pitch)
    clean = [SHIPS[ship].steady(each, pitch) for each in np.linspace(0.9 * rpm, 1.2 * rpm, 30)]
    power_kw, knots = ([each[name] for each in clean] for name in ("engine_power_kw", "stw_knots"))
    return 100 * (1 - fouled["stw_knots"] / np.interp(fouled["engine_power_kw"], power_kw, knots))


def test_a_trial_in_a_head_sea_hides_no_fouling(tmp_path):
    sailed = sail_trial("small", "ordinary", seed=14, folder=tmp_path)
    (config,) = tmp_path.glob("*.toml")
    sail_in_service(config, "small", sailed.truth.scales, fouling=0.2, days=5)
    with up_to_date(settings := load_settings(config)) as journal:
        hull = trend(journal, settings).hull
    assert sailed.trial.result.calm_water.corrections[-1].speed_pct > 2
    error = hull.speed_loss.value_pct - true_loss_pct("small", 0.2, settings)
    assert abs(error) < min(hull.speed_loss.u95_pct, 2)

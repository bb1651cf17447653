from dataclasses import replace

import numpy as np
import pytest

from shaftline.settings.trial import TrialSettings
from tests.support.advice import horyzont, shaft_with
from tests.support.trials import paper

RANGES = TrialSettings(rpm=(660, 1000), pitch_pct=(60, 100))
RPM = np.arange(600, 1100.0)


def optimiser(*shafts, rules=RANGES):
    return replace(horyzont(*shafts), rules=rules)


def fuel_at(knots, pitch):
    return paper("fuel_kg_h", np.interp(knots, paper("stw_knots", RPM, pitch), RPM), pitch)


def test_one_speed_gets_the_setting_that_the_papers_formulas_make_cheapest():
    best = optimiser().best(8)
    (further,) = best.further_settings
    in_range = [
        pitch for pitch in range(60, 101) if np.interp(8, paper("stw_knots", RPM, pitch), RPM) >= 657.5
    ]
    pitch = min(in_range, key=lambda pitch: fuel_at(8, pitch))
    assert (further.engine_rpm, further.pitch_pct) == (660, pitch)
    pitches = np.arange(90, 100, 0.01)
    least = paper("fuel_kg_h", 660, np.interp(8, paper("stw_knots", 660, pitches), pitches))
    assert further.saving_pct == pytest.approx(100 * (1 - least / best.fuel_kg_h), abs=0.1)


@pytest.mark.parametrize("rated_kw", [760, 800, 900, 1300])
def test_a_curve_gets_a_few_that_can_be_sailed(rated_kw):
    settings = (
        optimiser(shaft_with(rated_power_kw=rated_kw, barred_rpm=[(690, 705)])).curve().further_settings
    )
    assert 1 <= len({(each.engine_rpm, each.pitch_pct) for each in settings}) == len(settings) <= 3
    for each in settings:
        rpm, pitch = each.engine_rpm, each.pitch_pct
        assert rpm in range(660, 1001, 5)
        assert pitch in range(60, 101)
        assert not 690 <= rpm <= 705
        assert np.hypot((rpm - 830) / 170, (pitch - 80) / 20) > 1
        assert paper("engine_power_kw", rpm, pitch) <= 0.97 * rated_kw * rpm / 1000
        assert each.saving_pct >= 0.3


@pytest.mark.parametrize(
    "advice",
    [
        lambda: optimiser().best(10),
        lambda: optimiser(shaft_with(rated_power_kw=690)).best(9),
        lambda: optimiser().at_fixed_rpm(830).curve(),
        lambda: optimiser(rules=None).best(8),
    ],
    ids=["at full pitch already", "the load limit binds", "a fixed rpm", "no stated ranges"],
)
def test_none_is_proposed_where_none_would_help(advice):
    assert advice().further_settings == []

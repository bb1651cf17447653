import numpy as np
import pytest
from scipy.optimize import brentq

from shaftline.errors import InputError
from shaftline.trial.comparison import compare
from shaftline.trial.record import TrialConditions
from tests.support.trials import FIXED_PITCH_ORDER, PAPER_ORDER, in_a_calm, paper, sail, shaft

POWER = "engine_power_kw"


def fouled(name, rpm, pitch):
    """The same power at each setting, and 4 % less speed."""
    return paper(name, rpm, pitch) * (0.96 if name == "stw_knots" else 1)


def middle(comparison, name=POWER):
    rows = comparison.quantities[name].speeds
    return rows[len(rows) // 2]


def test_lost_speed_shows_as_more_power_at_equal_speed():
    comparison = compare(in_a_calm(1, noise=0.2), in_a_calm(2, noise=0.2, truth=fouled))
    row = middle(comparison)
    rpm = [
        brentq(lambda n, at=at: at("stw_knots", n, 80) - row.stw_knots, 660, 1000) for at in (paper, fouled)
    ]
    truth = paper(POWER, rpm[1], 80) - paper(POWER, rpm[0], 80)
    assert row.change == pytest.approx(truth, abs=0.01 * row.values[0])
    assert "rose by more than the uncertainty" in comparison.quantities[POWER].verdict
    assert {"Shear modulus", "Gauge factor"} <= set(comparison.cancelled)


def test_without_hull_or_wind_the_weather_hides_that_change_and_the_result_says_what_it_needs():
    comparison = compare(sail(1, noise=0.2), sail(2, noise=0.2, truth=fouled))
    assert not comparison.quantities[POWER].changed
    assert any("Add [hull]" in warning for warning in comparison.warnings)


def test_the_same_ship_shows_no_change():
    comparison = compare(sail(1), sail(2))
    assert not any(quantity.changed for quantity in comparison.quantities.values())
    assert not compare(sail(noise=0), sail(noise=0)).quantities[POWER].changed


def test_another_calibration_keeps_the_steel_but_not_the_gauge():
    first, second = sail(noise=0), sail(noise=0)
    before = middle(compare(first, second))
    second.basis.calibrations["main"] = "2027-01-10"
    comparison = compare(first, second)
    assert comparison.not_cancelled == ["Amplifier", "Gauge factor", "Gauge resistance", "Shunt", "Speed log"]
    added_kw = np.sqrt(middle(comparison).uncertainty.common ** 2 - before.uncertainty.common**2)
    assert 100 * added_kw / before.values[0] == pytest.approx(2**0.5 * np.hypot(0.311, 0.289), abs=0.003)


def test_zero_drift_and_the_logs_error_never_cancel():
    drifting = [shaft(gauge={"zero_mv_v": {"value": 0, "limit": 0.002}})]
    comparison = compare(sail(1, shafts=drifting), sail(2, shafts=drifting))
    assert comparison.not_cancelled == ["Speed log", "Zero drift"]


def test_differences_that_calm_water_does_not_remove_are_warned_of():
    def at(seed, draught, **changes):
        conditions = TrialConditions(draught_fore_m=draught, draught_aft_m=draught + 0.2, sea_state=0)
        return in_a_calm(seed, conditions=conditions, **changes)

    first = at(1, 5.1)
    assert compare(first, at(2, 5.15)).warnings == []
    draught, constants = compare(first, at(2, 5.6, shafts=[shaft(shear_modulus_gpa=80)])).warnings
    assert draught.startswith("Mean draught differs, 5.20 and 5.70 m")
    assert "recompute" in constants
    assert "not recorded" in compare(first, sail(2)).warnings[0]


def test_a_fixed_pitch_diesel_also_compares_reduced_fuel():
    ship = {"orders": FIXED_PITCH_ORDER, "shafts": [shaft(engine={"type": "diesel-turbo"})]}
    comparison = compare(sail(1, **ship), sail(2, **ship))
    assert (comparison.pitch_pct, list(comparison.quantities)) == (
        None,
        [POWER, "fuel_kg_h", "fuel_iso_kg_h"],
    )


@pytest.mark.parametrize(
    ("how", "reason"),
    [
        ({"accepted": 3}, "too few points"),
        ({"orders": FIXED_PITCH_ORDER}, "one trial varied the pitch"),
        ({"orders": [(rpm, pitch - 45) for rpm, pitch in PAPER_ORDER], "noise": 0}, "no pitch in common"),
        ({"truth": lambda name, *at: paper(name, *at) + 5}, "no ship speed in common"),
    ],
)
def test_trials_that_cannot_be_compared(how, reason):
    with pytest.raises(InputError, match=reason):
        compare(sail(1), sail(2, **how))

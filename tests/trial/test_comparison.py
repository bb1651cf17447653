import numpy as np
import pytest
from scipy.optimize import brentq

from shaftline.errors import InputError
from shaftline.stats.equal_speed import EqualSpeed, change_u
from shaftline.stats.fitting import fit_surface
from shaftline.trial.comparison import compare
from shaftline.trial.record import TrialConditions
from tests.support.trials import AIR, FIXED_PITCH_ORDER, PAPER_ORDER, paper, sail, shaft

POWER = "engine_power_kw"


def fouled(name, rpm, pitch):
    """The same power at each setting, and 1 % less speed."""
    return paper(name, rpm, pitch) * (0.99 if name == "stw_knots" else 1)


def middle(comparison, name=POWER):
    rows = comparison.quantities[name].speeds
    return rows[len(rows) // 2]


def test_lost_speed_shows_as_more_power_at_equal_speed():
    comparison = compare(sail(1, noise=0.2), sail(2, noise=0.2, truth=fouled))
    row = middle(comparison)
    rpm = [
        brentq(lambda n, at=at: at("stw_knots", n, 80) - row.stw_knots, 660, 1000) for at in (paper, fouled)
    ]
    truth = paper(POWER, rpm[1], 80) - paper(POWER, rpm[0], 80)
    assert row.change == pytest.approx(truth, abs=row.uncertainty.expanded)
    assert "rose by more than the uncertainty" in comparison.quantities[POWER].verdict
    # The change is smaller than one trial's own uncertainty at that speed, which the log alone puts at 4 %.
    assert row.expanded_uncertainty_pct < 1 < row.change_pct < 4
    assert {"Shear modulus", "Speed log", "Gauge factor"} <= set(comparison.cancelled)


def test_the_same_ship_shows_no_change():
    comparison = compare(sail(1), sail(2))
    assert not any(quantity.changed for quantity in comparison.quantities.values())
    assert not compare(sail(noise=0), sail(noise=0)).quantities[POWER].changed


def test_another_calibration_keeps_the_steel_but_not_the_gauge():
    first, second = sail(noise=0), sail(noise=0)
    second.basis.calibrations["main"] = "2027-01-10"
    comparison = compare(first, second)
    assert comparison.not_cancelled == ["Amplifier", "Gauge factor", "Gauge resistance", "Shunt"]
    expected = 1.96 * 2**0.5 * np.hypot(0.311, 0.289)
    assert middle(comparison).expanded_uncertainty_pct == pytest.approx(expected, abs=0.005)


def test_zero_drift_never_cancels():
    drifting = [shaft(gauge={"zero_mv_v": {"value": 0, "limit": 0.002}})]
    assert compare(sail(1, shafts=drifting), sail(2, shafts=drifting)).not_cancelled == ["Zero drift"]


def test_chance_passes_for_a_change_once_in_twenty_when_speed_and_power_err_together():
    rng, plan = np.random.default_rng(5), np.array(PAPER_ORDER, dtype=float)

    def estimate():
        gust = rng.normal(0, 1, 13)
        errors = {"stw_knots": -0.02 * gust + rng.normal(0, 0.01, 13), POWER: 4 * gust + rng.normal(0, 2, 13)}
        fits = [fit_surface(plan, paper(name, *plan.T) + error) for name, error in errors.items()]
        return EqualSpeed(*fits, 80).at(9)

    estimates = [estimate() for _ in range(600)]
    pairs = [(a, b) for shift in (1, 2, 3) for a, b in zip(estimates, estimates[shift:], strict=False)]
    alarms = [abs(b.value - a.value) > change_u(a, b, ()).expanded for a, b in pairs]
    assert 0.03 <= np.mean(alarms) <= 0.07


def test_differences_in_draught_weather_and_constants_are_warned_of():
    def conditions(draught, state, wind):
        typed = TrialConditions(draught_fore_m=draught, draught_aft_m=draught + 0.2, sea_state=state)
        return {"conditions": typed, "air": AIR | {"true_wind_m_s": wind}}

    first = sail(1, **conditions(5.1, 2, 3))
    assert compare(first, sail(2, **conditions(5.15, 2, 4))).warnings == []
    second = sail(2, shafts=[shaft(shear_modulus_gpa=80)], **conditions(5.6, 4, 7))
    draught, wind, sea, constants = compare(first, second).warnings
    assert draught.startswith("Mean draught differs, 5.20 and 5.70 m")
    assert wind.startswith("True wind differs, 3.0 and 7.0 m/s")
    assert sea.startswith("The sea state differs, 2 and 4")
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

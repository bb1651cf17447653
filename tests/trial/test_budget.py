import math

import numpy as np
import pytest

from shaftline.trial.budget import budget_notes, torque_budget
from tests.support.trials import shaft

HOLLOW = {
    "inner_diameter_mm": {"value": 140, "limit": 1.5},
    "outer_diameter_mm": {"value": 200, "limit": 0.6},
    "gauge": {"zero_mv_v": {"value": 0.01, "standard_uncertainty": 0.002}},
}


def contributions(budget):
    return {part.name: part.contribution_pct for part in budget.components}


def test_the_published_budget():
    budget = torque_budget(shaft(), 25)
    parts = contributions(budget)
    strain_scale = math.hypot(parts["Gauge factor"], parts["Gauge resistance"], parts["Shunt"])
    found = [parts["Shear modulus"], parts["Outer diameter"], strain_scale, parts["Amplifier"]]
    assert found == pytest.approx([1.150, 0.087, 0.311, 0.289], abs=5e-4)
    assert math.hypot(*found[:3]) == pytest.approx(1.19, abs=5e-3)
    assert budget.standard_uncertainty_pct == pytest.approx(1.23, abs=5e-3)
    assert budget.expanded_uncertainty_pct == pytest.approx(2.46, abs=5e-3)
    assert next(iter(parts)) == "Shear modulus"
    assert sum(part.share_pct for part in budget.components) == pytest.approx(100)


@pytest.mark.parametrize("torque_knm", [25, 3, -25])
def test_a_hollow_shaft_with_drift_against_monte_carlo(torque_knm):
    rng, count = np.random.default_rng(1), 200_000

    def within(value, limit):
        return rng.uniform(value - limit, value + limit, count)

    def knm(mv_v, modulus, outer, inner, factor):
        return math.pi * modulus * mv_v / 1e3 / factor * (outer**4 - inner**4) / (8 * outer) / 1e3

    arm, shunt = within(350, 0.7), within(174650, 17.465)
    span = within(1, 0.005) * arm / (arm + shunt) * 500
    signal = torque_knm / knm(1, 82.4e9, 0.2, 0.14, 2) * span + rng.normal(0, 0.002, count)
    modulus = rng.normal(82.4e9, 82.4e9 * 0.0115, count)
    torques = knm(signal, modulus, within(0.2, 0.0006), within(0.14, 0.0015), within(2, 0.01))

    budget = torque_budget(shaft(**HOLLOW), torque_knm)
    assert budget.standard_uncertainty_knm == pytest.approx(torques.std(), rel=0.005)
    covered = abs(torques / torque_knm - 1) < budget.expanded_uncertainty_pct / 100
    assert covered.mean() == pytest.approx(0.955, abs=0.005)


def test_frames_and_the_budget_use_the_same_sum():
    line = shaft(inner_diameter_mm=HOLLOW["inner_diameter_mm"])
    assert torque_budget(line, 25).standard_uncertainty_pct == pytest.approx(100 * line.torque_scale_u)


def test_zero_drift_rules_at_low_load():
    assert [torque_budget(shaft(**HOLLOW), knm).components[0].name for knm in (40, 2)] == [
        "Shear modulus",
        "Zero drift",
    ]


def test_guesses_and_constants_without_a_limit_are_named():
    exact, guessed = budget_notes(
        torque_budget(shaft(outer_diameter_mm=200, gauge={"amplifier_limit_pct": 0.1}), 25)
    )
    assert exact.endswith("stated: outer diameter, zero drift.")
    assert guessed.endswith(": shear modulus.")


def test_a_torque_meter():
    budget = torque_budget(shaft(gauge=None, torque_meter={"zero_knm": {"value": 0, "limit": 0.3}}), 30)
    assert contributions(budget) == pytest.approx({"Torque meter": 2 / 3**0.5, "Zero drift": 1 / 3**0.5})
    assert "torque meter" in budget_notes(budget)[0]

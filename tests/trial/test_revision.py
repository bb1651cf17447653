import math

import pytest

from shaftline.errors import ConflictError, InputError
from shaftline.settings.fuel import Grade
from shaftline.settings.trial import Accuracy
from shaftline.trial.revision import revise
from tests.support.trials import AIR, analysed, sail, shaft

KNM_PER_MV_V = math.pi * 82.4e9 * 0.0005 * 0.2**3 / 8 / 1000


def revised(trial, *shafts, fuel=None, accuracy=None):
    basis = trial.basis
    return revise(trial, shafts or basis.shafts, fuel or basis.fuel, accuracy or basis.accuracy, "corrected")


def ratios(old, new, *names):
    return [new.result.points[4].means[name] / old.result.points[4].means[name] for name in names]


def test_a_modulus_scales_torque_and_power_and_leaves_the_old_revision_alone():
    old = sail()
    before = old.model_dump()
    new = revised(old, shaft(shear_modulus_gpa={"value": 80.0, "limit_pct": 1}))
    scale = 80 / 82.4
    names = "torque_knm", "shaft_power_kw", "engine_power_iso_kw", "sfoc_g_kwh", "fuel_kg_h", "stw_knots"
    assert ratios(old, new, *names) == pytest.approx([scale, scale, scale, 1 / scale, 1, 1])
    coefficients = [trial.result.surfaces["engine_power_kw"].coefficients["a12"] for trial in (old, new)]
    assert coefficients[1] == pytest.approx(scale * coefficients[0])
    assert (new.id, new.revision, new.revision_note) == (old.id, 2, "corrected")
    assert new.result.inputs_sha256 != old.result.inputs_sha256
    assert old.model_dump() == before


def test_a_zero_shifts_torque_and_going_back_restores_it():
    old = sail()
    new = revised(old, shaft(gauge={"zero_mv_v": 0.01}))
    was, now = old.result.points[0].means, new.result.points[0].means
    assert now["torque_knm"] - was["torque_knm"] == pytest.approx(-0.01 * KNM_PER_MV_V)
    assert now["shaft_power_kw"] == pytest.approx(now["torque_knm"] * now["shaft_rpm"] * math.tau / 60)
    assert new.basis.calibrations == {"main": "zero corrected in revision 2"}
    assert ratios(old, revised(new, shaft()), "torque_knm", "engine_power_kw") == pytest.approx([1, 1])


def test_efficiency_changes_engine_power_alone():
    old = sail()
    new = revised(old, shaft(transmission_efficiency=0.95))
    assert ratios(old, new, "shaft_power_kw", "engine_power_kw") == pytest.approx([1, 0.97 / 0.95])


def test_a_gear_ratio_moves_the_speed_that_was_not_measured():
    names = "engine_rpm", "shaft_rpm", "shaft_power_kw"
    old = sail()
    assert ratios(old, revised(old, shaft(gear_ratio=5)), *names) == pytest.approx([1, 0.8, 0.8])

    on_shaft = {"shaft_speed": "tacho.rpm"}
    old = sail(shafts=[shaft(channels=on_shaft)])
    new = revised(old, shaft(gear_ratio=5, channels=on_shaft))
    assert ratios(old, new, *names) == pytest.approx([1.25, 1, 1])
    assert new.result.surfaces["fuel_kg_h"].region.centre == pytest.approx([1037.5, 80])


def test_the_covariance_within_mean_power_is_kept():
    old = sail()
    for point in old.points:
        for repetition in point.repetitions:
            for means in (repetition.means, repetition.shafts["main"]):
                means["shaft_power_kw"] += 2
    old = analysed(old)
    assert ratios(old, revised(old, shaft(gauge={"factor": 2.5})), "shaft_power_kw") == pytest.approx([0.8])


def test_a_calorific_value_changes_a_diesels_reduced_fuel():
    old = sail(shafts=[shaft(engine={"type": "diesel-turbo"})], air=AIR)
    new = revised(old, fuel=Grade(lcv_kj_kg=40_200))
    assert ratios(old, new, "fuel_kg_h", "fuel_iso_kg_h") == pytest.approx([1, 40_200 / 42_700])


def test_thrust_follows_its_gauge():
    def gauged(factor):
        return shaft(thrust_gauge={"factor": factor}, channels={"thrust_bridge": "amplifier.axial"})

    old = sail(shafts=[gauged(2.0)])
    for repetition in old.points[4].repetitions:
        repetition.shafts["main"]["thrust_kn"] = 84.0
    assert revised(old, gauged(2.1)).result.points[4].means["thrust_kn"] == pytest.approx(80)


def test_an_accuracy_changes_only_the_uncertainty():
    old = sail()
    new = revised(old, accuracy=Accuracy(speed_log_pct=2))
    before, after = (trial.result.points[0].uncertainty["stw_knots"] for trial in (old, new))
    assert (after.random, after.common) == pytest.approx((before.random, 2 * before.common))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, "already has these constants"),
        ({"name": "port"}, "its shafts are named main"),
        ({"gauge": None}, "another kind of instrument"),
        ({"channels": {"shaft_speed": "tacho.rpm"}}, "other side of the gear"),
    ],
)
def test_what_cannot_be_recomputed_is_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        revised(sail(), shaft(**changes))


def test_a_density_and_an_unfinished_trial_are_refused():
    trial = revised(sail(), fuel=Grade(lcv_kj_kg=42_700, density_15c_kg_m3=850))
    with pytest.raises(InputError, match="must stay 850"):
        revised(trial, fuel=Grade(lcv_kj_kg=42_700, density_15c_kg_m3=860))
    with pytest.raises(ConflictError, match="is running"):
        revised(sail(state="running"), shaft(gear_ratio=5))

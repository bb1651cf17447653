import json
import math

import pytest

from shaftline.runtime.worker import run_in_worker
from shaftline.stats.surface import Surface
from shaftline.trial.analysis import analyse
from shaftline.trial.publish import trial_records
from shaftline.trial.record import Remark, Trial, TrialConditions
from tests.support.trials import CENTRE, CORNERS, FIXED_PITCH_ORDER, PAPER, analysed, paper, sail, shaft

METER_U = 0.005 / math.sqrt(3)


def common_pct(trial, name):
    point = trial.result.points[0]
    return 100 * point.uncertainty[name].common / point.means[name]


def checked_finite(result):
    json.dumps(result.model_dump(), allow_nan=False)
    return result


def repetitions(trial):
    return [repetition for point in trial.points for repetition in point.repetitions]


def test_a_stored_trial_gives_the_same_result_in_a_worker():
    trial = sail()
    stored = Trial.model_validate_json(trial.model_dump_json())
    assert run_in_worker(analyse, stored) == trial.result
    assert dict(trial.result.validity) == {"verdict": "valid", "reasons": [], "checks_left_out": []}
    assert (trial.result.warnings, trial.result.reduction) == ([], "gas-turbine")


def test_noise_free_points_give_the_papers_surfaces_and_no_warning():
    result = checked_finite(sail(noise=0).result)
    for name, coefficients in PAPER.items():
        surface = result.surfaces[name]
        assert list(surface.coefficients.values()) == pytest.approx(coefficients, rel=1e-8)
        assert (surface.f, surface.lack_of_fit_p, surface.repeatability.sd) == (None, None, 0)
    assert result.warnings == []


def test_the_common_part_of_each_quantity():
    trial = sail()
    power = math.hypot(1.2288, 0.1 / math.sqrt(3))
    expected = {
        "torque_knm": 1.2288,
        "engine_power_kw": power,
        "engine_power_iso_kw": power,
        "stw_knots": 1 / math.sqrt(3),
        "fuel_kg_h": 100 * METER_U,
        "sfoc_g_kwh": math.hypot(power, 100 * METER_U),
    }
    assert {name: common_pct(trial, name) for name in expected} == pytest.approx(expected, abs=1e-3)
    surface = Surface.of(trial.result.surfaces["engine_power_kw"])
    assert 100 * surface.uncertainty(700, 85).common / surface.value(700, 85) == pytest.approx(
        power, abs=1e-3
    )
    assert trial.result.points[0].uncertainty["air_pressure_kpa"].expanded is None


def test_two_shafts_share_their_steel_but_not_their_gauges():
    own = math.sqrt(1.2288**2 - 1.15**2 + 0.1**2 / 3)
    twin = sail(shafts=[shaft(name="port"), shaft(name="starboard")])
    assert common_pct(twin, "engine_power_kw") == pytest.approx(math.hypot(1.15, own / 2**0.5), abs=1e-3)
    assert [budget.shaft for budget in twin.result.budget.shafts] == ["port", "starboard"]

    certified = {"value": 80.1, "limit_pct": 3.45, "distribution": "normal"}
    mixed = sail(shafts=[shaft(name="port"), shaft(name="starboard", shear_modulus_gpa=certified)])
    assert common_pct(mixed, "engine_power_kw") == pytest.approx(math.hypot(1.15, own) / 2**0.5, abs=1e-3)


def test_a_return_line_amplifies_the_meters_error():
    trial = sail(shafts=[shaft(channels={"fuel_supply": "a.flow", "fuel_return": "b.flow"})])
    assert "understated" in trial.result.warnings[0]
    for repetition in repetitions(trial):
        repetition.shafts["main"]["fuel_return_kg_h"] = 3 * repetition.means["fuel_kg_h"]
    trial = analysed(trial)
    assert common_pct(trial, "fuel_kg_h") == pytest.approx(100 * METER_U * math.hypot(4, 3))
    assert trial.result.warnings == []


def test_typed_ambient_values_reduce_a_turbine_over_its_reduced_speed():
    typed = TrialConditions(air_temperature_c=35, air_pressure_kpa=100)
    result = sail(noise=0, air={}, conditions=typed).result
    reduced = result.surfaces["engine_power_iso_kw"]
    assert reduced.factors == ["engine_iso_rpm", "pitch_pct"]
    # In this air, 20,000 kW becomes 19,596.3 and 3,600 rpm becomes 3,481.2.
    value = Surface.of(reduced).value(1000 * 3481.2 / 3600, 80)
    assert value == pytest.approx(918.8 * 19596.3 / 20000, abs=0.1)
    assert "typed in" in result.warnings[0]


def test_measured_air_goes_before_typed_and_none_gives_no_reduction():
    typed = sail(conditions=TrialConditions(air_temperature_c=35, air_pressure_kpa=100))
    assert typed.result.points == sail().result.points
    bare = sail(air={}).result
    assert bare.reduction is None
    assert "fuel_iso_kg_h" not in bare.surfaces
    assert "air temperature, air pressure" in bare.warnings[0]


def test_a_fixed_pitch_has_one_factor():
    surface = sail(noise=0, orders=FIXED_PITCH_ORDER).result.surfaces["fuel_kg_h"]
    assert surface.factors == ["engine_rpm"]
    assert [surface.coefficients[term] for term in ("a2", "a12", "a22")] == [0, 0, 0]
    assert Surface.of(surface).value(1000) == pytest.approx(168.9, abs=0.05)


@pytest.mark.parametrize(
    ("how", "reason"),
    [
        ({"accepted": 0}, "too few points"),
        ({"accepted": 5}, "at least 7, and there are 5"),
        ({"orders": CORNERS + [CENTRE] * 5}, "cannot carry a quadratic"),
        ({"orders": [CENTRE] * 8, "noise": 0}, "the same engine speed"),
        ({"orders": [CENTRE]}, "there is 1"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_refusal_keeps_the_points(how, reason):
    trial = sail(**how)
    result = checked_finite(trial.result)
    assert reason in result.refusal
    assert (result.surfaces, result.validity.verdict) == ({}, "not valid")
    assert len(result.points) == len(trial.points)


def test_a_quantity_that_most_points_lack_is_left_out_with_its_reason():
    trial = sail()
    for repetition in repetitions(trial)[12:]:
        del repetition.means["stw_knots"]
    result = analyse(trial)
    assert "stw_knots" not in result.surfaces
    assert "fuel_kg_h" in result.surfaces
    assert result.validity.reasons[0].startswith("Speed through water has no surface")


def test_drifting_weather_and_a_misfit_are_reported():
    drifting = sail(noise=0.3)
    for point in drifting.points:
        for repetition in point.repetitions:
            repetition.means["stw_knots"] -= 0.025 * point.order.number
    result = analyse(drifting)
    drift = result.surfaces["stw_knots"].drift
    assert drift.change == pytest.approx(-0.025 * 12, abs=drift.u95)
    assert result.warnings[0].startswith("Speed through water drifted by -0.")

    def cubic(name, rpm, pitch):
        return paper(name, rpm, pitch) + (name == "fuel_kg_h") * ((rpm - 830) / 100) ** 3

    (warning,) = sail(noise=0.2, truth=cubic).result.warnings
    assert warning.startswith("Fuel departs from its quadratic")


def test_flags_skips_and_an_abort_are_reservations():
    skipped = [Remark(number=12, time=0, reason="traffic")]
    trial = sail(accepted=11, state="aborted", end_reason="fog", skipped=skipped)
    trial.points[1].flags = trial.points[2].flags = ["shallow water"]
    assert analyse(trial).validity.reasons == [
        "The trial was aborted (fog), with 11 of 13 points accepted.",
        "Point 12 was skipped: traffic.",
        "Points 2, 3: shallow water.",
    ]


def test_the_hash_follows_the_inputs_alone():
    trial, hash_of = sail(), lambda trial: analyse(trial).inputs_sha256
    renamed = trial.model_copy(update={"ship": "Other"})
    assert hash_of(renamed) == trial.result.inputs_sha256 != hash_of(sail(shafts=[shaft(gear_ratio=4.1)]))
    trial.points[3].repetitions[0].means["stw_knots"] += 1e-9
    assert hash_of(trial) != trial.result.inputs_sha256


def test_records_stand_side_by_side_by_revision():
    trial = sail(noise=0)
    records = trial_records(trial) + trial_records(trial.model_copy(update={"revision": 2}))
    assert len({(record.measurement, record.time, *record.tags.items()) for record in records}) == len(
        records
    )
    assert all(type(value) in (float, str) for record in records for value in record.fields.values())

    def fields(**tags):
        return next(record.fields for record in records if tags.items() <= record.tags.items())

    assert fields(point="01")["fuel_kg_h"] == pytest.approx(101.3, abs=0.05)
    assert fields(quantity="engine_power_kw")["a0"] == pytest.approx(2470)
    assert fields(component="Combined")["contribution_pct"] == pytest.approx(1.23, abs=0.005)
    assert trial_records(trial.model_copy(update={"result": None})) == []

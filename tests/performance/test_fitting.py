import numpy as np
import pytest
import statsmodels.api as sm

from shaftline.errors import InputError
from shaftline.performance.fitting import calibrate, fit
from shaftline.performance.laws import fit_laws
from shaftline.performance.sea_trial import SeaTrial, from_table, from_trial
from shaftline.ship_model.calibration import save_calibration, stored_calibration
from shaftline.ship_model.conditions import CALM, Conditions
from shaftline.ship_model.model import ShipModel
from shaftline.ship_model.stated import ShipState
from shaftline.simulator.ships import DESIGNS
from shaftline.storage.ship_journal import open_journal
from shaftline.tables.options import TableOptions
from tests.support.sailing import sail_trial
from tests.support.ship_models import (
    FERRY,
    SEA_TRIAL_RUNS,
    bulk_carrier,
    bulk_settings,
    sea_trial_table,
    settings_of,
)

SETTINGS = bulk_settings()


def read(path):
    return from_table(path, SETTINGS, TableOptions())


def runs_of(state, **more):
    columns = {name: np.broadcast_to(each, state["stw_knots"].shape) for name, each in (state | more).items()}
    runs = [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]
    return SeaTrial("invented", runs, {"main": runs[0]})


def test_the_papers_torque_law_and_speed_bound_are_recovered(tmp_path):
    law = fit_laws(read(sea_trial_table(tmp_path))).torque_law
    assert law.coefficients == pytest.approx({"a": 6.1374, "b": 6.0041}, abs=1e-5)
    assert dict(law.speed_bound) == pytest.approx({"per_omega": 1.0222, "per_torque": 0.1666}, abs=5e-5)
    assert law.f_critical == pytest.approx(18.0, abs=0.005)
    assert law.accepted


def test_the_speed_line_agrees_with_statsmodels(tmp_path):
    line = fit_laws(read(sea_trial_table(tmp_path))).speed_line
    rpm, knots = np.array(SEA_TRIAL_RUNS).T
    other = sm.OLS(knots, sm.add_constant(rpm)).fit()
    assert list(line.coefficients.values()) == pytest.approx(other.params)
    assert list(line.u95.values()) == pytest.approx(np.ptp(other.conf_int(), axis=1) / 2, rel=1e-3)


def test_speed_in_proportion_to_rpm_gives_no_speed_bound(tmp_path):
    law = fit_laws(read(sea_trial_table(tmp_path, [(80, 8), (100, 10), (110, 11), (120, 12)]))).torque_law
    assert (law.speed_bound, law.u95) == (None, {"a": None, "b": None})


def test_the_laws_of_a_controllable_pitch_use_one_pitch():
    pitch = np.array([80, 80.4, 79.8, 80, 60, 100])
    state = ShipModel(settings_of(FERRY)).steady([450, 550, 650, 750, 600, 600], pitch)
    laws = fit_laws(runs_of(state, pitch_pct=pitch))
    assert (laws.runs, laws.pitch_pct) == (4, pytest.approx(80.05))


def test_calibration_finds_a_ships_true_wake_and_resistance_through_wind_and_ballast():
    speeds = np.linspace(5, 18, 200)
    table = np.column_stack([speeds, 1.2 * bulk_carrier().resistance_kn(speeds)]).tolist()
    truth = bulk_carrier(hull={"wake_fraction": 0.3, "resistance": table})
    conditions = Conditions(draught_m=7, wind_m_s=8, depth_m=30)
    state = truth.steady(np.linspace(80, 125, 6), None, conditions)
    trial = runs_of(state, wind_speed_m_s=8 + state["stw_knots"] * 1852 / 3600, wind_angle_deg=0, depth_m=30)
    calibration = calibrate(SETTINGS, trial, trial.conditions(7, 0))
    assert [factor for _, factor in calibration.resistance_factors] == pytest.approx([1.2, 1.2], rel=1e-4)
    assert ShipModel(SETTINGS, calibration).loaded().wake_fraction == pytest.approx(0.3, abs=0.003)
    # With no scatter, the log's 1 % limit is all that is left: 2/√3 % at 95 %.
    assert calibration.expanded_pct["stw_knots"] == pytest.approx(2 / 3**0.5, abs=0.001)


def test_a_sailed_trial_brings_the_model_within_its_stated_interval_of_the_simulated_ship():
    trial = from_trial(sail_trial("bulk-34000"))
    model = ShipModel(SETTINGS, calibrate(SETTINGS, trial, trial.conditions(9.75, 0)))
    design, bounds = DESIGNS["bulk-34000"], model.accuracy().expanded_pct
    for rpm in (85, 100, 118):
        knots = design.steady_knots(rpm, 100)
        power_kw = design.power_kw(rpm, 100, knots)
        true = {
            "stw_knots": knots,
            "engine_power_kw": power_kw,
            "fuel_kg_h": design.fuel_kg_h(rpm, 100, power_kw),
        }
        for name, value in true.items():
            assert 100 * abs(model.steady(rpm)[name] / value - 1) < bounds[name] < 5


def test_a_kept_calibration_is_named_until_the_particulars_change(tmp_path):
    settings = bulk_settings(tmp_path)
    trial = read(sea_trial_table(tmp_path))
    fit(settings, trial, ShipState(), keep=False)
    assert stored_calibration(settings) is None
    fit(settings, trial, ShipState(), keep=True)
    kept = stored_calibration(settings)

    model = ShipModel(settings, kept)
    assert model.accuracy().calibration == "yard.csv"
    assert "The error in fuel is unknown" in model.accuracy().statement
    assert "allowing for waves is unknown" in model.accuracy(Conditions(wave_height_m=2)).statement
    assert "calibration covers a speed" in model.warnings(model.steady(50), None, CALM)[0]

    refitted = ShipModel(bulk_settings(propeller={"pitch_ratio": 0.8}), kept)
    assert refitted.accuracy().calibration is None
    assert refitted.correction.wake_shift == 0
    assert "Calibrate it again" in refitted.accuracy().statement

    with open_journal(settings) as journal:
        save_calibration(journal, None, 0)
        assert len(journal.records("event")) == 2
    assert stored_calibration(settings) is None


def test_a_ship_without_a_model_still_gets_its_laws(tmp_path):
    result = fit(bulk_settings(hull=None), read(sea_trial_table(tmp_path)), ShipState(), keep=False)
    assert result.laws.runs == 6
    assert "add to its configuration [hull]" in result.notes[-1]


def test_power_in_the_table_gives_the_torque(tmp_path):
    (path := tmp_path / "power.csv").write_text(
        "rpm,stw_knots,engine_power_kw\n60,7,1000\n90,10,3000\n120,13,6000"
    )
    assert read(path).column("torque_knm")[0] == pytest.approx(990 / (2 * np.pi))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("80,9,200\n100,11,320", "needs 3 runs or more"),
        ("80,9,200\n100,,320\n120,13,460", "line 3: a run needs stw_knots"),
        ("80,9,200\n100,11,-320\n120,13,460", "line 3: .*-320 is not above 0"),
        ("80,9,200\n1000,11,320\n120,13,460", "line 3: 1000 rpm is far above"),
        ("80,9,20\n100,11,32\n120,13,46", "too far off to calibrate"),
    ],
)
def test_a_faulty_table_is_refused_and_nothing_is_kept(tmp_path, rows, message):
    (path := tmp_path / "faulty.csv").write_text(f"engine_rpm,stw_knots,torque_knm\n{rows}")
    with pytest.raises(InputError, match=message):
        fit(bulk_settings(tmp_path), read(path), ShipState(), keep=True)
    assert stored_calibration(bulk_settings(tmp_path)) is None

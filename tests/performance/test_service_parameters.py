import json
from math import nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shaftline.performance.service_parameters import service_parameters
from shaftline.ship_model.calm_curve import CalmCurve

CUBIC = CalmCurve(np.array([8.0, 10, 14]), np.array([512.0, 1000, 2744]))


def test_means_are_weighted_and_leave_out_what_is_missing():
    result = service_parameters([1, 3, 4, 0], {"thrust_kn": [100, 200, nan, 999], "fuel_kg_h": [nan] * 4})
    assert result.means == {"thrust_kn": 175}
    assert result.known_share == {"thrust_kn": 0.5}


def test_mean_sfoc_is_fuel_over_work():
    result = service_parameters([1, 1], {"sfoc_g_kwh": [300, 200], "engine_power_kw": [100, 900]})
    assert result.means["sfoc_g_kwh"] == pytest.approx((30 + 180) / 1000 * 1000)


def test_the_joint_distribution_puts_rpm_in_rows():
    joint = service_parameters([1, 3], {"engine_rpm": [100, 119], "stw_knots": [12, 10.1]}).joint
    assert joint.engine_rpm[:2] == [99.5, 100.5]
    assert (joint.shares[0][-1], joint.shares[-1][0]) == (0.25, 0.75)


def test_the_ordered_speed_counts_only_where_there_was_an_order():
    columns = {"stw_knots": [11.9, 11, 13, 5], "ordered_speed_knots": [12, 12, 12, nan]}
    assert service_parameters([1, 2, 1, 9], columns).ordered_speed_share == 0.5


def test_changing_speed_in_calm_water_is_no_sea_margin():
    columns = {"stw_knots": [9, 13, 20], "engine_power_kw": [729, 2197, 9999]}
    point = service_parameters([1, 1, 2], columns, CUBIC).working_point
    assert point.sea_margin_pct == pytest.approx(0, abs=1e-9)
    assert (point.stw_knots, point.known_share) == (11, 0.5)
    assert point.margin_power_kw == pytest.approx(1.15 * 1463)


def test_a_samples_own_calm_power_takes_the_place_of_the_curve():
    columns = {"stw_knots": [10], "engine_power_kw": [1000], "calm_power_kw": [800]}
    assert service_parameters([1], columns, CUBIC).working_point.sea_margin_pct == 25


def test_a_generators_load_is_no_sea_margin():
    columns = {"stw_knots": [10], "engine_power_kw": [1400], "generator_load_kw": [300]}
    point = service_parameters([1], columns, CUBIC).working_point
    assert (point.sea_margin_pct, point.calm_power_kw, point.margin_power_kw) == pytest.approx(
        (10, 1300, 1450)
    )


def test_no_samples_give_no_figures():
    result = service_parameters([], {"stw_knots": [], "engine_power_kw": []}, CUBIC)
    assert not any(dict(result).values())


@given(st.lists(st.tuples(st.floats(0.001, 600), st.floats(-30, 70)), min_size=1))
def test_every_sample_falls_in_a_class(samples):
    weights, speeds = zip(*samples, strict=True)
    result = service_parameters(weights, {"stw_knots": speeds})
    assert sum(result.histograms["stw_knots"].shares) == pytest.approx(1)
    assert len(result.histograms["stw_knots"].shares) <= 22
    json.dumps(result.model_dump(), allow_nan=False)

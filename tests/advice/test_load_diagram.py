import pytest

from shaftline.advice.load_diagram import engine_point, load_diagram
from tests.support.advice import shaft_with
from tests.support.sailing import example

TROPICS = {"air_temperature_c": 45, "air_pressure_kpa": 100, "coolant_temperature_c": 36}


def test_the_bulk_carriers_diagram():
    diagram = load_diagram(example("bulk-34000").shaft(), {})
    assert diagram.engine_rpm[-1] == diagram.speed_limit_rpm == pytest.approx(1.05 * 129)
    assert diagram.barred_rpm == ((33, 43),)
    assert diagram.sfoc.least.pct == pytest.approx(71.6, abs=0.2)
    rated = diagram.engine_rpm.index(129)
    overload = diagram.lines["overload"].engine_power_kw[rated]
    assert overload / diagram.rated_power_kw == pytest.approx(1.1042)


def test_hot_air_lowers_a_diesels_limit():
    shaft = shaft_with(type="diesel-turbo-cooled", rated_power_kw=1000)
    point = engine_point(shaft, {"engine_rpm": 800, "engine_power_kw": 512}, TROPICS)
    assert point.load_pct == pytest.approx(64 / 0.87325, rel=1e-4)
    assert point.light_running_pct == pytest.approx(0, abs=1e-9)
    assert load_diagram(shaft, TROPICS).power_limit_kw[-1] == pytest.approx(873.25, rel=1e-4)


def test_what_is_not_known_of_a_point_is_left_out():
    shaft = shaft_with()
    assert engine_point(shaft, {"engine_rpm": 800}, {}) is None
    assert engine_point(shaft, {"engine_rpm": 0, "engine_power_kw": 0}, {}) is None
    point = engine_point(shaft, {"engine_rpm": 800, "engine_power_kw": 500, "pitch_pct": 70}, {})
    assert not {"light_running_pct", "maker_sfoc_g_kwh"} & set(point.model_dump())

import pytest

from shaftline.physics import water


def test_the_reference_water_has_the_published_viscosity():
    assert water.viscosity_m2_s(15) == pytest.approx(1.1904e-6, rel=1e-4)


@pytest.mark.parametrize(("temperature_c", "published_n"), [(25, -3579), (5, 2683)])
def test_the_added_resistance_of_a_published_case(temperature_c, published_n):
    """Its viscosities come from a table, and differ from the formula's by up to 0.3 %."""
    by_density_n = 861_540 * (water.density_kg_m3(temperature_c) / 1026 - 1)
    assert water.added_friction(6.5, 180, 5500, temperature_c) + by_density_n == pytest.approx(
        published_n, rel=0.015
    )

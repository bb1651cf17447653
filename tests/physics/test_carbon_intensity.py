"""The CII against MEPC.354(78)'s own example, and values worked out independently of this code."""

import pytest

from shaftline.physics.carbon_intensity import (
    REDUCTION_PCT,
    attained,
    boundaries,
    rating,
    reference,
    required,
)


def test_the_resolutions_example():
    ends = boundaries("bulk-carrier", 50_000, 10)
    assert ends == pytest.approx([8.6, 9.4, 10.6, 11.8])
    assert [rating(each, ends) for each in (8.5, 9, 10, 11, 12)] == [*"ABCDE"]


def test_a_bulk_carrier_in_2026():
    intensity, needed = (
        attained(3000 * 3.114, 50_000, 50_000),
        required("bulk-carrier", 50_000, REDUCTION_PCT[2026]),
    )
    assert (intensity, reference("bulk-carrier", 50_000), needed) == pytest.approx(
        (3.7368, 5.668614, 5.045066)
    )
    assert rating(intensity, boundaries("bulk-carrier", 50_000, needed)) == "A"


def test_her_required_values_to_2030():
    found = [required("bulk-carrier", 50_000, REDUCTION_PCT[year]) for year in range(2027, 2031)]
    assert found == pytest.approx([4.8963, 4.7475, 4.5987, 4.4499], abs=5e-5)


@pytest.mark.parametrize(
    ("ship_type", "capacity", "line"),
    [
        ("ro-ro-passenger", 30_000, 17.6409),
        ("general-cargo", 8000, 17.9072),
        ("lng-carrier", 120_000, 9.827),
        ("lng-carrier", 20_000, 14779e10 * 65_000**-2.673),
        ("bulk-carrier", 400_000, 4745 * 279_000**-0.622),
        ("vehicle-carrier", 70_000, 3627 * 57_700**-0.590),
        ("gas-carrier", 65_000, 14405e7 * 65_000**-2.071),
    ],
)
def test_reference_lines(ship_type, capacity, line):
    assert reference(ship_type, capacity) == pytest.approx(line, abs=5e-5)

"""A zero on the turning gear claims only what the tachometer saw. The true zero is 0."""

import math
import random

import pytest

from shaftline.acquisition.zeroing import ZeroRun, zero
from shaftline.errors import InputError
from tests.support.service import plain_ship

RATED_KNM = 1000 / (250 * math.pi / 30)


@pytest.fixture
def zeroed(tmp_path):
    def zeroed(*steps, unsigned=False):
        """Each step is its rpm, the tachometer's noise and the friction in per cent of rated torque."""
        rng = random.Random(1)
        runs = [
            ZeroRun(
                [RATED_KNM * rng.gauss(friction_pct, 0.01) / 100 for _ in range(30)],
                [rng.gauss(rpm, noise) for _ in range(30)],
            )
            for rpm, noise, friction_pct in steps
        ]
        return zero(plain_ship(tmp_path).shaft(), runs, 0, False, True, unsigned)

    return zeroed


@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize("frictions", [(0.5, 0.5), (1.5, 0.3)], ids=["stood", "crept ahead unseen"])
def test_a_shaft_that_was_not_seen_to_turn_gets_an_interval_that_holds_the_truth(zeroed, noise, frictions):
    found = zeroed(*((0, noise, friction) for friction in frictions))
    assert found.method == "stopped"
    assert abs(found.value) < 2 * found.standard_uncertainty


@pytest.mark.parametrize(("astern_rpm", "unsigned"), [(-2, False), (2, True)])
def test_turning_both_ways_cancels_friction(zeroed, astern_rpm, unsigned):
    found = zeroed((2, 0.1, 1), (astern_rpm, 0.1, -1), unsigned=unsigned)
    assert found.method == "turned both ways"
    assert abs(found.value) < 2 * found.standard_uncertainty < 0.002 * RATED_KNM


@pytest.mark.parametrize(
    ("second", "unsigned"),
    [((2, 0.1, 0.6), False), ((2, 0.1, 1), True), ((0, 0, 0.3), False), ((0, 0, 0.3), True)],
)
def test_turning_one_way_only_is_refused(zeroed, second, unsigned):
    with pytest.raises(InputError, match="not seen to turn both ways"):
        zeroed((2, 0.1, 1), second, unsigned=unsigned)

import numpy as np
import pytest

from shaftline.stats.means import autocovariance, mean_direction, standard_error, turn_deg
from tests.support.trials import nist_rows, wander


@pytest.mark.parametrize(
    ("name", "sd", "lag_one"), [("Michelso", 0.0790105478190518, 0.535199668621283), ("NumAcc4", 0.1, -0.999)]
)
def test_nist_certified_deviation_and_autocorrelation(name, sd, lag_one):
    values = nist_rows(name)
    covariance = autocovariance(values)
    assert np.sqrt(covariance[0] * len(values) / (len(values) - 1)) == pytest.approx(sd, rel=1e-7)
    assert covariance[1] / covariance[0] == pytest.approx(lag_one, rel=1e-7)


@pytest.mark.parametrize("correlation", [0, 0.5, 0.8, 0.9])
def test_standard_error_matches_the_exact_one_of_an_autoregressive_series(correlation):
    rng, count, lags = np.random.default_rng(1), 120, np.arange(1, 120)
    exact = np.sqrt((1 + 2 * np.sum((1 - lags / count) * correlation**lags)) / count)
    estimates = [standard_error(wander(rng, 1, count, correlation)) for _ in range(400)]
    assert np.sqrt(np.mean(np.square(estimates))) == pytest.approx(exact, rel=0.15)


def test_short_and_constant_series():
    assert standard_error([5.0]) is None
    assert standard_error([1.0, 3.0]) == pytest.approx(1)
    assert standard_error([0.1] * 60) == 0
    assert all(0 < standard_error(np.arange(count)) < count for count in range(2, 40))


def test_directions_wrap():
    assert mean_direction([350, 10]) == 0
    assert mean_direction([340, 350]) == pytest.approx(345)
    assert turn_deg([10, 340], 350).tolist() == [20, -10]

import pytest
from scipy import stats

from shaftline.stats.distributions import fisher_critical, fisher_p, student_t95


@pytest.mark.parametrize(
    ("dof", "printed"), [((3, 5), 12.06), ((3, 11), 6.22), ((3, 12), 5.95), ((2, 4), 18.0)]
)
def test_the_critical_values_of_luu_nho_and_tu(dof, printed):
    assert fisher_critical(*dof) == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize("confidence", [0.95, 0.99])
@pytest.mark.parametrize("dof", [(1, 1), (3, 1), (1, 7), (2, 30), (5, 2), (3, 2000)])
def test_agrees_with_scipy(dof, confidence):
    assert fisher_critical(*dof, confidence) == pytest.approx(stats.f.ppf(confidence, *dof), rel=1e-4)


@pytest.mark.parametrize("f", [0, 0.01, 1, 6.787, 400, 1e9])
@pytest.mark.parametrize("dof", [(1, 1), (5, 5), (3, 4), (5, 2000)])
def test_tail_probabilities_agree_with_scipy(f, dof):
    assert fisher_p(f, *dof) == pytest.approx(stats.f.sf(f, *dof), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("dof", [0.7, 1, 4, 7.3, 120, float("inf")])
def test_students_factor_agrees_with_scipy(dof):
    assert student_t95(dof) == pytest.approx(stats.t.ppf(0.975, dof), rel=1e-5)

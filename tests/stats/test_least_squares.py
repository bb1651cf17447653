import numpy as np
import pytest
from scipy.stats import multivariate_normal
from statsmodels.regression.linear_model import OLS

from shaftline.stats.distributions import student_t95
from shaftline.stats.fitting import fit_surface
from shaftline.stats.least_squares import averaged_posterior, fit_polynomial, full_rank, least_squares, solver
from tests.support.trials import nist_rows


def test_nist_pontius_as_a_fixed_pitch_curve():
    y, x = nist_rows("Pontius").T
    fit = fit_surface(x[:, None], y)
    certified = {
        "a0": (0.673565789473684e-03, 0.107938612033077e-03),
        "a1": (0.732059160401003e-06, 0.157817399981659e-09),
        "a11": (-0.316081871345029e-14, 0.486652849992036e-16),
    }
    for term, expected in certified.items():
        found = fit.coefficients[term], fit.standard_errors[term]
        assert found == pytest.approx(expected, rel=1e-9, abs=0)
    assert fit.residual_sd == pytest.approx(0.205177424076185e-03, rel=1e-9)
    assert fit.r2 == pytest.approx(0.999999900178537, abs=1e-14)
    assert fit.f == pytest.approx(185330865.995752, rel=1e-9)


def test_nist_wampler1_is_exact():
    y, x = nist_rows("Wampler1").T
    fit = least_squares(np.vander(x, 6, increasing=True), y)
    assert fit.coefficients == pytest.approx(np.ones(6), rel=1e-8)
    assert fit.regression.sum_of_squares == pytest.approx(18814317208116.7, rel=1e-12)
    assert (fit.residual.sum_of_squares, fit.r2) == (0, 1)
    assert fit.regression.against(fit.residual).f is None


def test_students_factor_against_its_table():
    assert [student_t95(freedom) for freedom in (1, 7, 26)] == pytest.approx([12.706, 2.365, 2.056], abs=5e-4)


def test_a_line_through_the_origin_is_judged_against_the_mean():
    x, y = np.array([1.0, 2, 3, 4]), np.array([10.1, 9.9, 10.1, 9.9])
    fit = least_squares(x[:, None], y)
    assert fit.coefficients == pytest.approx([99.8 / 30])  # Σxy / Σx²
    assert fit.standard_errors == pytest.approx(OLS(y, x).fit().bse)
    assert (fit.regression.degrees_of_freedom, fit.regression.sum_of_squares) == (1, 0)


def test_a_penalty_gives_ridge_regression():
    rng, penalty = np.random.default_rng(1), np.array([0.0, 2, 5])
    x, y = rng.normal(size=(12, 3)), rng.normal(size=12)
    assert solver(x, penalty) @ y == pytest.approx(np.linalg.solve(x.T @ x + np.diag(penalty**2), x.T @ y))


def test_dependent_columns_are_recognised_in_any_units_and_still_fit():
    x = np.arange(1.0, 7)
    assert full_rank(np.column_stack([1e-12 * x, 1e6 * x**2]))
    assert not full_rank(twice := np.column_stack([x, 2 * x]))
    assert solver(twice) @ (5 * x) == pytest.approx([1, 2])


def test_a_polynomial_through_as_many_points_as_it_has_terms():
    assert fit_polynomial([0, 1, 2], [3, 6, 17], 2) == pytest.approx([3, -1, 4])


def test_the_bayesian_fit_agrees_with_the_joint_normal_distribution():
    """Coefficients and values are jointly normal, which gives the posterior and evidence by another way."""
    rng = np.random.default_rng(4)
    design, values, means, sds = (
        rng.normal(size=(5, 7)),
        rng.normal(size=5),
        rng.normal(size=7),
        rng.uniform(0.5, 2, 7),
    )
    noises, chances = np.array([0.1 * np.eye(5), np.eye(5) + 0.5]), np.array([0.3, 0.7])
    joint = design * sds**2 @ design.T + noises
    evidence = chances * [multivariate_normal(design @ means, each).pdf(values) for each in joint]
    expected = [
        means + sds**2 * (design.T @ np.linalg.solve(each, values - design @ means)) for each in joint
    ]
    found = averaged_posterior(design, values, noises, means, sds, chances)
    assert found.mean == pytest.approx(evidence @ expected / evidence.sum())
    assert np.exp(found.log_evidence) == pytest.approx(evidence.sum() * (2 * np.pi) ** 2.5)
